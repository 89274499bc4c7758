//! The health check of a stored pool: from its reads, the strands to order again.

mod choosing;
mod health;
mod limits;
mod options;
mod priming;
mod surroundings;

use std::io::{Read, Write};
use std::path::Path;

pub use health::{ArchiveHealth, Repair};
pub use options::{RepairOptions, RepairPrimers};

use self::priming::Priming;
use crate::pack::{Outlet, Reorder};
use crate::{Recovery, Result, UnpackOptions};

impl RepairOptions {
    /// Fails now if the order could not be written with these options.
    pub(crate) fn reading(&self) -> Result<UnpackOptions> {
        self.packing().validate()?;
        Priming::new(self)?;
        let (archive, resources) = (self.archive.clone(), self.resources.clone());
        Ok(UnpackOptions {
            archive,
            all: self.all,
            effort: self.effort,
            resources,
            is_survey: true,
            ..UnpackOptions::default()
        })
    }
}

/// Restores a pool from `reads`, and writes the strands that are missing or thin to `sheet`, as an order.
///
/// ```
/// use strandpack::{Format, PackOptions, RepairOptions};
///
/// let (mut packing, mut order) = (PackOptions::default(), Vec::new());
/// packing.format = Format::Txt;
/// strandpack::pack(&b"Kept for decades"[..], &mut order, &packing)?;
/// let (lost, kept) = order.split_at(151);
///
/// let (mut options, mut sheet) = (RepairOptions::default(), Vec::new());
/// options.format = Format::Txt;
/// strandpack::repair(kept, &mut sheet, &options)?;
/// assert_eq!(sheet, lost);
/// # Ok::<(), strandpack::Error>(())
/// ```
///
/// # Errors
///
/// If the data is not back, or the primers are not known. Nothing is written then.
pub fn repair(
    reads: impl Read + Send,
    mut sheet: impl Write + Send,
    options: &RepairOptions,
) -> Result<Repair> {
    reorder(&Recovery::from_reader(reads, &options.reading()?)?, Outlet::plain(&mut sheet), options)
}

/// As [`repair`], for files and the read files in folders. `-` is standard input.
pub fn repair_files(
    reads: &[impl AsRef<Path>],
    mut sheet: impl Write + Send,
    options: &RepairOptions,
) -> Result<Repair> {
    reorder(&Recovery::from_files(reads, &options.reading()?)?, Outlet::plain(&mut sheet), options)
}

/// For a recovery that was read with [`RepairOptions::reading`].
pub(crate) fn reorder(recovery: &Recovery, outlet: Outlet, options: &RepairOptions) -> Result<Repair> {
    options.resources.run(|budget| {
        let (survey, mut priming) = (recovery.survey()?, Priming::new(options)?);
        priming.look_at(&survey)?;
        let (mut order, mut archives, mut warnings) =
            (Reorder::new(budget), Vec::new(), recovery.report().warnings.clone());
        for (number, archive) in survey.archives.iter().enumerate().filter(|(_, archive)| archive.is_meant) {
            options.resources.check_interruption()?;
            let (mut remaker, primers) = limits::remaker(archive, number, &priming, options, &mut warnings)?;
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
