//! How broken some strands were, from their fragments. The reader's verdict and a measurement both count with this.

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
    /// At each position and one past the last, the stretches that start there less those that have ended.
    cover_changes: Vec<i64>,
    /// Fragments that are copies of another.
    pub copies: u64,
}

impl Breakage {
    /// Counts a fragment of so many `bases` of a strand of `length`, and the `stretches` of it that were read.
    #[inline]
    pub fn add(&mut self, bases: usize, stretches: &[Range<usize>], is_broken: bool, length: usize) {
        self.make_room(length + 1);
        self.lengths[bases] += 1;
        self.broken[bases] += u64::from(is_broken);
        for stretch in stretches {
            self.cover_changes[stretch.start] += 1;
            self.cover_changes[stretch.end] -= 1;
        }
    }

    pub fn absorb(&mut self, other: &Self) {
        self.make_room(other.lengths.len());
        for at in 0..other.lengths.len() {
            self.lengths[at] += other.lengths[at];
            self.broken[at] += other.broken[at];
            self.cover_changes[at] += other.cover_changes[at];
        }
        self.copies += other.copies;
    }

    #[inline]
    fn make_room(&mut self, places: usize) {
        if places > self.lengths.len() {
            self.lengths.resize(places, 0);
            self.broken.resize(places, 0);
            self.cover_changes.resize(places, 0);
        }
    }

    /// The bases of the longest strand.
    fn length(&self) -> usize {
        self.lengths.len().saturating_sub(1)
    }

    /// The fragments that cover each position.
    pub fn cover(&self) -> impl Iterator<Item = u64> {
        self.cover_changes[..self.length()].iter().scan(0, |fragments, change| {
            *fragments += change;
            Some(*fragments as u64)
        })
    }

    pub fn fragments(&self) -> u64 {
        self.lengths.iter().sum()
    }

    /// The cover at each position, over its mean.
    pub fn relative_cover(&self) -> Vec<f64> {
        let mean = self.cover().sum::<u64>().max(1) as f64 / self.length() as f64;
        self.cover().map(|fragments| fragments as f64 / mean).collect()
    }

    /// The chance that a fragment which has come so far breaks at the next base.
    pub fn breaks_per_base(&self) -> f64 {
        let mut longer = 0;
        let is_enough = |&fragments: &u64| {
            longer += fragments;
            longer as f64 >= LONGEST_SHARE * self.fragments() as f64
        };
        // Whole strands show no break, and must not be all that is looked at.
        let from = self.lengths.iter().rposition(is_enough).unwrap_or(0).min(self.length() * 2 / 3);
        let exposed: u64 =
            self.lengths[from..].iter().zip(1..).map(|(&fragments, bases)| fragments * bases).sum();
        self.broken[from..].iter().sum::<u64>() as f64 / exposed.max(1) as f64
    }
}
