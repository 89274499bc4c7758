//! `strandpack pack`.

use std::fs;
use std::path::{Path, PathBuf};

use clap::Args;

use super::console::Console;
use super::order_file::{OrderFile, is_file, without_gzip};
use super::output::{Output, is_stdout};
use super::progress::Bars;
use super::run_args::RunArgs;
use super::strand_args::StrandArgs;
use crate::pack::{Outlet, pack_paths};
use crate::{Error, Format, PoolPlan, Result, Verification, advice};

#[derive(Args)]
pub(super) struct PackArgs {
    /// Files, folders, or - for standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// The file of strands, or - for standard output; a name that ends in .gz gets gzip, and .xlsx a workbook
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
    /// A CSV table of each archive's primers [default: NAME.primers.csv beside the order, where archives
    /// have primers of their own or --split is given]
    #[arg(long, value_name = "FILE", requires = "primers", help_heading = "Pool")]
    primer_sheet: Option<PathBuf>,
    #[command(flatten)]
    pub(super) run: RunArgs,
    #[command(flatten)]
    console: Console,
}

impl PackArgs {
    pub(super) fn run(self) -> Result<()> {
        let (packed, console) = self.pack()?;
        console.warn(&packed.total.warnings);
        console.object(&packed)
    }

    /// Also returns the console, which now knows whether standard output has data.
    pub(super) fn pack(self) -> Result<(PoolPlan, Console)> {
        let sheet_path = self.sheet_path()?;
        let has_data = is_stdout(&self.output) || sheet_path.as_deref().is_some_and(is_stdout);
        let console = self.console.beside_data(has_data);
        let protected = [self.inputs.clone(), self.strands.pool.files()].concat();
        let output = OrderFile::create(&self.output, self.force, &protected)?;
        let sheet = sheet_path.map(|path| Output::create_table(&path, self.force, &protected)).transpose()?;
        let sheet_name = sheet.as_ref().map(|sheet| sheet.name().display().to_string());

        let lacks_sheet = sheet.is_none() && self.strands.pool.gives_own_primers();
        let pool = self.strands.pool.options(&self.inputs, console)?;
        let (format, workbook) = output.form();
        let mut options = self.strands.options(format, self.run.resources());
        options.workbook = workbook;
        options.verify = match (self.verify, self.no_verify) {
            (true, _) => Verification::Always,
            (_, true) => Verification::Never,
            _ => Verification::Auto,
        };

        let bars = Bars::attach(&mut options.resources, console);
        let write = |outlet: Outlet| {
            let packed = pack_paths(&self.inputs, outlet, &options, &pool)?;
            // The order gets its name last, so that there is never one without its sheet.
            if let Some(sheet) = sheet {
                sheet.fill("", |writer| packed.write_primer_sheet(writer).map_err(Error::io("write", "")))?;
            }
            Ok(packed)
        };
        let (mut packed, name) = output.fill(write, |packed| &mut packed.total.warnings)?;
        drop(bars);

        advice::short_form(&packed, &name).iter().for_each(|line| console.note(line));
        if let Some(sheet_name) = sheet_name {
            console.note(&format!("The primers to order are in {sheet_name}."));
        }
        if options.format == Format::Agilent {
            console.note("Agilent takes the sheet only inside a .zip file: zip it before you upload it.");
        }
        if lacks_sheet {
            let warning =
                "the order is no file, so no primer sheet lies beside it; name one with --primer-sheet";
            packed.total.warnings.push(warning.to_owned());
        }
        Ok((packed, console))
    }

    fn sheet_path(&self) -> Result<Option<PathBuf>> {
        match &self.primer_sheet {
            Some(path) if place_of(path) == place_of(&self.output) => {
                Err(Error::parameter("--primer-sheet", "it names the order itself; give it another name"))
            }
            None if is_file(&self.output) && self.strands.pool.needs_sheet() => {
                Ok(Some(without_gzip(&self.output).with_extension("primers.csv")))
            }
            named => Ok(named.clone()),
        }
    }
}

/// Equal for the spellings of one output, which need not exist yet.
fn place_of(path: &Path) -> PathBuf {
    let in_real_folder = || {
        let path = std::path::absolute(path).ok()?;
        Some(fs::canonicalize(path.parent()?).ok()?.join(path.file_name()?))
    };
    if is_stdout(path) { "-".into() } else { in_real_folder().unwrap_or_else(|| path.to_owned()) }
}
