//! `strandpack plan`.

use std::path::PathBuf;

use clap::Args;

use super::console::Console;
use super::pack::note_lone_folder;
use super::progress::ProgressBars;
use crate::Result;
use crate::jobs::request::Request;

#[derive(Args)]
pub(super) struct PlanArgs {
    /// Files, folders, or - for standard input
    #[arg(value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    request: Request,
    #[command(flatten)]
    console: Console,
}

impl PlanArgs {
    pub(super) fn run(mut self) -> Result<()> {
        note_lone_folder(&self.request, &self.inputs, self.console)?;
        let bars = ProgressBars::attach(&mut self.request.resources, self.console);
        let advice = self.request.plan(&self.inputs)?;
        drop(bars);
        self.console.text_or_object(&advice)?;
        self.console.warn(&advice.pool.total.warnings);
        Ok(())
    }
}
