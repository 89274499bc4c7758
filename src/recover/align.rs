//! Pairwise alignment with its edits, and a consensus by vote. Used on samples only, so it is plain.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Edit {
    Match,
    Substitution,
    /// A base that only the read has.
    Insertion,
    Deletion,
}

/// Which bases may be left out of an alignment at no cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Free {
    Nothing,
    /// The read's, at both ends.
    ReadEnds,
    /// Either sequence's, at the far end.
    Tails,
    /// Either sequence's, at both ends.
    Overhangs,
}

#[derive(Clone, Debug)]
pub(super) struct Alignment {
    pub(super) reference: Range<usize>,
    pub(super) read: Range<usize>,
    /// Each with its place in the reference and in the read.
    pub(super) edits: Vec<(Edit, usize, usize)>,
}

impl Alignment {
    pub(super) fn new(reference: &[u8], read: &[u8], free: Free) -> Self {
        let width = read.len() + 1;
        let gain = |a: u8, b: u8| if (a ^ b) & 3 == 0 { 1 } else { -1 };
        let mut scores = vec![0i16; (reference.len() + 1) * width];
        if matches!(free, Free::Nothing | Free::Tails) {
            scores[..width].iter_mut().zip(0..).for_each(|(score, column): (_, i16)| *score = -column);
        }
        for (row, &base) in reference.iter().enumerate() {
            let (above, current) = scores[row * width..(row + 2) * width].split_at_mut(width);
            current[0] = if free == Free::Overhangs { 0 } else { above[0] - 1 };
            for ((score, &symbol), (diagonal, up)) in
                current[1..].iter_mut().zip(read).zip(above.iter().zip(&above[1..]))
            {
                *score = (diagonal + gain(base, symbol)).max(up - 1);
            }
            let mut left = current[0];
            for score in &mut current[1..] {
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
            Free::ReadEnds => row == 0,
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

    pub(super) fn errors(&self) -> usize {
        self.edits.iter().filter(|(edit, ..)| *edit != Edit::Match).count()
    }
}

/// One base of a consensus.
#[derive(Clone, Copy, Debug)]
pub(super) struct Column {
    pub(super) base: u8,
    pub(super) votes: usize,
    /// Reads that reach this far.
    pub(super) coverage: usize,
}

/// Improves `draft` by the votes of `reads` until it settles.
pub(super) fn consensus(draft: &[u8], reads: &[impl AsRef<[u8]>], free: Free) -> Vec<Column> {
    let mut draft: Vec<u8> = draft.iter().map(|symbol| symbol & 3).collect();
    let mut columns = Vec::new();
    for _ in 0..6 {
        columns = vote(&draft, reads, free);
        if columns.iter().map(|column| &column.base).eq(&draft) {
            break;
        }
        draft = columns.iter().map(|column| column.base).collect();
    }
    columns
}

fn vote(draft: &[u8], reads: &[impl AsRef<[u8]>], free: Free) -> Vec<Column> {
    let mut kept = vec![[0; 4]; draft.len() + 1];
    let mut inserted_before = kept.clone();
    let mut coverage = vec![0; draft.len() + 1];
    for read in reads.iter().map(AsRef::as_ref) {
        let alignment = Alignment::new(draft, read, free);
        coverage[alignment.reference].iter_mut().for_each(|count| *count += 1);
        for (edit, at, in_read) in alignment.edits {
            match edit {
                Edit::Match | Edit::Substitution => kept[at][usize::from(read[in_read] & 3)] += 1,
                Edit::Insertion => inserted_before[at][usize::from(read[in_read] & 3)] += 1,
                Edit::Deletion => {}
            }
        }
    }
    let mut columns = Vec::new();
    for (at, &current) in draft.iter().enumerate() {
        let winner = |votes: [usize; 4]| {
            let base =
                (0..4).max_by_key(|&base| (votes[usize::from(base)], base == current)).unwrap_or(current);
            Column { base, votes: votes[usize::from(base)], coverage: coverage[at] }
        };
        // Noise scatters the votes for a missing base over its neighbours, so a minority is enough.
        columns.extend(
            Some(winner(inserted_before[at]))
                .filter(|column| column.votes > 1 && column.votes * 20 > coverage[at] * 7),
        );
        columns.extend((kept[at].iter().sum::<usize>() * 2 >= coverage[at]).then(|| winner(kept[at])));
    }
    columns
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
        let alignment = Alignment::new(&of("ACGTACCGATGC"), &of("TTTTACGTCCGATGCTTT"), Free::ReadEnds);
        assert_eq!((alignment.read.clone(), alignment.errors()), (4..15, 1));
        assert!(alignment.edits.contains(&(Edit::Deletion, 4, 8)));
    }

    #[test]
    fn votes_mend_every_kind_of_error() {
        let reads = ["ACGTGCATCAGTCGAT", "ACGTGCATCAGTCGAT", "ACGTGCATGAGTCGAT"].map(of);
        let columns = consensus(&of("ACTGCATGAGTCAGAT"), &reads, Free::Overhangs);
        assert_eq!(columns.iter().map(|column| column.base).collect::<Vec<_>>(), reads[0]);
    }
}
