//! The errors that a noisy read is likely to have had.
//!
//! The fewest edits that explain a read are fewer than its errors: a deletion and an insertion near each other pass for
//! a substitution, or for nothing. Of 8 % of each kind they show 8.7, 6.2 and 6.1 %. So a noisy read's alignment is drawn
//! from all its alignments, each by its chance under a pair HMM whose rates are fitted to the chunk.

use super::designs::Designs;
use super::edits::Piece;
use super::ends::for_each_piece;
use super::mapper::Placed;
use crate::dna::align::Edit;
use crate::dna::symbols::is_unknown;
use crate::dna::words::word_of;
use crate::support::bits;

/// Below this error rate, the fewest edits are within a twentieth of the errors.
const NOISY_RATE: f64 = 0.07;
/// The rates are fitted in so many rounds of drawing alignments and counting their steps.
const ROUNDS: usize = 12;
/// The bases that each round aligns. More would give steadier rates, and cost time in every chunk.
const FITTED_BASES: usize = 12_000;
/// Alignments stray from the one with the fewest edits by up to so many bases. Time grows with it.
const STRAY: usize = 5;
/// Two noisy reads that are no copies seldom have so many bases alike.
const LOT_BASES: usize = 10;

/// A step of an alignment, as its edits. Insertions that a right base follows have a rate of their own, which lets
/// the fit find how often errors lie side by side.
const STEPS: [&[Edit]; 5] = [
    &[Edit::Match],
    &[Edit::Substitution],
    &[Edit::Deletion],
    &[Edit::Insertion, Edit::Match],
    &[Edit::Insertion],
];

/// A number for each of the [`STEPS`].
type BySteps = [f64; 5];

/// Gives each piece of a noisy chunk an alignment that is drawn by its chance. `rate` is the pieces' mean error rate.
pub(super) fn draw_likely_edits(reads: &mut [Placed], designs: &Designs, rate: f64) {
    let pieces =
        || reads.iter().flat_map(|read| read.pieces.iter().map(move |piece| (piece, read.side_of(piece))));
    if rate < NOISY_RATE {
        return;
    }
    let mut table = Forward::default();
    let mut rates = [1.0 - rate, rate / 3.0, rate / 3.0, rate / 3.5, rate / 20.0];
    for round in 0..ROUNDS {
        let (mut counts, mut bases) = ([1.0; 5], 0);
        // Each round has other reads, so that their chance does not add up.
        let from = round * pieces().count() / ROUNDS;
        for (piece, read) in pieces().skip(from).chain(pieces().take(from)) {
            table.draw(piece, designs.get(piece.design), read, &rates, &mut counts);
            bases += piece.span.len();
            if bases >= FITTED_BASES {
                break;
            }
        }
        rates = counts.map(|count| count / counts.iter().sum::<f64>());
    }
    for_each_piece(reads, |piece, read| {
        if let Some(edits) = table.draw(piece, designs.get(piece.design), read, &rates, &mut [0.0; 5]) {
            piece.edits = edits;
        }
    });
}

/// The forward table of one piece: the odds of all alignments up to each cell near its own.
#[derive(Default)]
struct Forward {
    cells: Vec<f64>,
    /// One for each number of design bases that are passed.
    rows: Vec<Row>,
    /// The last row that was filled, scaled, with a place for every column and two before them. Its other cells are 0.
    above: Vec<f64>,
}

#[derive(Clone, Copy)]
struct Row {
    /// The fewest read bases that the row has a cell for.
    first: usize,
    /// One more than the most.
    end: usize,
    /// The place of its first cell among all.
    offset: usize,
    /// The factor that brings its largest cell to 1, which the next row applies.
    scale: f64,
}

/// The odds, against a random base, of a read's `symbol` where the design's `base` was read rightly, and wrongly.
#[inline(always)]
fn odds_of(base: u8, symbol: Option<&u8>) -> [f64; 2] {
    const ODDS: [[f64; 2]; 3] = [[0.0, 4.0 / 3.0], [4.0, 0.0], [1.0, 1.0]];
    let symbol = symbol.copied().unwrap_or(0);
    ODDS[usize::from((symbol ^ base) & 3 == 0).max(2 * usize::from(is_unknown(symbol) | is_unknown(base)))]
}

/// The odds of reaching a cell by each step, from the three cells `above` that end over it and from the one to its `left`.
#[inline(always)]
fn ways(above: [f64; 3], left: f64, [right, wrong]: [f64; 2], rates: &BySteps) -> BySteps {
    let [far, corner, over] = above;
    [
        corner * right * rates[0],
        corner * wrong * rates[1],
        over * rates[2],
        far * right * rates[3],
        left * rates[4],
    ]
}

