//! Joining drafts that overlap by less than a seed, if a strand's checks accept the result.

use super::rule::Rule;
use crate::Result;
use crate::reader::situation::{Situation, Step};
use crate::reader::workspace::Reader;

pub const RULE: Rule = Rule::new(is_due, run).again_on(news);

fn is_due(now: &Situation) -> bool {
    now.should_search_past_first_rung() && now.has_contigs
}

fn news(now: &Situation) -> u64 {
    now.runs(Step::Contigs)
}

fn run(reader: &mut Reader) -> Result<()> {
    reader.contigs.as_mut().map_or(Ok(()), |contigs| contigs.groups.join_stubs(&mut reader.state))
}
