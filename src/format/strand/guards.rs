//! Guard symbols: each is a hash of the whole word before it.
//!
//! The hash reads earlier guards as 1. Their values add nothing, and without them no guard has to wait for
//! another.

use super::{MAX_LENGTH, Planes};
use crate::support::bits;

const CHUNKS: usize = 2 * MAX_LENGTH.div_ceil(64);
const BOTH_PLANES: u64 = 1 << 32 | 1;

/// An odd multiplier for each position.
static MULTIPLIERS: [u64; 32 * CHUNKS] = {
    let mut table = [0; 32 * CHUNKS];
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

/// The guards of one archive, a word at a time.
#[derive(Clone, Debug)]
pub(super) struct Guards {
    pub(super) key: u64,
    /// For each chunk, a number of guards that it seldom exceeds.
    usual: [u8; CHUNKS],
}

impl Guards {
    pub(super) fn new(key: u64, guards: usize, length: usize) -> Self {
        let usual = |index: usize| {
            (length.saturating_sub(32 * index).min(32) * guards * 9 / 8).div_ceil(length).min(32) as u8
        };
        Self { key, usual: std::array::from_fn(usual) }
    }

    /// Turns every guard of `word` from 1 into its value. `places` marks them.
    #[inline(always)]
    pub(super) fn fill<const W: usize>(&self, word: &mut Planes<[u64; W]>, places: &[u64; W]) {
        const FLIPS_FROM_ONE: [u64; 4] = [0, u64::MAX, u64::MAX << 32, 0];
        let mut state = self.key;
        for index in 0..2 * word.words() {
            let (chunk, shift) = (word.chunk(index), index % 2 * 32);
            let (mut pending, mut flips) = ((places[index / 2] >> shift & 0xffff_ffff) * BOTH_PLANES, 0);
            let mut step = |pending: &mut u64| {
                let lowered = pending.wrapping_sub(BOTH_PLANES);
                let position = 32 * index + pending.trailing_zeros() as usize % 32;
                flips |=
                    *pending & !lowered & FLIPS_FROM_ONE[digit(state, chunk & lowered & !*pending, position)];
                *pending &= lowered;
            };
            // A step with nothing pending changes nothing, and costs less than a mispredicted end of the loop.
            (0..self.usual[index]).for_each(|_| step(&mut pending));
            while pending != 0 {
                step(&mut pending);
            }
            word.low[index / 2] ^= (flips & 0xffff_ffff) << shift;
            word.high[index / 2] ^= flips >> 32 << shift;
            state = bits::mix(state ^ chunk);
        }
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
