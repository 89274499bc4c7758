//! A better draft from the votes of its members: mended within, and at each end continued by one of them.

use std::ops::Range;

use super::fragments::Fragments;
use super::member::{LIKELY_JUNK, Member, weights};
use crate::dna::align::{self, ColumnVotes, Edit};
use crate::dna::symbols::{N, is_unknown, quality_bin};

/// A base's vote by its quality bin, from the best bin to that of an N.
const VOTES: [f32; 4] = [1.0, 0.7, 0.3, 0.0];
/// When a draft's end is chosen: what a column is worth keeping, if 0, 1, 2 or more members agree on it.
const COLUMN_WORTH: [f32; 4] = [0.1, 0.1, 1.0, 4.0];
/// What a base beyond the draft is worth if one read has it. That is a little less than a column of one read, so that a
/// settled end stays.
const LONE_TAIL_WORTH: f32 = 0.09;
/// What a base beyond the draft is worth if other reads share it: a little less than a column of two reads.
const SHARED_TAIL_WORTH: f32 = 0.9;
/// A tail's shared seeds count only so far, or a chimera could displace columns that many reads agree on.
const COUNTED_SEEDS: usize = 28;

/// One place of a draft. Of the bases that a member inserts before it, only the first votes.
#[derive(Clone, Copy, Default)]
struct DraftColumn {
    votes: ColumnVotes,
    /// The members that pass from the last column to this one, by their weights.
    passing: f32,
    /// The members that have the draft's base here.
    agreeing: u8,
}

/// The members' votes at every place of a draft.
pub(super) struct Pileup(Vec<DraftColumn>);

impl Pileup {
    pub(super) fn new(length: usize, members: &[Member]) -> Self {
        let mut columns = vec![DraftColumn::default(); length];
        for (member, weight) in members.iter().zip(weights(members)) {
            let mut last = None;
            for (edit, at, own) in align::columns(&member.edits, member.span.start, member.own.start) {
                let (Some(column), Some(symbol)) = (columns.get_mut(at), member.symbols.get(own)) else {
                    break;
                };
                let trust = VOTES[usize::from(quality_bin(*symbol))];
                if edit != Edit::Insertion || last != Some(edit) {
                    column.votes.add(edit, *symbol, weight, trust);
                }
                column.agreeing =
                    column.agreeing.saturating_add((weight * trust > 0.0 && !edit.is_error()).into());
                column.passing += if last.is_some() && edit != Edit::Insertion { weight } else { 0.0 };
                last = Some(edit);
            }
        }
        Self(columns)
    }

    /// The part of the draft from the first column that two members agree on to the last.
    pub(super) fn solid(&self) -> Range<usize> {
        let is_solid = |column: &DraftColumn| column.agreeing >= 2;
        let start = self.0.iter().position(is_solid).unwrap_or(0);
        start..self.0.iter().rposition(is_solid).map_or(0, |last| last + 1)
    }

    /// The members that agree on a typical solid column.
    pub(super) fn depth(&self) -> u32 {
        let mut depths: Vec<u8> = self.0[self.solid()].iter().map(|column| column.agreeing).collect();
        depths.sort_unstable();
        depths.get(depths.len() / 2).map_or(1, |&depth| depth.max(1).into())
    }

    /// The next draft, from the `part` of this one that is kept. An end stays as it is unless it `grows`. Also returns
    /// the place in this draft at which the next one starts.
    pub(super) fn redraft(
        &self,
        (draft, part): (&[u8], Range<usize>),
        members: &[Member],
        grows: [bool; 2],
        fragments: &Fragments,
    ) -> (Vec<u8>, isize) {
        let mut worth = vec![0.0; draft.len() + 1];
        for (at, column) in self.0.iter().enumerate() {
            worth[at + 1] = worth[at] + COLUMN_WORTH[usize::from(column.agreeing).min(3)];
        }
        let [first, last] = [0, 1].map(|end| {
            if !grows[end] {
                return None;
            }
            let merit = |member: &Member| {
                let kept = if end == 0 { -worth[member.span.start] } else { worth[member.span.end] };
                let shared = member.shared_beyond(end, COUNTED_SEEDS, fragments).min(tail(member, end).len());
                kept + LONE_TAIL_WORTH * (tail(member, end).len() - shared).min(100) as f32
                    + SHARED_TAIL_WORTH * shared as f32
            };
            let voters = members.iter().filter(|member| !member.edits.is_empty());
            voters
                .map(|member| (member, merit(member)))
                .max_by(|a, b| a.1.total_cmp(&b.1))
                .map(|(member, _)| member)
        });
        let kept =
            first.map_or(part.start, |first| first.span.start)..last.map_or(part.end, |last| last.span.end);
        let (first, last, kept) = if kept.is_empty() { (None, None, part) } else { (first, last, kept) };
        let plain = |symbol: &u8| if is_unknown(*symbol) { N } else { symbol & 3 };
        let mut next: Vec<u8> = first.iter().flat_map(|first| tail(first, 0)).map(plain).collect();
        let start = kept.start as isize - next.len() as isize;
        for (DraftColumn { votes, passing, .. }, &symbol) in self.0[kept.clone()].iter().zip(&draft[kept]) {
            // A tie leaves the draft as it is, whatever the rounding.
            let is_majority = |weight: f32| weight * 2.0 > passing + 0.01;
            if is_majority(votes.inserted.iter().sum()) {
                next.push(ColumnVotes::winner(&votes.inserted, symbol));
            }
            if !is_majority(votes.deleted) {
                next.push(if votes.bases == [0.0; 4] {
                    symbol
                } else {
                    ColumnVotes::winner(&votes.bases, symbol)
                });
            }
        }
        next.extend(last.iter().flat_map(|last| tail(last, 1)).map(plain));
        (next, start)
    }
}

/// The symbols before a member's agreement with the draft (`end` 0) or after it (1), but for those that are likely junk.
fn tail(member: &Member, end: usize) -> &[u8] {
    let trusted = member.trusted(LIKELY_JUNK);
    let span = if end == 0 { trusted.start..member.own.start } else { member.own.end..trusted.end };
    member.symbols.get(span).unwrap_or_default()
}
