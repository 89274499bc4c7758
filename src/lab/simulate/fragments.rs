//! What is left of a stored copy after breakage and size selection.

use std::ops::Range;

use super::measured;
use super::mutation::{BaseBias, BiasedEvents};
use super::options::SimulateOptions;
use super::random::Random;
use crate::io::reads::reverse_complement;

pub(super) struct Breaker<'a> {
    options: &'a SimulateOptions,
    breaks: BiasedEvents,
}

impl<'a> Breaker<'a> {
    pub fn new(options: &'a SimulateOptions) -> Self {
        Self { options, breaks: BiasedEvents::new(options.breakage, BaseBias::new(measured::BREAKS_BY_BASE)) }
    }

    pub fn count_fragments(&self, copy: &mut [u8], random: &mut Random) -> u32 {
        let mut count = 0;
        self.find(copy, random, || {
            count += 1;
            false
        });
        count
    }

    /// Cuts `copy` down to one of the fragments that [`Self::count_fragments`] counts with the same `random`.
    pub fn cut_out(&self, fragment: u32, copy: &mut Vec<u8>, random: &mut Random) {
        let mut numbers = 0..;
        let span = self.find(copy, random, || numbers.next() == Some(fragment)).expect("it was counted");
        copy.truncate(span.end);
        copy.drain(..span.start);
    }

    /// Asks `is_wanted` about each kept fragment in turn. `copy` is left as the side that the answer lies on.
    fn find(
        &self,
        copy: &mut [u8],
        random: &mut Random,
        mut is_wanted: impl FnMut() -> bool,
    ) -> Option<Range<usize>> {
        let Sides { forward, reverse } = Sides::draw(self.options, random);
        if forward && let Some(span) = self.find_on_side(copy, random, &mut is_wanted) {
            return Some(span);
        }
        if !reverse {
            return None;
        }
        reverse_complement(copy);
        self.find_on_side(copy, random, &mut is_wanted)
    }

    fn find_on_side(
        &self,
        side: &[u8],
        random: &mut Random,
        is_wanted: &mut impl FnMut() -> bool,
    ) -> Option<Range<usize>> {
        let mut start = 0;
        while start < side.len() {
            let end = self.breaks.next(side, start, random).unwrap_or(side.len());
            if self.is_kept(end - start, random) && is_wanted() {
                return Some(start..end);
            }
            // A break takes its base with it.
            start = end + 1;
        }
        None
    }

    fn is_kept(&self, length: usize, random: &mut Random) -> bool {
        let (never, always) = (*self.options.size_selection.start(), *self.options.size_selection.end());
        length >= always.max(1) || (length > never && random.below(always - never) < length - never)
    }
}

/// Which sides of a copy go into the library.
struct Sides {
    forward: bool,
    reverse: bool,
}

impl Sides {
    fn draw(options: &SimulateOptions, random: &mut Random) -> Self {
        let reversed = options.reversed;
        if options.copies.is_none() {
            let reverse = random.chance(reversed);
            return Self { forward: !reverse, reverse };
        }
        // A stored copy is a duplex. Its commoner side is always there, and so both are at a share of a half.
        let commoner = reversed.max(1.0 - reversed);
        Self {
            forward: random.chance((1.0 - reversed) / commoner),
            reverse: random.chance(reversed / commoner),
        }
    }
}
