//! Words (k-mers) of up to 32 bases as numbers, at two bits a base with the first base highest.

use super::symbols::is_unknown;
use crate::support::bits;

/// The last k bases of a sequence that is given one base at a time.
#[derive(Clone, Copy)]
pub struct Roller {
    k: usize,
    pub forward: u64,
    /// The reverse complement of `forward`, once k bases have been given.
    pub reversed: u64,
}

impl Roller {
    #[inline(always)]
    pub fn new(k: usize) -> Self {
        Self { k, forward: 0, reversed: 0 }
    }

    /// Moves on by one base, and returns the new word. Bits above the base are ignored.
    #[inline(always)]
    pub fn push(&mut self, symbol: u8) -> u64 {
        let base = u64::from(symbol & 3);
        self.forward = (self.forward << 2 | base) & bits::low_mask(2 * self.k);
        self.reversed = self.reversed >> 2 | (base ^ 3) << (2 * self.k - 2);
        self.forward
    }
}

/// The number of one word.
#[inline(always)]
pub fn word_of(symbols: &[u8]) -> u64 {
    symbols.iter().fold(0, |word, symbol| word << 2 | u64::from(symbol & 3))
}

/// Every word of k bases, in order. An N counts as the base in its low bits.
#[inline(always)]
pub fn words(symbols: impl Iterator<Item = u8>, k: usize) -> impl Iterator<Item = u64> {
    let mut roller = Roller::new(k);
    symbols.map(move |symbol| roller.push(symbol)).skip(k - 1)
}

/// The words of k bases that have no N, each with its place.
#[inline(always)]
pub fn known_words(symbols: &[u8], k: usize) -> KnownWords<'_> {
    KnownWords { symbols, roller: Roller::new(k), next: 0, first_known: 0 }
}

pub struct KnownWords<'a> {
    symbols: &'a [u8],
    roller: Roller,
    next: usize,
    /// The place after the last N.
    first_known: usize,
}

impl Iterator for KnownWords<'_> {
    type Item = (usize, Roller);

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let symbol = *self.symbols.get(self.next)?;
            self.next += 1;
            self.roller.push(symbol);
            if is_unknown(symbol) {
                self.first_known = self.next;
            } else if self.next - self.first_known >= self.roller.k {
                return Some((self.next - self.roller.k, self.roller));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dna::bases::reverse_complement;
    use crate::dna::symbols::N;
    use crate::dna::testing::random_bases;

    #[test]
    fn rolled_words_are_those_of_each_window_and_known_ones_skip_an_n() {
        let mut symbols = random_bases(&mut fastrand::Rng::with_seed(1), 100);
        symbols[40] = N;
        for k in [1, 8, 20, 32] {
            assert!(words(symbols.iter().copied(), k).eq(symbols.windows(k).map(word_of)));
            let known = symbols.windows(k).enumerate().filter(|(_, window)| !window.contains(&N));
            let expected =
                known.map(|(at, window)| (at, word_of(window), word_of(&reverse_complement(window))));
            assert!(
                known_words(&symbols, k).map(|(at, word)| (at, word.forward, word.reversed)).eq(expected)
            );
        }
    }
}
