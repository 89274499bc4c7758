//! The tables of a channel. They are also its file, field for field, which `docs/measure.md` describes.

use serde::{Deserialize, Serialize};

use super::burst::Burst;

/// Values, each with how often it was seen.
pub(crate) type Counts<T> = Vec<(T, u64)>;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Tables {
    /// The mean bases of a design, and those of them that a read or pair covers.
    pub(crate) length: usize,
    pub(crate) covered: usize,
    /// The length that all reads have, where that is not simply the designs'.
    pub(crate) cycles: Option<usize>,
    pub(crate) paired: bool,
    /// The share of reads that are of the opposite strand.
    pub(crate) reversed: f64,
    /// The share of a design's partial reads that are not copies of another.
    pub(crate) distinct: f64,
    /// The share of the pool's reads that were too noisy to assign, and that no other table has.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub(crate) too_noisy: f64,
    /// The share of the assigned reads that `coverage` lacks, because several designs fit them equally.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub(crate) ambiguous: f64,
    /// By rising GC content.
    pub(crate) coverage: Vec<Coverage>,
    pub(crate) spans: Counts<Span>,
    /// For a sample of the designs with reads, by their rising number of reads.
    pub(crate) sharing: Counts<Sharing>,
    /// For reads with 0, 1, … shared bursts: the bursts that no other read has.
    pub(crate) own: Vec<Counts<u32>>,
    pub(crate) shared_bursts: Counts<Burst>,
    pub(crate) own_bursts: Counts<Burst>,
    /// For each kind of a burst's first error, in millionths: how often one starts in each stretch of a design, and
    /// in each [context](context_of).
    pub(crate) positions: [Vec<u32>; 5],
    pub(crate) contexts: [Vec<u32>; 5],
    /// How often each of A, C, G and T was read as each other.
    pub(crate) substitutions: [[u64; 4]; 4],
}

/// The designs up to one share of G and C.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Coverage {
    pub(crate) gc: f64,
    /// Designs by their reads or pairs.
    pub(crate) reads: Counts<u32>,
}

/// The bases of a design, primers aside, that lie before a read and after it; and between them those that it covers.
/// All three are 0 for a whole read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Span(pub(crate) u16, pub(crate) u16, pub(crate) u16);

/// The reads of one design; those of them that share any error; groups of those that have no read in common, as the
/// reads of stored copies have none; and the other groups, as where a context misleads the sequencer.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Sharing(pub(crate) u8, pub(crate) u8, pub(crate) Vec<Group>, pub(crate) Vec<Group>);

/// So many reads that share so many bursts, and the number of such groups.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Group(pub(crate) u8, pub(crate) u16, pub(crate) u16);

fn is_zero(share: &f64) -> bool {
    *share == 0.0
}

impl Tables {
    /// The place in `coverage` of strands with this share of G and C.
    pub(crate) fn class_of(&self, gc: f64) -> usize {
        self.coverage.iter().position(|class| gc <= class.gc).unwrap_or(self.coverage.len() - 1)
    }
}

/// A base with its two neighbours, as a number below 64. `base_at` gives numbers below 4; an end is its own neighbour's
/// complement, and so no homopolymer.
#[inline]
pub(crate) fn context_of(at: usize, length: usize, base_at: impl Fn(usize) -> u8) -> usize {
    let here = base_at(at.min(length - 1));
    let neighbour = |at: usize| if at < length { base_at(at) } else { here ^ 3 };
    usize::from(neighbour(at.wrapping_sub(1)) << 4 | here << 2 | neighbour(at + 1))
}

pub(crate) fn mean<'a>(counts: impl Iterator<Item = &'a (u32, u64)>) -> f64 {
    let add = |(sum, all), &(value, count): &(u32, u64)| {
        (sum + f64::from(value) * count as f64, all + count as f64)
    };
    let (sum, all) = counts.fold((0.0, 0.0), add);
    sum / f64::max(all, 1.0)
}
