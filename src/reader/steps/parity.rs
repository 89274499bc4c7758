//! Trying every block with all effort.

use super::rule::Rule;
use crate::Result;
use crate::reader::situation::Situation;
use crate::reader::workspace::Reader;

pub const RULE: Rule = Rule::new(is_due, run).again_on(news).at_each_attempt();

/// In passing, only where wrong strands alone can be in the way.
fn is_due(now: &Situation) -> bool {
    now.goal.wants_data()
        && now.could_stop_after_search()
        && (!now.goal.is_in_passing() || now.has_strands_enough)
}

fn news(now: &Situation) -> u64 {
    now.cuts()
}

fn run(reader: &mut Reader) -> Result<()> {
    reader.state.settle()
}
