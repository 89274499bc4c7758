//! Reads in text. The first character of each record picks its parser, which is also how reading resumes
//! after damage, and why joined files of different forms lose nothing.

use super::batch::{Batch, Quota};
use super::fastq::{self, QualityOffset};
use super::flags::ReferenceBases;
use super::lines::{Lines, is_comment};
use super::list::List;
use super::origin::Supply;
use super::window::{Window, is_starved};
use super::{fasta, list, sam};
use crate::Result;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Syntax {
    Fasta,
    Fastq,
    Sam,
    /// One read a line, alone or in a table.
    List,
}

pub(super) struct TextParser<'a> {
    lines: Lines<'a>,
    syntax: Syntax,
    quality_offset: QualityOffset,
    /// A fault was reported and no sound record has followed, so stray lines need no warning of their own.
    lost: bool,
    /// Title rows may precede the first read of a list.
    has_reads: bool,
    list: Box<List>,
    noted_comments: bool,
    reference_bases: ReferenceBases,
}

impl<'a> TextParser<'a> {
    pub fn new(lines: Lines<'a>, syntax: Syntax, quality_offset: QualityOffset) -> Self {
        Self {
            lines,
            syntax,
            quality_offset,
            lost: false,
            has_reads: false,
            list: Box::default(),
            noted_comments: false,
            reference_bases: ReferenceBases::default(),
        }
    }

    pub fn window(&self) -> &Window<'a> {
        self.lines.window()
    }

    /// Returns false once the input has ended.
    pub fn fill(&mut self, batch: &mut Batch, quota: Quota) -> Result<bool> {
        loop {
            let offset = self.quality_offset;
            match self.syntax {
                Syntax::Fasta => self.take_plain(batch, quota, 2, fasta::take_plain),
                Syntax::Fastq => {
                    self.take_plain(batch, quota, 4, |data, batch| fastq::take_plain(data, offset, batch))
                }
                Syntax::List => {
                    let layout = self.list.layout;
                    self.take_plain(batch, quota, 1, |data, batch| layout.take_plain(data, batch))
                }
                Syntax::Sam => {}
            }
            if !quota.has_room(batch) {
                return Ok(true);
            }
            let goes_on = match self.lines.origin().supply() {
                Supply::Growing => self.take_whole(batch)?,
                Supply::File | Supply::Pipe => self.take_next(batch)?,
            };
            if !goes_on {
                return Ok(false);
            }
        }
    }

    /// Like `take_next`, but leaves a record untouched if the file does not have all of it yet.
    fn take_whole(&mut self, batch: &mut Batch) -> Result<bool> {
        let (bookmark, lost) = (self.lines.bookmark(), self.lost);
        let outcome = self.take_next(batch);
        if outcome.as_ref().is_err_and(is_starved) {
            self.lines.return_to(bookmark);
            self.lost = lost;
        }
        outcome
    }

    /// Returns false at the end of the input.
    fn take_next(&mut self, batch: &mut Batch) -> Result<bool> {
        if self.lines.peek()?.is_none() {
            return self.list.finish(self.lines.origin(), batch).map(|()| false);
        }
        let line = self.lines.text();
        let may_be_sam = match self.syntax {
            Syntax::Sam => true,
            // Files may have been joined. A name line can hold any fields, and is no SAM record for that.
            Syntax::Fasta | Syntax::Fastq => sam::is_header(line) || !matches!(line[0], b'@' | b'>'),
            Syntax::List => false,
        };
        let number = self.lines.number();
        if !(may_be_sam && sam::take(&mut self.lines, &mut self.reference_bases, batch)) {
            self.take_any(batch)?;
        } else if self.syntax == Syntax::Sam {
            self.lost = false;
        } else if !std::mem::replace(&mut self.lost, true) {
            self.lines.warn_at(number, "SAM begins amid FASTA or FASTQ, as if files were joined");
        }
        Ok(true)
    }

    /// The fast path: takes records of the usual shape for as long as they lie whole in the window.
    #[inline]
    fn take_plain(
        &mut self,
        batch: &mut Batch,
        quota: Quota,
        lines_each: u64,
        take: impl for<'d> Fn(&'d [u8], &mut Batch) -> Option<&'d [u8]>,
    ) {
        let data = self.lines.plain_data();
        let (mut rest, mut records) = (data, 0);
        while quota.has_room(batch)
            && let Some(after) = take(rest, batch)
        {
            rest = after;
            records += 1;
        }
        if records > 0 {
            self.lines.pass(data.len() - rest.len(), records * lines_each);
            (self.lost, self.has_reads) = (false, true);
        }
    }

    /// Takes whatever starts at the current line, and always moves on.
    fn take_any(&mut self, batch: &mut Batch) -> Result<()> {
        let reads_before = batch.len();
        match (self.lines.text()[0], self.syntax) {
            (b'@', Syntax::Fastq) => {
                self.lost = !fastq::take(&mut self.lines, &mut self.quality_offset, batch)?;
            }
            (b'>', Syntax::Fasta) => {
                fasta::take(&mut self.lines, batch, true, false)?;
                self.lost = false;
            }
            (b'@' | b'>' | b'+', Syntax::List) if !self.has_reads => {
                self.list.take(&mut self.lines, batch)?
            }
            (b'@', _) => {
                self.report_stray();
                fastq::take(&mut self.lines, &mut self.quality_offset, batch)?;
            }
            (b'>', _) => {
                self.report_stray();
                fasta::take(&mut self.lines, batch, false, self.syntax != Syntax::List)?;
            }
            (b'+', Syntax::Fastq | Syntax::Sam) => {
                self.report_stray();
                self.lines.advance();
                // Qualities can look like bases.
                if self.lines.peek()?.is_some_and(|line| line[0] != b'@') {
                    self.lines.advance();
                }
            }
            (_, Syntax::List) => self.list.take(&mut self.lines, batch)?,
            _ if is_comment(self.lines.text()) => {
                if self.syntax == Syntax::Fasta && !std::mem::replace(&mut self.noted_comments, true) {
                    self.lines.warn("comment lines are not standard FASTA and were skipped");
                }
                self.lines.advance();
            }
            _ => {
                self.report_stray();
                list::take_line(&mut self.lines, batch)?;
            }
        }
        self.has_reads |= batch.len() > reads_before;
        Ok(())
    }

    fn report_stray(&mut self) {
        if !std::mem::replace(&mut self.lost, true) {
            let expected = match self.syntax {
                Syntax::Fasta => "a FASTA name line, which starts with '>'",
                Syntax::Fastq => "a FASTQ name line, which starts with '@'",
                Syntax::Sam => return self.lines.warn("the line is no whole SAM record"),
                Syntax::List => "a sequence",
            };
            let found = self.lines.text()[0].escape_ascii();
            self.lines.warn(format_args!("expected {expected}, but the line starts with '{found}'"));
        }
    }
}
