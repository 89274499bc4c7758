//! `strandpack inspect`.

use clap::Args;

use super::console::Console;
use super::reading::{Mode, ReadingArgs};
use crate::Result;
use crate::jobs::output;

#[derive(Args)]
pub(super) struct InspectArgs {
    #[command(flatten)]
    reading: ReadingArgs,
    #[command(flatten)]
    console: Console,
}

impl InspectArgs {
    pub(super) fn run(self) -> Result<()> {
        let recovery = self.reading.recover(Mode::Thorough, self.console)?;
        let report = recovery.report();
        if !self.console.json {
            output::print(report.to_string())?;
        }
        self.console.object(report)?;
        self.console.warn(&report.warnings);
        recovery.verify()
    }
}
