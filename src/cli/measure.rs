//! `strandpack measure`.

use std::path::PathBuf;

use clap::Args;

use super::console::Console;
use super::progress::ProgressBars;
use super::reports::{ReportForm, ReportNames};
use crate::jobs::output::{Output, is_stdout};
use crate::jobs::report::figures::counted;
use crate::jobs::request::Request;
use crate::{OptionName, Result, measure_files};

#[derive(Args)]
pub(super) struct MeasureArgs {
    /// The run, as the sequencer wrote it, in any form that unpack takes
    #[arg(required = true)]
    reads: Vec<PathBuf>,
    /// The channel file, or - for standard output
    #[arg(short, long, value_name = "CHANNEL.json")]
    output: PathBuf,
    /// Write the figures, as a web page with plots, as JSON or as text
    #[arg(long, value_name = "FILE.html|FILE.json|FILE.txt")]
    report: Option<PathBuf>,
    /// Write a table of every design: its name as in the order, and its reads or pairs
    #[arg(long, value_name = "FILE.csv|FILE.xlsx")]
    strands: Option<PathBuf>,
    #[command(flatten)]
    request: Request,
    #[command(flatten)]
    console: Console,
}

impl MeasureArgs {
    pub(super) fn run(self) -> Result<()> {
        let console =
            self.console.beside_data(self.strands.iter().chain([&self.output]).any(|path| is_stdout(path)));
        let (mut options, force) = (self.request.measure_options()?, self.request.is_on(OptionName::Force)?);
        let inputs: Vec<PathBuf> = self.reads.iter().chain(&options.designs).cloned().collect();
        let names = ReportNames { report: self.report.as_deref(), strands: self.strands.as_deref() };
        names.check_apart_from(&self.output)?;
        let (files, output) = (names.create(force, &inputs)?, Output::create(&self.output, force, &inputs)?);

        let bars = ProgressBars::attach(&mut options.resources, console);
        let run = measure_files(&self.reads, &options)?;
        drop(bars);
        let name = output.name().display().to_string();
        output.fill_with(run.channel.to_json().as_bytes())?;
        let render = |form| match form {
            ReportForm::Json => run.to_json(),
            ReportForm::Html => run.to_html(),
            ReportForm::Text => run.to_string(),
        };
        files.write(|writer| run.write_strands(writer), render)?;
        console.note(&format!(
            "Measured {} on {}, into {name}.",
            counted(run.reads_assigned, "read"),
            counted(run.designs, "design")
        ));
        console.note(&format!("{}.", run.headline()));
        console.warn(&run.warnings);
        console.object(&run)
    }
}
