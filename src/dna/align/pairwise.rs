//! Pairwise alignment with its edits. An N is neither a match nor an error.

use std::ops::Range;

use super::edit::Edit;
use super::myers::Pattern;
use crate::dna::symbols::is_unknown;
use crate::support::simd::by_lane;

/// The share of errors that an alignment gives unrelated bases.
const UNRELATED_ERRORS: f64 = 0.48;
/// The greatest share of errors that a read of the reference is taken to have. More would let chance pass.
const NOISIEST_MATCH: f64 = 0.36;
/// Columns of a local alignment that chance does not give.
const SHORTEST_MATCH: usize = 20;
/// Diagonals to either side of the main one, where both ends are fixed.
const BAND: usize = 10;
/// Cells that are filled at once. What runs over a diagonal's end is overwritten.
const LANES: usize = 8;

/// Which bases may be left out of an alignment at no cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Free {
    Nothing,
    /// Either sequence's, at the far end.
    Tails,
    /// Either sequence's, at both ends.
    Overhangs,
}

#[derive(Clone, Debug)]
pub struct Alignment {
    pub reference: Range<usize>,
    pub read: Range<usize>,
    /// Each with its place in the reference and in the read.
    pub edits: Vec<(Edit, usize, usize)>,
}

/// The dynamic programme's table, by anti-diagonals. No cell of one depends on another, so they fill as vectors.
struct Scores {
    /// Each diagonal has a cell that no path takes at either end.
    cells: Vec<i16>,
    /// For each diagonal, where its row 0 would be. That may wrap.
    origins: Vec<usize>,
}

/// Stands for an N among widened bases.
const ERASED: i16 = 4;

fn widen(symbol: u8) -> i16 {
    if is_unknown(symbol) { ERASED } else { i16::from(symbol & 3) }
}

#[inline(always)]
fn gain(a: i16, b: i16) -> i16 {
    if (a | b) & ERASED != 0 { 0 } else { 2 * i16::from(a == b) - 1 }
}

