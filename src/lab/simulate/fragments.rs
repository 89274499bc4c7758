//! What is left of a stored copy after breakage and size selection.

use std::ops::Range;

use super::measured;
use super::mutation::BaseBias;
use super::options::SimulateOptions;
use super::random::Gaps;
use crate::io::reads::reverse_complement;
use crate::support::random::Rng;

pub(super) struct Breaker<'a> {
    options: &'a SimulateOptions,
    bias: BaseBias,
    /// Places for breaks, some of which `bias` declines.
    proposals: Gaps,
}

impl<'a> Breaker<'a> {
    pub fn new(options: &'a SimulateOptions) -> Self {
        let bias = BaseBias::new(measured::BREAKS_BY_BASE);
        Self { options, proposals: Gaps::new(options.breakage * bias.proposals), bias }
    }

    pub fn count_fragments(&self, copy: &mut [u8], random: &mut Rng) -> u32 {
        let mut count = 0;
        self.find(copy, random, || {
            count += 1;
            false
        });
        count
    }

    /// Cuts `copy` down to one of the fragments that [`Self::count_fragments`] counts with the same `random`.
    pub fn cut_out(&self, fragment: u32, copy: &mut Vec<u8>, random: &mut Rng) {
        let mut numbers = 0..;
        let span = self.find(copy, random, || numbers.next() == Some(fragment)).expect("it was counted");
        copy.truncate(span.end);
        copy.drain(..span.start);
    }

    /// Asks `is_wanted` about each kept fragment in turn. `copy` is left as the side that the answer lies on.
    fn find(
        &self,
        copy: &mut [u8],
        random: &mut Rng,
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
        random: &mut Rng,
        is_wanted: &mut impl FnMut() -> bool,
    ) -> Option<Range<usize>> {
        let mut start = 0;
        while start < side.len() {
            let end = self.next_break(side, start, random).unwrap_or(side.len());
            if self.is_kept(end - start, random) && is_wanted() {
                return Some(start..end);
            }
            // A break takes its base with it.
            start = end + 1;
        }
        None
    }

    #[inline]
    fn next_break(&self, side: &[u8], mut from: usize, random: &mut Rng) -> Option<usize> {
        loop {
            let place = self.proposals.first_in(from..side.len(), random)?;
            if self.bias.accepts(side[place], random) {
                return Some(place);
            }
            from = place + 1;
        }
    }

    fn is_kept(&self, length: usize, random: &mut Rng) -> bool {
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
    fn draw(options: &SimulateOptions, random: &mut Rng) -> Self {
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
