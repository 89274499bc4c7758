//! How broken some strands were, from their fragments.

use std::ops::Range;

/// The rate of breaks is taken from this share of the fragments, the longest. Clean-up loses shorter ones, and
/// would make it look too low.
const LONGEST_SHARE: f64 = 0.2;

#[derive(Clone, Debug, Default)]
pub struct Breakage {
    /// Fragments by their length.
    pub lengths: Vec<u64>,
    /// The fragments of each length whose far end is a break, not the end of the strand or of the read.
    pub broken: Vec<u64>,
    /// Fragments that cover each position.
    pub cover: Vec<u64>,
    /// Fragments that are copies of another.
    pub copies: u64,
}

impl Breakage {
    /// Counts a fragment that covers `span` of a strand of `length` bases.
    pub(super) fn add(&mut self, span: Range<usize>, is_broken: bool, length: usize) {
        for counts in [&mut self.lengths, &mut self.broken] {
            counts.resize(length + 1, 0);
        }
        self.cover.resize(length, 0);
        self.lengths[span.len()] += 1;
        self.broken[span.len()] += u64::from(is_broken);
        self.cover[span].iter_mut().for_each(|fragments| *fragments += 1);
    }

    pub fn fragments(&self) -> u64 {
        self.lengths.iter().sum()
    }

    /// The cover at each position, over its mean.
    pub fn relative_cover(&self) -> Vec<f64> {
        let mean = self.cover.iter().sum::<u64>().max(1) as f64 / self.cover.len() as f64;
        self.cover.iter().map(|&fragments| fragments as f64 / mean).collect()
    }

    /// The chance that a fragment which has come so far breaks at the next base.
    pub fn breaks_per_base(&self) -> f64 {
        let mut longer = 0;
        let is_enough = |&fragments: &u64| {
            longer += fragments;
            longer as f64 >= LONGEST_SHARE * self.fragments() as f64
        };
        // Whole strands show no break, and must not be all that is looked at.
        let from = self.lengths.iter().rposition(is_enough).unwrap_or(0).min(self.cover.len() * 2 / 3);
        let exposed: u64 =
            self.lengths[from..].iter().zip(1..).map(|(&fragments, bases)| fragments * bases).sum();
        self.broken[from..].iter().sum::<u64>() as f64 / exposed.max(1) as f64
    }
}
