//! `strandpack repair`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::{OsStringValueParser, TypedValueParser};

use super::console::Console;
use super::pool_args::PrimerArg;
use super::progress::Bars;
use super::run_args::RunArgs;
use super::strand_args::{LimitArgs, SheetArgs};
use super::values::one_of;
use crate::jobs::order_files::{AGILENT_NOTE, Form, OrderFile};
use crate::jobs::output::is_stdout;
use crate::jobs::repair::reorder;
use crate::{Effort, Format, Recovery, Repair, RepairOptions, RepairPrimers, Result};

#[derive(Args)]
pub(super) struct RepairArgs {
    /// A sample of the stored pool, as the sequencer wrote it, in any form that unpack takes
    #[arg(required = true)]
    reads: Vec<PathBuf>,
    /// The order of the strands to make again, or - for standard output
    #[arg(short, long, value_name = "SHEET")]
    output: PathBuf,
    #[command(flatten)]
    repairing: RepairingArgs,
    #[command(flatten)]
    console: Console,
}

#[derive(Args)]
pub(super) struct RepairingArgs {
    /// Replace an existing output, unless it is an input
    #[arg(short, long)]
    force: bool,
    /// Write the whole pool anew
    #[arg(long)]
    all_strands: bool,
    /// Also write the strands with fewer than N reads [default: a fifth of the median]
    #[arg(long, value_name = "N")]
    thin: Option<u32>,
    /// One archive to repair: its id, or a name in it [default: all that the reads hold or the primer sheet lists]
    #[arg(long, value_name = "ID|NAME")]
    archive: Option<String>,
    /// Also repair the archives that the primer sheet does not list, and of which the reads hold only traces
    #[arg(long, conflicts_with = "archive")]
    all: bool,
    /// How long to search where the data does not come back easily
    #[arg(long, default_value_t, ignore_case = true)]
    #[arg(value_parser = one_of::<Effort>())]
    effort: Effort,
    /// The pool's primers, REV as it is ordered; or its primer sheet. They must be given, and are checked against the reads
    #[arg(long, value_name = "truseq|FWD,REV|FILE|none", help_heading = "As the pool was packed")]
    #[arg(value_parser = OsStringValueParser::new().try_map(primers))]
    primers: Option<RepairPrimers>,
    /// An earlier order or its primer sheet, whose primers the pool keeps clear of; may be repeated
    #[arg(long, value_name = "SHEET", help_heading = "As the pool was packed")]
    beside: Vec<PathBuf>,
    #[command(flatten, next_help_heading = "As the pool was packed")]
    limits: LimitArgs,
    #[command(flatten)]
    sheet: SheetArgs,
    #[command(flatten)]
    pub(super) run: RunArgs,
}

fn primers(value: OsString) -> Result<RepairPrimers, String> {
    match PrimerArg::parse(value.clone()) {
        _ if value.eq_ignore_ascii_case("none") => Ok(RepairPrimers::None),
        Ok(PrimerArg::Pair(pair)) => Ok(RepairPrimers::Pair(pair)),
        Ok(PrimerArg::File(path)) => Ok(RepairPrimers::File(path)),
        Err(reason) if value.to_string_lossy().contains(',') => Err(reason),
        // A missing file gets the error that names it.
        _ if Path::new(&value).extension().is_some() => Ok(RepairPrimers::File(value.into())),
        _ => {
            Err("give truseq, FWD,REV, none, or the primer sheet that pack wrote beside the order".to_owned())
        }
    }
}

impl RepairingArgs {
    /// The `form` gives the format unless one was given.
    pub(super) fn options(self, Form { format, workbook, zip }: Form) -> RepairOptions {
        RepairOptions {
            resources: self.run.resources(),
            all_strands: self.all_strands,
            thin: self.thin,
            primers: self.primers.unwrap_or_default(),
            beside: self.beside,
            max_homopolymer: self.limits.max_homopolymer,
            gc: self.limits.gc.unwrap_or(RepairOptions::default().gc),
            avoid: self.limits.avoid,
            format: self.sheet.format.unwrap_or(format),
            workbook,
            zip,
            pool_size: self.sheet.pool_size,
            archive: self.archive,
            all: self.all,
            effort: self.effort,
        }
    }

    /// Fails now if the order may not be written.
    pub(super) fn prepare(self, output: &Path, reads: &[PathBuf]) -> Result<Prepared> {
        let list = if let Some(RepairPrimers::File(path)) = &self.primers { Some(path) } else { None };
        let protected: Vec<PathBuf> = reads.iter().chain(&self.beside).chain(list).cloned().collect();
        let file = OrderFile::create(
            output,
            list.map(PathBuf::as_path),
            (self.force, &protected),
            self.run.resources(),
        )?;
        Ok(Prepared { options: self.options(file.form()), file })
    }
}

/// A repair whose output is ready.
pub(crate) struct Prepared {
    pub(crate) options: RepairOptions,
    file: OrderFile,
}

impl Prepared {
    /// Also returns the name of what was written.
    pub(crate) fn write(self, recovery: &Recovery) -> Result<(Repair, String)> {
        let (mut repair, order) = self.file.fill(|outlet| reorder(recovery, outlet, &self.options))?;
        let name = order.commit(&mut repair.warnings)?;
        Ok((repair, name))
    }
}

impl RepairArgs {
    pub(super) fn run(self) -> Result<()> {
        let console = self.console.beside_data(is_stdout(&self.output));
        let mut prepared = self.repairing.prepare(&self.output, &self.reads)?;
        let bars = Bars::attach(&mut prepared.options.resources, console);
        let recovery = prepared.options.recover(|reading| Recovery::from_files(&self.reads, reading))?;
        if let Err(error) = recovery.verify() {
            drop(bars);
            console.warn(&recovery.report().warnings);
            return console.object(recovery.report()).and(Err(error));
        }
        let needs_zip = prepared.options.format == Format::Agilent && !prepared.options.zip;
        let (repair, name) = prepared.write(&recovery)?;
        drop(bars);
        repair.to_string().lines().for_each(|line| console.note(line));
        console.note(&format!("The order is in {name}."));
        if needs_zip {
            console.note(AGILENT_NOTE);
        }
        console.warn(&repair.warnings);
        console.object(&repair)
    }
}
