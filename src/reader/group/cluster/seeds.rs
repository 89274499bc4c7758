//! Seeds: short words that two inserts of one strand are likely to have at nearly the same place.
//!
//! A pass lists the seeds that start with one three-base anchor, in either direction, but for those whose reverse complement
//! an earlier pass has had. So the first passes have most seeds, and sixty-four see every seed.

use super::distance::COMPARED;
use super::record::Record;
use crate::support::bits;

/// A longer seed would not fit its key.
const LONGEST_SEED: usize = 16;
/// A shorter seed is in so many inserts that nearly all would be compared.
pub const SHORTEST_SEED: usize = 7;
/// The most bases by which indels may shift a seed between two inserts. More would find noisier reads, and compare more
/// strangers.
const DRIFT: usize = 8;
/// A key has eight bits for a seed's place, so later seeds are not listed.
pub(super) const PLACES: usize = 256;

/// The words of three bases that a seed can start with, and so the passes that see every seed.
pub const ANCHORS: usize = 64;
/// The first bases of a seed, which decide its pass.
const ANCHOR_BASES: usize = 3;
/// The places that are looked at in one word, which then also holds the whole of their seeds.
const STRIDE: usize = 65 - LONGEST_SEED;

/// A seed in one insert.
#[derive(Clone, Copy, Default)]
pub(super) struct AnchoredSeed {
    /// 31 bits that sort by word, then by place.
    pub(super) key: u32,
    pub(super) is_reversed: bool,
    pub(super) is_in_first_half: bool,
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

/// A pass's anchor, at two bits a base. The first four repeat no base and do not overlap, so one error seldom spoils
/// two of their seeds. Homopolymers are rare and error-prone, and come late.
fn anchor_of(number: usize) -> usize {
    (3 * number + 8) % ANCHORS
}

/// The seeds of one pass, and how they fit, with their places, into 31 bits.
pub(super) struct Pass {
    length: usize,
    place_bits: usize,
    anchor: usize,
    /// A bit for each anchor that no earlier pass had.
    new_anchors: u64,
    /// If set, only the seeds whose next base has this low bit are listed.
    half: Option<usize>,
}

impl Pass {
    /// `number` is below [`ANCHORS`].
    pub(super) fn new(length: usize, number: usize, half: Option<usize>) -> Self {
        // An anchor's low bits are its bases' low bits, and its high bits their high ones.
        let planar =
            |anchor: usize| (0..6).map(|bit| (anchor >> bit & 1) << (bit / 2 + bit % 2 * 3)).sum::<usize>();
        let new_anchors = (number..ANCHORS).map(|later| 1 << planar(anchor_of(later))).sum();
        let place_bits = (31 - 2 * (length - ANCHOR_BASES)).min(8);
        Self { length, place_bits, anchor: planar(anchor_of(number)), new_anchors, half }
    }

    /// About the seeds that the whole pass with this number lists for each base.
    pub(super) fn seeds_a_base(number: usize) -> f64 {
        (2 * (ANCHORS - number)) as f64 / (ANCHORS * ANCHORS) as f64
    }

    /// For the keys of seeds in sorted order.
    #[inline(always)]
    pub(super) fn are_near(&self, a: u32, b: u32) -> bool {
        (a >> self.place_bits == b >> self.place_bits) & (b - a <= (DRIFT >> (8 - self.place_bits)) as u32)
    }

    /// One of so many `bins`, the same for all seeds of one word.
    #[inline(always)]
    pub(super) fn bin(&self, seed: &AnchoredSeed, bins: usize) -> u16 {
        ((u64::from((seed.key >> self.place_bits).wrapping_mul(0x85eb_ca6b)) * bins as u64) >> 32) as u16
    }

