//! Seeking header strands with so many duplications that they do not stand out.

use super::rule::Rule;
use crate::Result;
use crate::reader::situation::Situation;
use crate::reader::workspace::Reader;

pub const RULE: Rule = Rule::new(is_due, run);

fn is_due(now: &Situation) -> bool {
    !now.has_wanted_archive && now.could_stop_after_search()
}

fn run(reader: &mut Reader) -> Result<()> {
    reader.state.finder().scan_slowly()
}
