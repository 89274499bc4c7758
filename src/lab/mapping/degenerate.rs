//! Places of a design that may hold one of several bases, as the N and K of an NNK codon do.
//!
//! Such a symbol has the reader's mark for an N, so the aligners pass over it. Its upper four bits are the bases that it forbids.

use crate::dna::bases::from_letter;
use crate::dna::symbols::{N, is_unknown};

/// The IUPAC letters by the bases that they allow: bit 0 for A, then C, G and T.
const IUPAC: &[u8; 16] = b"-ACMGRSVTWYHKDBN";

/// The symbol of an upper-case IUPAC letter.
#[inline]
pub(crate) fn symbol_of(letter: u8) -> u8 {
    if matches!(letter, b'A' | b'C' | b'G' | b'T') {
        return from_letter(letter);
    }
    IUPAC.iter().position(|&known| known == letter).map_or(N, |allowed| N | !(allowed as u8) << 4)
}

/// The symbol on the opposite strand.
#[inline]
pub(crate) fn complement(symbol: u8) -> u8 {
    if is_unknown(symbol) { N | (symbol >> 4).reverse_bits() } else { symbol ^ 3 }
}

#[inline]
pub(super) fn allows(symbol: u8, base: u8) -> bool {
    if is_unknown(symbol) { symbol >> (4 + (base & 3)) & 1 == 0 } else { (symbol ^ base) & 3 == 0 }
}

/// How many bases a symbol allows.
#[inline]
pub(super) fn choices(symbol: u8) -> usize {
    if is_unknown(symbol) { 4 - (symbol >> 4).count_ones() as usize } else { 1 }
}

/// How many sequences of plain bases the symbols stand for.
pub(super) fn variants(symbols: &[u8]) -> usize {
    symbols.iter().fold(1, |product, &symbol| choices(symbol).saturating_mul(product))
}

/// The one of those with this number.
pub(super) fn variant(symbols: &[u8], mut number: usize) -> Vec<u8> {
    let choose = |&symbol: &u8| {
        let choice = number % choices(symbol);
        number /= choices(symbol);
        (0..4).filter(|&base| allows(symbol, base)).nth(choice).unwrap_or(0)
    };
    symbols.iter().map(choose).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_letter_allows_its_bases_and_has_its_complement() {
        let nnk = b"ANK".map(symbol_of);
        let all: Vec<Vec<u8>> = (0..variants(&nnk)).map(|number| variant(&nnk, number)).collect();
        assert_eq!(all, [2, 3].map(|last| [0, 1, 2, 3].map(|base| vec![0, base, last])).concat());
        assert_eq!(
            b"ACRYKMSWBDHVN".map(|letter| complement(symbol_of(letter))),
            b"TGYRMKSWVHDBN".map(symbol_of)
        );
    }
}
