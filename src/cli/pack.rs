//! `strandpack pack`.

use std::path::PathBuf;

use clap::Args;

use super::console::Console;
use super::progress::Bars;
use super::run_args::RunArgs;
use super::strand_args::StrandArgs;
use crate::jobs::order_files::OrderNames;
use crate::jobs::order_files::{AGILENT_NOTE, OrderFile};
use crate::jobs::output::{Output, is_same_output, is_stdout};
use crate::jobs::pack::pack_paths;
use crate::jobs::plan::overview;
use crate::{Error, Format, PoolPlan, Result, Verification};

#[derive(Args)]
pub(super) struct PackArgs {
    /// Files, folders, or - for standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// The file of strands, or - for standard output; a name that ends in .gz gets gzip, .xlsx a workbook, and .zip Agilent's sheet in a zip file
    #[arg(short, long, value_name = "STRANDS")]
    output: PathBuf,
    /// Replace an existing order, with its pools and its primer sheet, unless it is an input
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
        let (packed, _, console) = self.pack()?;
        console.warn(&packed.total.warnings);
        console.object(&packed)
    }

    /// Also returns the name of what was written, and the console, which now knows whether standard output has data.
    pub(super) fn pack(self) -> Result<(PoolPlan, String, Console)> {
        let sheet_path = self.sheet_path()?;
        let has_data = is_stdout(&self.output) || sheet_path.as_deref().is_some_and(is_stdout);
        let console = self.console.beside_data(has_data);
        let protected = [self.inputs.clone(), self.strands.pool.files()].concat();
        let output = OrderFile::create(
            &self.output,
            sheet_path.as_deref(),
            (self.force, &protected),
            self.run.resources(),
        )?;
        let sheet = sheet_path.map(|path| Output::create_table(&path, self.force, &protected)).transpose()?;
        let sheet_name = sheet.as_ref().map(|sheet| sheet.name().display().to_string());

        let lacks_sheet = sheet.is_none() && self.strands.pool.gives_own_primers();
        let pool = self.strands.pool.options(&self.inputs, console)?;
        let form = output.form();
        let mut options = self.strands.options(form.format, self.run.resources());
        (options.workbook, options.zip) = (form.workbook, form.zip);
        options.verify = match (self.verify, self.no_verify) {
            (true, _) => Verification::Always,
            (_, true) => Verification::Never,
            _ => Verification::Auto,
        };

        let bars = Bars::attach(&mut options.resources, console);
        let (mut packed, mut order) =
            output.fill(|outlet| pack_paths(&self.inputs, outlet, &options, &pool))?;
        if let Some(mut sheet) = sheet {
            sheet.write("", |writer| packed.write_primer_sheet(writer).map_err(Error::io("write", "")))?;
            order.add(sheet)?;
        }
        let name = order.commit(&mut packed.total.warnings)?;
        drop(bars);

        overview::short_form(&packed, &name).iter().for_each(|line| console.note(line));
        if let Some(sheet_name) = sheet_name {
            console.note(&format!("The primers to order are in {sheet_name}."));
        }
        if options.format == Format::Agilent && !options.zip {
            console.note(AGILENT_NOTE);
        }
        if lacks_sheet {
            let warning =
                "the order is no file, so no primer sheet lies beside it; name one with --primer-sheet";
            packed.total.warnings.push(warning.to_owned());
        }
        Ok((packed, name, console))
    }

    fn sheet_path(&self) -> Result<Option<PathBuf>> {
        let names = OrderNames::new(&self.output);
        match &self.primer_sheet {
            Some(path) if is_same_output(path, &self.output) => {
                Err(Error::parameter("--primer-sheet", "it names the order itself; give it another name"))
            }
            None if names.is_file() && self.strands.pool.needs_sheet() => Ok(Some(names.primer_sheet())),
            named => Ok(named.clone()),
        }
    }
}
