//! Finding the designs in one read: any number of them, whole or in part, among adapters and junk.
//!
//! A read that is a design takes one lookup. Otherwise the seeds that only one design has are extended, which settles
//! nearly all reads of unrelated designs. What is left of the read and has shared seeds goes to a [`Contest`].

use std::ops::Range;

use super::contest::Contest;
use super::edits::{Candidate, Piece};
use super::fit::wrong_part;
use super::reference::Reference;
use super::votes::owners_of_errors;
use crate::dna::bases::reverse_complement;
use crate::dna::seeds::seeds;

/// A piece with this score above a seed's length may be joined to another of its design.
const JOINED_SCORE: i32 = 3;
/// A piece is strong if it scores as much as so many seeds, which chance does not.
const STRONG_SEEDS: i32 = 2;
/// Within a strong piece, only every so-manieth seed is looked up. The step shares no factor with a stride of the
/// index.
const SPARSE_STEP: usize = 13;
/// So many of a read's best pieces may get a full alignment, which is dear, where their extension stopped early.
const REALIGNED_PIECES: usize = 2;
/// A piece that counts already is realigned only above this error rate, at which errors can stop an extension.
const NOISY_RATE: f64 = 0.08;
/// Of two designs in one read, each may claim so many bases of the other, or half if that is fewer.
const CLAIMED_BASES: usize = 30;

/// A read in both directions, with the pieces of it that are of designs.
#[derive(Default)]
pub(super) struct Placed {
    /// The read as it was sequenced, and its reverse complement.
    pub(super) sides: [Vec<u8>; 2],
    /// The read's pieces, the best first.
    pub(super) pieces: Vec<Piece>,
}

/// The stretches of a read, as it was sequenced, that several designs may have.
struct Doubts {
    /// Seeds with several owners, in the order of their places.
    seeds: Vec<Range<usize>>,
    /// Pieces whose design may have a rival, the best first.
    pieces: Vec<(Range<usize>, Candidate)>,
}

impl Placed {
    /// Finds the designs in a read, whose symbols have no qualities.
    pub(super) fn new(read: Vec<u8>, reference: Reference) -> Self {
        let turned = reverse_complement(&read);
        let mut placed = Self { sides: [read, turned], pieces: Vec::new() };
        let exact = [false, true].into_iter().find_map(|is_reversed| {
            let read = &placed.sides[usize::from(is_reversed)];
            let design = reference.index.exact.find(read, reference.designs)?;
            Some(Piece::whole((design, is_reversed), reference.designs.get(design)))
        });
        match exact {
            Some(piece) => placed.pieces.push(piece),
            None => {
                let doubts = placed.add_unrivalled_pieces(reference);
                placed.add_contested_pieces(doubts, reference);
            }
        }
        placed
    }

    /// The read, turned the way of a piece's design.
    pub(super) fn side_of(&self, piece: &Piece) -> &[u8] {
        &self.sides[usize::from(piece.is_reversed)]
    }

    /// Where a piece lies in the read as that was sequenced.
    pub(super) fn place_of(&self, piece: &Piece) -> Range<usize> {
        let length = self.sides[0].len();
        if piece.is_reversed { length - piece.own.end..length - piece.own.start } else { piece.own.clone() }
    }

    /// Takes a piece, and returns its place, unless it claims too much of another's part of the read.
    fn add(&mut self, piece: Piece) -> Option<Range<usize>> {
        let own = self.place_of(&piece);
        let most_shared = CLAIMED_BASES.min(own.len() / 2);
        if self.pieces.iter().any(|other| overlap(&own, &self.place_of(other)) > most_shared) {
            return None;
        }
        self.pieces.push(piece);
        Some(own)
    }

    /// Gives a piece a full alignment where its extension has stopped early. False if it is no more than chance.
    fn confirm(&self, piece: &mut Piece, may_realign: bool, reference: Reference) -> bool {
        let read = self.side_of(piece);
        let counts = reference.is_beyond_chance(piece, read);
        let is_stuck = may_realign
            && piece.span.len() * 10 < reference.core(piece.design).len().min(read.len()) * 9
            && (!counts || piece.error_rate() > NOISY_RATE);
        let whole = is_stuck.then(|| reference.realigned(piece, read)).flatten();
        let Some(whole) = whole else { return counts };
        *piece = whole;
        true
    }

    fn add_unrivalled_pieces(&mut self, reference: Reference) -> Doubts {
        let (mut found, seeds) = self.extend_unique_seeds(reference);
        let mut doubts = Doubts { seeds, pieces: Vec::new() };
        found.sort_by_key(|piece| (piece.design, piece.is_reversed, piece.own.start));
        found.dedup_by(|next, piece| {
            piece.join(next, reference.designs.get(piece.design), self.side_of(piece))
        });
        found.sort_by_cached_key(|piece| -reference.score(piece));
        for (rank, mut piece) in found.into_iter().enumerate() {
            let may_realign = rank < REALIGNED_PIECES && self.pieces.is_empty();
            let counts = self.confirm(&mut piece, may_realign, reference);
            // A design with only a variant of its own is known by that, unless a rival has one of the read's errors.
            let (design, read) = (reference.designs.get(piece.design).len(), self.sides[0].len());
            let is_sure = || {
                reference.is_unrivalled(&piece)
                    || rank == 0
                        && piece.span.len() == design
                        && wrong_part(&piece, design, read).is_none()
                        && owners_of_errors(reference, &piece, self.side_of(&piece)).is_empty()
            };
            if counts && is_sure() {
                self.add(piece);
            } else if counts || reference.has_little_of_its_own(piece.design) {
                doubts.pieces.push((self.place_of(&piece), piece.candidate()));
            }
        }
        doubts
    }

