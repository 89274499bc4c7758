//! Sets of short words of DNA, which find any number of them in one pass.

use crate::dna::bases::from_letter;
use crate::dna::words::words;

/// A primer starts a copy wherever so many bases at its 3' end match.
pub(crate) const TAIL: usize = 12;

/// Words of `LEN` bases, each in both orientations. One bit stands for each possible word: 2 MiB at 12.
#[derive(Clone)]
pub(crate) struct Words<const LEN: usize>(Vec<u64>);

impl<const LEN: usize> Default for Words<LEN> {
    fn default() -> Self {
        Self(vec![0; Self::COUNT / 64])
    }
}

impl<const LEN: usize> Words<LEN> {
    const COUNT: usize = 1 << (2 * LEN);

    /// Adds every word of `letters`.
    pub(super) fn add_all(&mut self, letters: &[u8]) {
        let bases = letters.iter().map(|&letter| from_letter(letter));
        for word in words(bases.clone(), LEN).chain(words(bases.rev().map(|base| base ^ 3), LEN)) {
            self.0[word as usize / 64] |= 1 << (word % 64);
        }
    }

    /// Adds the last word of `primer`, if it is that long.
    pub(super) fn add_end(&mut self, primer: &[u8]) {
        self.add_all(Self::end_of(primer));
    }

    /// Whether any word of `letters` is in the set.
    #[inline]
    pub(crate) fn occur_in(&self, letters: &[u8]) -> bool {
        words(letters.iter().map(|&letter| from_letter(letter)), LEN)
            .any(|word| self.0[word as usize / 64] >> (word % 64) & 1 == 1)
    }

    pub(super) fn has_end_of(&self, primer: &[u8]) -> bool {
        self.occur_in(Self::end_of(primer))
    }

    fn end_of(primer: &[u8]) -> &[u8] {
        &primer[primer.len().saturating_sub(LEN)..]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_word_is_found_at_any_place_and_in_either_orientation() {
        let mut words = Words::<4>::default();
        words.add_end(b"TTTTAACG");
        words.add_end(b"AAA");
        for text in ["AACG", "GGAACG", "AACGGG", "ACGTTA"] {
            assert!(words.occur_in(text.as_bytes()), "{text}");
        }
        for text in ["ACG", "TTTTAAC", "AAAAAA", "GCAA", ""] {
            assert!(!words.occur_in(text.as_bytes()), "{text}");
        }
    }
}
