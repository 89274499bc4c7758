//! Bases as numbers: A, C, G, T are 0 to 3, so that a complement is `base ^ 3`.

pub(crate) const LETTERS: [u8; 4] = *b"ACGT";

/// The number of an upper-case letter. Anything else gives an arbitrary base.
#[inline(always)]
pub(crate) fn from_letter(letter: u8) -> u8 {
    (letter >> 1 ^ letter >> 2) & 3
}

/// Bits above the base, which readers use for qualities, stay with their base.
pub(crate) fn reverse_complement(bases: &[u8]) -> Vec<u8> {
    bases.iter().rev().map(|base| base ^ 3).collect()
}

pub(crate) fn reverse_complement_letters(letters: &[u8]) -> Vec<u8> {
    letters.iter().rev().map(|&letter| LETTERS[usize::from(from_letter(letter) ^ 3)]).collect()
}

pub(crate) fn to_letters(bases: &[u8]) -> Vec<u8> {
    bases.iter().map(|&base| LETTERS[usize::from(base & 3)]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn letters_map_to_their_index() {
        assert_eq!(LETTERS.map(from_letter), [0, 1, 2, 3]);
        assert_eq!(reverse_complement_letters(b"AACGT"), b"ACGTT");
    }
}
