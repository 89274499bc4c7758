//! Anchors: reads whose strand is known, and which so show what lies around a strand.

use std::ops::Range;

use crate::dna::align::Alignment;
use crate::dna::bases;
use crate::dna::words::word_of;
use crate::reader::model::ErrorProfile;

/// Bases beside a strand that are kept: a primer, and room for its errors.
const CONTEXT_BASES: usize = 32;

/// What a read has beyond one end of its strand.
#[derive(Clone, Debug)]
pub struct Context {
    /// 0 and 1 before a forward and a reversed strand, 2 and 3 after them.
    pub lane: usize,
    /// From the strand outwards, and complemented after it. A primer then looks the same in either direction.
    pub bases: Vec<u8>,
    /// How far the read goes on; negative if it ends short of the strand's end.
    pub reach: isize,
    /// Tells the strand from the archive's others.
    pub strand: u64,
}

/// What one read of a known strand shows.
#[derive(Clone, Debug)]
pub struct Anchor {
    /// What the read has at the strand's start, and at its end.
    pub contexts: [Context; 2],
    /// The part of the strand that is read.
    pub span: Range<usize>,
    /// The bases that the read has for that part.
    pub read_bases: usize,
    pub error_rate: f64,
}

impl Anchor {
    /// `read[span]` is a strand with no error.
    pub fn exact(read: &[u8], span: Range<usize>, is_reversed: bool) -> Self {
        if is_reversed {
            let (turned, span) =
                (bases::reverse_complement(read), read.len() - span.end..read.len() - span.start);
            return Self::new(&turned[span.clone()], 0..span.len(), &turned, span, true);
        }
        Self::new(&read[span.clone()], 0..span.len(), read, span, false)
    }

    /// Looks for `strand` in a read that runs against it if `is_reversed`. Also gives the read's errors.
    pub fn align(strand: &[u8], k: usize, read: &[u8], is_reversed: bool) -> Option<(Self, ErrorProfile)> {
        let turned = if is_reversed { &bases::reverse_complement(read) } else { read };
        let (found, mut errors) = (Alignment::local(strand, turned)?, ErrorProfile::default());
        errors.add_local(strand, turned, &found, k);
        let anchor = Self::new(strand, found.reference, turned, found.read, is_reversed);
        Some((Self { error_rate: errors.error_rate(), ..anchor }, errors))
    }

    /// `turned` is the read in the strand's direction, and `turned[in_read]` reads `strand[span]`.
    fn new(
        strand: &[u8],
        span: Range<usize>,
        turned: &[u8],
        in_read: Range<usize>,
        is_reversed: bool,
    ) -> Self {
        let identity = word_of(&strand[..strand.len().min(32)]);
        // A base or two that an end lacks are deletions like any other.
        let context = |lane, missing: usize, reach: usize, bases| match missing {
            0..=2 if reach > 0 => Context { lane, bases, reach: reach as isize, strand: identity },
            _ => Context { lane, bases: Vec::new(), reach: -(missing as isize), strand: identity },
        };
        let (before, after) = (&turned[..in_read.start], &turned[in_read.end..]);
        let outwards = before.iter().rev().take(CONTEXT_BASES).copied().collect();
        let start = context(if is_reversed { 3 } else { 0 }, span.start, before.len(), outwards);
        let outwards = after.iter().take(CONTEXT_BASES).map(|symbol| symbol ^ 3).collect();
        let contexts =
            [start, context(if is_reversed { 1 } else { 2 }, strand.len() - span.end, after.len(), outwards)];
        Self { contexts, span, read_bases: in_read.len(), error_rate: 0.0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dna::testing::random_bases;

    #[test]
    fn a_fragment_shows_one_flank_and_its_junk_is_no_error() {
        let mut rng = fastrand::Rng::with_seed(1);
        let [primer, strand, junk] = [20, 150, 80].map(|length| random_bases(&mut rng, length));
        let fragment = [&primer[..], &strand[..70], &junk].concat();
        let outwards: Vec<u8> = primer.iter().rev().copied().collect();
        for (read, lane) in [(bases::reverse_complement(&fragment), 3), (fragment, 0)] {
            let (anchor, errors) = Anchor::align(&strand, 1, &read, lane == 3).unwrap();
            let context = &anchor.contexts[0];
            assert_eq!((context.lane, context.reach, &context.bases), (lane, 20, &outwards));
            assert!(anchor.span.end.abs_diff(70) <= 4 && errors.errors() <= 1.0);
        }
    }
}
