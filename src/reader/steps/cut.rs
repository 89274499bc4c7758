//! Opening new archives, and cutting the waiting reads again by new flanks, so that no early guess is final.

use super::rule::Rule;
use crate::Result;
use crate::reader::header::Scan;
use crate::reader::situation::Situation;
use crate::reader::workspace::Reader;

pub const RULE: Rule = Rule::new(is_due, run).again_on(news).at_each_attempt();

/// For new archives, or for new flanks while the old ones leave many reads waiting. Among many archives some flanks are
/// always being refined, so it takes changes to a fifth of them.
fn is_due(now: &Situation) -> bool {
    let is_in_vain =
        now.is_restored || now.is_gaining && (now.whole_reads + now.loose_reads) * 3 < now.records;
    let changes = if is_in_vain { 0 } else { now.flank_changes - now.flank_changes_at_last_cut };
    let bearable = if now.should_search_past_first_rung() { 0 } else { now.headers_at_last_cut };
    now.headers > now.headers_at_last_cut || changes * 5 > bearable
}

fn news(now: &Situation) -> u64 {
    now.headers + now.flank_changes
}

fn run(reader: &mut Reader) -> Result<()> {
    reader.cut_again(Scan::None)
}
