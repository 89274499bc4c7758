//! The next of the ladder's dear rungs, for contigs.

use super::rule::Rule;
use crate::Result;
use crate::reader::situation::Situation;
use crate::reader::workspace::Reader;

pub const RULE: Rule = Rule::new(is_due, run).again_on(news);

fn is_due(now: &Situation) -> bool {
    now.may_climb_dear_rungs() && now.next_rung_of_contigs.is_some()
}

fn news(now: &Situation) -> u64 {
    now.climbs()
}

fn run(reader: &mut Reader) -> Result<()> {
    reader.climb_contigs()
}
