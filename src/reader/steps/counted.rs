//! Solving the blocks of a run that was counting strands for a report, once the cheap steps have found all they can.

use super::rule::Rule;
use crate::Result;
use crate::reader::situation::Situation;
use crate::reader::workspace::Reader;

pub const RULE: Rule = Rule::new(is_due, run);

fn is_due(now: &Situation) -> bool {
    now.is_last() && now.is_counting && now.has_wanted_archive
}

fn run(reader: &mut Reader) -> Result<()> {
    reader.state.defers_parity = false;
    reader.state.settle()
}
