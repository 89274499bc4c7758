//! How a stored pool stands. These types are also the JSON of `strandpack repair`, field for field.

use std::fmt;

use serde::Serialize;

use crate::Primers;
use crate::jobs::report::Report;
use crate::jobs::report::figures::{count, counted, percent};

/// The most archives that the summary describes one by one, to keep it readable.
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
    /// Each archive, in the order of their ids.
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
    /// The bases of that pair that the reads show. The others are as they were given.
    pub primer_bases_read: u64,
    /// Whether the pair is not the one in the reads, as [`all_strands`](super::RepairOptions::all_strands) allows.
    pub has_new_primers: bool,
    /// The strands that the archive was ordered with: data, parity and header strands.
    pub strands: u64,
    /// Strands that have no read.
    pub missing: u64,
    /// Strands that have reads but could not be decoded.
    pub undecoded: u64,
    /// Strands that came back from fewer than `thin_below` reads.
    pub thin: u64,
    /// The reads that a strand needs not to be thin.
    pub thin_below: u32,
    /// Strands that are in the new order.
    pub written: u64,
    /// How many more strands it could have lost, whichever they are: the lesser of `block_margin` and `header_margin`.
    pub margin: u64,
    /// The lesser of those two margins, each as a share of its strands that came back. Random loss goes by this.
    pub margin_share: f64,
    /// How many more data and parity strands its tightest block could have lost.
    pub block_margin: u64,
    /// How many more header strands it could have lost.
    pub header_margin: u64,
    /// Whether the limits and the primers give every strand that was read. If so, those that were written are the
    /// original ones, and otherwise some differ from them in their salt, or all in their primers.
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
            _ if archives.iter().any(|archive| archive.has_new_primers) => {
                write!(
                    f,
                    "To order as a new pool{pools}: {written}, with other primers than the original ones."
                )
            }
            true => write!(
                f,
                "To order again{pools}: {written}, identical to the original ones if the primers are as given."
            ),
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
        let primers = self.primers.as_ref().map_or("none".to_owned(), |pair| {
            let (forward, reverse) = (pair.forward(), pair.reverse());
            let (read, bases) = (self.primer_bases_read, forward.len() + reverse.len());
            format!("{forward},{reverse}; the reads show {read} of their {bases} bases")
        });
        writeln!(
            f,
            "Archive {}{name}: of {}, header strands included, {missing} missing, {undecoded} undecoded, {thin} thin.",
            self.id,
            counted(self.strands, "strand"),
        )?;
        writeln!(
            f,
            "  The margin left is {}: {} in the header and {} in the tightest block. The smaller share is {}.",
            counted(self.margin, "strand"),
            count(self.header_margin),
            count(self.block_margin),
            percent(self.margin_share),
        )?;
        write!(f, "  Primers: {primers}.")
    }
}
