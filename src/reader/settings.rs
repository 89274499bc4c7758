//! What a run of the reader is asked to do.

use super::goal::Goal;
use crate::{Error, OptionName, Resources};

/// How long the reader may search where the data does not come back easily.
///
/// Every level stops once the data is back, or a sample shows that going on could not bring it back.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "snake_case")]
#[derive(strum::Display, strum::EnumString, strum::VariantNames)]
#[strum(serialize_all = "lowercase", ascii_case_insensitive, parse_err_ty = Error, parse_err_fn = Effort::unknown)]
#[non_exhaustive]
pub enum Effort {
    /// Seconds where it is hopeless, and half a minute where it is close.
    #[default]
    Normal,
    /// Some thirty times the work, and searches four times as wide.
    High,
    /// Some three hundred times the work, on the faintest hope.
    Max,
}

/// Which archives to restore.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Wanted {
    /// The one that the reads are mainly of.
    Main,
    Id(String),
    All,
}

#[derive(Clone, Debug)]
pub struct Settings {
    pub wanted: Wanted,
    pub goal: Goal,
    pub effort: Effort,
    pub resources: Resources,
}

impl Settings {
    /// What so many reads or bases of this run stand for: in a probe those of the whole pool, and otherwise themselves.
    pub(super) fn at_full_scale(&self, count: u64) -> u64 {
        self.goal.probe().map_or(count, |probe| (count as f64 * probe.scale) as u64)
    }
}

impl Effort {
    fn unknown(_: &str) -> Error {
        Error::unknown_name::<Self>(OptionName::Effort)
    }

    /// A factor on the candidates and comparisons that a step may try.
    pub(super) fn factor(self) -> usize {
        [1, 8, 64][self as usize]
    }
}
