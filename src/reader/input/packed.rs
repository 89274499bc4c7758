//! Symbols at four bits each. A group holds 32 of them as four bit planes: two of the bases, two of the quality bins.

use crate::format::strand::planes_at;
use crate::support::simd::{Cpu, by_lane};

pub type Group = [u32; 4];

pub const fn groups_for(len: usize) -> usize {
    len.div_ceil(32)
}

#[inline(always)]
pub fn pack<C: Cpu>(cpu: C, symbols: &[u8], words: &mut Vec<u32>) {
    words.reserve(4 * groups_for(symbols.len()));
    for group in 0..groups_for(symbols.len()) {
        words.extend(planes_at(cpu, symbols, 32 * group));
    }
}

/// Replaces `symbols` with `len` of them. `group_at` gives each group by its number.
#[inline(always)]
pub fn unpack<C: Cpu>(cpu: C, len: usize, group_at: impl Fn(usize) -> Group, symbols: &mut Vec<u8>) {
    symbols.clear();
    symbols.resize(32 * groups_for(len), 0);
    for (number, chunk) in symbols.as_chunks_mut::<32>().0.iter_mut().enumerate() {
        for plane in group_at(number).into_iter().rev() {
            chunk.iter_mut().for_each(|symbol| *symbol <<= 1);
            cpu.add_bits(chunk, plane);
        }
    }
    symbols.truncate(len);
}

/// The planes of the 64 symbols from place `at` on; zero beyond the last group.
#[inline(always)]
pub fn window(groups: &[Group], at: usize) -> [u64; 4] {
    let group = |next: usize| groups.get(at / 32 + next).unwrap_or(&[0; 4]);
    let (first, second, third) = (group(0), group(1), group(2));
    by_lane(|plane| {
        (u64::from(first[plane]) | u64::from(second[plane]) << 32) >> (at % 32)
            | u64::from(third[plane]) << 32 << (32 - at % 32)
    })
}
