//! Pairing the waiting reads by name, wherever their mates lie.

use super::rule::Rule;
use crate::Result;
use crate::reader::input::pair_by_name;
use crate::reader::situation::Situation;
use crate::reader::workspace::Reader;

pub const RULE: Rule = Rule::new(is_due, run).again_on(news);

fn is_due(now: &Situation) -> bool {
    now.lacks_strands() && !now.is_gaining
}

fn news(now: &Situation) -> u64 {
    now.opened_archives
}

fn run(reader: &mut Reader) -> Result<()> {
    reader.pair(pair_by_name)
}
