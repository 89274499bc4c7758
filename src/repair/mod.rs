//! The health check of a stored pool: from its reads, the strands to order again.

mod choosing;
mod health;
mod limits;
mod priming;
mod surroundings;

use std::io::{Read, Write};
use std::path::{Path, PathBuf};

pub use health::{ArchiveHealth, Repair};

use self::priming::Priming;
use crate::pack::{Outlet, Reorder};
use crate::{Effort, Format, PackOptions, Primers, Recovery, Resources, Result, UnpackOptions};

/// Options for [`repair`] and [`repair_files`]. Start from `RepairOptions::default()` and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RepairOptions {
    /// Whether to write the whole pool anew.
    pub all_strands: bool,
    /// A strand with fewer reads than this is thin. `None` is a fifth of the median.
    pub thin: Option<u32>,
    /// Where the strands' primers come from.
    pub primers: RepairPrimers,
    /// Orders or primer sheets whose primers the pool was packed to keep clear of.
    pub beside: Vec<PathBuf>,
    /// As the pool was packed with. `None` is what its strands show.
    pub max_homopolymer: Option<usize>,
    /// As the pool was packed with; see [`PackOptions::gc`].
    pub gc: (f64, f64),
    /// As the pool was packed with; see [`PackOptions::avoid`].
    pub avoid: Vec<String>,
    /// How the strands are written.
    pub format: Format,
    /// See [`PackOptions::workbook`].
    pub workbook: bool,
    /// See [`PackOptions::pool_size`].
    pub pool_size: Option<u64>,
    /// One archive to repair: its id, or a name in it. `None` is all but those that a PCR has merely carried over.
    pub archive: Option<String>,
    /// Whether to repair those too.
    pub all: bool,
    /// How long to search where the data does not come back easily.
    pub effort: Effort,
    /// Threads, memory and progress.
    pub resources: Resources,
}

/// Where the primers of the strands that are ordered again come from.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum RepairPrimers {
    /// The reads must show them whole, or show that there are none.
    #[default]
    FromReads,
    /// The strands have none.
    None,
    /// All archives have this pair.
    Pair(Primers),
    /// The order's primer sheet, or another list that has each archive's pair.
    File(PathBuf),
}

impl Default for RepairOptions {
    fn default() -> Self {
        let PackOptions { max_homopolymer, gc, avoid, format, workbook, pool_size, resources, .. } =
            PackOptions::default();
        let (all_strands, thin, primers, beside, archive, all, effort) = Default::default();
        Self {
            all_strands,
            thin,
            primers,
            beside,
            max_homopolymer,
            gc,
            avoid,
            format,
            workbook,
            pool_size,
            archive,
            all,
            effort,
            resources,
        }
    }
}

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

    fn packing(&self) -> PackOptions {
        let Self { max_homopolymer, gc, avoid, format, workbook, pool_size, resources, .. } = self.clone();
        PackOptions {
            max_homopolymer,
            gc,
            avoid,
            format,
            workbook,
            pool_size,
            resources,
            ..PackOptions::default()
        }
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