impl Forward {
    #[inline(always)]
    fn cell(&self, row: Row, column: usize) -> f64 {
        if (row.first..row.end).contains(&column) { self.cells[row.offset + column - row.first] } else { 0.0 }
    }

    /// The odds of reaching a cell by each step.
    #[inline(always)]
    fn ways_to(&self, [row, column]: [usize; 2], design: &[u8], read: &[u8], rates: &BySteps) -> BySteps {
        let left = self.cell(self.rows[row], column.wrapping_sub(1));
        let Some(&above) = self.rows.get(row.wrapping_sub(1)) else {
            return ways([0.0; 3], left, [0.0; 2], rates);
        };
        let from = |back: usize| above.scale * self.cell(above, column.wrapping_sub(back));
        ways(
            [from(2), from(1), from(0)],
            left,
            odds_of(design[row - 1], read.get(column.wrapping_sub(1))),
            rates,
        )
    }

    fn fill(&mut self, edits: &[Edit], design: &[u8], read: &[u8], rates: &BySteps) {
        self.cells.clear();
        self.rows.clear();
        self.above.clear();
        self.above.resize(read.len() + 3, 0.0);
        let (mut edits, mut own, mut first_above) = (edits.iter().peekable(), 0usize, 0);
        for row in 0..=design.len() {
            let first = own.saturating_sub(STRAY);
            while edits.next_if_eq(&&Edit::Insertion).is_some() {
                own += 1;
            }
            let (end, offset) = (read.len().min(own + STRAY) + 1, self.cells.len());
            let base = design.get(row.wrapping_sub(1)).copied().unwrap_or(0);
            let (mut left, mut largest) = (0.0, f64::MIN_POSITIVE);
            self.cells.resize(offset + end - first, 0.0);
            let (cells, above) = (&mut self.cells[offset..], &mut self.above[..]);
            for (cell, column) in cells.iter_mut().zip(first..) {
                let odds = odds_of(base, read.get(column.wrapping_sub(1)));
                let [right, wrong, deleted, longer, inserted] =
                    ways([above[column], above[column + 1], above[column + 2]], left, odds, rates);
                left = f64::from(row + column == 0) + right + wrong + deleted + longer + inserted;
                largest = if left > largest { left } else { largest };
                *cell = left;
            }
            let scale = 1.0 / largest;
            self.rows.push(Row { first, end, offset, scale });
            above[first_above + 2..first + 2].fill(0.0);
            for (cell, column) in cells.iter().zip(first..) {
                above[column + 2] = scale * cell;
            }
            first_above = first;
            own += usize::from(edits.next().is_some_and(|&edit| edit != Edit::Deletion));
        }
    }

    /// Draws edits between the piece's two ends, and counts their steps. `None` if all are too unlikely for a float.
    fn draw(
        &mut self,
        piece: &Piece,
        design: &[u8],
        read: &[u8],
        rates: &BySteps,
        counts: &mut BySteps,
    ) -> Option<Vec<Edit>> {
        let (design, read) = (&design[piece.span.clone()], &read[piece.own.clone()]);
        self.fill(&piece.edits, design, read, rates);
        let (mut edits, [mut row, mut column]) =
            (Vec::with_capacity(piece.edits.len() + 8), [design.len(), read.len()]);
        while row + column > 0 {
            let ways = self.ways_to([row, column], design, read, rates);
            // The lot follows from the place and the read's bases near it, so copies of one molecule show their errors alike.
            let near = &read[column.saturating_sub(LOT_BASES)..column];
            let word = u64::from(piece.design) << (2 * near.len()) | word_of(near);
            let lot = bits::random(bits::mix(word), piece.span.start + row);
            let mut left = ways.iter().sum::<f64>() * (lot >> 11) as f64 / (1u64 << 53) as f64;
            let step = ways.iter().position(|&odds| {
                left -= odds;
                left < 0.0
            })?;
            counts[step] += 1.0;
            for &edit in STEPS[step].iter().rev() {
                row -= usize::from(edit != Edit::Insertion);
                column -= usize::from(edit != Edit::Deletion);
                let is_paired = matches!(edit, Edit::Match | Edit::Substitution);
                let is_erased = is_paired && (is_unknown(design[row]) || is_unknown(read[column]));
                edits.push(if is_erased { Edit::Erasure } else { edit });
            }
        }
        edits.reverse();
        Some(edits)
    }
}
