//! Merging the halves of records, for mates that were pasted into one and overlap.

use super::rule::Rule;
use crate::Result;
use crate::reader::input::pair_halves;
use crate::reader::situation::Situation;
use crate::reader::workspace::Reader;

/// With many duplications of this length, the halves of a single read overlap too.
const LONG_DUPLICATION: usize = 8;

pub const RULE: Rule = Rule::new(is_due, run).again_on(news);

fn is_due(now: &Situation) -> bool {
    now.has_wanted_archive
        && now.is_mostly_loose()
        && now.reads_have_one_length
        && !now.is_restored
        && now.longest_k < LONG_DUPLICATION
}

fn news(now: &Situation) -> u64 {
    now.headers
}

fn run(reader: &mut Reader) -> Result<()> {
    reader.pair(|backlog, inputs, budget| pair_halves(backlog, inputs, budget, false))
}
