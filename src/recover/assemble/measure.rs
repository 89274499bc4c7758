//! What the fragments of a known strand show: their errors, and where they broke.

use std::ops::Range;

use crate::recover::align::{Alignment, Edit, Free};
use crate::recover::library::ErrorProfile;
use crate::recover::params::assembly::{ERROR_PENALTY, SHORTEST_MEASURED, UNCOUNTED_EDGE};

/// A fragment on its strand.
pub(super) struct Measured {
    pub(super) span: Range<usize>,
    /// Read bases before and after that.
    pub(super) overhangs: [usize; 2],
}

/// Finds the part of `read` that follows `strand` from near position `start`, and counts its errors.
pub(super) fn measure(
    strand: &[u8],
    k: usize,
    read: &[u8],
    start: i32,
    errors: &mut ErrorProfile,
) -> Option<Measured> {
    let within = |place: i32| place.clamp(0, strand.len() as i32) as usize;
    let near = within(start - 16)..within(start + read.len() as i32 + 16);
    let edits = Alignment::new(&strand[near.clone()], read, Free::Overhangs).edits;
    // Tails and adapters are cut off: this is the stretch with the best score.
    let (mut score, mut from, mut best) = (0, 0, (0, 0..0));
    for (index, (edit, ..)) in edits.iter().enumerate() {
        score += if *edit == Edit::Match { 1 } else { -ERROR_PENALTY };
        if score <= 0 {
            (score, from) = (0, index + 1);
        } else if score > best.0 {
            best = (score, from..index + 1);
        }
    }
    let kept = edits.get(best.1).filter(|kept| kept.len() >= SHORTEST_MEASURED)?;
    // That stretch has no error near its ends, so those would make the rate look too low, unless the strand ends there.
    let (first, last) = (kept[0], kept[kept.len() - 1]);
    let span = near.start + first.1..near.start + last.1 + 1;
    let edge = |is_inner: bool| if is_inner { UNCOUNTED_EDGE } else { 0 };
    let (from, to) = (kept[edge(span.start > 0)], kept[kept.len() - 1 - edge(span.end < strand.len())]);
    errors.add(
        &strand[near.start + from.1..=near.start + to.1],
        near.start + from.1,
        &read[from.2..=to.2],
        k,
    );
    Some(Measured { span, overhangs: [first.2, read.len() - 1 - last.2] })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::recover::testing::random_bases;

    #[test]
    fn a_tail_is_no_error() {
        let strand = random_bases(&mut fastrand::Rng::with_seed(1), 150);
        let tail: Vec<u8> = strand[90..98].iter().map(|base| base ^ 2).collect();
        let read = [&strand[30..60], &strand[61..90], &tail].concat();
        let mut errors = ErrorProfile::default();
        let measured = measure(&strand, 1, &read, 33, &mut errors).unwrap();
        assert_eq!(
            (measured.span, measured.overhangs, errors.errors(), errors.deletions),
            (30..90, [0, 8], 1.0, 1.0)
        );
    }
}
