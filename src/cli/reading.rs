//! What `unpack` and `inspect` share: from the reads to a recovery and its report files.

use std::path::PathBuf;

use clap::{ArgAction, Args};

use super::console::Console;
use super::progress::ProgressBars;
use super::reports::{ReportForm, ReportNames};
use super::{trace, watch};
use crate::jobs::request::Request;
use crate::{OptionName, Recovery, Result, WatchOptions};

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
    #[command(flatten)]
    pub(super) request: Request,
    /// Tell what was decided about each library, and why; twice for each round of the search too
    #[arg(short, long, action = ArgAction::Count, help_heading = "Messages")]
    verbose: u8,
}

/// How far to read.
pub(super) enum ReadingExtent {
    UntilRestored,
    Thorough,
    Watch(WatchOptions),
}

impl ReadingArgs {
    pub(super) fn force(&self) -> Result<bool> {
        self.request.is_on(OptionName::Force)
    }

    pub(super) fn report_names(&self) -> ReportNames<'_> {
        ReportNames { report: self.report.as_deref(), strands: self.strands.as_deref() }
    }

    /// The report is written whether or not the data is restored.
    pub(super) fn recover(&self, extent: ReadingExtent, console: Console) -> Result<Recovery> {
        let mut options = self.request.unpack_options()?;
        options.thorough = matches!(extent, ReadingExtent::Thorough) || self.report.is_some();
        options.list_strands = self.strands.is_some();
        let files = self.report_names().create(self.force()?, &self.reads)?;
        trace::show(self.verbose);
        // A bar would be torn by the lines of the trace.
        let console = Console { quiet: console.quiet || self.verbose > 0, ..console };
        let recovery = if let ReadingExtent::Watch(watch) = extent {
            console.note(&watch::greeting(&self.reads, watch.quiet_time));
            Recovery::watch(&self.reads, &watch, &options)?
        } else {
            let _bars = ProgressBars::attach(&mut options.resources, console);
            Recovery::from_files(&self.reads, &options)?
        };
        let render = |form| match form {
            ReportForm::Json => recovery.report().to_json(),
            ReportForm::Html => recovery.report().to_html(),
            ReportForm::Text => recovery.report().to_string(),
        };
        files.write(|writer| recovery.write_strands(writer), render)?;
        Ok(recovery)
    }
}
