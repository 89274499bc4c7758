//! One read's alignment with one design, and its errors.

use std::ops::Range;

use super::degenerate::allows;
use crate::dna::align::{Alignment, Edit, Free, columns, count_edits, extend, passed, score};
use crate::dna::bases::reverse_complement;
use crate::dna::symbols::is_unknown;
use crate::lab::channel::Kind;

/// The widest gap, in either sequence, across which two alignments with one design are joined.
const WIDEST_GAP: usize = 300;
/// What one long indel or bad stretch takes from a score at most, so that joining two pieces does not lose their read.
pub(super) const DEAREST_GAP: i32 = 20;
/// Bases at an end that may be aligned whatever they cost. More are a fragment's.
const LONGEST_END: usize = 40;
/// The score that reaching a design's end is worth in an exact read: that of two errors.
const END_BONUS: f64 = 4.0;
/// What the end is worth more in a noisy read, for each error a base, as errors there are likelier than a break.
const END_BONUS_PER_ERROR_RATE: f64 = 100.0;
/// A full alignment is quadratic, and a longer design has seeds enough without it.
const LONGEST_REALIGNED: usize = 600;
/// The best stretch of two unrelated sequences has more errors than this.
const CHANCE_ERROR_RATE: f64 = 0.4;
/// So many matches in a row at the ends of a read and of its design are no chance.
const FLUSH_BASES: usize = 10;
/// An indel may be aligned so many bases from where it was.
const SHIFTED_WITHIN: usize = 4;

/// One error, at a base of the design.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Event {
    pub(crate) at: u16,
    pub(crate) kind: Kind,
    /// The read's base, if it has one.
    pub(crate) base: u8,
}

/// A design, and whether a read is of its opposite strand.
pub(super) type Candidate = (u32, bool);

/// A stretch of a read that agrees with a stretch of a design.
#[derive(Clone, Debug)]
pub(super) struct Piece {
    pub(super) design: u32,
    pub(super) is_reversed: bool,
    /// The stretch of the design.
    pub(super) span: Range<usize>,
    /// The stretch of the read, turned the design's way.
    pub(super) own: Range<usize>,
    pub(super) edits: Vec<Edit>,
    /// Some of the other designs that fit the read as well, if any does.
    pub(super) rivals: Vec<u32>,
}

/// The edits for as far as the two agree from their starts. Each extension follows only a few indels in one direction,
/// so one with several errors is followed by another.
fn agreement(design: &[u8], read: &[u8]) -> Vec<Edit> {
    let (mut edits, [mut at, mut own]) = (Vec::new(), [0; 2]);
    while at < design.len() && own < read.len() {
        let more = extend(&design[at..], &read[own..], 0);
        let (on, own_on) = passed(&more);
        let is_stuck = more.len() < FLUSH_BASES || count_edits(&more, Edit::is_error) < 5;
        (at, own) = (at + on, own + own_on);
        if edits.is_empty() {
            edits = more
        } else {
            edits.extend(more)
        }
        if is_stuck {
            break;
        }
    }
    edits
}

/// The edits before the first run of matches that is no chance, if one is near.
fn unsure<'a>(edits: impl Iterator<Item = &'a Edit>) -> usize {
    let mut run = 0;
    let is_sure = |edit: &Edit| {
        run = if edit.is_error() { 0 } else { run + 1 };
        run == FLUSH_BASES
    };
    edits.take(LONGEST_END + FLUSH_BASES).position(is_sure).map_or(0, |last| last + 1 - FLUSH_BASES)
}

/// The edits between two stretches whose ends are fixed.
fn bridge(design: &[u8], read: &[u8]) -> Vec<Edit> {
    Alignment::new(design, read, Free::Nothing).edits.into_iter().map(|(edit, ..)| edit).collect()
}

impl Piece {
    /// A piece of no bases, where the design is at `at` and the read at `own`.
    pub(super) fn empty((design, is_reversed): Candidate, [at, own]: [usize; 2]) -> Self {
        Self { design, is_reversed, span: at..at, own: own..own, edits: Vec::new(), rivals: Vec::new() }
    }

    /// The piece of a read that is its design.
    pub(super) fn whole(candidate: Candidate, design: &[u8]) -> Self {
        let edits = design
            .iter()
            .map(|&symbol| if is_unknown(symbol) { Edit::Erasure } else { Edit::Match })
            .collect();
        Self { span: 0..design.len(), own: 0..design.len(), edits, ..Self::empty(candidate, [0; 2]) }
    }

    pub(super) fn candidate(&self) -> Candidate {
        (self.design, self.is_reversed)
    }

    /// Each edit with its place in the design and in the read.
    pub(super) fn columns(&self) -> impl Iterator<Item = (Edit, usize, usize)> {
        columns(&self.edits, self.span.start, self.own.start)
    }

    /// Each run of errors, as its bases in the design and in the read.
    pub(super) fn bursts(&self) -> impl Iterator<Item = [Range<usize>; 2]> {
        let (mut at, mut own) = (self.span.start, self.own.start);
        self.edits.chunk_by(|a, b| a.is_error() == b.is_error()).filter_map(move |run| {
            let (on, own_on) = passed(run);
            (at, own) = (at + on, own + own_on);
            run[0].is_error().then_some([at - on..at, own - own_on..own])
        })
    }

