//! Forks: places where a draft follows one molecule into another strand, as after ligation or in a chimera.

use std::ops::Range;

use super::fragments::Fragments;
use super::member::{Member, weights};
use crate::reader::switch::is_on;

/// Alignments that stop at one junction end within so many bases of it.
const SCATTER: usize = 6;
/// A member crosses a place if it agrees with the draft for so many bases on either side, which chance does not give.
const CROSSING: usize = 14;
/// At a fork at least so many molecules leave the draft. Fewer may be the odd chimera.
const LEAVING: f32 = 3.5;
/// At a fork so many times more molecules leave the draft than cross. A lower ratio would cut true strands at a common
/// breakpoint.
const LEAVING_OVER_CROSSING: f32 = 3.0;

/// The part of a draft of `length` bases that lies around `heart` and between forks.
pub(super) fn between_forks(
    length: usize,
    heart: usize,
    members: &[Member],
    fragments: &Fragments,
) -> Range<usize> {
    if !is_on("forks") {
        return 0..length;
    }
    let (mut leaving, mut crossing) = (vec![0.0; length + 1], vec![0.0; length + 1]);
    let inside = CROSSING..length.saturating_sub(CROSSING);
    for (member, weight) in members.iter().zip(weights(members)) {
        for (end, at) in [member.span.start, member.span.end].into_iter().enumerate() {
            if inside.contains(&at) && !member.edits.is_empty() && member.goes_on(end, fragments) {
                leaving[at - SCATTER..at + SCATTER].iter_mut().for_each(|molecules| *molecules += weight);
            }
        }
        let crossed =
            crossing.get_mut(member.span.start + CROSSING..member.span.end.saturating_sub(CROSSING));
        crossed.unwrap_or_default().iter_mut().for_each(|molecules| *molecules += weight);
    }
    let is_fork = |&at: &usize| leaving[at] >= LEAVING.max(LEAVING_OVER_CROSSING * crossing[at]);
    let heart = heart.min(length);
    let start = (0..heart).rfind(is_fork).map_or(0, |at| at.saturating_sub(CROSSING));
    start..(heart..length).find(is_fork).map_or(length, |at| length.min(at + CROSSING))
}
