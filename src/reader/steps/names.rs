//! Opening every archive where none has the id that was asked for, as what looks like an id may be a file's name.

use super::rule::Rule;
use crate::Result;
use crate::reader::header::Scan;
use crate::reader::settings::Wanted;
use crate::reader::situation::Situation;
use crate::reader::workspace::Reader;

pub const RULE: Rule = Rule::new(is_due, run);

fn is_due(now: &Situation) -> bool {
    now.goal.is_final() && !now.has_wanted_archive && now.has_readable_archive
}

fn run(reader: &mut Reader) -> Result<()> {
    reader.state.settings.wanted = Wanted::All;
    reader.state.archives.clear();
    reader.cut_again(Scan::None)
}
