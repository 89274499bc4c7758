//! The reads that look most like noisy header strands.

use super::hit::{HeaderRead, Provenance, Stretch};
use crate::format::strand::MAX_K;
use crate::reader::ladder::Rung;

/// The least score of a candidate, in hundredths of a nat: for k = 1, which nearly all archives have, and for any other k.
const FIRST_BARS: [i32; 2] = [250, 650];
/// The bases of candidates that are kept, for k = 1 and for each other k. They bound the memory.
const CANDIDATE_BASES: [usize; 2] = [2_000_000, 100_000];
/// What a candidate gains for having k = 1: the logarithm of the 31 other values that chance can try.
const USUAL_K_BONUS: i32 = 350;
/// The most that a candidate loses where known flanks have placed a strand in it.
const PLACED_PENALTY: i32 = 1200;
/// In place of a number of rungs: the candidate has given its header strand.
pub(super) const DONE: usize = usize::MAX;

/// A read that may hold a noisy header strand.
#[derive(Clone, Debug)]
pub(super) struct Candidate {
    pub(super) k: usize,
    pub(super) stretch: Stretch,
    pub(super) read: HeaderRead,
    /// The ladder's rungs that the candidate has had or passed over, or [`DONE`].
    pub(super) rungs: usize,
    /// Where the strand may start, the likeliest first, by the last search that failed.
    pub(super) leads: Vec<Lead>,
}

/// A start that was searched from.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lead {
    pub(super) is_reversed: bool,
    /// The place in the read, turned to the strand's direction.
    pub(super) start: i32,
    /// The nats that spoke for a header strand there.
    pub(super) evidence: f64,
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
pub(super) fn priority(stretch: &Stretch, provenance: Provenance) -> i32 {
    stretch.score - if provenance.is_placed { PLACED_PENALTY.min(stretch.score / 2) } else { 0 }
}

impl Candidate {
    pub(super) fn new(k: usize, stretch: Stretch, read: HeaderRead) -> Self {
        Self { k, stretch, read, rungs: 0, leads: Vec::new() }
    }

    pub(super) fn evidence(&self) -> f64 {
        self.leads.first().map_or(0.0, |lead| lead.evidence)
    }

    fn priority(&self) -> i32 {
        priority(&self.stretch, self.read.provenance)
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

    /// Sets back the candidates in which flanks now find a strand, so that those of unknown archives come first.
    pub(super) fn set_back(&mut self, mut is_placed: impl FnMut(&[u8]) -> bool) {
        let unplaced =
            self.by_k.iter_mut().flatten().filter(|candidate| !candidate.read.provenance.is_placed);
        unplaced
            .for_each(|candidate| candidate.read.provenance.is_placed = is_placed(&candidate.read.symbols));
        (self.is_sorted, self.bars) = (false, Self::default().bars);
    }

    pub(super) fn of_k(&self, k: usize) -> &[Candidate] {
        &self.by_k[k - 1]
    }

    pub(super) fn get(&mut self, place: Place) -> &mut Candidate {
        &mut self.by_k[place.k - 1][place.index]
    }

    /// The `count` best that have had fewer than so many `rungs` and that `is_wanted` takes; it may update them.
    pub(super) fn best(
        &mut self,
        count: usize,
        rungs: usize,
        mut is_wanted: impl FnMut(&mut Candidate) -> bool,
    ) -> Vec<Place> {
        if !std::mem::replace(&mut self.is_sorted, true) {
            self.by_k.iter_mut().for_each(|list| list.sort_by_key(|candidate| -candidate.priority()));
        }
        let mut chosen = Vec::new();
        for (list, k) in self.by_k.iter_mut().zip(1..) {
            let bonus = if k == 1 { USUAL_K_BONUS } else { 0 };
            let untried = list.iter_mut().enumerate().filter(|(_, candidate)| candidate.rungs < rungs);
            let wanted = untried
                .filter_map(|(index, candidate)| is_wanted(candidate).then(|| (candidate.priority(), index)));
            chosen.extend(wanted.take(count).map(|(priority, index)| (priority + bonus, Place { k, index })));
        }
        chosen.sort_by_key(|&(priority, _)| -priority);
        chosen.into_iter().take(count).map(|(_, place)| place).collect()
    }

    /// The `count` that searches have shown to be likeliest, of those that have had the second rung but not `rung`.
    pub(super) fn likeliest(&self, count: usize, rung: Rung) -> Vec<Place> {
        let places = self
            .by_k
            .iter()
            .zip(1..)
            .flat_map(|(list, k)| (0..list.len()).map(move |index| Place { k, index }));
        let of = |place: &Place| &self.of_k(place.k)[place.index];
        let mut chosen: Vec<Place> =
            places.filter(|place| (2..=rung.number).contains(&of(place).rungs)).collect();
        // A stretch's score is in hundredths of a nat, and says less about a strand's start.
        let merit = |place: &Place| of(place).evidence() + f64::from(of(place).priority()) / 400.0;
        chosen.sort_by(|a, b| merit(b).total_cmp(&merit(a)));
        chosen.truncate(count);
        chosen
    }

    /// More reads have come, so a candidate that failed may now have company.
    pub(super) fn reopen(&mut self) {
        let failed = self.by_k.iter_mut().flatten().filter(|candidate| (2..DONE).contains(&candidate.rungs));
        failed.for_each(|candidate| candidate.rungs = 1);
    }
}
