//! `strandpack pack`.

use std::path::PathBuf;

use clap::Args;

use super::console::Console;
use super::progress::ProgressBars;
use crate::jobs::output::is_stdout;
use crate::jobs::request::Request;
use crate::{OptionName, Result};

#[derive(Args)]
pub(super) struct PackArgs {
    /// Files, folders, or - for standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// The file of strands, or - for standard output; a name that ends in .gz gets gzip, .xlsx a workbook, and .zip Agilent's sheet in a zip file
    #[arg(short, long, value_name = "STRANDS")]
    output: PathBuf,
    #[command(flatten)]
    request: Request,
    #[command(flatten)]
    console: Console,
}

impl PackArgs {
    pub(super) fn run(mut self) -> Result<()> {
        let sheet: Option<PathBuf> = self.request.get(OptionName::PrimerSheet)?;
        let console =
            self.console.beside_data(sheet.iter().chain([&self.output]).any(|path| is_stdout(path)));
        note_lone_folder(&self.request, &self.inputs, console)?;
        let bars = ProgressBars::attach(&mut self.request.resources, console);
        let (packed, summary) = self.request.pack_order(&self.inputs, &self.output)?;
        drop(bars);
        summary.iter().for_each(|line| console.note(line));
        console.warn(&packed.total.warnings);
        console.object(&packed)
    }
}

/// Tells whoever splits one folder that this gives one archive.
pub(super) fn note_lone_folder(request: &Request, inputs: &[PathBuf], console: Console) -> Result<()> {
    if request.is_on(OptionName::Split)? && matches!(inputs, [only] if only.is_dir()) {
        console
            .note("A folder is one input and one archive; for an archive of each file in it, give FOLDER/*.");
    }
    Ok(())
}
