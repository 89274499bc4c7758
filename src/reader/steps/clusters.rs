//! Linking the reads of whole strands, and giving each cluster a vote or the narrowest search.

use super::rule::Rule;
use crate::Result;
use crate::reader::goal::Goal;
use crate::reader::situation::{Situation, Step};
use crate::reader::workspace::Reader;

/// Waiting reads for each lacking strand at which clusters are searched in passing. Nanopore reads need about five,
/// and from ten on the narrowest search will do, which costs less than the further reads.
const SEARCH_DEPTH: u64 = 10;

pub const RULE: Rule = Rule::new(is_due, run).again_on(news);

fn is_due(now: &Situation) -> bool {
    let (whole, lacking) = (now.whole_reads, now.lacking);
    let are_enough = match now.goal {
        // The strands that have been found are those with most reads, so they count for a part too.
        Goal::DataIfCheap => {
            whole >= SEARCH_DEPTH * (lacking as f64 * now.needed as f64).sqrt() as u64
                && now.strands_from(Step::Contigs) == 0
                && !now.is_gaining
        }
        // Whoever waits wants an estimate well before the reads could suffice.
        Goal::DataSoon => whole * 2 >= lacking,
        _ => now.has_inserts,
    };
    // Among fragments, a few only seem to be whole, and contigs make better use of those.
    let are_few = whole * 4 < now.loose_reads && whole < 4 * lacking;
    are_enough && (!are_few || now.has_contigs) && now.lacks_strands() && now.could_stop_after_search()
}

fn news(now: &Situation) -> u64 {
    now.cuts()
}

fn run(reader: &mut Reader) -> Result<()> {
    reader.clusters.groups.link_first(&mut reader.state)?;
    reader.clusters.start(&mut reader.state, &mut reader.ledger)
}
