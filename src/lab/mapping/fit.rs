//! How well a design fits a read, on a scale that compares designs.

use std::ops::{Range, RangeInclusive};

use super::degenerate::{allows, choices};
use super::edits::{DEAREST_GAP, Piece};
use crate::dna::align::{Edit, extend, passed};
use crate::dna::bases::reverse_complement;
use crate::dna::symbols::is_unknown;

/// What a fit gains for each base of the read that is explained. It is 2 so that a degenerate base can gain half.
const BASE: i32 = 2;
/// What a fit loses for each error of any kind.
pub(super) const ERROR: i32 = 3 * BASE;
/// What a fit gains by reaching an end of the design. A read that is all of one design and part of a longer one is so
/// given to the first, even if its adapter goes on like the longer one for three bases.
const DESIGN_END: i32 = 4 * BASE;
/// What a fit gains by reaching an end of the read.
const READ_END: i32 = 3 * BASE;
/// An end that is further off than this is not aligned at any cost.
const LONGEST_END: usize = 16;
/// Where a piece ends amid its read and its design, so many of its last bases may be junk that agrees by chance.
const CHANCE_BASES: usize = 8;
/// The stretch of a read in which errors are counted, to find a part that is another design's.
const DENSE_COLUMNS: usize = 16;
/// Errors are dense where such a stretch has this many more than one and a half times its share.
const DENSE_ERRORS: f64 = 2.8;
/// One error does not stop an extension so far before a design's end, and a barcode is no longer.
const WRONG_END: RangeInclusive<usize> = 4..=24;

/// A piece with its fit.
pub(super) struct Fit<'a> {
    pub(super) piece: Piece,
    design: &'a [u8],
    /// Turned the design's way.
    pub(super) read: &'a [u8],
    pub(super) value: i32,
    /// What each end adds to the value; `None` if the piece stops where the read and the design both go on.
    ends: [Option<i32>; 2],
}

impl<'a> Fit<'a> {
    pub(super) fn new(piece: Piece, design: &'a [u8], read: &'a [u8]) -> Self {
        let before =
            |bases: &[u8], end: usize| reverse_complement(&bases[end.saturating_sub(2 * LONGEST_END)..end]);
        let ends = [
            end_value(&before(design, piece.span.start), &before(read, piece.own.start)),
            end_value(&design[piece.span.end..], &read[piece.own.end..]),
        ];
        let mut fit = Self { piece, design, read, value: 0, ends };
        fit.value = fit.value_without(&[], false);
        fit
    }

    /// The value without some `parts` of the read, whose places are those of a read that `is_reversed` or not.
    pub(super) fn value_without(&self, parts: &[Range<usize>], is_reversed: bool) -> i32 {
        let is_counted = |own: usize| {
            let own = own.min(self.read.len() - 1);
            let own = if is_reversed == self.piece.is_reversed { own } else { self.read.len() - 1 - own };
            parts.iter().all(|part| !part.contains(&own))
        };
        let (mut sum, mut best) = (0, 0);
        for (edit, at, own) in self.piece.columns().filter(|&(.., own)| is_counted(own)) {
            let value = match edit {
                Edit::Erasure if is_unknown(self.read[own]) => 0,
                Edit::Erasure if !allows(self.design[at], self.read[own]) => value_of(Edit::Substitution),
                // A letter for two or three bases says about half as much as a base, and an N nothing.
                Edit::Erasure => BASE / 2 * i32::from(choices(self.design[at]) < 4),
                _ => value_of(edit),
            };
            sum = (sum + value).max(best - DEAREST_GAP * BASE);
            best = best.max(sum);
        }
        let ends = self.ends.iter().zip([self.piece.own.start, self.piece.own.end.saturating_sub(1)]);
        sum + ends.filter_map(|(value, own)| value.filter(|_| is_counted(own))).sum::<i32>()
    }

