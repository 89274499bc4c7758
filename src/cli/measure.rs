//! `strandpack measure`.

use std::path::PathBuf;

use clap::Args;

use super::console::Console;
use super::progress::Bars;
use super::reading::{ReportForm, check_apart};
use super::run_args::RunArgs;
use super::values::one_of;
use crate::jobs::output::{Output, is_stdout};
use crate::jobs::pack::OUTPUT_NAME;
use crate::jobs::report::figures::counted;
use crate::{Effort, MeasureOptions, Measurement, Result, measure_files};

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
    /// Replace existing files, but never an input
    #[arg(short, long)]
    force: bool,
    #[command(flatten)]
    measuring: MeasuringArgs,
    #[command(flatten)]
    console: Console,
}

#[derive(Args)]
pub(super) struct MeasuringArgs {
    /// What was ordered: a sheet or FASTA file, of any codec, with or without primers [default: the archive in the reads]
    #[arg(long, value_name = "FILE")]
    designs: Option<PathBuf>,
    /// With no designs: how long to search for the archive's data
    #[arg(long, default_value_t, ignore_case = true)]
    #[arg(value_parser = one_of::<Effort>())]
    effort: Effort,
    #[command(flatten)]
    pub(super) run: RunArgs,
}

impl MeasuringArgs {
    pub(super) fn options(self) -> MeasureOptions {
        MeasureOptions { resources: self.run.resources(), designs: self.designs, effort: self.effort }
    }
}

impl MeasureArgs {
    pub(super) fn run(self) -> Result<()> {
        let to_stdout =
            [Some(&self.output), self.strands.as_ref()].map(|path| path.is_some_and(|path| is_stdout(path)));
        let (console, mut options) =
            (self.console.beside_data(to_stdout.contains(&true)), self.measuring.options());
        let inputs: Vec<PathBuf> = self.reads.iter().chain(&options.designs).cloned().collect();
        check_apart(self.report.as_deref(), "--report", &self.output)?;
        check_apart(self.strands.as_deref(), "--strands", &self.output)?;
        if let Some(path) = &self.strands {
            check_apart(self.report.as_deref(), "--report", path)?;
        }
        let strands = self
            .strands
            .as_deref()
            .map(|path| Output::create_table(path, self.force, &inputs))
            .transpose()?;
        let output = Output::create(&self.output, self.force, &inputs)?;
        let report =
            self.report.as_deref().map(|path| ReportForm::create(path, self.force, &inputs)).transpose()?;

        let bars = Bars::attach(&mut options.resources, console);
        let run = measure_files(&self.reads, &options)?;
        drop(bars);
        let name = output.name().display().to_string();
        output.fill_with(run.channel.to_json().as_bytes())?;
        if let Some(output) = strands {
            output.fill(OUTPUT_NAME, |writer| run.write_strands(writer))?;
        }
        if let Some((form, output)) = report {
            let renderers = [Measurement::to_json, Measurement::to_html, Measurement::to_string];
            output.fill_with(renderers[form as usize](&run).as_bytes())?;
        }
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
