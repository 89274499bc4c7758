//! Numbered lines of text.

use std::fmt::Display;
use std::ops::Range;
use std::sync::Arc;

use memchr::memchr;

use super::bases::{self, Flaws};
use super::batch::Batch;
use super::limits::{LINE, READ};
use super::origin::{Layer, Origin};
use super::window::Window;
use crate::Result;

/// Drops white space around a line, a byte-order mark before it (joined files have them anywhere) and the
/// end-of-file mark of DOS.
pub(super) fn trim(line: &[u8]) -> &[u8] {
    let line = line.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(line).trim_ascii();
    if line == b"\x1A" { &line[..0] } else { line }
}

pub(super) fn is_comment(line: &[u8]) -> bool {
    matches!(line, [b'#' | b';', ..])
}

/// Splits off a whole line without its LF or CRLF. For the fast paths, which leave all else to [`Lines`].
#[inline(always)]
pub(super) fn split_line(data: &[u8]) -> Option<(&[u8], &[u8])> {
    let end = memchr(b'\n', data)?;
    let line = &data[..end];
    Some((line.strip_suffix(b"\r").unwrap_or(line), &data[end + 1..]))
}

/// The line at the start of the window.
struct Current {
    /// Its trimmed text.
    text: Range<usize>,
    /// Its length with the line break.
    length: usize,
}

/// A place that [`Lines`] can return to.
pub(super) struct Bookmark {
    number: u64,
    faults: u64,
}

/// A cursor over the lines that are not blank.
pub(super) struct Lines<'a> {
    window: Window<'a>,
    origin: Arc<Origin>,
    line_break: u8,
    number: u64,
    current: Option<Current>,
}

impl<'a> Lines<'a> {
    pub fn new(window: Window<'a>, origin: &Arc<Origin>, line_break: u8) -> Self {
        Self { window, origin: Arc::clone(origin), line_break, number: 1, current: None }
    }

    pub fn window(&self) -> &Window<'a> {
        &self.window
    }

    pub fn origin(&self) -> &Origin {
        &self.origin
    }

    /// Only the latest bookmark can be returned to.
    pub fn bookmark(&mut self) -> Bookmark {
        self.window.mark();
        Bookmark { number: self.number, faults: self.origin.record_faults() }
    }

    /// Returns to `bookmark`, and takes back the warnings since.
    pub fn return_to(&mut self, bookmark: Bookmark) {
        self.window.rewind();
        self.origin.retract_record_faults(bookmark.faults);
        (self.number, self.current) = (bookmark.number, None);
    }

    /// What a fast path may take records from: within the limits, and with lines that [`split_line`] knows.
    pub fn plain_data(&self) -> &[u8] {
        let data = if self.line_break == b'\n' { self.window.data() } else { &[] };
        &data[..data.len().min(LINE.max)]
    }

    /// The number of the current line, from 1.
    pub fn number(&self) -> u64 {
        self.number
    }

    /// The current line, trimmed and never empty; `None` at the end.
    pub fn peek(&mut self) -> Result<Option<&[u8]>> {
        while self.current.is_none() {
            let Some(length) = self.measure()? else { return Ok(None) };
            let line = &self.window.data()[..length];
            let text = trim(line);
            if text.is_empty() {
                self.pass(length, 1);
            } else {
                let end = line.trim_ascii_end().len();
                self.current = Some(Current { text: end - text.len()..end, length });
            }
        }
        Ok(Some(self.text()))
    }

    /// What the last `peek` returned.
    pub fn text(&self) -> &[u8] {
        self.current.as_ref().map_or(&[], |current| &self.window.data()[current.text.clone()])
    }

    /// The current line with its white space, which in a table may be empty cells.
    pub fn untrimmed(&self) -> &[u8] {
        self.current.as_ref().map_or(&[], |current| &self.window.data()[..current.length])
    }

    /// Whether the current line is the last and has no line break.
    pub fn is_unterminated(&self) -> bool {
        self.current.as_ref().is_some_and(|current| self.window.data()[current.length - 1] != self.line_break)
    }

    /// The trimmed lines in the next `length` bytes after the current line.
    pub fn following(&mut self, length: usize) -> Result<impl Iterator<Item = &[u8]>> {
        let start = self.current.as_ref().map_or(0, |current| current.length);
        let line_break = self.line_break;
        let data = &self.window.require(start + length)?[start..];
        Ok(data[..length.min(data.len())].split(move |&byte| byte == line_break).map(trim))
    }

    /// Moves past the current line.
    pub fn advance(&mut self) {
        if let Some(current) = &self.current {
            self.pass(current.length, 1);
        }
    }

    /// Moves past the start of the current line's text, and makes a line of the rest.
    pub fn advance_within(&mut self, length: usize) {
        if let Some(current) = &self.current {
            self.pass(current.text.start + length, 0);
        }
    }

    /// Moves past `bytes` of the window, which hold `lines` line breaks.
    #[inline]
    pub fn pass(&mut self, bytes: usize, lines: u64) {
        self.window.consume(bytes);
        self.number += lines;
        self.current = None;
    }

    /// Adds part of the current line to the batch's pending read, and warns of stray bytes in it.
    pub fn append_bases(&self, part: Range<usize>, batch: &mut Batch) -> Result<Flaws> {
        let length = batch.pending_bases() + part.len();
        if length > READ.max {
            let what = format_args!("line {}: the length of the read so far", self.number);
            return Err(self.origin.over_limit(READ, what, length as u64));
        }
        let flaws = bases::append(&self.text()[part], &mut batch.bases);
        if let Some(byte) = flaws.stray {
            self.warn(format_args!("invalid character 0x{byte:02x} in the sequence, read as N"));
        }
        Ok(flaws)
    }

    pub fn warn(&self, fault: impl Display) {
        self.warn_at(self.number, fault);
    }

    pub fn warn_at(&self, number: u64, fault: impl Display) {
        self.origin.warn(Layer::Records, format_args!("line {number}: {fault}"));
    }

    /// Brings the next line into view and returns its length with the break.
    fn measure(&mut self) -> Result<Option<usize>> {
        let mut searched = 0;
        loop {
            let data = self.window.data();
            let found = memchr(self.line_break, &data[searched..]).map(|at| searched + at);
            searched = found.unwrap_or(data.len());
            if searched > LINE.max + usize::from(data[..searched].ends_with(b"\r")) {
                // An interrupted copy can leave any number of zeros: that is damage, not a long line.
                let Some(text) = memchr(0, &data[..searched]) else {
                    let what = format_args!("line {}: the length of the line so far", self.number);
                    return Err(self.origin.over_limit(LINE, what, searched as u64));
                };
                if text > 0 {
                    return Ok(Some(text));
                }
                self.warn("skipped a long run of zero bytes");
                self.skip_line()?;
                searched = 0;
            } else if found.is_some() {
                return Ok(Some(searched + 1));
            } else if !self.window.extend()? {
                return Ok((searched > 0).then_some(searched));
            }
        }
    }

    /// Moves to the next line break without holding the line.
    fn skip_line(&mut self) -> Result<()> {
        loop {
            let data = self.window.data();
            let found = memchr(self.line_break, data);
            self.window.consume(found.unwrap_or(data.len()));
            if found.is_some() || !self.window.extend()? {
                return Ok(());
            }
        }
    }
}
