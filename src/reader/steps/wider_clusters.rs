//! The ladder's next rung, for the clusters that the last one left unsolved.

use super::rule::Rule;
use crate::Result;
use crate::reader::situation::{Situation, Step};
use crate::reader::workspace::Reader;

pub const RULE: Rule = Rule::new(is_due, run).again_on(Situation::rungs_climbed);

fn is_due(now: &Situation) -> bool {
    now.next_climb() == Some(Step::WiderClusters)
}

fn run(reader: &mut Reader) -> Result<()> {
    reader.clusters.step(&mut reader.state, &mut reader.ledger)
}
