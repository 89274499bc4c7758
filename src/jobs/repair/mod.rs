//! The health check of a stored pool: from its reads, the strands to order again.

mod checking;
mod choosing;
mod flank;
mod health;
mod limits;
mod options;
mod priming;
mod runs;
mod surroundings;

use std::io::{Read, Write};
use std::path::Path;

pub use health::{ArchiveHealth, Repair};
pub use options::{RepairOptions, RepairPrimers};

use self::priming::{GivenPrimers, Priming};
use crate::jobs::pack::{Outlet, Reorder};
use crate::{Recovery, Result, UnpackOptions};

/// A repair whose options are checked, and whose lists of primers are read. Those may be pipes, so they are read once.
pub(crate) struct Repairer<'a>(GivenPrimers<'a>);

impl<'a> Repairer<'a> {
    pub(crate) fn new(options: &'a RepairOptions) -> Result<Self> {
        options.packing().validate()?;
        GivenPrimers::read(options).map(Self)
    }

    /// Lets `read` take in the reads. The recovery is verified only if the whole pool is back.
    pub(crate) fn recover(&self, read: impl FnOnce(&UnpackOptions) -> Result<Recovery>) -> Result<Recovery> {
        let RepairOptions { archive, all, effort, resources, .. } = self.0.options.clone();
        let options =
            UnpackOptions { archive, all, effort, resources, is_survey: true, ..UnpackOptions::default() };
        let mut recovery = read(&options)?;
        recovery.check_is_run()?;
        if options.archive.is_none() {
            recovery.hold_against(&self.0.archives(), all);
        }
        Ok(recovery)
    }

    /// Writes the strands to order again, for a `recovery` from [`Self::recover`].
    pub(crate) fn reorder(&self, recovery: &Recovery, outlet: Outlet) -> Result<Repair> {
        let options = self.0.options;
        options.resources.run(|budget| {
            let survey = recovery.survey()?;
            let priming = Priming::new(&self.0, &survey)?;
            let (mut order, mut archives) = (Reorder::new(budget), Vec::new());
            let mut warnings = recovery.report().warnings.clone();
            for (number, archive) in
                survey.archives.iter().enumerate().filter(|(_, archive)| archive.is_meant)
            {
                options.resources.check_interruption()?;
                let (mut remaker, primers) = limits::remaker(archive, number, &priming, options)?;
                let health =
                    choosing::choose(archive, primers, &mut remaker, &mut order, options, &mut warnings);
                archives.push(health?);
            }
            let pools = order.write(outlet, &options.packing())?;
            Ok(Repair::new(archives, pools, warnings, recovery.report().clone()))
        })
    }
}

/// Restores a pool from `reads`, and writes the strands that are missing or thin to `sheet`, as an order.
///
/// ```
/// use strandpack::{Format, PackOptions, RepairOptions, RepairPrimers};
///
/// let (mut packing, mut order) = (PackOptions::default(), Vec::new());
/// packing.format = Format::Txt;
/// strandpack::pack(&b"Kept for decades"[..], &mut order, &packing)?;
/// let order = String::from_utf8_lossy(&order);
/// let (lost, kept) = order.split_at(151);
/// let as_fastq = |(number, bases)| format!("@read{number}\n{bases}\n+\n{}\n", "F".repeat(150));
/// let reads: String = kept.lines().enumerate().map(as_fastq).collect();
///
/// let (mut options, mut sheet) = (RepairOptions::default(), Vec::new());
/// (options.format, options.primers) = (Format::Txt, RepairPrimers::None);
/// strandpack::repair(reads.as_bytes(), &mut sheet, &options)?;
/// assert_eq!(sheet, lost.as_bytes());
/// # Ok::<(), strandpack::Error>(())
/// ```
///
/// # Errors
///
/// If an archive of the pool is not back, or the primers are not given or contradict the reads. Nothing is written then.
pub fn repair(
    reads: impl Read + Send,
    mut sheet: impl Write + Send,
    options: &RepairOptions,
) -> Result<Repair> {
    let repairer = Repairer::new(options)?;
    repairer.reorder(
        &repairer.recover(|reading| Recovery::from_reader(reads, reading))?,
        Outlet::plain(&mut sheet),
    )
}

/// As [`repair`], for files and the read files in folders. `-` is standard input.
pub fn repair_files(
    reads: &[impl AsRef<Path>],
    mut sheet: impl Write + Send,
    options: &RepairOptions,
) -> Result<Repair> {
    let repairer = Repairer::new(options)?;
    repairer.reorder(
        &repairer.recover(|reading| Recovery::from_files(reads, reading))?,
        Outlet::plain(&mut sheet),
    )
}
