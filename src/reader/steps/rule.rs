//! What the driver knows of a step.

use crate::Result;
use crate::reader::situation::Situation;
use crate::reader::workspace::Reader;

#[derive(Clone, Copy)]
pub struct Rule {
    /// Whether the step could help, as things stand.
    pub is_due: fn(&Situation) -> bool,
    /// A number that changes whenever the step has something new to work on, more reads aside.
    pub news: fn(&Situation) -> u64,
    /// Whether any further read makes it worth another run. Otherwise the reads must grow by more, the less it gained.
    pub runs_at_each_attempt: bool,
    pub run: fn(&mut Reader) -> Result<()>,
}

impl Rule {
    /// For a step that only more reads give anything new.
    pub(super) const fn new(is_due: fn(&Situation) -> bool, run: fn(&mut Reader) -> Result<()>) -> Self {
        Self { is_due, news: |_| 0, runs_at_each_attempt: false, run }
    }

    pub(super) const fn again_on(self, news: fn(&Situation) -> u64) -> Self {
        Self { news, ..self }
    }

    pub(super) const fn at_each_attempt(self) -> Self {
        Self { runs_at_each_attempt: true, ..self }
    }
}
