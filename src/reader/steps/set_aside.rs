//! Keeping the dear rungs from archives that a PCR carried over, and from a pool that must first be told which is meant.

use super::rule::Rule;
use crate::Result;
use crate::reader::settings::Wanted;
use crate::reader::situation::Situation;
use crate::reader::workspace::Reader;

pub const RULE: Rule = Rule::new(is_due, run);

fn is_due(now: &Situation) -> bool {
    now.is_time_for_dear_rungs()
}

fn run(reader: &mut Reader) -> Result<()> {
    let state = &mut reader.state;
    let are_aside = state.are_aside();
    let is_several =
        state.settings.wanted == Wanted::Main && are_aside.iter().filter(|&&is_aside| !is_aside).count() > 1;
    for (archive, is_aside) in state.opened_mut().zip(are_aside) {
        archive.is_active &= !is_aside && !is_several;
    }
    Ok(())
}
