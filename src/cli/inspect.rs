//! `strandpack inspect`.

use clap::Args;

use super::console::Console;
use super::reading::{ReadingArgs, ReadingExtent};
use crate::Result;

#[derive(Args)]
pub(super) struct InspectArgs {
    #[command(flatten)]
    reading: ReadingArgs,
    #[command(flatten)]
    console: Console,
}

impl InspectArgs {
    pub(super) fn run(self) -> Result<()> {
        let recovery = self.reading.recover(ReadingExtent::Thorough, self.console)?;
        self.console.text_or_object(recovery.report())?;
        self.console.warn(&recovery.report().warnings);
        recovery.verify()
    }
}
