//! The health check of a stored pool: from its reads, the strands to order again.

mod checking;
mod choosing;
mod flank;
mod health;
mod limits;
mod options;
mod priming;
mod surroundings;

use std::io::{Read, Write};
use std::path::Path;

pub use health::{ArchiveHealth, Repair};
pub use options::{RepairOptions, RepairPrimers};

use self::priming::{Given, Priming};
use crate::jobs::pack::{Outlet, Reorder};
use crate::{Recovery, Result, UnpackOptions};

impl RepairOptions {
    /// Lets `read` take in the reads, once it is clear that the order could be written with these options. The recovery
    /// is verified only if the whole pool is back.
    pub(crate) fn recover(&self, read: impl FnOnce(&UnpackOptions) -> Result<Recovery>) -> Result<Recovery> {
        self.packing().validate()?;
        let (listed, archive, resources) =
            (Given::read(self)?.archives(), self.archive.clone(), self.resources.clone());
        let mut recovery = read(&UnpackOptions {
            archive,
            all: self.all,
            effort: self.effort,
            resources,
            is_survey: true,
            ..UnpackOptions::default()
        })?;
        recovery.check_is_run()?;
        if self.archive.is_none() {
            recovery.hold_against(&listed, self.all);
        }
        Ok(recovery)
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
    reorder(
        &options.recover(|reading| Recovery::from_reader(reads, reading))?,
        Outlet::plain(&mut sheet),
        options,
    )
}

/// As [`repair`], for files and the read files in folders. `-` is standard input.
pub fn repair_files(
    reads: &[impl AsRef<Path>],
    mut sheet: impl Write + Send,
    options: &RepairOptions,
) -> Result<Repair> {
    reorder(
        &options.recover(|reading| Recovery::from_files(reads, reading))?,
        Outlet::plain(&mut sheet),
        options,
    )
}

/// For a recovery from [`RepairOptions::recover`].
pub(crate) fn reorder(recovery: &Recovery, outlet: Outlet, options: &RepairOptions) -> Result<Repair> {
    options.resources.run(|budget| {
        let survey = recovery.survey()?;
        let priming = Priming::new(Given::read(options)?, &survey)?;
        let (mut order, mut archives, mut warnings) =
            (Reorder::new(budget), Vec::new(), recovery.report().warnings.clone());
        for (number, archive) in survey.archives.iter().enumerate().filter(|(_, archive)| archive.is_meant) {
            options.resources.check_interruption()?;
            let (mut remaker, primers) = limits::remaker(archive, number, &priming, options)?;
            archives.push(choosing::choose(
                archive,
                primers,
                &mut remaker,
                &mut order,
                options,
                &mut warnings,
            )?);
        }
        let pools = order.write(outlet, &options.packing())?;
        Ok(Repair::new(archives, pools, warnings, recovery.report().clone()))
    })
}
