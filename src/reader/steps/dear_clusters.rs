//! The next of the ladder's dear rungs, for clusters.

use super::rule::Rule;
use crate::Result;
use crate::reader::situation::Situation;
use crate::reader::workspace::Reader;

pub const RULE: Rule = Rule::new(is_due, run).again_on(news);

fn is_due(now: &Situation) -> bool {
    now.may_climb_dear_rungs() && now.is_turn_of_clusters()
}

fn news(now: &Situation) -> u64 {
    now.climbs()
}

fn run(reader: &mut Reader) -> Result<()> {
    reader.climb_clusters()
}
