//! Finding the designs in one read: any number of them, whole or in part, among adapters and junk.

use std::ops::Range;

use super::designs::Designs;
use super::edits::Piece;
use super::index::{Index, seeds};
use crate::strand::bases::reverse_complement;

/// A read is of a design if its score there is so far above the number of bases that it takes to number the designs'.
/// Chance then gives that to about one read in a million.
const BEYOND_CHANCE: i32 = 15;
/// A piece with this score above a seed's length may be joined to another of its design.
const JOINED_SCORE: i32 = 3;
/// A piece is strong if it scores as much as so many seeds. The step shares no factor with a stride of the index.
const STRONG_SEEDS: i32 = 2;
const SPARSE_STEP: usize = 13;
/// The best pieces get a full alignment where they stop early, and are too weak to count or have this error rate.
const REALIGNED_PIECES: usize = 2;
const NOISY_RATE: f64 = 0.08;
/// Of two designs in one read, each may claim so many bases of the other, or half if that is fewer.
const CLAIMED_BASES: usize = 30;

#[derive(Clone, Copy)]
pub(super) struct Mapper<'a> {
    pub(super) designs: &'a Designs,
    pub(super) index: &'a Index,
}

/// A read in both directions, with the pieces of it that are of designs.
#[derive(Default)]
pub(super) struct Placed {
    pub(super) sides: [Vec<u8>; 2],
    /// The best first.
    pub(super) pieces: Vec<Piece>,
}

impl Placed {
    /// The read, turned the way of a piece's design.
    pub(super) fn side_of(&self, piece: &Piece) -> &[u8] {
        &self.sides[usize::from(piece.is_reversed)]
    }
}

impl Mapper<'_> {
    pub(super) fn place(&self, read: Vec<u8>) -> Placed {
        let turned = reverse_complement(&read);
        let sides = [read, turned];
        let side = |piece: &Piece| &sides[usize::from(piece.is_reversed)][..];
        let mut found = self.pieces(&sides);
        found.sort_by_key(|piece| (piece.design, piece.is_reversed, piece.own.start));
        found.dedup_by(|next, piece| piece.join(next, self.designs.get(piece.design), side(piece)));

        let least = self.least_score();
        let mut scored: Vec<(i32, Piece)> =
            found.into_iter().map(|piece| (self.score(&piece), piece)).collect();
        scored.sort_by_key(|&(score, _)| -score);
        for (score, piece) in scored.iter_mut().take(REALIGNED_PIECES) {
            let is_stuck = piece.span.len() * 10 < self.core(piece).len().min(sides[0].len()) * 9
                && (*score < least || piece.error_rate() > NOISY_RATE);
            if let Some(whole) = is_stuck.then(|| self.realigned(piece, side(piece))).flatten() {
                (*score, *piece) = (self.score(&whole).max(least), whole);
            }
            if *score >= least {
                break;
            }
        }
        // A design that is shorter than chance is long can only be matched nearly whole.
        scored.retain(|(score, piece)| {
            *score >= least.min(self.core(piece).len() as i32 * 9 / 10).max(self.index.k as i32)
        });
        scored.sort_by_key(|&(score, _)| -score);
        let mut pieces: Vec<Piece> = Vec::new();
        for (_, piece) in scored {
            let own = in_read(&piece, sides[0].len());
            let is_apart = |other: &Piece| {
                let other = in_read(other, sides[0].len());
                own.end.min(other.end).saturating_sub(own.start.max(other.start))
                    <= CLAIMED_BASES.min(own.len() / 2)
            };
            if pieces.iter().all(is_apart) {
                pieces.push(piece);
            }
        }
        Placed { sides, pieces }
    }

    /// The score that chance does not give a read.
    fn least_score(&self) -> i32 {
        (self.designs.bases().max(1).ilog2() / 2) as i32 + BEYOND_CHANCE
    }

    /// The full alignment of a noisy read with a piece's design, if that is longer and chance does not give it.
    pub(super) fn realigned(&self, piece: &Piece, read: &[u8]) -> Option<Piece> {
        let ((whole, merit), core) =
            (piece.realigned(self.designs.get(piece.design), read)?, self.core(piece));
        let in_primers =
            core.start.saturating_sub(whole.span.start) + whole.span.end.saturating_sub(core.end);
        (merit - 0.4 * in_primers as f64 >= 0.5 * f64::from(self.least_score())
            && whole.span.len() > piece.span.len())
        .then_some(whole)
    }

    pub(super) fn core(&self, piece: &Piece) -> Range<usize> {
        self.index.core(piece.design, self.designs.get(piece.design).len())
    }

    /// Primers are in every design, and so count for none.
    fn score(&self, piece: &Piece) -> i32 {
        piece.score_in(&self.core(piece))
    }

    /// Extends each seed that no piece so far holds.
    fn pieces(&self, sides: &[Vec<u8>; 2]) -> Vec<Piece> {
        let (length, k) = (sides[0].len(), self.index.k);
        let (mut pieces, mut open, mut next, mut explained) = (Vec::<Piece>::new(), 0, 0, 0);
        for seed in seeds(&sides[0], k) {
            // A lookup misses the cache. Within a strong piece a few will do, to find any design that is like its own.
            let is_sought = seed.at >= next && (seed.at >= explained || seed.at % SPARSE_STEP == 0);
            let found = if is_sought { self.index.find(seed) } else { &[] };
            open += pieces[open..].iter().take_while(|piece| in_read(piece, length).end <= seed.at).count();
            for occurrence in found {
                let (design, is_reversed) = (occurrence.design, seed.is_reversed != occurrence.is_reversed());
                let [at, own] = [occurrence.at(), if is_reversed { length - k - seed.at } else { seed.at }];
                let holds = |piece: &Piece| {
                    (piece.design, piece.is_reversed) == (design, is_reversed)
                        && piece.span.contains(&at)
                        && piece.own.contains(&own)
                };
                if pieces[open..].iter().any(holds) {
                    continue;
                }
                let piece = Piece::around(
                    (design, is_reversed),
                    self.designs.get(design),
                    &sides[usize::from(is_reversed)],
                    [at, own],
                );
                // No other design could fit better than one that fits all but exactly, and alone has the seed.
                let (score, core) = (self.score(&piece), self.core(&piece).len() as i32);
                if found.len() == 1 && score >= core - 3 - core / 25 {
                    next = in_read(&piece, length).end.saturating_sub(k);
                }
                if score >= STRONG_SEEDS * k as i32 {
                    explained = explained.max(in_read(&piece, length).end.saturating_sub(k));
                }
                if score >= k as i32 + JOINED_SCORE || piece.span.len() >= 2 * k {
                    pieces.push(piece);
                }
            }
        }
        pieces
    }
}

/// Where a piece lies in its read as that was sequenced.
fn in_read(piece: &Piece, length: usize) -> Range<usize> {
    if piece.is_reversed { length - piece.own.end..length - piece.own.start } else { piece.own.clone() }
}
