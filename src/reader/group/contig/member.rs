//! Aligning a fragment with a draft, outwards from their common seeds and for as far as the two agree.

use std::ops::Range;

use foldhash::HashMap;

use super::clips::Clips;
use super::fragments::{Fragments, abundance_at};
use crate::dna::align::{Edit, extend, passed, score};
use crate::reader::model::{SURE_JUNK, with_doubt};

/// A base with this doubt is neither aligned nor taken into a draft.
pub(super) const LIKELY_JUNK: u8 = SURE_JUNK - 2;
/// An alignment with a score this far above a seed's length is no chance.
const BEYOND_CHANCE: i32 = 5;
/// A weaker alignment counts only if it comes within so many bases of where the fragment or the draft ends, as a short
/// true overlap does.
const MOST_UNALIGNED: usize = 4;
/// Members of one read, or with one place and length, may be copies of one molecule, and n of them count as n to this power.
const COPY_POWER: f32 = 0.3;

/// The seeds that a fragment shares with a draft along one diagonal.
#[derive(Clone, Copy, Debug)]
pub(super) struct Chain {
    pub(super) fragment: u32,
    pub(super) is_reversed: bool,
    pub(super) first: SeedPlaces,
    pub(super) last: SeedPlaces,
}

/// Where a shared seed starts.
#[derive(Clone, Copy, Debug)]
pub(super) struct SeedPlaces {
    pub(super) in_draft: usize,
    /// In the fragment, turned the draft's way.
    pub(super) in_fragment: usize,
}

/// A fragment in a contig.
#[derive(Clone, Debug)]
pub struct Member {
    pub fragment: u32,
    /// The fragment's read in the backlog.
    pub read: u32,
    pub is_reversed: bool,
    /// In the draft's direction, cut where they run into a repeat, and with their doubts.
    pub symbols: Vec<u8>,
    /// The part of the draft that the member agrees with.
    pub span: Range<usize>,
    /// The symbols that agree with that part.
    pub own: Range<usize>,
    /// The part of the fragment that the symbols are.
    pub(super) kept: Range<usize>,
    /// The alignment of `own` with `span`. Empty for a member that was not needed as a voter.
    pub(super) edits: Vec<Edit>,
    pub(super) score: i32,
}

/// The part of a fragment around the seeds at `seeds` that is no repeat. The first seed of a repeat may start a few
/// bases early, so the cut is made in its middle.
pub(super) fn between_repeats(symbols: &[u8], seeds: Range<usize>, k: usize, repeat: u8) -> Range<usize> {
    let is_repeat = |symbol: &u8| abundance_at(*symbol) >= repeat;
    let start = symbols[..seeds.start].iter().rposition(is_repeat).map_or(0, |at| at + k / 2);
    let end =
        symbols[seeds.end..].iter().position(is_repeat).map_or(symbols.len(), |at| seeds.end + at + k / 2);
    start.min(seeds.start)..end.clamp(seeds.end - 1 + k, symbols.len())
}

/// For [`Clips`]: the kinds of the start and of the end of what is `kept` of a fragment.
pub(super) fn kinds_of_end(kept: &Range<usize>, len: usize) -> [usize; 2] {
    [2 * usize::from(kept.start > 0), 1 + 2 * usize::from(kept.end < len)]
}

/// What each member counts for, in molecules.
pub(super) fn weights(members: &[Member]) -> impl Iterator<Item = f32> {
    let extent = |member: &Member| (member.place_of(0), member.symbols.len(), member.edits.is_empty());
    let mut copies = HashMap::with_capacity_and_hasher(members.len(), Default::default());
    let mut rounds = HashMap::with_capacity_and_hasher(members.len(), Default::default());
    for member in members {
        *copies.entry(extent(member)).or_insert(0f32) += 1.0;
        *rounds.entry(member.read).or_insert(0f32) += 1.0;
    }
    members.iter().map(move |member| copies[&extent(member)].max(rounds[&member.read]).powf(COPY_POWER - 1.0))
}

