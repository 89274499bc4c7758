//! Myers's bit-parallel edit distance, in Hyyrö's form: one column of the dynamic programme a step.
//! An N equals any base.

use num_traits::{PrimInt, WrappingAdd};

use crate::dna::symbols::is_unknown;

/// The rows at which a column's distance rises, and falls, from the row above.
#[derive(Clone, Copy, Debug, Default)]
pub struct Deltas<W> {
    pub up: W,
    pub down: W,
}

/// How the next column differs from this one.
#[derive(Clone, Copy, Debug)]
pub struct Step<W> {
    /// The rows at which the distance stays the same along the diagonal.
    pub level: W,
    /// The rows at which it rises, and falls, along the row.
    pub across: Deltas<W>,
}

impl<W: PrimInt + WrappingAdd> Deltas<W> {
    /// `equal` marks the rows whose pattern base is the next base of the text.
    #[inline(always)]
    pub fn step(self, equal: W) -> Step<W> {
        let level = (equal & self.up).wrapping_add(&self.up) ^ self.up | equal | self.down;
        Step { level, across: Self { up: self.down | !(level | self.up), down: self.up & level } }
    }
}

impl<W: PrimInt> Step<W> {
    /// The next column, where the pattern may start anywhere in the text.
    #[inline(always)]
    pub fn next_column(self) -> Deltas<W> {
        let (up, down) = (self.across.up << 1, self.across.down << 1);
        Deltas { up: down | !(self.level | up), down: up & self.level }
    }

    /// The next column, where the pattern and the text start together: the first row rises, as no base is free.
    #[inline(always)]
    pub fn next_column_from_start(self) -> Deltas<W> {
        let (up, down) = (self.across.up << 1 | W::one(), self.across.down << 1);
        Deltas { up: down | !(self.level | up), down: up & self.level }
    }

    /// The next column of a band that moves down the diagonal.
    #[inline(always)]
    pub fn next_in_band(self) -> Deltas<W> {
        let level = self.level >> 1;
        Deltas { up: self.across.down | !(level | self.across.up), down: level & self.across.up }
    }
}

/// For each base, a bit for each place where `symbols` may have it. The fifth entry is for an N, and has every bit.
fn places_of<W: PrimInt>(symbols: &[u8]) -> [W; 5] {
    let has = |base: usize, symbol: u8| base == 4 || is_unknown(symbol) || usize::from(symbol & 3) == base;
    let bits =
        |base| symbols.iter().rev().map(move |&symbol| if has(base, symbol) { W::one() } else { W::zero() });
    std::array::from_fn(|base| bits(base).fold(W::zero(), |places, bit| places << 1 | bit))
}

/// A symbol's entry in such a table.
#[inline(always)]
pub fn entry_of(symbol: u8) -> usize {
    if is_unknown(symbol) { 4 } else { usize::from(symbol & 3) }
}

/// The least edit distance between one sequence and a start of the other. Both have the same length, of up to 32.
pub fn distance_of_starts(a: &[u8], b: &[u8]) -> usize {
    let places = places_of::<u32>(a);
    let (mut column, last) = (Deltas { up: u32::MAX, down: 0 }, a.len().saturating_sub(1));
    let (mut distance, mut least) = (a.len(), a.len());
    for symbol in b {
        let step = column.step(places[entry_of(*symbol)]);
        distance = distance + (step.across.up >> last & 1) as usize - (step.across.down >> last & 1) as usize;
        column = step.next_column_from_start();
        least = least.min(distance);
    }
    for row in (0..a.len()).rev() {
        distance = distance + (column.down >> row & 1) as usize - (column.up >> row & 1) as usize;
        least = least.min(distance);
    }
    least
}

/// Up to 128 bases to look for.
pub struct Pattern {
    places: [u128; 5],
    len: usize,
}

impl Pattern {
    pub const LONGEST: usize = 128;

    pub fn new(symbols: &[u8]) -> Self {
        Self { places: places_of(symbols), len: symbols.len() }
    }

    /// The least edit distance to any part of `text`.
    pub fn distance_within(&self, text: &[u8]) -> usize {
        if self.len == 0 {
            return 0;
        }
        let last = 1 << (self.len - 1);
        let mut column = Deltas { up: u128::MAX, down: 0 };
        let (mut distance, mut least) = (self.len, self.len);
        for symbol in text {
            let step = column.step(self.places[entry_of(*symbol)]);
            distance += usize::from(step.across.up & last != 0);
            distance -= usize::from(step.across.down & last != 0);
            column = step.next_column();
            least = least.min(distance);
        }
        least
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn either_start_may_end_early() {
        let start = [0, 1, 2, 3, 3, 1, 0, 2];
        for (other, distance) in [(start, 0), ([0, 2, 3, 3, 1, 0, 2, 1], 1), ([3, 0, 1, 2, 3, 0, 1, 0], 2)] {
            assert_eq!(
                [distance_of_starts(&start, &other), distance_of_starts(&other, &start)],
                [distance; 2]
            );
        }
    }

    #[test]
    fn a_pattern_is_found_with_its_edits() {
        let pattern = Pattern::new(&[0, 1, 2, 3, 3, 1, 0, 2]);
        assert_eq!(pattern.distance_within(&[2, 2, 0, 1, 2, 3, 3, 1, 0, 2, 1]), 0);
        assert_eq!(pattern.distance_within(&[2, 2, 0, 1, 3, 3, 1, 1, 0, 2, 1]), 2);
        assert_eq!(pattern.distance_within(&[]), 8);
    }
}
