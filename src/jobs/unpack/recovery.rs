//! What some reads hold, and writing it out.

use std::fs;
use std::io::{BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use super::choice::{ListedArchive, choose, judge_pool};
use super::failure::Failure;
use super::options::{Selection, UnpackOptions};
use super::outcome::Outcome;
use super::recount::{Purpose, Recount};
use super::survey::{Kept, Survey};
use super::{placing, strand_table, summary};
use crate::format::Contents;
use crate::io::files::{self, Destination};
use crate::io::reads::{ReadFile, find_read_files};
use crate::jobs::report::Report;
use crate::lab::mapping::Taping;
use crate::reader::{Driver, Findings, Source};
use crate::support::scratch::Budget;
use crate::{Error, Resources, Result};

/// What some reads hold: a report, and the data if they restore it.
///
/// Making one fails only for wrong options or unreadable input. [`Recovery::verify`] says whether the data is back.
pub struct Recovery {
    report: Report,
    failure: Option<Failure>,
    findings: Findings,
    /// For each archive of the findings.
    outcomes: Vec<Outcome>,
    /// The one that the report describes.
    chosen: Option<usize>,
    /// Never to be overwritten.
    pub(super) inputs: Vec<PathBuf>,
    pub(crate) resources: Resources,
    /// Kept for the table of strands, and for a survey.
    recount: Option<Recount>,
    kept: Option<Kept>,
}

/// How the reads were taken in.
#[derive(Default)]
pub(super) struct InputNotes {
    pub(super) warnings: Vec<String>,
    pub(super) has_ended: bool,
    /// Whether the input has each strand once, and no run.
    pub(super) looks_like_order: bool,
    /// What was passed over, and the next step, should the input have given no read.
    pub(super) reason_for_no_reads: Option<&'static str>,
}

const PART_OF_ORDER: &str =
    "no strand comes twice, so this looks like part of an order; give all its pools, or the reads of a run";

impl Recovery {
    /// Reads files, and the read files in folders. `-` is standard input.
    pub fn from_files(paths: &[impl AsRef<Path>], options: &UnpackOptions) -> Result<Self> {
        let files = find_read_files(&paths.iter().map(|path| path.as_ref().to_owned()).collect::<Vec<_>>())?;
        let inputs = files.iter().map(|file| file.path.clone()).collect();
        Ok(Self { inputs, ..Self::from_source(Source::from_paths(files), options)? })
    }

    /// Reads one stream, in any form that a file may have.
    pub fn from_reader(reads: impl Read + Send, options: &UnpackOptions) -> Result<Self> {
        Self::from_source(Source::from_file(ReadFile::from_reader("the reads", reads)?)?, options)
    }

    fn from_source(mut source: Source, options: &UnpackOptions) -> Result<Self> {
        options.resources.run(|budget| {
            let mut reader = options.reader(budget)?;
            if reader.tape.is_none() {
                source.count_nothing();
            }
            source.feed(&mut reader, &options.resources)?;
            let notes = InputNotes {
                warnings: std::mem::take(&mut source.warnings),
                has_ended: source.has_ended,
                looks_like_order: source.is_order(),
                reason_for_no_reads: source.reason_for_no_reads(),
            };
            drop(source);
            Self::new(reader, notes, options, budget)
        })
    }

    pub(super) fn new(
        reader: Taping<Driver>,
        notes: InputNotes,
        options: &UnpackOptions,
        budget: &Budget,
    ) -> Result<Self> {
        let (mut findings, selection) = (reader.sink.finish()?, options.selection()?);
        let outcomes = Outcome::of_all(&findings)?;
        let choice = choose(&selection, &findings, &outcomes);
        let count =
            |tape| Recount::new(&findings, |_| true, Purpose::Report, tape, (&options.resources, budget));
        let (recount, strands) = reader.tape.as_ref().map(count).transpose()?.unzip();
        let kept = reader.tape.zip(strands).filter(|_| options.is_survey).map(|(reads, strands)| {
            let aside = match selection {
                Selection::All | Selection::Pool => Vec::new(),
                _ => (0..outcomes.len()).filter(|&number| Some(number) != choice.archive).collect(),
            };
            Kept { reads, strands, aside }
        });
        let archives = findings.archives.iter_mut().filter(|_| kept.is_none());
        let stores: Vec<_> = archives.filter_map(|known| known.decoded.as_mut()?.store.take()).collect();
        rayon::spawn(|| drop(stores));
        let mut report = summary::report(
            &findings,
            &outcomes,
            recount.as_ref(),
            choice.archive,
            selection == Selection::All || selection == Selection::Pool && outcomes.len() > 1,
        );
        (report.read_to_end, report.warnings) = (notes.has_ended, [notes.warnings, choice.warnings].concat());
        let is_written = |number: &usize| selection == Selection::All || Some(*number) == choice.archive;
        let written =
            (0..outcomes.len()).filter(is_written).filter_map(|number| outcomes[number].contents.as_ref());
        report.warnings.extend(written.flat_map(files::renamings));
        // One noisy read of each strand, as a simulation may give, shows itself only now.
        let mended = report.strands.repaired + report.strands.searched;
        report.is_order =
            notes.looks_like_order && report.strands.exact > 0 && mended <= report.strands.exact / 100;
        let mut failure = choice.failure;
        let advice = notes
            .reason_for_no_reads
            .filter(|_| report.reads_total == 0)
            .or(report.is_order.then_some(PART_OF_ORDER));
        if let Some((failure, advice)) = failure.as_mut().zip(advice) {
            failure.advise_instead(advice);
        }
        summary::add_verdict(&mut report, failure.as_ref());
        let resources = options.resources.clone();
        Ok(Self {
            report,
            failure,
            findings,
            outcomes,
            chosen: choice.archive,
            inputs: Vec::new(),
            resources,
            recount: recount.filter(|_| options.list_strands || options.is_survey),
            kept,
        })
    }

    /// Makes the verdict of a survey that on a stored pool, of which a primer sheet has `listed` the archives or none.
    pub(crate) fn hold_against(&mut self, listed: &[ListedArchive], takes_all: bool) {
        let judged = judge_pool(listed, takes_all, &self.findings, &self.outcomes);
        if let Some(((choice, aside), kept)) = judged.zip(self.kept.as_mut()) {
            summary::add_verdict(&mut self.report, choice.failure.as_ref());
            self.report.warnings.extend(choice.warnings);
            (self.failure, kept.aside) = (choice.failure, aside);
        }
    }

    /// Fails if the input was an order, for a job that is about the DNA.
    pub(crate) fn check_is_run(&self) -> Result<()> {
        match self.report.inputs.first().filter(|_| self.report.is_order) {
            Some(input) => Err(Error::order_for_run(&input.path)),
            None => Ok(()),
        }
    }

    /// What was found, whether or not the data is back.
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// `Ok` if every byte is back and matches the archive's hash; otherwise the reason. With
    /// [`UnpackOptions::all`], that must hold for every archive.
    pub fn verify(&self) -> Result<()> {
        self.verified().map(drop)
    }

    /// Whether the archive is one file or stream, as [`Recovery::write_to`] needs.
    pub fn is_single_file(&self) -> bool {
        self.contents().is_some_and(Contents::is_single_file)
    }

    /// A name for the output, taken from the archive; `None` for a packed stream.
    pub fn default_name(&self) -> Option<PathBuf> {
        files::default_name(self.contents()?)
    }

    /// Writes the archive's one file, if it is verified.
    pub fn write_to(&self, output: impl Write) -> Result<()> {
        self.verified()?.write_to(output, &self.resources)
    }

    /// Writes a verified archive: its one file as `out`, or else its files into the folder `out`. One file too goes into
    /// `out`, if that is a folder or ends in a slash.
    /// Existing files are replaced only if `force`, and the reads never.
    pub fn extract(&self, out: impl AsRef<Path>, force: bool) -> Result<()> {
        self.write_as(self.verified()?, out.as_ref(), force)
    }

    /// Writes every verified archive into `folder`, whatever became of the others, and returns each one's id and
    /// output. Archives that have a name in common each get a folder named by their id, and a packed stream is a
    /// file of that name. If one cannot be written, the others still are, and its error is returned.
    pub fn extract_all(&self, folder: impl AsRef<Path>, force: bool) -> Result<Vec<(String, PathBuf)>> {
        let ids: Vec<String> = self
            .findings
            .archives
            .iter()
            .map(|known| known.header().map(|h| h.name()).unwrap_or_default())
            .collect();
        let all = ids.iter().map(String::as_str).zip(&self.outcomes);
        let verified: Vec<(&str, &Outcome)> = all.filter(|(_, outcome)| outcome.verified().is_ok()).collect();
        let write = |((id, outcome), out): (&(&str, &Outcome), PathBuf)| {
            let parent = out.parent().filter(|_| out != folder.as_ref()).unwrap_or(&out);
            fs::create_dir_all(parent).map_err(Error::io("create", parent))?;
            self.write_files(outcome.verified()?, &out, force).map(|()| ((*id).to_owned(), out))
        };
        let written: Vec<Result<_>> =
            verified.iter().zip(placing::outputs(folder.as_ref(), &verified)).map(write).collect();
        written.into_iter().collect()
    }

    /// As [`Recovery::extract`], but for an archive that is not whole: writes those files that are, and that
    /// the report marks so. They are checked by their blocks' CRCs, not by the archive's hash.
    pub fn salvage(&self, out: impl AsRef<Path>, force: bool) -> Result<()> {
        match (&self.failure, self.contents()) {
            (Some(Failure::SeveralArchives { .. }), _) => self.verify(),
            (_, Some(contents)) => self.write_as(contents, out.as_ref(), force),
            (_, None) => Ok(()),
        }
    }

    /// Writes a CSV table with each strand's name as in the order, its kind, its reads, and how it was recovered or
    /// why not. It lists every archive that was worked on, and needs [`UnpackOptions::list_strands`].
    pub fn write_strands(&self, output: impl Write) -> Result<()> {
        let Some(recount) = &self.recount else {
            return Err(Error::parameter("list_strands", "set it before reading, to get a table of strands"));
        };
        let mut worked: Vec<_> = recount.archives.iter().collect();
        worked.sort_by_key(|archive| archive.header.name());
        let mut output = BufWriter::new(output);
        let write_all = || {
            output.write_all(strand_table::TITLES.as_bytes())?;
            worked.into_iter().try_for_each(|archive| {
                strand_table::write_rows(
                    archive,
                    &self.findings.archives[archive.number],
                    recount,
                    &mut output,
                )
            })?;
            output.flush()
        };
        write_all().map_err(Error::io("write", "the output"))
    }

    /// What became of every strand of a verified run that was read with [`UnpackOptions::is_survey`].
    pub(crate) fn survey(&self) -> Result<Survey<'_>> {
        self.verify()?;
        let (recount, kept) =
            self.recount.as_ref().zip(self.kept.as_ref()).expect("the run was read as a survey");
        Ok(Survey::new(&self.findings, &self.outcomes, recount, kept))
    }

    fn contents(&self) -> Option<&Contents> {
        self.outcomes[self.chosen?].contents.as_ref()
    }

    fn write_files(&self, contents: &Contents, out: &Path, force: bool) -> Result<()> {
        files::extract(contents, Destination { out, force, inputs: &self.inputs }, &self.resources)
    }

    /// Where the report's archive goes, for the output `out`: an archive of one file goes into a folder under its own name.
    pub(crate) fn destination(&self, out: &Path) -> PathBuf {
        let id = || self.report.archive.as_ref().map(|archive| archive.id.clone().into());
        let name = (self.is_single_file() && files::names_folder(out))
            .then(|| self.default_name().or_else(id))
            .flatten();
        name.map_or_else(|| out.to_owned(), |name| out.join(name))
    }

    fn write_as(&self, contents: &Contents, out: &Path, force: bool) -> Result<()> {
        let destination = self.destination(out);
        if destination != out {
            fs::create_dir_all(out).map_err(Error::io("create", out))?;
        }
        self.write_files(contents, &destination, force)
    }

    fn verified(&self) -> Result<&Contents> {
        match (&self.failure, self.chosen) {
            (Some(failure), _) => Err(failure.to_error()),
            (None, Some(chosen)) => self.outcomes[chosen].verified(),
            (None, None) => unreachable!("a run with no archive has a failure"),
        }
    }
}

impl std::fmt::Debug for Recovery {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Recovery").field("report", &self.report).finish_non_exhaustive()
    }
}
