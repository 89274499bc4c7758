//! The unpacking pipeline: reads to a verified stream, and that to files.

mod summary;
#[cfg(test)]
mod tests;
mod verdict;

use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use crate::archive::Contents;
use crate::files::{self, Destination};
use crate::recover::{Source, recover};
use crate::report::{FileReport, Report};
use crate::seqio::{ReadFile, find_read_files};
use crate::{Error, Resources, Result};
use verdict::Failure;

/// Options for unpacking. None describes the archive: the reads do that.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct UnpackOptions {
    /// The id of the archive to restore, where the reads hold several.
    pub archive: Option<String>,
    /// Read on after the data is whole, so that the report has true margins and error rates.
    pub thorough: bool,
    /// Threads, memory and progress.
    pub resources: Resources,
}

/// Restores an archive of one file or stream from `reads`. Nothing is written unless all of it is verified.
pub fn unpack(reads: impl Read + Send, output: impl Write, options: &UnpackOptions) -> Result<Report> {
    let recovery = Recovery::from_reader(reads, options)?;
    recovery.write_to(output)?;
    Ok(recovery.report)
}

/// What some reads hold: a report, and the data if they restore it.
///
/// Making one fails only for wrong options or unreadable input. [`Recovery::verify`] says whether the data is back.
pub struct Recovery {
    report: Report,
    failure: Option<Failure>,
    contents: Option<Contents>,
    /// Never to be overwritten.
    inputs: Vec<PathBuf>,
    resources: Resources,
}

impl Recovery {
    /// Reads files, and the read files in folders. `-` is standard input.
    pub fn from_files(paths: &[impl AsRef<Path>], options: &UnpackOptions) -> Result<Self> {
        let files = find_read_files(&paths.iter().map(|path| path.as_ref().to_owned()).collect::<Vec<_>>())?;
        let inputs = files.iter().map(|file| file.path.clone()).collect();
        let recovery = Self::new(Source::from_paths(files), options)?;
        Ok(Self { inputs, ..recovery })
    }

    /// Reads one stream, in any form that a file may have.
    pub fn from_reader(reads: impl Read + Send, options: &UnpackOptions) -> Result<Self> {
        Self::new(Source::from_file(ReadFile::from_reader("the reads", reads)?)?, options)
    }

    fn new(source: Source, options: &UnpackOptions) -> Result<Self> {
        let wanted = options.archive.as_deref().map(parse_id).transpose()?;
        options.resources.run(|budget| {
            let findings = recover(source, wanted.as_deref(), options.thorough, &options.resources, budget)?;
            let mut report = summary::report(&findings, options.thorough);
            let mut failure = verdict::judge(&findings, wanted.as_deref(), &mut report);
            let contents = match findings.decoded.map(|decoded| decoded.restored.open()).transpose() {
                Err(Error::Damaged { reason }) => {
                    failure.get_or_insert(Failure::Damaged(reason));
                    None
                }
                opened => opened?,
            };
            let file = |entry: &crate::archive::Entry| FileReport {
                path: entry.path.clone(),
                bytes: entry.size,
                folder: entry.is_folder,
                executable: entry.executable,
                whole: entry.whole,
            };
            report.files = contents.iter().flat_map(Contents::entries).map(file).collect();
            report.status = Failure::status(failure.as_ref());
            report.error = failure.as_ref().map(|failure| failure.to_error().to_string());
            Ok(Self { report, failure, contents, inputs: Vec::new(), resources: options.resources.clone() })
        })
    }

    /// What was found, whether or not the data is back.
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// `Ok` if every byte is back and matches the archive's hash; otherwise the reason.
    pub fn verify(&self) -> Result<()> {
        self.verified().map(drop)
    }

    /// Whether the archive is one file or stream, as [`Recovery::write_to`] needs.
    pub fn is_single_file(&self) -> bool {
        self.contents.as_ref().is_some_and(Contents::is_single_file)
    }

    /// A name for the output, taken from the archive; `None` for a packed stream.
    pub fn default_name(&self) -> Option<PathBuf> {
        files::default_name(self.contents.as_ref()?)
    }

    /// Writes the archive's one file, if it is verified.
    pub fn write_to(&self, output: impl Write) -> Result<()> {
        self.verified()?.write_to(output, &self.resources)
    }

    /// Writes a verified archive: its one file as `out`, or else its files into the folder `out`.
    /// Existing files are replaced only if `force`, and the reads never.
    pub fn extract(&self, out: impl AsRef<Path>, force: bool) -> Result<()> {
        self.write_files(self.verified()?, out.as_ref(), force)
    }

    /// As [`Recovery::extract`], but for an archive that is not whole: writes those files that are, and that
    /// the report marks so. They are checked by their blocks' CRCs, not by the archive's hash.
    pub fn salvage(&self, out: impl AsRef<Path>, force: bool) -> Result<()> {
        match (&self.failure, &self.contents) {
            (Some(Failure::SeveralArchives(_)), _) => self.verify(),
            (_, Some(contents)) => self.write_files(contents, out.as_ref(), force),
            (_, None) => Ok(()),
        }
    }

    fn write_files(&self, contents: &Contents, out: &Path, force: bool) -> Result<()> {
        files::extract(contents, Destination { out, force, inputs: &self.inputs }, &self.resources)
    }

    fn verified(&self) -> Result<&Contents> {
        match (&self.failure, &self.contents) {
            (None, Some(contents)) if contents.is_verified() => Ok(contents),
            (Some(failure), _) => Err(failure.to_error()),
            _ => Err(Error::Damaged { reason: "its hash could not be checked".into() }),
        }
    }
}

impl std::fmt::Debug for Recovery {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Recovery").field("report", &self.report).finish_non_exhaustive()
    }
}

fn parse_id(text: &str) -> Result<String> {
    let id = text.trim().to_ascii_lowercase();
    match id.len() == 8 && id.bytes().all(|digit| digit.is_ascii_hexdigit()) {
        true => Ok(id),
        false => Err(Error::parameter(
            "--archive",
            "give the eight hexadecimal digits that pack or inspect prints",
        )),
    }
}
