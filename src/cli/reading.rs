//! What `unpack` and `inspect` share: from the reads to a recovery and its report file.

use std::fs;
use std::path::{Path, PathBuf};

use clap::Args;

use super::console::Console;
use super::output::Output;
use super::progress::Bars;
use super::run_args::RunArgs;
use crate::report::Report;
use crate::{Error, Recovery, Result, UnpackOptions};

#[derive(Args)]
pub(super) struct ReadingArgs {
    /// FASTQ, FASTA, BAM or order sheets, compressed or not; folders of them; or - for standard input
    #[arg(required = true)]
    pub(super) reads: Vec<PathBuf>,
    /// Write a report, as JSON or as a web page with plots
    #[arg(long, value_name = "FILE.json|FILE.html")]
    pub(super) report: Option<PathBuf>,
    /// The archive to work on, where the pool holds several
    #[arg(long, value_name = "ID")]
    archive: Option<String>,
    /// Replace existing files, but never the reads
    #[arg(short, long)]
    pub(super) force: bool,
    #[command(flatten)]
    run: RunArgs,
}

impl ReadingArgs {
    /// The report is written whether or not the data is restored.
    pub(super) fn recover(&self, thorough: bool, console: Console) -> Result<Recovery> {
        let report_file = match &self.report {
            Some(path) => Some((renderer(path)?, Output::create(path, self.force, &self.reads)?)),
            None => None,
        };
        let mut options = UnpackOptions {
            archive: self.archive.clone(),
            thorough: thorough || report_file.is_some(),
            resources: self.run.resources(),
        };
        let bars = Bars::attach(&mut options.resources, console);
        let recovery = Recovery::from_files(&self.reads, &options)?;
        drop(bars);
        if let Some((render, output)) = report_file {
            output.fill_with(render(recovery.report()).as_bytes())?;
        }
        Ok(recovery)
    }

    /// Refuses an output that would replace the report.
    pub(super) fn check_apart_from_report(&self, output: &Path) -> Result<()> {
        match self.report.as_deref().and_then(place) {
            Some(report) if place(output).is_some_and(|output| output == report) => Err(Error::parameter(
                "--report",
                "it names the same file as the output; give it another name",
            )),
            _ => Ok(()),
        }
    }
}

/// Equal for all spellings of a name, whether or not the file exists.
fn place(path: &Path) -> Option<PathBuf> {
    let path = std::path::absolute(path).ok()?;
    Some(fs::canonicalize(path.parent()?).ok()?.join(path.file_name()?))
}

fn renderer(path: &Path) -> Result<fn(&Report) -> String> {
    match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("json") => Ok(Report::to_json),
        Some("html" | "htm") => Ok(Report::to_html),
        Some("txt") => Ok(Report::to_string),
        _ => Err(Error::parameter("--report", "give a name that ends in .json, .html or .txt")),
    }
}
