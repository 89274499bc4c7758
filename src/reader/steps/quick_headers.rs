//! A narrow search of the likeliest reads for noisy header strands.

use super::rule::Rule;
use crate::Result;
use crate::reader::situation::{Situation, Step};
use crate::reader::workspace::Reader;

pub const RULE: Rule = Rule::new(is_due, run).again_on(news);

fn is_due(now: &Situation) -> bool {
    now.is_long_without_archive() || now.opened_archives > 0 && !now.is_gaining || now.goal.is_final()
}

/// Turning the reads brings new candidates, and so do the drafts of contigs while no archive is known.
fn news(now: &Situation) -> u64 {
    u64::from(now.reads_are_turned) + if now.has_wanted_archive { 0 } else { now.runs(Step::Contigs) }
}

fn run(reader: &mut Reader) -> Result<()> {
    reader.state.finder().search_quickly();
    Ok(())
}
