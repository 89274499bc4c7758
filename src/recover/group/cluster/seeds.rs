//! Seeds: short words that two inserts of one strand are likely to have at nearly the same place.
//!
//! A pass lists the seeds that start with one three-base anchor, so sixty-four passes see every seed once.

use super::distance::COMPARED;
use super::unresolved::Record;
use crate::bits;

/// A longer seed would not fit its key, and a shorter one is in nearly every insert.
const LONGEST_SEED: usize = 16;
pub const SHORTEST_SEED: usize = 7;
/// How far apart two inserts may have a seed.
const DRIFT: usize = 8;

pub const ANCHORS: usize = 64;
const ANCHOR_BASES: usize = 3;

/// A seed in one insert. They sort by word, then by place.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(transparent)]
pub(super) struct Seed(u64);

impl Seed {
    #[inline(always)]
    fn new(word_and_place: u64, is_reversed: bool, insert: u32) -> Self {
        Self(word_and_place << 33 | u64::from(is_reversed) << 32 | u64::from(insert))
    }

    #[inline(always)]
    fn word_and_place(self) -> u64 {
        self.0 >> 33
    }

    #[inline(always)]
    pub(super) fn is_reversed(self) -> bool {
        self.0 >> 32 & 1 == 1
    }

    #[inline(always)]
    pub(super) fn insert(self) -> u32 {
        self.0 as u32
    }
}

/// The seed length at which a seed meets a stranger less than half the time.
pub fn selective_seed(inserts: usize) -> usize {
    (SHORTEST_SEED + 3..LONGEST_SEED).find(|&seed| strangers(inserts, seed) < 0.5).unwrap_or(LONGEST_SEED)
}

/// Unrelated inserts that share a given seed by chance.
pub(super) fn strangers(inserts: usize, seed: usize) -> f64 {
    (inserts * (2 * DRIFT + 1)) as f64 / 4f64.powi(seed as i32)
}

/// Comparisons that all passes with one seed length will make by chance.
pub fn chance_comparisons(inserts: usize, strand_length: usize, seed: usize) -> f64 {
    (inserts * strand_length.min(COMPARED)) as f64 * strangers(inserts, seed) / 2.0
}

/// The seeds of one pass, and how they fit, with their places, into 31 bits.
pub(super) struct Pass {
    length: usize,
    place_bits: usize,
    anchor: usize,
}

impl Pass {
    /// `number` is below [`ANCHORS`].
    pub(super) fn new(length: usize, number: usize) -> Self {
        // Homopolymer anchors are rare and error-prone; this order leaves them late.
        let anchor = (number * 37 + 27) % ANCHORS;
        Self { length, place_bits: (31 - 2 * (length - ANCHOR_BASES)).min(8), anchor }
    }

    /// For seeds in sorted order.
    #[inline(always)]
    pub(super) fn are_near(&self, a: Seed, b: Seed) -> bool {
        let (a, b) = (a.word_and_place(), b.word_and_place());
        a >> self.place_bits == b >> self.place_bits && b - a <= (DRIFT >> (8 - self.place_bits)) as u64
    }

    /// Lists an insert's seeds in both directions. Of a seed and its reverse complement only one is ever listed.
    #[inline(always)]
    pub(super) fn list(&self, insert: Record, number: u32, seeds: &mut Vec<Seed>) {
        let (low, high, length) = (insert.plane(0), insert.plane(1), self.length);
        let places = (insert.len() + 1).saturating_sub(length);
        for word in 0..places.div_ceil(64) {
            let has = |offset: usize, base: usize| {
                let wanted = |bit: usize| (base as u64 >> bit & 1).wrapping_sub(1);
                (bits::window(low, 64 * word + offset) ^ wanted(0))
                    & (bits::window(high, 64 * word + offset) ^ wanted(1))
            };
            let mut found = [bits::word_mask(places, word); 2];
            for step in 0..ANCHOR_BASES {
                found[0] &= has(step, self.anchor >> (2 * step) & 3);
                found[1] &= has(length - 1 - step, !self.anchor >> (2 * step) & 3);
            }
            for (direction, mut found) in found.into_iter().enumerate() {
                while found != 0 {
                    let at = 64 * word + found.trailing_zeros() as usize;
                    found &= found - 1;
                    let forward = (bits::get(low, at, length) | bits::get(high, at, length) << 16) as u32;
                    let inverted = forward ^ (bits::low_mask(length) * 0x1_0001) as u32;
                    let reversed = inverted.reverse_bits().rotate_left(16) >> (16 - length);
                    let (seed, opposite, place) =
                        [(forward, reversed, at), (reversed, forward, places - 1 - at)][direction];
                    let rest = (seed & 0xffff) >> ANCHOR_BASES
                        | seed >> (16 + ANCHOR_BASES) << (length - ANCHOR_BASES);
                    let key = u64::from(rest) << self.place_bits | (place >> (8 - self.place_bits)) as u64;
                    seeds.push(Seed::new(key, direction == 1, number));
                    let is_listed =
                        place < 256 && seed.wrapping_mul(0x9e37_79b1) < opposite.wrapping_mul(0x9e37_79b1);
                    seeds.truncate(seeds.len() - usize::from(!is_listed));
                }
            }
        }
    }
}