    /// Extends each seed that one design alone has and that no piece so far holds. Also returns the seeds that several designs have.
    fn extend_unique_seeds(&self, reference: Reference) -> (Vec<Piece>, Vec<Range<usize>>) {
        let (length, k) = (self.sides[0].len(), reference.index.k);
        let (mut pieces, mut doubts) = (Vec::<Piece>::new(), Vec::new());
        // The first piece that may still hold a seed, the next seed that is looked up, and the end of the strong pieces.
        let (mut open, mut next, mut explained) = (0, 0, 0);
        for seed in seeds(&self.sides[0], k) {
            // A lookup misses the cache. Within a strong piece a few will do, to find any design that is like its own.
            if seed.at < next || seed.at < explained && seed.at % SPARSE_STEP != 0 {
                continue;
            }
            let owners = reference.index.owners(seed);
            if owners.is_empty() || !reference.may_be_sought_by(owners) {
                continue;
            }
            let [owner] = owners else {
                doubts.push(seed.at..seed.at + k);
                continue;
            };
            open += pieces[open..].iter().take_while(|piece| self.place_of(piece).end <= seed.at).count();
            let (design, is_reversed) = (owner.sequence(), seed.is_reversed != owner.is_reversed());
            let [at, own] = [owner.at(), if is_reversed { length - k - seed.at } else { seed.at }];
            let holds = |piece: &Piece| {
                piece.candidate() == (design, is_reversed)
                    && piece.span.contains(&at)
                    && piece.own.contains(&own)
            };
            if pieces[open..].iter().any(holds) {
                continue;
            }
            let read = &self.sides[usize::from(is_reversed)];
            let piece = Piece::around((design, is_reversed), reference.designs.get(design), read, [at, own]);
            let (score, core) = (reference.score(&piece), reference.core(design).len() as i32);
            // Further seeds can add nothing to a piece that fits all but exactly.
            if score >= core - 3 - core / 25 {
                next = self.place_of(&piece).end.saturating_sub(k);
            }
            if score >= STRONG_SEEDS * k as i32 {
                explained = explained.max(self.place_of(&piece).end.saturating_sub(k));
            }
            if score >= k as i32 + JOINED_SCORE || piece.span.len() >= 2 * k {
                pieces.push(piece);
            }
        }
        (pieces, doubts)
    }

    /// Holds a contest for the first doubt that no piece has settled, and so on along the read.
    fn add_contested_pieces(&mut self, mut doubts: Doubts, reference: Reference) {
        let (longest, sure) = (reference.designs.longest(), self.pieces.len());
        if doubts.seeds.is_empty() && doubts.pieces.is_empty() {
            return;
        }
        let mut taken: Vec<Range<usize>> = self.pieces.iter().map(|piece| self.place_of(piece)).collect();
        let settles = |own: &Range<usize>, doubt: &Range<usize>| 2 * overlap(doubt, own) >= doubt.len();
        doubts.pieces.retain(|(doubt, _)| !taken.iter().any(|own| settles(own, doubt)));
        // A long read has thousands of doubtful seeds, so each is held against the pieces only when it is the first.
        let mut seeds = &doubts.seeds[..];
        loop {
            seeds = &seeds
                [seeds.iter().take_while(|seed| taken.iter().rev().any(|own| settles(own, seed))).count()..];
            let open = seeds.first().into_iter().chain(doubts.pieces.iter().map(|(doubt, _)| doubt));
            let Some(first) = open.min_by_key(|doubt| doubt.start).cloned() else { break };
            let middle = first.start.midpoint(first.end);
            let start = taken
                .iter()
                .map(|own| own.end)
                .filter(|&end| end <= middle)
                .fold(middle.saturating_sub(longest), usize::max);
            let end = taken
                .iter()
                .map(|own| own.start)
                .filter(|&start| start > middle)
                .fold(self.sides[0].len().min(middle + 2 * longest), usize::min);
            let near = doubts.pieces.iter().filter(|(doubt, _)| doubt.start < end);
            let known: Vec<Candidate> = near.map(|&(_, known)| known).collect();
            let won = Contest::run(reference, &[(&self.sides, start..end)], &known)
                .and_then(|(mut pieces, _)| pieces.pop());
            if let Some(mut piece) = won
                && self.confirm(&mut piece, true, reference)
                && let Some(own) = self.add(piece)
            {
                doubts.pieces.retain(|(doubt, _)| !settles(&own, doubt));
                taken.push(own);
            } else {
                let given_up = end.max(first.end);
                seeds = &seeds[seeds.partition_point(|seed| seed.start < given_up)..];
                doubts.pieces.retain(|(doubt, _)| doubt.start >= given_up);
            }
        }
        if self.pieces.len() > sure {
            self.pieces.sort_by_key(|piece| std::cmp::Reverse(piece.span.len()));
        }
    }
}

fn overlap(first: &Range<usize>, second: &Range<usize>) -> usize {
    first.end.min(second.end).saturating_sub(first.start.max(second.start))
}
