//! `strandpack pack`.

use std::path::PathBuf;

use clap::Args;

use super::console::Console;
use super::output::{Output, is_gzip, is_stdout};
use super::progress::Bars;
use super::run_args::RunArgs;
use super::strand_args::StrandArgs;
use crate::files::Inputs;
use crate::pack::{OUTPUT_NAME, Outlet, pack_inputs};
use crate::{Format, Result, Verification, advice};

#[derive(Args)]
pub(super) struct PackArgs {
    /// Files, folders, or - for standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// The file of strands, or - for standard output; a name that ends in .gz gets gzip
    #[arg(short, long, value_name = "STRANDS")]
    output: PathBuf,
    /// Replace an existing output, unless it is an input
    #[arg(short, long)]
    force: bool,
    /// Read the strands back before they are written [default: for order sheets, and up to 16 MiB of input]
    #[arg(long, overrides_with = "no_verify")]
    verify: bool,
    /// Write the strands without reading them back
    #[arg(long)]
    no_verify: bool,
    #[command(flatten)]
    strands: StrandArgs,
    #[command(flatten)]
    run: RunArgs,
    #[command(flatten)]
    console: Console,
}

impl PackArgs {
    pub(super) fn run(self) -> Result<()> {
        let console = self.console.beside_data(is_stdout(&self.output));
        let plain_name =
            if is_gzip(&self.output) { self.output.with_extension("") } else { self.output.clone() };
        let mut options = self.strands.options(Format::from_extension(&plain_name), self.run.resources());
        options.verify = match (self.verify, self.no_verify) {
            (true, _) => Verification::Always,
            (_, true) => Verification::Never,
            _ => Verification::Auto,
        };
        let output = Output::create_plain(&self.output, self.force, &self.inputs)?;
        let name = output.name().display().to_string();

        let bars = Bars::attach(&mut options.resources, console);
        let plan = output.fill(OUTPUT_NAME, |writer| {
            pack_inputs(Inputs::Paths(&self.inputs), Outlet { writer, gzip: is_gzip(&self.output) }, &options)
        })?;
        drop(bars);

        advice::short_form(&plan, &name).iter().for_each(|line| console.note(line));
        console.warn(&plan.warnings);
        console.object(&plan)
    }
}
