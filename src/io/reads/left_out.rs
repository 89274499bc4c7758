//! Counting the files that are left out, so that only the first few for each reason get a warning.

use std::collections::HashMap;
use std::sync::Mutex;

use crate::support::workers::lock;

/// Files that are named in warnings for one reason. A run can have thousands.
pub(super) const NAMED_FILES: u64 = 3;

/// The files among all inputs of a command, by the reason that they were left out for.
#[derive(Debug, Default)]
pub(crate) struct LeftOut(Mutex<HashMap<&'static str, u64>>);

impl LeftOut {
    /// Counts a file. Returns what to say of it, unless enough like it have been named.
    pub(super) fn add(&self, reason: &'static str) -> Option<String> {
        let count = *lock(&self.0).entry(reason).and_modify(|count| *count += 1).or_insert(1);
        let further = if count == NAMED_FILES { " (further such files are not named)" } else { "" };
        (count <= NAMED_FILES).then(|| format!("{reason}{further}"))
    }

    pub(super) fn has(&self, reason: &str) -> bool {
        lock(&self.0).contains_key(reason)
    }

    pub(super) fn commonest_reason(&self) -> Option<&'static str> {
        lock(&self.0).iter().map(|(&reason, &count)| (count, reason)).max().map(|(_, reason)| reason)
    }
}