    /// Extends in both directions from where `design` has at `at` what `read` has at `own`.
    pub(super) fn around(candidate: Candidate, design: &[u8], read: &[u8], [at, own]: [usize; 2]) -> Self {
        let mut edits = agreement(
            &reverse_complement(&design[..at]),
            &reverse_complement(&read[own.saturating_sub(2 * at)..own]),
        );
        edits.reverse();
        let (back, own_back) = passed(&edits);
        let after = agreement(&design[at..], &read[own..]);
        let (on, own_on) = passed(&after);
        edits.extend(after);
        Self {
            span: at - back..at + on,
            own: own - own_back..own + own_on,
            edits,
            ..Self::empty(candidate, [0; 2])
        }
    }

    /// For a read so noisy that an extension stops early: the local alignment with all of the design. An empty piece
    /// stands for a read that is known to be like its design, and gets the alignment even if no part of that stands out.
    pub(super) fn realigned(&self, design: &[u8], read: &[u8]) -> Option<Self> {
        let slack = design.len() / 4;
        let start = self.own.start.saturating_sub(self.span.start + slack);
        let end = read.len().min(self.own.end + design.len() - self.span.end + slack);
        let near = (design.len() <= LONGEST_REALIGNED).then(|| &read[start..end])?;
        let unclipped = || self.edits.is_empty().then(|| Alignment::new(design, near, Free::Overhangs));
        let found = Alignment::local(design, near).or_else(unclipped)?;
        Some(Self {
            span: found.reference,
            own: start + found.read.start..start + found.read.end,
            edits: found.edits.into_iter().map(|(edit, ..)| edit).collect(),
            rivals: self.rivals.clone(),
            ..*self
        })
    }

    /// By how many errors the part within `core` is better than chance.
    pub(super) fn merit_in(&self, core: &Range<usize>) -> f64 {
        let known = self.columns().filter(|(edit, at, _)| *edit != Edit::Erasure && core.contains(at));
        known.map(|(edit, ..)| CHANCE_ERROR_RATE - f64::from(edit.is_error())).sum()
    }

    pub(super) fn error_rate(&self) -> f64 {
        count_edits(&self.edits, Edit::is_error) as f64 / self.edits.len().max(1) as f64
    }

    /// The score of the part that lies within `core`.
    pub(super) fn score_in(&self, core: &Range<usize>) -> i32 {
        let (mut sum, mut best) = (0, 0);
        for (edit, at, _) in self.columns() {
            sum = (sum + if core.contains(&at) { score(&[edit]) } else { 0 }).max(best - DEAREST_GAP);
            best = best.max(sum);
        }
        sum
    }

    /// Takes in a piece that goes on with the same design after a long indel or a bad stretch. False if `next` does not.
    pub(super) fn join(&mut self, next: &Self, design: &[u8], read: &[u8]) -> bool {
        let is_onward = self.candidate() == next.candidate()
            && next.span.end > self.span.end
            && next.span.start > self.span.start
            && next.own.end > self.own.end;
        if !is_onward {
            return false;
        }
        let (mut at, mut own, mut rest) = (next.span.start, next.own.start, &next.edits[..]);
        // Both pieces may claim a few bases by chance.
        while (at < self.span.end || own < self.own.end)
            && let Some((first, others)) = rest.split_first()
        {
            let (on, own_on) = passed(&[*first]);
            (at, own, rest) = (at + on, own + own_on, others);
        }
        if rest.is_empty() || (at - self.span.end).max(own - self.own.end) > WIDEST_GAP {
            return false;
        }
        // An extension may have run on into a long indel, as far as chance gave it matches.
        if at - self.span.end != own - self.own.end {
            let kept = self.edits.len() - unsure(self.edits.iter().rev());
            let (back, own_back) = passed(&self.edits.split_off(kept));
            (self.span.end, self.own.end) = (self.span.end - back, self.own.end - own_back);
            let (skipped, sure) = rest.split_at(unsure(rest.iter()));
            let (on, own_on) = passed(skipped);
            (at, own, rest) = (at + on, own + own_on, sure);
        }
        self.edits.extend(bridge(&design[self.span.end..at], &read[self.own.end..own]));
        self.edits.extend(rest);
        (self.span.end, self.own.end) = (next.span.end, next.own.end);
        true
    }

