//! Pairwise alignment with its edits.

use std::ops::Range;

use crate::simd::by_lane;

const BAND: usize = 10;
/// Cells that are filled at once. What runs over a diagonal's end is overwritten.
const LANES: usize = 8;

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

/// The dynamic programme's table, by anti-diagonals. No cell of one depends on another, so they fill as vectors.
struct Scores {
    /// Each diagonal has a cell that no path takes at either end.
    cells: Vec<i16>,
    /// For each diagonal, where its row 0 would be. That may wrap.
    origins: Vec<usize>,
}

fn gain(a: u8, b: u8) -> i16 {
    if (a ^ b) & 3 == 0 { 1 } else { -1 }
}

fn widened<'a>(symbols: impl Iterator<Item = &'a u8>) -> Vec<i16> {
    symbols.map(|symbol| i16::from(symbol & 3)).chain([0; LANES]).collect()
}

#[inline(always)]
fn lanes(values: &[i16], first: usize) -> [i16; LANES] {
    let values = &values[first..][..LANES];
    by_lane(|lane| values[lane])
}

impl Scores {
    fn new(reference: &[u8], read: &[u8], free: Free) -> Self {
        let last = reference.len() + read.len();
        // With both ends fixed, the best path stays near the main diagonal.
        let drift = match free {
            Free::Nothing => reference.len().abs_diff(read.len()) + BAND + reference.len() / 16,
            _ => last,
        };
        let room = ((reference.len() + 1) * (read.len() + 1)).min((last + 1) * (drift + 1)) + 2 * (last + 1);
        let mut scores = Self { cells: vec![0; room + LANES], origins: Vec::with_capacity(last + 1) };
        let bases = widened(reference.iter());
        let (backwards, mut filled) = (widened(read.iter().rev()), 0);
        for diagonal in 0..=last {
            let first_row =
                diagonal.saturating_sub(read.len()).max(diagonal.saturating_sub(drift).div_ceil(2));
            let rows = first_row..reference.len().min(diagonal).min((diagonal + drift) / 2) + 1;
            scores.origins.push((filled + 1usize).wrapping_sub(rows.start));
            let mut row = rows.start.max(1);
            while row < rows.end.min(diagonal) {
                let cells =
                    |back: usize, up: usize| lanes(&scores.cells, scores.index(diagonal - back, row - up));
                let (left, above, corner) = (cells(1, 0), cells(1, 1), cells(2, 1));
                let (bases, symbols) =
                    (lanes(&bases, row - 1), lanes(&backwards, read.len() + row - diagonal));
                let best: [i16; LANES] = by_lane(|lane| {
                    let gain = if bases[lane] == symbols[lane] { 1 } else { -1 };
                    corner[lane].wrapping_add(gain).max(above[lane].max(left[lane]).wrapping_sub(1))
                });
                let here = scores.index(diagonal, row);
                scores.cells[here..][..LANES].copy_from_slice(&best);
                row += LANES;
            }
            let (cells, count) = (&mut scores.cells[filled..], rows.len());
            let edge = if free == Free::Overhangs { 0 } else { -(diagonal as i16) };
            (cells[0], cells[count + 1]) = (i16::MIN / 2, i16::MIN / 2);
            if rows.start == 0 {
                cells[1] = edge;
            }
            if rows.end == diagonal + 1 {
                cells[count] = edge;
            }
            filled += count + 2;
        }
        scores
    }

    fn index(&self, diagonal: usize, row: usize) -> usize {
        self.origins[diagonal].wrapping_add(row)
    }
}

impl Alignment {
    pub(in crate::recover) fn new(reference: &[u8], read: &[u8], free: Free) -> Self {
        let scores = Scores::new(reference, read, free);
        let score = |(row, column): (usize, usize)| scores.cells[scores.index(row + column, row)];
        let last_row =
            (0..=read.len()).map(|column| (reference.len(), column)).filter(|_| free != Free::Nothing);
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

    /// The edits' score, by the recurrence as textbooks have it.
    fn best_score(reference: &[u8], read: &[u8], free: Free) -> i16 {
        let edge = |bases: usize| if free == Free::Overhangs { 0 } else { -(bases as i16) };
        let mut row: Vec<i16> = (0..=read.len()).map(edge).collect();
        let mut last_column = row[read.len()];
        for (index, &base) in reference.iter().enumerate() {
            let above = std::mem::replace(&mut row, vec![edge(index + 1)]);
            for (at, &symbol) in read.iter().enumerate() {
                row.push((above[at] + gain(base, symbol)).max(above[at + 1].max(row[at]) - 1));
            }
            last_column = last_column.max(row[read.len()]);
        }
        if free == Free::Nothing { row[read.len()] } else { row.into_iter().fold(last_column, i16::max) }
    }

    #[test]
    fn the_edits_are_the_best_ones() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let lengths = [rng.usize(..40), rng.usize(..40)];
            let [reference, read] =
                lengths.map(|length| crate::recover::testing::random_bases(&mut rng, length));
            for free in [Free::Nothing, Free::Tails, Free::Overhangs] {
                let alignment = Alignment::new(&reference, &read, free);
                let score = alignment.edits.len() as i16 - 2 * alignment.errors() as i16;
                assert_eq!(score, best_score(&reference, &read, free), "{lengths:?}, {free:?}");
            }
        }
    }

    #[test]
    fn a_strand_is_found_within_a_read() {
        let alignment = Alignment::new(&of("ACGTACCGATGC"), &of("TTTTACGTCCGATGCTTT"), Free::Overhangs);
        assert_eq!((alignment.read.clone(), alignment.errors()), (4..15, 1));
        assert!(alignment.edits.contains(&(Edit::Deletion, 4, 8)));
    }
}
