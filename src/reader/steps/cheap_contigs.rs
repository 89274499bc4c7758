//! The next of the ladder's cheap rungs, for contigs.

use super::rule::Rule;
use crate::Result;
use crate::reader::situation::Situation;
use crate::reader::workspace::Reader;

pub const RULE: Rule = Rule::new(is_due, run).again_on(news);

fn is_due(now: &Situation) -> bool {
    now.is_cheap(now.next_rung_of_contigs)
}

fn news(now: &Situation) -> u64 {
    now.climbs()
}

fn run(reader: &mut Reader) -> Result<()> {
    reader.climb_contigs()
}
