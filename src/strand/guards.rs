//! Guard symbols: each is a hash of the whole word before it.
//!
//! The hash reads earlier guards as 1. Their values add nothing, and without them no guard has to wait for
//! another.

use super::{MAX_LENGTH, Planes};
use crate::bits;

const BOTH_PLANES: u64 = 1 << 32 | 1;

/// An odd multiplier for each position.
static MULTIPLIERS: [u64; MAX_LENGTH.next_multiple_of(64)] = {
    let mut table = [0; MAX_LENGTH.next_multiple_of(64)];
    let mut position = 0;
    while position < table.len() {
        table[position] = bits::random(0, position) | 1;
        position += 1;
    }
    table
};

#[inline(always)]
fn digit(state: u64, chunk_so_far: u64, position: usize) -> usize {
    bits::scale((state ^ chunk_so_far).wrapping_mul(MULTIPLIERS[position]), 3) as usize
}

/// Turns every guard of `word` from 1 into its value. `places` marks them.
#[inline(always)]
pub(super) fn fill<const W: usize>(word: &mut Planes<[u64; W]>, places: &[u64; W], key: u64) {
    const FLIPS_FROM_ONE: [u64; 4] = [0, BOTH_PLANES, 1 << 32, 0];
    let mut state = key;
    for index in 0..2 * word.words() {
        let (chunk, shift) = (word.chunk(index), index % 2 * 32);
        let mut pending = (places[index / 2] >> shift) as u32;
        let mut flips = 0;
        while pending != 0 {
            let offset = pending.trailing_zeros() as usize;
            let before = chunk & ((BOTH_PLANES << offset) - BOTH_PLANES);
            flips |= FLIPS_FROM_ONE[digit(state, before, 32 * index + offset)] << offset;
            pending &= pending - 1;
        }
        word.low[index / 2] ^= (flips & 0xffff_ffff) << shift;
        word.high[index / 2] ^= flips >> 32 << shift;
        state = bits::mix(state ^ chunk);
    }
}

/// The same hash, a symbol at a time, for searches.
#[derive(Clone, Copy, Debug)]
pub(super) struct RunningHash {
    state: u64,
    chunk: u64,
}

impl RunningHash {
    pub(super) fn new(key: u64) -> Self {
        Self { state: key, chunk: 0 }
    }

    /// The guard that would stand at `position`, the next one.
    #[inline(always)]
    pub(super) fn guard(&self, position: usize) -> u8 {
        digit(self.state, self.chunk, position) as u8 + 1
    }

    /// Takes in the symbol at `position`; for a guard, pass 1.
    #[inline(always)]
    pub(super) fn then(self, position: usize, symbol: u8) -> Self {
        let chunk = self.chunk | (u64::from(symbol & 1) | u64::from(symbol >> 1) << 32) << (position % 32);
        match position % 32 {
            31 => Self::new(bits::mix(self.state ^ chunk)),
            _ => Self { state: self.state, chunk },
        }
    }
}
