//! Solving the headers that the hits so far allow, and learning flanks and errors from their reads.

use super::rule::Rule;
use crate::Result;
use crate::reader::situation::Situation;
use crate::reader::workspace::Reader;

pub const RULE: Rule = Rule::new(is_due, run).again_on(news).at_each_attempt();

fn is_due(_: &Situation) -> bool {
    true
}

fn news(now: &Situation) -> u64 {
    now.header_hits + now.flank_anchors
}

fn run(reader: &mut Reader) -> Result<()> {
    reader.state.finder().take_stock();
    Ok(())
}
