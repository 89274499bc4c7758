//! Assembling whatever still waits, and decoding the drafts.

use super::rule::Rule;
use crate::Result;
use crate::reader::goal::Goal;
use crate::reader::situation::{Situation, Step};
use crate::reader::solve::{Assembly, Climb};
use crate::reader::workspace::Reader;

/// The cover of the lacking strands by loose reads at which contigs are grown in passing. Overlaps of a seed's
/// length need about six.
const ASSEMBLY_COVER: u64 = 6;
/// Contigs seldom gain from whole reads that clusters have failed on, and take four bytes a base. So more than these are
/// assembled only if the loose reads could cover what lacks.
const MOST_ASSEMBLED_WHOLE: u64 = 1 << 18;
/// Below this error rate, clusters of whole reads decode on the cheap rungs.
const ACCURATE: f64 = 0.12;

pub const RULE: Rule = Rule::new(is_due, run).again_on(news);

/// Among whole reads, the odd fragment is worth an assembly only when the clusters have had their turn.
fn is_due(now: &Situation) -> bool {
    let cover = now.loose_bases / (now.lacking * now.strand_length).max(1);
    let could_pay = now.whole_reads_at_full_scale < MOST_ASSEMBLED_WHOLE || cover > 0;
    let are_enough = match now.goal {
        Goal::HeadersIfCheap | Goal::HeadersSoon => false,
        Goal::DataIfCheap => cover >= ASSEMBLY_COVER && now.is_mostly_loose() && !now.is_gaining,
        Goal::DataSoon => cover >= ASSEMBLY_COVER / 2,
        // Where under a fifth of the reads are loose, they add few strands to a count.
        Goal::Count | Goal::Probe(_) => now.loose_reads * 5 >= now.records,
        Goal::Data => {
            now.is_mostly_loose()
                || doubts_whole_reads(now)
                || !now.is_cheap(now.next_rung_of_clusters) && could_pay
        }
    };
    are_enough && now.could_stop_after_search() && (!now.has_wanted_archive || now.lacks_strands())
}

fn news(now: &Situation) -> u64 {
    now.opened_archives + now.runs(Step::JoinedHalves)
}

fn run(reader: &mut Reader) -> Result<()> {
    let Reader { state, ledger, contigs, .. } = reader;
    // The last assembly goes first, to make room.
    *contigs = None;
    contigs.insert(Climb::new(Assembly::new(state)?, &state.budget)).start(state, ledger)
}

/// Whether many accurate reads have given few strands, and so may only seem to be whole.
fn doubts_whole_reads(now: &Situation) -> bool {
    now.header_error_rate.is_none_or(|rate| rate < ACCURATE)
        && now.lacking * 5 > now.needed
        && now.whole_reads >= ASSEMBLY_COVER * now.lacking
}
