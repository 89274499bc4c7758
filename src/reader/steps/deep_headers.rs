//! A wider search for header strands, to find an archive or to learn its flanks from more reads.

use super::rule::Rule;
use crate::Result;
use crate::reader::situation::Situation;
use crate::reader::workspace::Reader;

/// Above this error rate, the flanks that a few header reads give are poor.
const NOISY: f64 = 0.08;

pub const RULE: Rule = Rule::new(is_due, run).again_on(news);

fn is_due(now: &Situation) -> bool {
    let is_noisy = now.header_error_rate.is_none_or(|rate| rate > NOISY);
    now.is_long_without_archive() || is_noisy && now.headers == 1 && !now.are_first_flanks_settled
}

fn news(now: &Situation) -> u64 {
    now.reads_are_turned.into()
}

fn run(reader: &mut Reader) -> Result<()> {
    reader.state.finder().search_deeply();
    Ok(())
}
