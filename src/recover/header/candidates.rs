//! The reads that look most like noisy header strands.

use super::hit::{HeaderRead, Stretch};
use crate::recover::params::header::*;
use crate::strand::MAX_K;

#[derive(Clone, Debug)]
pub(super) struct Candidate {
    pub(super) k: usize,
    pub(super) stretch: Stretch,
    pub(super) read: HeaderRead,
    pub(super) tried: Depth,
    /// Whether settled flanks have been seen to find a strand in it.
    pub(super) is_explained: bool,
    /// Where the strand may start, the likeliest first, by the last search that failed.
    pub(super) leads: Vec<Lead>,
}

/// A start that was searched from.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lead {
    pub(super) is_reversed: bool,
    /// In the read, turned to the strand's direction.
    pub(super) start: i32,
    /// In nats.
    pub(super) evidence: f64,
}

/// How hard a candidate is searched, or has been.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Depth {
    None,
    /// Narrowly, and alone.
    Quick,
    /// Widely, and in consensus with those like it.
    Deep,
    /// At one of the wide widths, and together with those like it.
    Wide(usize),
    /// It has given its header strand.
    Done,
}

/// For each k, the priority that a new candidate has to beat.
pub(super) type Bars = [i32; MAX_K];

/// Where a candidate is kept.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    pub(super) k: usize,
    pub(super) index: usize,
}

pub(super) struct Candidates {
    by_k: Vec<Vec<Candidate>>,
    is_sorted: bool,
    pub(super) bars: Bars,
}

/// A read that no flanks explain may be of a library or an archive that is not known yet.
pub(super) fn priority(stretch: &Stretch, is_placed: bool) -> i32 {
    stretch.score - if is_placed { PLACED_PENALTY.min(stretch.score / 2) } else { 0 }
}

impl Candidate {
    pub(super) fn evidence(&self) -> f64 {
        self.leads.first().map_or(0.0, |lead| lead.evidence)
    }

    fn priority(&self) -> i32 {
        priority(&self.stretch, self.read.is_placed)
    }
}

impl Default for Candidates {
    fn default() -> Self {
        let bars = std::array::from_fn(|index| FIRST_BARS[usize::from(index > 0)]);
        Self { by_k: vec![Vec::new(); MAX_K], is_sorted: true, bars }
    }
}

impl Candidates {
    pub(super) fn add(&mut self, candidate: Candidate) {
        let index = candidate.k - 1;
        let room = CANDIDATE_BASES[usize::from(index > 0)] / candidate.read.symbols.len().max(256);
        let list = &mut self.by_k[index];
        list.push(candidate);
        self.is_sorted = false;
        if list.len() >= 2 * room {
            list.sort_by_key(|candidate| -candidate.priority());
            list.truncate(room);
            self.bars[index] = list[room - 1].priority();
        }
    }

    /// `ks` has a bit for each k, from bit 0 for 1.
    pub(super) fn forget(&mut self, ks: u32) {
        for index in (0..MAX_K).filter(|index| ks >> index & 1 == 1) {
            self.by_k[index].clear();
            self.bars[index] = FIRST_BARS[usize::from(index > 0)];
        }
    }

    /// Whether none has had to make room for a better one.
    pub(super) fn are_all_kept(&self) -> bool {
        self.bars[0] == FIRST_BARS[0]
    }

    pub(super) fn of_k(&self, k: usize) -> &[Candidate] {
        &self.by_k[k - 1]
    }

    pub(super) fn get(&mut self, place: Place) -> &mut Candidate {
        &mut self.by_k[place.k - 1][place.index]
    }

    /// The `count` best that have not been searched at `depth` and that `is_wanted` takes; it may update them.
    pub(super) fn best(
        &mut self,
        count: usize,
        depth: Depth,
        mut is_wanted: impl FnMut(&mut Candidate) -> bool,
    ) -> Vec<Place> {
        if !std::mem::replace(&mut self.is_sorted, true) {
            self.by_k.iter_mut().for_each(|list| list.sort_by_key(|candidate| -candidate.priority()));
        }
        let mut chosen = Vec::new();
        for (list, k) in self.by_k.iter_mut().zip(1..) {
            let bonus = if k == 1 { USUAL_K_BONUS } else { 0 };
            let untried = list.iter_mut().enumerate().filter(|(_, candidate)| candidate.tried < depth);
            let wanted = untried
                .filter_map(|(index, candidate)| is_wanted(candidate).then(|| (candidate.priority(), index)));
            chosen.extend(wanted.take(count).map(|(priority, index)| (priority + bonus, Place { k, index })));
        }
        chosen.sort_by_key(|&(priority, _)| -priority);
        chosen.into_iter().take(count).map(|(_, place)| place).collect()
    }

    /// The same, by what searches have shown, and only of those that have had one.
    pub(super) fn likeliest(&self, count: usize, depth: Depth) -> Vec<Place> {
        let places = self
            .by_k
            .iter()
            .zip(1..)
            .flat_map(|(list, k)| (0..list.len()).map(move |index| Place { k, index }));
        let of = |place: &Place| &self.of_k(place.k)[place.index];
        let mut chosen: Vec<Place> =
            places.filter(|place| (Depth::Deep..depth).contains(&of(place).tried)).collect();
        // A stretch's score is in hundredths of a nat, and says less about a strand's start.
        let merit = |place: &Place| of(place).evidence() + f64::from(of(place).priority()) / 400.0;
        chosen.sort_by(|a, b| merit(b).total_cmp(&merit(a)));
        chosen.truncate(count);
        chosen
    }

    /// More reads have come, so a candidate that failed may now have company.
    pub(super) fn reopen(&mut self) {
        let failed = self
            .by_k
            .iter_mut()
            .flatten()
            .filter(|candidate| (Depth::Deep..Depth::Done).contains(&candidate.tried));
        failed.for_each(|candidate| candidate.tried = Depth::Quick);
    }
}
