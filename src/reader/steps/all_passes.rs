//! Linking the clusters by every pass of seeds, where the first passes left strands lacking.

use super::rule::Rule;
use crate::Result;
use crate::reader::situation::{Situation, Step};
use crate::reader::workspace::Reader;

pub const RULE: Rule = Rule::new(is_due, run).again_on(news);

fn is_due(now: &Situation) -> bool {
    now.should_search_past_first_rung()
        && now.next_rung_of_clusters.is_some()
        && !now.are_clusters_fully_linked
}

fn news(now: &Situation) -> u64 {
    now.runs(Step::Clusters)
}

fn run(reader: &mut Reader) -> Result<()> {
    reader.clusters.groups.link_all(&mut reader.state)?;
    reader.clusters.start(&mut reader.state, &mut reader.ledger)
}
