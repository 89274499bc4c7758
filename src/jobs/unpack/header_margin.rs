//! How many header strands an archive had to spare. Parity does not stand in for them.

use super::recount::Recount;
use crate::format::strand::header::strands_needed;
use crate::jobs::report::HeaderReport;
use crate::reader::KnownArchive;

/// The fewest header strands give the header only if they can be read to their ends. Up to this error rate, one read
/// of each will do.
const ERRORS_OF_ONE_READ: f64 = 0.02;
/// Each step of this size above that rate takes one more read.
const ERRORS_A_FURTHER_READ: f64 = 0.03;

/// For the archive of this `number`, whose strands have `length` bases.
pub(super) fn header_report(
    known: &KnownArchive,
    number: usize,
    length: usize,
    recount: Option<&Recount>,
) -> HeaderReport {
    let well_read = match recount.and_then(|recount| Some((recount, recount.of(number)?))) {
        Some((recount, (archive, tally))) => {
            let rate = tally.error_rates().map_or(0.0, |rates| rates.all());
            let enough = 1 + ((rate - ERRORS_OF_ONE_READ) / ERRORS_A_FURTHER_READ).ceil().max(0.0) as u32;
            let strands = archive.header_strands(&recount.mapped.counts);
            strands.iter().filter(|&&(_, design)| recount.records_of(design) >= enough).count()
        }
        None => known.header_reads.values().filter(|reads| reads.exact > 0).count(),
    };
    // The header is known, so the strands were enough, however poorly each was read.
    let needed = strands_needed(length) as u64;
    let found = needed.max(well_read as u64);
    HeaderReport { found, needed, margin: found - needed }
}
