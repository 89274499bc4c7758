//! Bit strings in 64-bit words, lowest bit first.

use std::sync::atomic::{Ordering, compiler_fence};

/// Words for `bits` bits and one to spare, so that [`get`] and [`or`] need no branch at the end.
pub(crate) const fn padded_words(bits: usize) -> usize {
    bits / 64 + 2
}

/// The lowest `count` bits set; all 64 if `count` is larger.
#[inline(always)]
pub(crate) const fn low_mask(count: usize) -> u64 {
    if count >= 64 { u64::MAX } else { (1 << count) - 1 }
}

/// The 64 bits from position `at` on.
#[inline(always)]
pub(crate) fn window(words: &[u64], at: usize) -> u64 {
    let pair = u128::from(words[at / 64 + 1]) << 64 | u128::from(words[at / 64]);
    (pair >> (at % 64)) as u64
}

/// `count` bits, at most 64, from position `at` on.
#[inline(always)]
pub(crate) fn get(words: &[u64], at: usize, count: usize) -> u64 {
    window(words, at) & low_mask(count)
}

/// ORs `value` in at position `at`.
#[inline(always)]
pub(crate) fn or(words: &mut [u64], at: usize, value: u64) {
    words[at / 64 + 1] |= value >> 1 >> (63 - at % 64);
    // Keeps the two apart. As one vector they would stall on every recent store to either word.
    compiler_fence(Ordering::SeqCst);
    words[at / 64] |= value << (at % 64);
}

/// The mask of word `word` within a string of `length` bits.
#[inline(always)]
pub(crate) const fn word_mask(length: usize, word: usize) -> u64 {
    low_mask(length.saturating_sub(64 * word))
}

/// The SplitMix64 finaliser: the one hash behind whitening, guards and header strands.
#[inline(always)]
pub(crate) const fn mix(value: u64) -> u64 {
    let value = (value ^ value >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ value >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ value >> 31
}

/// Output number `index`, from 0, of the SplitMix64 generator.
#[inline(always)]
pub(crate) const fn random(seed: u64, index: usize) -> u64 {
    mix(seed.wrapping_add((index as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15)))
}

/// Scales a hash to `0..range`.
#[inline(always)]
pub(crate) const fn scale(hash: u64, range: u64) -> u64 {
    ((hash as u128 * range as u128) >> 64) as u64
}

/// The next ternary digit of a hash read as a fraction.
#[inline(always)]
pub(crate) fn next_digit(hash: &mut u64) -> u8 {
    let digit = scale(*hash, 3) as u8;
    *hash = hash.wrapping_mul(3);
    digit
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fields_cross_word_boundaries() {
        let mut words = [0; 3];
        or(&mut words, 60, 0x1ff);
        assert_eq!(words, [0xf << 60, 0x1f, 0]);
        assert_eq!(get(&words, 59, 12), 0x3fe);
    }

    #[test]
    fn generator_matches_the_published_sequence() {
        assert_eq!([random(0, 0), random(0, 1)], [0xe220_a839_7b1d_cdaf, 0x6e78_9e6a_a1b9_65f4]);
    }
}
