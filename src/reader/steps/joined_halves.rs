//! Joining the halves of records as mates that were pasted into one and do not overlap.

use super::rule::Rule;
use crate::Result;
use crate::reader::input::pair_halves;
use crate::reader::situation::Situation;
use crate::reader::workspace::Reader;

pub const RULE: Rule = Rule::new(is_due, run);

/// Where reads of one length have given under a tenth of the strands.
fn is_due(now: &Situation) -> bool {
    now.is_time_for_dear_rungs()
        && now.reads_have_one_length
        && now.is_mostly_loose()
        && now.lacking * 10 > now.needed * 9
}

fn run(reader: &mut Reader) -> Result<()> {
    reader.pair(|backlog, inputs, budget| pair_halves(backlog, inputs, budget, true))
}