fn widened<'a>(symbols: impl Iterator<Item = &'a u8>) -> Vec<i16> {
    symbols.copied().map(widen).chain([0; LANES]).collect()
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
                    let gain = gain(bases[lane], symbols[lane]);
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
    /// The most bases that [`Self::fewest_errors`] looks for.
    pub const LONGEST_SOUGHT: usize = Pattern::LONGEST;

    /// The errors of the best alignment of all of `sought` with a stretch of `read`, at a tenth of the cost of its edits.
    pub fn fewest_errors(sought: &[u8], read: &[u8]) -> usize {
        Pattern::new(sought).distance_within(read)
    }

    pub fn new(reference: &[u8], read: &[u8], free: Free) -> Self {
        let scores = Scores::new(reference, read, free);
        let score = |(row, column): (usize, usize)| scores.cells[scores.index(row + column, row)];
        let end = if free == Free::Nothing {
            (reference.len(), read.len())
        } else {
            let last_column = (0..reference.len()).map(|row| (row, read.len()));
            let last_row = (0..=read.len()).map(|column| (reference.len(), column));
            last_column.chain(last_row).max_by_key(|&end| score(end)).unwrap_or_default()
        };

        let (mut row, mut column) = end;
        let mut edits = Vec::with_capacity(row + 8);
        let is_start = |row: usize, column: usize| match free {
            Free::Nothing | Free::Tails => row == 0 && column == 0,
            Free::Overhangs => row == 0 || column == 0,
        };
        while !is_start(row, column) {
            let here = score((row, column));
            let diagonal =
                (row > 0 && column > 0).then(|| gain(widen(reference[row - 1]), widen(read[column - 1])));
            let edit = match diagonal.filter(|gain| score((row - 1, column - 1)) + gain == here) {
                Some(1) => Edit::Match,
                Some(0) => Edit::Erasure,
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

    #[cfg(test)]
    fn errors(&self) -> usize {
        self.edits.iter().filter(|(edit, ..)| edit.is_error()).count()
    }

    /// The stretch of `read` that follows `reference`, with both ends clipped where the read turns to junk. `None`
    /// if chance could give as much.
    pub fn local(reference: &[u8], read: &[u8]) -> Option<Self> {
        let edits = Self::new(reference, read, Free::Overhangs).edits;
        let error_rate = |edits: &[(Edit, usize, usize)]| {
            let count = |is_counted: fn(Edit) -> bool| edits.iter().filter(|edit| is_counted(edit.0)).count();
            count(Edit::is_error) as f64 / count(|edit| edit != Edit::Erasure).max(1) as f64
        };
        let (mut kept, mut rate, mut even_odds) = (0..0, 0.0, NOISIEST_MATCH);
        for _ in 0..3 {
            kept = best_stretch(&edits, even_odds);
            rate = error_rate(&edits[kept.clone()]);
            even_odds = (rate + UNRELATED_ERRORS) / 2.0;
        }
        if kept.len() < SHORTEST_MATCH || merit(&edits[kept.clone()], NOISIEST_MATCH) < 6.5 {
            return None;
        }
        // The best stretch never ends in an error, so an end is clipped only if errors do not explain it.
        let is_junk = |end: &[(Edit, usize, usize)]| -merit(end, even_odds) >= 1.7 + 25.0 * rate;
        kept.start = if is_junk(&edits[..kept.start]) { kept.start } else { 0 };
        kept.end = if is_junk(&edits[kept.end..]) { kept.end } else { edits.len() };
        let (first, last) = (edits[kept.start], edits[kept.end - 1]);
        Some(Self {
            reference: first.1..last.1 + usize::from(last.0 != Edit::Insertion),
            read: first.2..last.2 + usize::from(last.0 != Edit::Deletion),
            edits: edits[kept].to_vec(),
        })
    }
}

/// How many fewer errors the edits have than this share of them.
fn merit(edits: &[(Edit, usize, usize)], share: f64) -> f64 {
    let known = edits.iter().filter(|edit| edit.0 != Edit::Erasure);
    known.map(|edit| share - f64::from(edit.0.is_error())).sum()
}

/// The stretch with the highest [`merit`].
fn best_stretch(edits: &[(Edit, usize, usize)], share: f64) -> Range<usize> {
    let (mut sum, mut start, mut best) = (0.0, 0, (0.0, 0..0));
    for index in 0..edits.len() {
        sum += merit(&edits[index..=index], share);
        if sum <= 0.0 {
            (sum, start) = (0.0, index + 1);
        } else if sum > best.0 {
            best = (sum, start..index + 1);
        }
    }
    best.1
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dna::bases;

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
                row.push((above[at] + gain(widen(base), widen(symbol))).max(above[at + 1].max(row[at]) - 1));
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
            let [reference, read] = lengths.map(|length| crate::dna::testing::random_bases(&mut rng, length));
            for free in [Free::Nothing, Free::Tails, Free::Overhangs] {
                let alignment = Alignment::new(&reference, &read, free);
                let score = alignment.edits.len() as i16 - 2 * alignment.errors() as i16;
                assert_eq!(score, best_score(&reference, &read, free), "{lengths:?}, {free:?}");
            }
        }
    }

    #[test]
    fn a_local_alignment_clips_junk_at_either_end_and_passes_over_an_n() {
        let mut rng = fastrand::Rng::with_seed(2);
        for _ in 0..50 {
            let [strand, junk] = [150, 100].map(|length| crate::dna::testing::random_bases(&mut rng, length));
            let mut read = [&junk[..40], &strand[40..110], &junk[40..]].concat();
            read[60..90].iter_mut().step_by(3).for_each(|symbol| *symbol = 3 << 2);
            let found = Alignment::local(&strand, &read).unwrap();
            assert!(
                found.reference.start.abs_diff(40) < 16 && found.read.end.abs_diff(110) < 16,
                "{found:?}"
            );
            assert_eq!(found.edits.iter().filter(|edit| edit.0 == Edit::Erasure).count(), 10);
        }
    }

    #[test]
    fn a_strand_is_found_within_a_read() {
        let alignment = Alignment::new(&of("ACGTACCGATGC"), &of("TTTTACGTCCGATGCTTT"), Free::Overhangs);
        assert_eq!((alignment.read.clone(), alignment.errors()), (4..15, 1));
        assert!(alignment.edits.contains(&(Edit::Deletion, 4, 8)));
    }
}
