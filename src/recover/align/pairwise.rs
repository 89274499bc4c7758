//! Pairwise alignment with its edits. Used on samples only, so it is plain.

use std::ops::Range;

const BAND: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::recover) enum Edit {
    Match,
    Substitution,
    /// A base that only the read has.
    Insertion,
    Deletion,
}

/// Which bases may be left out of an alignment at no cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::recover) enum Free {
    Nothing,
    /// Either sequence's, at the far end.
    Tails,
    /// Either sequence's, at both ends.
    Overhangs,
}

#[derive(Clone, Debug)]
pub(in crate::recover) struct Alignment {
    pub(in crate::recover) reference: Range<usize>,
    pub(in crate::recover) read: Range<usize>,
    /// Each with its place in the reference and in the read.
    pub(in crate::recover) edits: Vec<(Edit, usize, usize)>,
}

impl Alignment {
    pub(in crate::recover) fn new(reference: &[u8], read: &[u8], free: Free) -> Self {
        let width = read.len() + 1;
        let gain = |a: u8, b: u8| if (a ^ b) & 3 == 0 { 1 } else { -1 };
        let is_global = free == Free::Nothing;
        // With both ends fixed, the best path stays near the diagonal.
        let drift = if is_global {
            reference.len().abs_diff(read.len()) + BAND + reference.len() / 16
        } else {
            usize::MAX / 2
        };
        let mut scores = vec![if is_global { i16::MIN / 2 } else { 0 }; (reference.len() + 1) * width];
        if matches!(free, Free::Nothing | Free::Tails) {
            scores[..width].iter_mut().zip(0..).for_each(|(score, column): (_, i16)| *score = -column);
        }
        for (row, &base) in reference.iter().enumerate() {
            let (above, current) = scores[row * width..(row + 2) * width].split_at_mut(width);
            current[0] = if free == Free::Overhangs { 0 } else { above[0] - 1 };
            let band = row.saturating_sub(drift).min(read.len())..(row + drift).min(read.len());
            let (above, (before, current)) =
                (&above[band.start..], current[..=band.end].split_at_mut(band.start + 1));
            for ((score, &symbol), (diagonal, up)) in
                current.iter_mut().zip(&read[band.start..]).zip(above.iter().zip(&above[1..]))
            {
                *score = (diagonal + gain(base, symbol)).max(up - 1);
            }
            let mut left = before[band.start];
            for score in current {
                left = (*score).max(left - 1);
                *score = left;
            }
        }
        let score = |(row, column): (usize, usize)| scores[row * width + column];
        let last_row = (0..width).map(|column| (reference.len(), column)).filter(|_| free != Free::Nothing);
        let last_column = (0..reference.len()).map(|row| (row, read.len()));
        let ends = last_column.filter(|_| matches!(free, Free::Tails | Free::Overhangs)).chain(last_row);
        let end = ends.max_by_key(|&end| score(end)).unwrap_or((reference.len(), read.len()));

        let (mut row, mut column) = end;
        let mut edits = Vec::with_capacity(row + 8);
        let is_start = |row: usize, column: usize| match free {
            Free::Nothing | Free::Tails => row == 0 && column == 0,
            Free::Overhangs => row == 0 || column == 0,
        };
        while !is_start(row, column) {
            let here = score((row, column));
            let diagonal = (row > 0 && column > 0).then(|| gain(reference[row - 1], read[column - 1]));
            let edit = match diagonal.filter(|gain| score((row - 1, column - 1)) + gain == here) {
                Some(1) => Edit::Match,
                Some(_) => Edit::Substitution,
                None if row > 0 && score((row - 1, column)) - 1 == here => Edit::Deletion,
                None => Edit::Insertion,
            };
            row -= usize::from(edit != Edit::Insertion);
            column -= usize::from(edit != Edit::Deletion);
            edits.push((edit, row, column));
        }
        edits.reverse();
        Self { reference: row..end.0, read: column..end.1, edits }
    }

    pub(in crate::recover) fn errors(&self) -> usize {
        self.edits.iter().filter(|(edit, ..)| *edit != Edit::Match).count()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::strand::bases;

    fn of(letters: &str) -> Vec<u8> {
        letters.bytes().map(bases::from_letter).collect()
    }

    #[test]
    fn a_strand_is_found_within_a_read() {
        let alignment = Alignment::new(&of("ACGTACCGATGC"), &of("TTTTACGTCCGATGCTTT"), Free::Overhangs);
        assert_eq!((alignment.read.clone(), alignment.errors()), (4..15, 1));
        assert!(alignment.edits.contains(&(Edit::Deletion, 4, 8)));
    }
}
