//! The designs with their index, and what they make of one piece of a read: chance, one of several designs, or its own.

use std::ops::Range;

use super::designs::Designs;
use super::edits::Piece;
use super::index::{Index, Owner};
use crate::dna::align::Edit;
use crate::dna::symbols::is_unknown;

/// A read is of a design if its score there is so far above the number of bases that it takes to number the designs'.
/// Chance then gives that to about one read in a million.
const BEYOND_CHANCE: i32 = 15;
/// An alignment counts as one of a whole design only from so many bases on.
const SHORTEST_WHOLE: usize = 50;
/// An alignment of a whole design may have so many more errors, as chance has far fewer ways to match all of a design
/// than some part of it.
const WHOLE_MERIT: f64 = 4.0;
/// A design with fewer seeds of its own than so many seeds' lengths cannot count on them in a read with errors.
const OWN_SEED_LENGTHS: usize = 4;
/// One base that tells a design from another gives it a seed's length of seeds of its own, and a codon two more.
const VARIANT_BASES: usize = 4;

#[derive(Clone, Copy)]
pub(super) struct Reference<'a> {
    pub(super) designs: &'a Designs,
    pub(super) index: &'a Index,
}

impl Reference<'_> {
    /// The part of a design between its primers.
    pub(super) fn core(&self, design: u32) -> Range<usize> {
        self.index.core(design, self.designs.get(design).len())
    }

    /// Primers are in every design, and so count for none.
    pub(super) fn score(&self, piece: &Piece) -> i32 {
        piece.score_in(&self.core(piece.design))
    }

    /// The score that chance does not give a read.
    pub(super) fn least_score(&self) -> i32 {
        (self.designs.bases().max(1).ilog2() / 2) as i32 + BEYOND_CHANCE
    }

    /// Whether so little of a design is its own that its reads must be found by the words that it shares.
    pub(super) fn has_little_of_its_own(&self, design: u32) -> bool {
        let (length, k) = (self.designs.get(design).len(), self.index.k);
        length.saturating_sub(k + self.index.shared_seeds(design)) < OWN_SEED_LENGTHS * k
    }

    /// Whether a word says no more than that a read has primers. One that reaches from a primer into a design says
    /// more, but is needed only where designs have little else.
    pub(super) fn is_of_primers(&self, owners: &[Owner]) -> bool {
        let (design, at, k) = (owners[0].sequence(), owners[0].at(), self.index.k);
        let core = self.core(design);
        match self.has_little_of_its_own(design) {
            true => at + k <= core.start || at >= core.end,
            false => at < core.start || at + k > core.end,
        }
    }

    /// Whether a read with this word may need it to find its design. No ordinary design needs its primers.
    pub(super) fn may_be_sought_by(&self, owners: &[Owner]) -> bool {
        !self.is_of_primers(owners) || self.has_little_of_its_own(owners[0].sequence())
    }

    /// Whether a piece has so much that only its design has that no other design can fit as well.
    pub(super) fn is_unrivalled(&self, piece: &Piece) -> bool {
        let (core, length, k) = (self.core(piece.design), self.designs.get(piece.design).len(), self.index.k);
        let primer_seeds: usize =
            [core.start, length - core.end].iter().map(|bases| bases.saturating_sub(k - 1)).sum();
        let shared = self.index.shared_seeds(piece.design).saturating_sub(primer_seeds);
        let reached = piece
            .span
            .end
            .min(core.end + k - 1)
            .saturating_sub(piece.span.start.max(core.start.saturating_sub(k - 1)));
        let seeds = reached.saturating_sub(k - 1);
        shared == 0 || seeds.saturating_sub(shared) >= (k + VARIANT_BASES).max(seeds / 2)
    }

    /// Whether a piece is more than a foreign read has.
    pub(super) fn is_beyond_chance(&self, piece: &Piece, read: &[u8]) -> bool {
        let (design, core, least) =
            (self.designs.get(piece.design), self.core(piece.design), self.least_score());
        let (score, known) = (self.score(piece), |part: &[u8]| {
            part.iter().filter(|&&symbol| !is_unknown(symbol)).count() as i32
        });
        // A design that is shorter than chance is long can only be matched nearly whole.
        if score >= least || score >= (known(&design[core.clone()]) * 9 / 10).max(self.index.k as i32) {
            return true;
        }
        // Long flanks show that a read is of the pool, unless what it has between them is unlike the design's.
        if !self.has_little_of_its_own(piece.design)
            || piece.score_in(&(0..design.len())) < least.min(known(design) * 4 / 5)
        {
            return false;
        }
        let (mut columns, mut errors) = ([0.0; 2], [0.0; 2]);
        for (edit, at, _) in piece.columns().filter(|&(edit, ..)| edit != Edit::Erasure) {
            columns[usize::from(core.contains(&at))] += 1.0;
            errors[usize::from(core.contains(&at))] += f64::from(edit.is_error());
        }
        let unaligned = piece.span.start.saturating_sub(core.start).min(piece.own.start)
            + core.end.saturating_sub(piece.span.end).min(read.len() - piece.own.end);
        // Two thirds of unrelated bases are wrong. A short core may have a sixth wrong, and by chance thrice the flanks' share.
        let allowed = 1.0 / 6.0 + 3.0 * errors[0] / f64::max(columns[0], 1.0);
        errors[1] + unaligned as f64 * 2.0 / 3.0 <= allowed * (columns[1] + unaligned as f64)
    }

    /// By how many errors a piece is better than the worst that is taken for a noisy read of its design.
    pub(super) fn margin(&self, piece: &Piece) -> f64 {
        let core = self.core(piece.design);
        let covered = piece.span.end.min(core.end).saturating_sub(piece.span.start.max(core.start));
        let is_whole = covered >= SHORTEST_WHOLE.max(core.len() * 9 / 10);
        piece.merit_in(&core) - 0.5 * f64::from(self.least_score()) + if is_whole { WHOLE_MERIT } else { 0.0 }
    }

    /// The full alignment of a noisy read with a piece's design, if that is longer and chance does not give it.
    pub(super) fn realigned(&self, piece: &Piece, read: &[u8]) -> Option<Piece> {
        let whole = piece.realigned(self.designs.get(piece.design), read)?;
        (self.margin(&whole) >= 0.0 && whole.span.len() > piece.span.len()).then_some(whole)
    }
}