    /// The parts of the read that may agree with the design only by chance: its wrong part, and the ends where junk begins.
    pub(super) fn doubtful_parts(&self) -> Vec<Range<usize>> {
        self.parts(self.ends.map(|value| value.is_none()))
    }

    /// As [`Self::doubtful_parts`], with the ends that the design goes on from: there a shorter design may be all of
    /// the read.
    pub(super) fn open_parts(&self) -> Vec<Range<usize>> {
        self.parts([self.piece.span.start > 0, self.piece.span.end < self.design.len()])
    }

    fn parts(&self, with_ends: [bool; 2]) -> Vec<Range<usize>> {
        let own = &self.piece.own;
        let ends = [0..own.start + CHANCE_BASES, own.end.saturating_sub(CHANCE_BASES)..self.read.len()];
        let ends = ends.into_iter().zip(with_ends).filter_map(|(part, is_wanted)| is_wanted.then_some(part));
        ends.chain(self.wrong_part()).collect()
    }

    pub(super) fn wrong_part(&self) -> Option<Range<usize>> {
        wrong_part(&self.piece, self.design.len(), self.read.len())
    }
}

/// The first stretch of the read that seems to be another design's part rather than a run of errors: one with dense
/// errors, or the last few bases of the design if the read goes on without them. The design and read have these lengths.
pub(super) fn wrong_part(piece: &Piece, design: usize, read: usize) -> Option<Range<usize>> {
    let least = (DENSE_ERRORS + 1.5 * DENSE_COLUMNS as f64 * piece.error_rate()) as usize;
    let errors: Vec<usize> =
        piece.columns().filter(|(edit, ..)| edit.is_error()).map(|(.., own)| own).collect();
    let dense = errors
        .windows(least + 1)
        .map(|near| near[0]..near[least] + 1)
        .filter(|part| part.len() <= DENSE_COLUMNS);
    let (lacking, own) = ([piece.span.start, design - piece.span.end], &piece.own);
    let within = own.start.saturating_sub(lacking[0])..read.min(own.end + lacking[1]);
    let ends = [within.start..own.start, own.end..within.end].into_iter().zip(lacking);
    let wrong_ends =
        ends.filter(|(part, lacking)| WRONG_END.contains(lacking) && WRONG_END.contains(&part.len()));
    let mut parts = dense.chain(wrong_ends.map(|(part, _)| part));
    let first = parts.next()?;
    let end = parts
        .fold(first.end, |end, next| if next.start <= end + CHANCE_BASES { end.max(next.end) } else { end });
    Some(first.start.saturating_sub(CHANCE_BASES).max(within.start)..within.end.min(end + CHANCE_BASES))
}

fn value_of(edit: Edit) -> i32 {
    match edit {
        Edit::Match => BASE,
        Edit::Erasure => 0,
        Edit::Substitution | Edit::Insertion => BASE - ERROR,
        Edit::Deletion => -ERROR,
    }
}

/// What the bases beyond a piece add to its fit. They are given outwards.
fn end_value(design: &[u8], read: &[u8]) -> Option<i32> {
    let bonus = |[design_left, read_left]: [usize; 2]| {
        DESIGN_END * i32::from(design_left == 0) + READ_END * i32::from(read_left == 0)
    };
    let shorter = design.len().min(read.len());
    if shorter == 0 {
        // The few bases that only one of the two has may be indels.
        let as_indels = bonus([0, 0]) - ERROR * design.len() as i32 + (BASE - ERROR) * read.len() as i32;
        return Some(bonus([design.len(), read.len()]).max(as_indels));
    }
    let edits = (shorter <= LONGEST_END).then(|| extend(design, read, design.len()))?;
    let (on, own_on) = passed(&edits);
    let left = [design.len() - on, read.len() - own_on];
    Some(edits.into_iter().map(value_of).sum::<i32>() + bonus(left)).filter(|&value| value >= 0)
}
