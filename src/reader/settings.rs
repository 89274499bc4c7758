//! What a run of the reader is asked to do.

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
    /// Whether to read to the end, to count all the strands that cheap steps find, and to keep what became of each.
    pub is_thorough: bool,
    pub effort: Effort,
    /// If set, a thorough run finds as many strands as it can, needed or not.
    pub probe: Option<Probe>,
    pub resources: Resources,
}

/// A run on a sample, which is to lose the share of strands that a run on a whole pool would.
#[derive(Clone, Copy, Debug)]
pub struct Probe {
    /// The most work that the searches get.
    pub work: u64,
    /// The pool's reads for each read of the sample, from 1. A larger run groups its reads by longer seeds, which noisy
    /// reads share less often, and has less work to spend on each strand. The sample is held to the same.
    pub scale: f64,
    /// The share of the pool's strands that are data. The sample itself is mostly parity.
    pub data_share: f64,
}

impl Settings {
    /// What so many reads or bases of this run stand for: in a probe those of the whole pool, and otherwise themselves.
    pub(super) fn at_full_scale(&self, count: u64) -> u64 {
        self.probe.map_or(count, |probe| (count as f64 * probe.scale) as u64)
    }
}

/// Why the reader tries to get the data back now.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Occasion {
    /// More reads are at hand, and reading them may well be cheaper than searching.
    #[default]
    Passing,
    /// More reads may come, but somebody is waiting for them.
    Waiting,
    /// These are all the reads.
    Last,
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