    /// Visits an insert's seeds in both directions.
    #[inline(always)]
    pub(super) fn list(&self, insert: Record, mut visit: impl FnMut(AnchoredSeed)) {
        let (planes, length) = ([insert.plane(0), insert.plane(1)], self.length);
        let places = (insert.len() + 1).saturating_sub(length);
        // A base that a seed must have is all ones in a plane after this is applied to it.
        let wanted = |bits: usize, bit: usize| ((bits >> bit) as u64 & 1).wrapping_sub(1);
        for first in (0..places).step_by(STRIDE) {
            let (low, high) = (bits::window(planes[0], first), bits::window(planes[1], first));
            let mut found = [bits::low_mask((places - first).min(STRIDE)); 2];
            let backs = [low >> (length - 1 - ANCHOR_BASES), high >> (length - 1 - ANCHOR_BASES)];
            for (plane, (front, back)) in [low, high].into_iter().zip(backs).enumerate() {
                for step in 0..ANCHOR_BASES {
                    let wanted = wanted(self.anchor, 3 * plane + step);
                    found[0] &= front >> step ^ wanted;
                    found[1] &= back >> (ANCHOR_BASES - step) ^ !wanted;
                }
            }
            if let Some(half) = self.half {
                found[0] &= low >> ANCHOR_BASES ^ wanted(half, 0);
                found[1] &= backs[0] ^ !wanted(half, 0);
            }
            // One loop for both directions, as its end is hard to predict.
            let mut either = found[0] | found[1];
            while either != 0 {
                let bit = either.trailing_zeros() as usize;
                either &= either - 1;
                let (at, is_reversed) = (first + bit, found[0] >> bit & 1 == 0);
                let mask = bits::low_mask(length) as u32;
                let forward = (low >> bit) as u32 & mask | ((high >> bit) as u32 & mask) << 16;
                let reversed = (forward ^ (mask * 0x1_0001)).reverse_bits().rotate_left(16) >> (16 - length);
                let (seed, opposite, place) = std::hint::select_unpredictable(
                    is_reversed,
                    (reversed, forward, places - 1 - at),
                    (forward, reversed, at),
                );
                // Of a seed with the anchor at both ends, each insert would list the direction that it has.
                let other_anchor = (opposite & 7 | opposite >> 13 & 56) as usize;
                if (self.new_anchors >> other_anchor & 1 == 1)
                    & (other_anchor != self.anchor)
                    & (place < PLACES)
                {
                    let rest = (seed & 0xffff) >> ANCHOR_BASES
                        | seed >> (16 + ANCHOR_BASES) << (length - ANCHOR_BASES);
                    let key = rest << self.place_bits | (place >> (8 - self.place_bits)) as u32;
                    visit(AnchoredSeed { key, is_reversed, is_in_first_half: 2 * at < places });
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::Unresolved;
    use super::*;
    use crate::dna::bases::reverse_complement;
    use crate::dna::testing::random_bases;

    #[test]
    fn the_anchors_of_the_first_passes_are_no_homopolymers() {
        assert!((0..40).map(anchor_of).all(|anchor| anchor % 0b01_01_01 != 0));
    }

    #[test]
    fn all_passes_list_nearly_every_seed_once_and_alike_in_both_directions() {
        let read = random_bases(&mut fastrand::Rng::with_seed(1), 200);
        let (unresolved, backlog) = Unresolved::of(&[reverse_complement(&read), read], 200);
        for (length, halves) in [(7, &[None][..]), (16, &[None]), (12, &[Some(0), Some(1)])] {
            let keys = |insert: Record| {
                let mut keys = Vec::new();
                for (number, &half) in
                    (0..ANCHORS).flat_map(|number| halves.iter().map(move |half| (number, half)))
                {
                    Pass::new(length, number, half).list(insert, |seed| keys.push((number, seed.key)));
                }
                keys.sort_unstable();
                keys
            };
            let both = unresolved.map(&backlog, keys);
            assert!(both[0] == both[1] && (192 - length..=201 - length).contains(&both[0].len()), "{length}");
        }
    }
}
