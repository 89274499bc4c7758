//! Turning the reads round, as direct RNA runs can be written from the 3' end on.

use super::rule::Rule;
use crate::Result;
use crate::reader::header::Scan;
use crate::reader::situation::Situation;
use crate::reader::workspace::Reader;

/// The candidates that are tried backwards. Two of them must then be header strands.
const TRIED: usize = 16;

pub const RULE: Rule = Rule::new(is_due, run);

fn is_due(now: &Situation) -> bool {
    now.is_long_without_archive()
}

fn run(reader: &mut Reader) -> Result<()> {
    let Reader { state, direct, .. } = reader;
    if !state.discovery.found.is_empty() || direct.reverses || !state.discovery.are_backwards(TRIED) {
        return Ok(());
    }
    log::info!("the reads are written backwards, and are turned");
    (direct.reverses, state.discovery) = (true, Default::default());
    state.backlog = state.backlog.reversed(&state.budget)?;
    reader.cut_again(Scan::Wide)
}
