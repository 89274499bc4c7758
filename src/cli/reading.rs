//! What `unpack` and `inspect` share: from the reads to a recovery and its report file.

use std::path::{Path, PathBuf};

use clap::{ArgAction, Args};

use super::console::Console;
use super::progress::Bars;
use super::run_args::RunArgs;
use super::trace;
use super::values::one_of;
use crate::jobs::output::{Output, is_same_output};
use crate::jobs::pack::OUTPUT_NAME;
use crate::jobs::report::Report;
use crate::{Effort, Error, Recovery, Result, UnpackOptions, WatchOptions};

#[derive(Args)]
pub(super) struct ReadingArgs {
    /// FASTQ, FASTA, BAM, SAM or order sheets, compressed or not; folders, tar or zip files of them; or - for standard input
    #[arg(required = true)]
    pub(super) reads: Vec<PathBuf>,
    /// Write a report, as JSON or as a web page with plots
    #[arg(long, value_name = "FILE.json|FILE.html")]
    pub(super) report: Option<PathBuf>,
    /// Write a CSV table of every strand: its name as in the order, its reads, and how it was recovered
    #[arg(long, value_name = "FILE.csv")]
    strands: Option<PathBuf>,
    /// The archive to work on, where the pool holds several: its id, or a name in it
    #[arg(long, value_name = "ID|NAME")]
    archive: Option<String>,
    /// Work on every archive in the pool
    #[arg(long, conflicts_with = "archive")]
    pub(super) all: bool,
    /// How long to search where the data does not come back easily; a failure says when more might pay
    #[arg(long, default_value_t, ignore_case = true)]
    #[arg(value_parser = one_of::<Effort>())]
    effort: Effort,
    /// Tell what was decided about each library, and why; twice for each round of the search too
    #[arg(short, long, action = ArgAction::Count, help_heading = "Messages")]
    verbose: u8,
    /// Replace existing files, but never the reads
    #[arg(short, long)]
    pub(super) force: bool,
    #[command(flatten)]
    run: RunArgs,
}

/// How far to read.
pub(super) enum Mode {
    UntilRestored,
    Thorough,
    Watch(WatchOptions),
}

impl ReadingArgs {
    /// The report is written whether or not the data is restored.
    pub(super) fn recover(&self, mode: Mode, console: Console) -> Result<Recovery> {
        if let Some(path) = &self.strands {
            check_apart(self.report.as_deref(), "--report", path)?;
        }
        let strands_file = self
            .strands
            .as_ref()
            .map(|path| Output::create_table(path, self.force, &self.reads))
            .transpose()?;
        let report_file = self
            .report
            .as_deref()
            .map(|path| ReportForm::create(path, self.force, &self.reads))
            .transpose()?;
        let mut options = UnpackOptions {
            archive: self.archive.clone(),
            thorough: matches!(mode, Mode::Thorough) || report_file.is_some(),
            all: self.all,
            list_strands: strands_file.is_some(),
            effort: self.effort,
            resources: self.run.resources(),
            is_survey: false,
        };
        trace::show(self.verbose);
        // A bar would be torn by the lines of the trace.
        let console = Console { quiet: console.quiet || self.verbose > 0, ..console };
        let recovery = match mode {
            Mode::Watch(watch) => {
                console.note(&super::watch::greeting(&self.reads, watch.quiet_time));
                Recovery::watch(&self.reads, &watch, &options)?
            }
            _ => {
                let _bars = Bars::attach(&mut options.resources, console);
                Recovery::from_files(&self.reads, &options)?
            }
        };
        if let Some(output) = strands_file {
            output.fill(OUTPUT_NAME, |writer| recovery.write_strands(writer))?;
        }
        if let Some((form, output)) = report_file {
            let renderers = [Report::to_json, Report::to_html, Report::to_string];
            output.fill_with(renderers[form as usize](recovery.report()).as_bytes())?;
        }
        Ok(recovery)
    }

    /// Refuses an output that would replace the report or the table of strands.
    pub(super) fn check_apart_from_reports(&self, output: &Path) -> Result<()> {
        check_apart(self.report.as_deref(), "--report", output)?;
        check_apart(self.strands.as_deref(), "--strands", output)
    }
}

pub(super) fn check_apart(report: Option<&Path>, flag: &'static str, output: &Path) -> Result<()> {
    if report.is_some_and(|report| is_same_output(report, output)) {
        return Err(Error::parameter(flag, "it names the same file as another output; give it another name"));
    }
    Ok(())
}

/// What `--report` writes, by the end of its name.
pub(super) enum ReportForm {
    Json,
    Html,
    Text,
}

impl ReportForm {
    pub(super) fn create(path: &Path, force: bool, inputs: &[PathBuf]) -> Result<(Self, Output)> {
        let form = match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("json") => Self::Json,
            Some("html" | "htm") => Self::Html,
            Some("txt") => Self::Text,
            _ => return Err(Error::parameter("--report", "give a name that ends in .json, .html or .txt")),
        };
        Ok((form, Output::create(path, force, inputs)?))
    }
}
