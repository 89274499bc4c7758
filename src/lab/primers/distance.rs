//! How many edits lie between two primers.

use crate::dna::align::myers::Deltas;
use crate::dna::bases::{from_letter, reverse_complement_letters};

/// The bases at a primer's 3' end that count for its distance: as many as one machine word has bits.
const MOST_BASES: usize = 64;

/// A primer, ready for Myers' bit-parallel edit distance.
pub(super) struct PrimerPattern {
    /// For each base, the places that hold it.
    places: [u64; 4],
    len: usize,
}

/// A primer as it is ordered, and as the opposite strand has it.
pub(super) struct BothWays([Vec<u8>; 2]);

fn end_of(primer: &[u8]) -> &[u8] {
    &primer[primer.len().saturating_sub(MOST_BASES)..]
}

impl BothWays {
    pub(super) fn new(primer: &[u8]) -> Self {
        Self([end_of(primer).to_vec(), reverse_complement_letters(end_of(primer))])
    }
}

impl PrimerPattern {
    pub(super) fn new(primer: &[u8]) -> Self {
        let mut places = [0; 4];
        for (place, &letter) in end_of(primer).iter().enumerate() {
            places[usize::from(from_letter(letter))] |= 1 << place;
        }
        Self { places, len: end_of(primer).len() }
    }

    /// To the nearer orientation of `other`.
    pub(super) fn distance(&self, other: &BothWays) -> usize {
        self.edits_to(&other.0[0]).min(self.edits_to(&other.0[1]))
    }

    pub(super) fn edits_to(&self, letters: &[u8]) -> usize {
        let mut column = Deltas { up: u64::MAX, down: 0 };
        for &letter in letters {
            column = column.step(self.places[usize::from(from_letter(letter))]).next_column_from_start();
        }
        let count = |rows: u64| rows.unbounded_shl((MOST_BASES - self.len) as u32).count_ones() as usize;
        letters.len() + count(column.up) - count(column.down)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dna::bases::LETTERS;
    use crate::support::random::Rng;

    fn by_table(a: &[u8], b: &[u8]) -> usize {
        let mut row: Vec<usize> = (0..=b.len()).collect();
        for &letter in a {
            let above = row.clone();
            row[0] += 1;
            for column in 1..=b.len() {
                let substituted = above[column - 1] + usize::from(letter != b[column - 1]);
                row[column] = substituted.min(above[column] + 1).min(row[column - 1] + 1);
            }
        }
        row[b.len()]
    }

    #[test]
    fn it_agrees_with_the_plain_table() {
        let mut rng = Rng::with_seed(1);
        let mut primer = || (0..rng.below(65)).map(|_| LETTERS[rng.below(4)]).collect::<Vec<_>>();
        for _ in 0..500 {
            let (a, b) = (primer(), primer());
            let expected = by_table(&a, &b).min(by_table(&a, &reverse_complement_letters(&b)));
            assert_eq!(PrimerPattern::new(&a).distance(&BothWays::new(&b)), expected);
        }
    }
}
