//! A base as it was read: a byte, with a two-bit quality bin above the base.

use super::bases;

/// The Phred value from which a base is in the best quality bin. What a bin is worth is learned, so the bins need only
/// part Illumina's good bases from its bad ones, and cut a nanopore's in three.
const GOOD_PHRED: u8 = 18;
/// The Phred value from which a base is in the second bin.
const FAIR_PHRED: u8 = 9;

/// Three bins for called bases, and one for an N.
pub const QUALITY_BINS: usize = 4;
/// The bin of an N, which says nothing about its base.
pub const UNKNOWN: u8 = 3;
/// The symbol of an N.
pub const N: u8 = UNKNOWN << 2;

#[inline(always)]
pub fn quality_bin(symbol: u8) -> u8 {
    symbol >> 2 & 3
}

#[inline(always)]
pub fn is_unknown(symbol: u8) -> bool {
    quality_bin(symbol) == UNKNOWN
}

/// Appends the symbols of upper-case `ACGTN`, with a Phred value for each or with none.
#[inline(always)]
pub fn append(letters: &[u8], qualities: &[u8], out: &mut Vec<u8>) {
    let symbol =
        |letter: u8, bin: u8| bases::from_letter(letter) | if letter == b'N' { UNKNOWN } else { bin } << 2;
    if qualities.is_empty() {
        out.extend(letters.iter().map(|&letter| symbol(letter, 0)));
    } else {
        let binned = |(&letter, &phred): (&u8, &u8)| {
            symbol(letter, u8::from(phred < GOOD_PHRED) + u8::from(phred < FAIR_PHRED))
        };
        out.extend(letters.iter().zip(qualities).map(binned));
    }
}
