//! One rung's way through a list of groups: how large each batch is, and when to stop. No thread count changes either.

use super::groups::{Round, Task};
use crate::reader::group::cluster::LARGEST_BATCH;
use crate::reader::ladder::{Rung, Yield};
use crate::reader::state::State;

/// Strand bases that the error models learn from on one rung, for each library. Aligning more costs time and moves no rate much.
const LEARNED_BASES: f64 = 60_000.0;
/// Further libraries add no bases to learn from, so that a run of many files stays cheap.
const MOST_LEARNING_LIBRARIES: usize = 3;
/// The groups of a batch times the beam's width: some 50 ms of work between two serial steps.
const BATCH_WIDTH: usize = 16_384;
/// The fewest groups of a batch, so that the widest searches still keep the threads busy.
const SMALLEST_BATCH: usize = 16;
/// The searches that tell a rung's yield. The first batch of a cheap rung has so many.
const SAMPLE: u64 = 64;
/// While more reads may come, a rung ends where a smaller share of the groups gives a strand.
const PASSING_YIELD: f64 = 0.1;

pub(super) struct Pace {
    pub(super) rung: Rung,
    /// The tasks that have been searched or passed over, and all of them.
    pub(super) done: usize,
    tasks: usize,
    pub(super) gain: Yield,
    /// The beam's work so far, and the most that is allowed.
    pub(super) work: u64,
    allowed_work: u64,
    /// The bases that the error models should have learned from.
    learned_bases_goal: f64,
    /// Whether the rung goes on however long it gives nothing.
    is_patient: bool,
    /// The searches since the last batch that gave a strand.
    fruitless: u64,
    is_sampling: bool,
}

/// What follows a batch.
pub(super) enum Next {
    GoOn,
    /// The remaining tasks are to be put in random order.
    SampleTheRest,
    End,
}

impl Pace {
    /// The first rung is the only search that many groups get, so it is patient with all that could be a strand.
    pub(super) fn new(
        state: &State,
        rung: Rung,
        tasks: usize,
        could_be_strands: bool,
        allowed_work: u64,
    ) -> Self {
        let libraries = state.libraries.len().min(MOST_LEARNING_LIBRARIES);
        Self {
            rung,
            done: 0,
            tasks,
            gain: Yield::default(),
            work: 0,
            allowed_work: if rung.is_first() { u64::MAX } else { allowed_work },
            learned_bases_goal: state.libraries.learned_bases() + LEARNED_BASES * libraries as f64,
            is_patient: rung.is_first() && could_be_strands,
            fruitless: 0,
            is_sampling: false,
        }
    }

    pub(super) fn has_more(&self) -> bool {
        self.done < self.tasks && self.work < self.allowed_work
    }

    pub(super) fn round<'a>(&self, state: &'a State) -> Round<'a> {
        let is_learning = state.libraries.learned_bases() < self.learned_bases_goal;
        Round { state, rung: self.rung, is_learning }
    }

    /// The next tasks that are due.
    pub(super) fn take_batch(
        &mut self,
        state: &State,
        tasks: &[Task],
        is_due: impl Fn(&Task) -> bool,
    ) -> Vec<Task> {
        let (size, mut batch, mut reads) = (self.batch_size(state), Vec::new(), 0);
        while self.done < tasks.len() && batch.len() < size && reads < LARGEST_BATCH {
            let task = tasks[self.done];
            if is_due(&task) {
                batch.push(task);
                reads += usize::from(task.depth);
            }
            self.done += 1;
        }
        batch
    }

    /// Batches grow by half, so that the models and the verdict on the rung can change early.
    fn batch_size(&self, state: &State) -> usize {
        let largest = (BATCH_WIDTH / self.rung.breadth.width).max(SMALLEST_BATCH);
        if self.rung.is_first() && !self.round(state).is_learning {
            return largest;
        }
        let first = if self.rung.is_cheap() { SAMPLE as usize } else { SMALLEST_BATCH };
        (first + self.gain.searches as usize / 2).min(largest)
    }

    /// Counts a batch that has left so many strands `lacking`.
    pub(super) fn after_batch(&mut self, state: &State, batch: Yield, lacking: u64) -> Next {
        self.gain += batch;
        self.fruitless = if batch.strands == 0 { self.fruitless + batch.searches } else { 0 };
        if !state.goal.is_final() && self.is_poor(batch, lacking) {
            return Next::End;
        }
        // The deepest groups come first, and may all be of foreign DNA. So the rest get a fair sample.
        if self.rung.is_cheap() && self.fruitless >= SAMPLE && !self.is_sampling {
            (self.fruitless, self.is_sampling) = (SAMPLE, true);
            return Next::SampleTheRest;
        }
        let is_idle = !self.is_patient && self.fruitless >= 2 * SAMPLE;
        let is_hopeless = self.rung.is_hopeless(state.settings.effort, self.gain, self.tasks as u64, lacking);
        if is_idle || is_hopeless { Next::End } else { Next::GoOn }
    }

    /// Grouping has cost more than the rest of a rung, so even a low yield is not poor if it could end the run.
    fn is_poor(&self, batch: Yield, lacking: u64) -> bool {
        batch.searches >= SAMPLE
            && (batch.strands as f64) < PASSING_YIELD * batch.searches as f64
            && batch.strands * ((self.tasks - self.done) as u64) < lacking * batch.searches
    }
}
