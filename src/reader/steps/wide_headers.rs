//! The widest searches for header strands, as a last resort where no archive has been found.

use super::rule::Rule;
use crate::Result;
use crate::reader::situation::Situation;
use crate::reader::workspace::Reader;

pub const RULE: Rule = Rule::new(is_due, run);

fn is_due(now: &Situation) -> bool {
    !now.has_wanted_archive && !now.goal.is_in_passing()
}

fn run(reader: &mut Reader) -> Result<()> {
    reader.state.finder().search_widely();
    Ok(())
}
