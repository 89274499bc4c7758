//! `strandpack repair`.

use std::path::PathBuf;

use clap::Args;

use super::console::Console;
use super::progress::ProgressBars;
use crate::jobs::output::is_stdout;
use crate::jobs::request::{Repaired, Request};
use crate::{Recovery, Result, UnpackOptions};

#[derive(Args)]
pub(super) struct RepairArgs {
    /// A sample of the stored pool, as the sequencer wrote it, in any form that unpack takes
    #[arg(required = true)]
    reads: Vec<PathBuf>,
    /// The order of the strands to make again, or - for standard output
    #[arg(short, long, value_name = "SHEET")]
    output: PathBuf,
    #[command(flatten)]
    request: Request,
    #[command(flatten)]
    console: Console,
}

impl RepairArgs {
    pub(super) fn run(mut self) -> Result<()> {
        let console = self.console.beside_data(is_stdout(&self.output));
        let bars = ProgressBars::attach(&mut self.request.resources, console);
        let read = |options: &UnpackOptions| Recovery::from_files(&self.reads, options);
        let (recovery, repaired) = self.request.repair(&self.reads, Some(&self.output), read)?;
        drop(bars);
        let Some(Repaired { repair, notes, .. }) = repaired else {
            console.warn(&recovery.report().warnings);
            return console.object(recovery.report()).and(recovery.verify());
        };
        repair.to_string().lines().for_each(|line| console.note(line));
        notes.iter().for_each(|note| console.note(note));
        console.warn(&repair.warnings);
        console.object(&repair)
    }
}