    /// Aligns on to one end of the design, where errors explain the rest better than a break does.
    pub(super) fn finish(&mut self, end: usize, design: &[u8], read: &[u8]) {
        let (design, read, is_last) = match end {
            0 => {
                let near = self.own.start.saturating_sub(WIDEST_GAP);
                (
                    &reverse_complement(&design[..self.span.start])[..],
                    &reverse_complement(&read[near..self.own.start])[..],
                    near == 0,
                )
            }
            _ => (&design[self.span.end..], &read[self.own.end..], true),
        };
        // A long indel may leave too little beyond it for a seed.
        let flush =
            design.iter().rev().zip(read.iter().rev()).take_while(|(a, b)| (*a ^ *b) & 3 == 0).count();
        let is_gapped = is_last && flush >= FLUSH_BASES && design.len().abs_diff(read.len()) > 5;
        let mut edits = Vec::new();
        if is_gapped && design.len().max(read.len()) <= WIDEST_GAP {
            edits = bridge(&design[..design.len() - flush], &read[..read.len() - flush]);
            edits.extend(std::iter::repeat_n(Edit::Match, flush));
        } else if (1..=LONGEST_END).contains(&design.len().min(read.len())) {
            let bonus = (END_BONUS + END_BONUS_PER_ERROR_RATE * self.error_rate()) as i32;
            edits = Some(extend(design, read, design.len()))
                .filter(|edits| score(edits) >= -bonus)
                .unwrap_or_default();
        }
        if end == 0 {
            edits.reverse();
        }
        self.lengthen(end, edits);
    }

    /// Drops from one end what is likelier junk, if each error is as rare as so many chance `matches`.
    pub(super) fn trim(&mut self, end: usize, matches: f64) {
        let (mut loss, mut worst, count) = (0.0, (0.0, 0), self.edits.len());
        for dropped in 1..=count.min(2 * LONGEST_END) / 2 {
            let edit = self.edits[if end == 0 { dropped - 1 } else { count - dropped }];
            loss += if edit.is_error() { matches } else { -f64::from(edit == Edit::Match) };
            worst = if loss > worst.0 { (loss, dropped) } else { worst };
        }
        let dropped: Vec<Edit> =
            self.edits.drain(if end == 0 { 0..worst.1 } else { count - worst.1..count }).collect();
        let (bases, own_bases) = passed(&dropped);
        if end == 0 {
            (self.span.start, self.own.start) = (self.span.start + bases, self.own.start + own_bases);
        } else {
            (self.span.end, self.own.end) = (self.span.end - bases, self.own.end - own_bases);
        }
    }

    /// Adds edits before the piece (`end` 0) or after it (1).
    pub(super) fn lengthen(&mut self, end: usize, edits: Vec<Edit>) {
        let (on, own_on) = passed(&edits);
        if end == 0 {
            (self.span.start, self.own.start) = (self.span.start - on, self.own.start - own_on);
            self.edits.splice(..0, edits);
        } else {
            (self.span.end, self.own.end) = (self.span.end + on, self.own.end + own_on);
            self.edits.extend(edits);
        }
    }

    /// The errors, each indel as far left as it can lie, so that reads with the same error show the same event.
    pub(super) fn events(&self, design: &[u8], read: &[u8]) -> Vec<Event> {
        let (mut events, mut at, mut own, mut floor) =
            (Vec::new(), self.span.start, self.own.start, self.span.start);
        let mut column = 0usize;
        for run in self.edits.chunk_by(|a, b| a == b) {
            let (on, own_on) = passed(&run[..1]);
            let (on, own_on) = (on * run.len(), own_on * run.len());
            let event = |at: usize, kind, symbol: u8| Event { at: at as u16, kind, base: symbol & 3 };
            let moved =
                if run[0] == Edit::Deletion { &design[at..at + on] } else { &read[own..own + own_on] };
            let repeats = (floor..at).rev().zip(moved.iter().rev().cycle());
            let shift = repeats.take_while(|&(before, symbol)| design[before] == *symbol).count();
            match run[0] {
                Edit::Match => {}
                Edit::Substitution => {
                    events.extend((at..).zip(moved).map(|(at, &base)| event(at, Kind::Substitution, base)))
                }
                Edit::Erasure => {
                    // The aligner puts an indel among degenerate bases beside them, which shifts those in between.
                    let mut near = self
                        .edits
                        .iter()
                        .take(column + run.len() + SHIFTED_WITHIN)
                        .skip(column.saturating_sub(SHIFTED_WITHIN));
                    let is_shifted =
                        run.len() > 2 && near.any(|edit| matches!(edit, Edit::Insertion | Edit::Deletion));
                    for (at, &symbol) in (at..).zip(moved) {
                        if is_unknown(symbol) {
                            events.push(event(at, Kind::Unknown, 0));
                        } else if !is_shifted && !allows(design[at], symbol) {
                            events.push(event(at, Kind::Substitution, symbol));
                        }
                    }
                }
                Edit::Deletion => {
                    events.extend((at - shift..at - shift + on).map(|at| event(at, Kind::Deletion, 0)))
                }
                Edit::Insertion => {
                    let rotated = moved.iter().cycle().skip(own_on - shift % own_on).take(own_on);
                    let is_repeat = |base: u8| design.get(at - shift) == Some(&base);
                    let kind = |base: u8| if is_repeat(base) { Kind::Repeat } else { Kind::Insertion };
                    events.extend(rotated.map(|&base| event(at - shift, kind(base), base)));
                }
            }
            (at, own, column) = (at + on, own + own_on, column + run.len());
            floor = if run[0] == Edit::Match { floor } else { at };
        }
        events
    }
}
