//! `strandpack simulate`.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use clap::Args;

use super::console::Console;
use crate::jobs::output::{is_stdout, renamed};
use crate::jobs::report::figures::{count, counted};
use crate::jobs::request::{READS_NAME, Request};
use crate::{Error, Result, simulate};

/// What the simulator calls its input in messages.
const INPUT_NAME: &str = "the strands";

#[derive(Args)]
pub(super) struct SimulateArgs {
    /// The file that pack wrote, or - for standard input
    strands: PathBuf,
    /// The FASTQ file, or - for standard output; a name that ends in .gz gets gzip
    #[arg(short, long, value_name = "READS")]
    output: PathBuf,
    #[command(flatten)]
    request: Request,
    #[command(flatten)]
    console: Console,
}

impl SimulateArgs {
    pub(super) fn run(self) -> Result<()> {
        let console = self.console.beside_data(is_stdout(&self.output));
        let options = self.request.simulate_options()?;
        let (input, input_name): (Box<dyn Read + Send>, &Path) = if self.strands.as_os_str() == "-" {
            (Box::new(io::stdin()), Path::new("standard input"))
        } else {
            (Box::new(File::open(&self.strands).map_err(Error::io("read", &self.strands))?), &self.strands)
        };
        let output = self.request.create_reads(&self.output, Some(self.strands.clone()))?;
        let name = output.name().display().to_string();

        let summary = output.fill(READS_NAME, |writer| simulate(input, writer, &options));
        let mut summary = summary.map_err(|error| renamed(error, INPUT_NAME, input_name))?;
        for warning in &mut summary.warnings {
            *warning = warning.replacen(INPUT_NAME, &input_name.to_string_lossy(), 1);
        }

        console.note(&format!(
            "Simulated {} of {} into {name}; {} got none.",
            counted(summary.reads, "read"),
            counted(summary.strands, "strand"),
            count(summary.strands_unread)
        ));
        console.warn(&summary.warnings);
        console.object(&summary)
    }
}