impl Member {
    /// A member that agrees with the draft from its first seed to its last. It is not aligned yet.
    pub(super) fn new(fragments: &Fragments, clips: &Clips, chain: Chain, repeat: u8) -> Self {
        let Chain { fragment, is_reversed, first, last } = chain;
        let (whole, k) = (fragments.symbols(fragment), fragments.k);
        let turned = |span: Range<usize>| {
            if is_reversed { whole.len() - span.end..whole.len() - span.start } else { span }
        };
        let seeded = turned(first.in_fragment..last.in_fragment + k);
        let kept = between_repeats(whole, seeded.start..seeded.end + 1 - k, k, repeat);
        let mut symbols: Vec<u8> = whole[kept.clone()].iter().map(|symbol| symbol & 15).collect();
        clips.mark(fragments.class(fragment), kinds_of_end(&kept, whole.len()), &mut symbols);
        if is_reversed {
            symbols.reverse();
            symbols.iter_mut().for_each(|symbol| *symbol ^= 3);
        }
        let cut = turned(kept.clone()).start;
        let (span, own) =
            (first.in_draft..last.in_draft + k, first.in_fragment - cut..last.in_fragment + k - cut);
        let read = fragments.list[fragment as usize].read;
        let mut member =
            Self { fragment, read, is_reversed, symbols, span, own, kept, edits: Vec::new(), score: 0 };
        // Copies of one molecule share the seeds of its junk too.
        let (trusted, Self { span, own, .. }) = (member.trusted(LIKELY_JUNK), &mut member);
        let junk = [trusted.start.saturating_sub(own.start), own.end.saturating_sub(trusted.end)];
        if junk[0] + junk[1] + k / 2 < own.len().min(span.len()) {
            (*span, *own) =
                (span.start + junk[0]..span.end - junk[1], own.start + junk[0]..own.end - junk[1]);
        }
        member
    }

    /// Of the `nearest` seeds that reach before the member's agreement (`end` 0) or after it (1), those that other
    /// fragments have too. Junk has none.
    pub(super) fn shared_beyond(&self, end: usize, nearest: usize, fragments: &Fragments) -> usize {
        let (symbols, k) = (&fragments.symbols(self.fragment)[self.kept.clone()], fragments.k);
        let beyond = [self.own.start, symbols.len() - self.own.end][end].min(symbols.len() + 1 - k);
        let seeds = match (end == 0) != self.is_reversed {
            true => beyond.saturating_sub(nearest)..beyond,
            false => {
                symbols.len() + 1 - k - beyond
                    ..(symbols.len() + 1 - k - beyond + nearest).min(symbols.len() + 1 - k)
            }
        };
        symbols[seeds].iter().filter(|&&symbol| abundance_at(symbol) > 0).count() * fragments.sampling
    }

    /// Whether the member has more than an error's worth of such seeds there, and so goes on into another contig.
    pub(super) fn goes_on(&self, end: usize, fragments: &Fragments) -> bool {
        self.shared_beyond(end, usize::MAX / 2, fragments) > fragments.k
    }

    /// The symbols but for the ends whose doubt is `doubt` or more.
    pub fn trusted(&self, doubt: u8) -> Range<usize> {
        let is_trusted = |symbol: &u8| symbol >> 4 < doubt;
        let start = self.symbols.iter().position(is_trusted).unwrap_or(0);
        start..self.symbols.iter().rposition(is_trusted).map_or(0, |last| last + 1)
    }

    /// Aligns the member, and extends it at both ends. False if chance could give as much agreement.
    pub(super) fn align(&mut self, draft: &[u8], k: usize) -> bool {
        let (trusted, likely) = (self.trusted(LIKELY_JUNK), self.trusted(SURE_JUNK / 2));
        let (start, end) = (trusted.start.min(self.own.start), trusted.end.max(self.own.end));
        let backwards =
            |symbols: &[u8]| symbols.iter().rev().take(self.own.start + 16).copied().collect::<Vec<_>>();
        let before = extend(
            &backwards(&draft[..self.span.start]),
            &backwards(&self.symbols[start..self.own.start]),
            0,
        );
        let after = extend(&draft[self.span.start..], &self.symbols[self.own.start..end], self.span.len());
        let ((back, own_back), (on, own_on)) = (passed(&before), passed(&after));
        if own_on == 0 {
            return false;
        }
        self.span = self.span.start - back..self.span.start + on;
        self.own = self.own.start - own_back..self.own.start + own_on;
        self.edits = before.into_iter().rev().chain(after).collect();
        self.score = score(&self.edits);
        // The last few bases of an alignment may agree by chance, and keep their doubt.
        let borne_out = self.symbols.get_mut(self.own.start + 3..self.own.end.saturating_sub(3));
        borne_out.unwrap_or_default().iter_mut().for_each(|symbol| *symbol = with_doubt(*symbol, 0));
        let unaligned = self.span.start.min(self.own.start.saturating_sub(likely.start))
            + (draft.len() - self.span.end).min(likely.end.saturating_sub(self.own.end));
        self.score >= k as i32 + BEYOND_CHANCE || unaligned <= MOST_UNALIGNED
    }

    /// Where the symbol at `at` lies in the draft, or would if the member went on agreeing with it.
    pub fn place_of(&self, at: usize) -> i32 {
        let within = at.clamp(self.own.start, self.own.end);
        let place = self.span.start + (within - self.own.start) * self.span.len() / self.own.len();
        place as i32 + at as i32 - within as i32
    }
}
