//! How a stored pool stands. These types are also the JSON of `strandpack repair`, field for field.

use std::fmt;

use serde::Serialize;

use crate::Primers;
use crate::report::Report;
use crate::report::figures::{count, counted, percent};

/// The archives that get a line of their own.
const LISTED_ARCHIVES: usize = 50;

/// What a repair found and wrote. `Display` gives it in words.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Repair {
    /// The strands in the order that was written.
    pub written: u64,
    /// The pools that this order is cut into.
    pub pools: u64,
    /// The least of the archives' margins.
    pub margin: u64,
    /// By id.
    pub archives: Vec<ArchiveHealth>,
    /// What to know before ordering.
    pub warnings: Vec<String>,
    /// The report on the reads.
    pub report: Report,
}

/// How one archive stands. Header strands count with the others.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ArchiveHealth {
    /// The archive's id.
    pub id: String,
    /// The files and folders that were packed.
    pub names: Vec<String>,
    /// The pair around the strands that were written.
    pub primers: Option<Primers>,
    /// All that it was ordered with.
    pub strands: u64,
    /// Those with no read.
    pub missing: u64,
    /// Those whose reads did not give them.
    pub undecoded: u64,
    /// Those that came back from fewer than `thin_below` reads.
    pub thin: u64,
    /// The reads that a strand needs not to be thin.
    pub thin_below: u32,
    /// Those that were written.
    pub written: u64,
    /// How many more strands its tightest block could have lost.
    pub margin: u64,
    /// The same, as a share of that block's strands that came back.
    pub margin_share: f64,
    /// Whether the limits give every strand that was read. If so, those that were written are the original ones, and
    /// otherwise some differ from them in their salt.
    pub is_original: bool,
}

impl Repair {
    pub(super) fn new(
        archives: Vec<ArchiveHealth>,
        pools: u64,
        warnings: Vec<String>,
        report: Report,
    ) -> Self {
        let written = archives.iter().map(|archive| archive.written).sum();
        let margin = archives.iter().map(|archive| archive.margin).min().unwrap_or(0);
        Self { written, pools, margin, archives, warnings, report }
    }
}

impl fmt::Display for Repair {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut archives: Vec<&ArchiveHealth> = self.archives.iter().collect();
        let (restored, reads) =
            (counted(archives.len() as u64, "archive"), counted(self.report.reads_total, "read"));
        writeln!(f, "Restored and verified {restored}, from {reads}.")?;
        archives.sort_by(|a, b| a.margin_share.total_cmp(&b.margin_share));
        archives.iter().take(LISTED_ARCHIVES).try_for_each(|archive| writeln!(f, "{archive}"))?;
        if archives.len() > LISTED_ARCHIVES {
            writeln!(
                f,
                "The other {} have wider margins.",
                count((archives.len() - LISTED_ARCHIVES) as u64)
            )?;
        }
        let (written, pools) = (counted(self.written, "strand"), counted(self.pools, "pool"));
        let pools = if self.pools > 1 { format!(", in {pools}") } else { String::new() };
        match archives.iter().all(|archive| archive.is_original) {
            _ if self.written == 0 => write!(f, "No strand needs to be ordered again."),
            true => write!(f, "To order again{pools}: {written}, identical to the original ones."),
            false => write!(
                f,
                "To order again{pools}: {written}; some differ from the original ones in their salt."
            ),
        }
    }
}

impl fmt::Display for ArchiveHealth {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [missing, undecoded, thin] = [self.missing, self.undecoded, self.thin].map(count);
        let name = self.names.first().map(|name| format!(" ({name})")).unwrap_or_default();
        let primers = self
            .primers
            .as_ref()
            .map_or("none".to_owned(), |pair| format!("{},{}", pair.forward(), pair.reverse()));
        write!(
            f,
            "Archive {}{name}: of {}, {missing} missing, {undecoded} undecoded, {thin} thin. The margin left is {} ({}). \
             Primers: {primers}.",
            self.id,
            counted(self.strands, "strand"),
            counted(self.margin, "strand"),
            percent(self.margin_share)
        )
    }
}
