//! What can be chosen when repairing.

use std::path::PathBuf;

use crate::{Effort, Format, PackOptions, Primers, Resources};

/// Options for [`repair`](crate::repair) and [`repair_files`](crate::repair_files). Start from `RepairOptions::default()` and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RepairOptions {
    /// Whether to write the whole pool anew.
    pub all_strands: bool,
    /// A strand with fewer reads than this is thin. `None` is a fifth of the median.
    pub thin: Option<u32>,
    /// The primers that the pool was packed with, which its strands do not record. They are checked against the reads.
    pub primers: RepairPrimers,
    /// Orders or primer sheets whose primers the pool was packed to keep clear of.
    pub beside: Vec<PathBuf>,
    /// The longest run of one base that the pool was packed with. `None` is what its strands show.
    pub max_homopolymer: Option<usize>,
    /// The GC range that the pool was packed with; see [`PackOptions::gc`].
    pub gc: (f64, f64),
    /// The motifs that the pool was packed to avoid; see [`PackOptions::avoid`].
    pub avoid: Vec<String>,
    /// How the strands are written.
    pub format: Format,
    /// See [`PackOptions::workbook`].
    pub workbook: bool,
    /// See [`PackOptions::zip`].
    pub zip: bool,
    /// See [`PackOptions::pool_size`].
    pub pool_size: Option<u64>,
    /// One archive to repair: its id, or a name in it. `None` is all that the reads hold or the primer sheet lists.
    pub archive: Option<String>,
    /// Whether to repair also those that the primer sheet does not list, and of which the reads hold only traces.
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
    /// The primers are not given. A repair then fails, with what the reads have beside the strands as a hint.
    #[default]
    Unknown,
    /// The strands have none.
    None,
    /// All archives have this pair.
    Pair(Primers),
    /// The order's primer sheet, or another list that has each archive's pair.
    File(PathBuf),
}

impl Default for RepairOptions {
    fn default() -> Self {
        Self::packed_with(PackOptions::default())
    }
}

impl RepairOptions {
    /// The defaults, with the limits, the layout of the order and the resources of these options for packing.
    pub(crate) fn packed_with(packing: PackOptions) -> Self {
        let PackOptions { max_homopolymer, gc, avoid, format, workbook, zip, pool_size, resources, .. } =
            packing;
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
            zip,
            pool_size,
            archive,
            all,
            effort,
            resources,
        }
    }

    /// The reverse of [`Self::packed_with`].
    pub(super) fn packing(&self) -> PackOptions {
        let Self { max_homopolymer, gc, avoid, format, workbook, zip, pool_size, resources, .. } =
            self.clone();
        PackOptions {
            max_homopolymer,
            gc,
            avoid,
            format,
            workbook,
            zip,
            pool_size,
            resources,
            ..PackOptions::default()
        }
    }
}
