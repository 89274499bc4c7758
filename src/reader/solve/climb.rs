//! Taking groups of reads up the ladder, one rung at a time, for as long as a rung pays or the next one could.

use std::sync::Mutex;

use foldhash::HashSet;
use rayon::prelude::*;

use super::searcher::{Found, Searcher, vote_for_list};
use crate::dna::align::Alignment;
use crate::reader::archive::Archive;
use crate::reader::group::cluster::{Cuts, LARGEST_BATCH};
use crate::reader::input::End;
use crate::reader::ladder::{Rung, Yield};
use crate::reader::model::Observation;
use crate::reader::settings::Occasion;
use crate::reader::state::{Finds, State};
use crate::reader::store::Way;
use crate::reader::switch::is_on;
use crate::support::random::Rng;
use crate::support::scratch::{Budget, ScratchVec};
use crate::support::workers::lock;
use crate::{Result, Stage};

/// While more reads may come, a round ends where a smaller share of the groups gives a strand.
const PASSING_YIELD: f64 = 0.1;
/// The deepest groups come first, so after this many searches in a row without a strand, the rest are left to the next rung.
const MOST_FRUITLESS: u64 = 128;
/// Strand bases that the error models learn from in each round, and the molecules of one group that they learn from.
const LEARNED_BASES: f64 = 60_000.0;
const LEARNED_MOLECULES: usize = 6;
/// Groups a batch times the width, and the fewest: some 50 ms of work between two serial steps.
const BATCH_WIDTH: usize = 16_384;
const SMALLEST_BATCH: usize = 16;
const TASKS_A_BATCH: usize = 128;

/// Clusters or contigs.
pub trait Groups: Sync {
    const NAME: &str;

    /// The groups that may hold a strand which is not settled yet.
    fn tasks(&mut self, state: &State) -> Result<ScratchVec<Task>>;
    /// Brings a batch of groups into memory. The `later` ones are likely to follow in this order.
    fn load(&mut self, _state: &State, _batch: &[Task], _later: impl Iterator<Item = Task>) -> Result<()> {
        Ok(())
    }
    /// Seeks the strands of one group. Many are sought side by side.
    fn solve(&self, round: Round, task: Task, searcher: &mut Searcher, outcome: &mut Outcome) -> Result<()>;
    /// Whether the group could be one strand, as a contig in a genome could not.
    fn is_bounded(&self, _task: Task) -> bool {
        true
    }
    /// Notes what an outcome has closed.
    fn absorb(&mut self, state: &mut State, outcome: &Outcome) -> Result<()>;
}

#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Task {
    pub group: u32,
    /// The reads of the group that wait for their strand.
    pub depth: u16,
    /// The set of flanks that the reads have; any archive's strand may be in a group with no such set.
    pub flanks: u16,
}

/// What all threads share during one batch.
#[derive(Clone, Copy)]
pub struct Round<'a> {
    pub state: &'a State,
    pub rung: Rung,
    /// Whether to count errors for the models to learn from.
    pub is_learning: bool,
}

/// What some groups gave.
#[derive(Default)]
pub struct Outcome {
    pub finds: Finds,
    /// The inserts, or the sites, that need no more search.
    pub closed: Vec<u32>,
    pub stand_ins: Cuts,
    pub gain: Yield,
    /// The groups whose strand got a vote, but is not settled.
    voted: Vec<u32>,
    work: u64,
}

pub struct Climb<G> {
    pub groups: G,
    /// The rung that comes next; `None` once climbing on is in vain.
    pub next: Option<Rung>,
    /// The archives that a higher effort could complete, by the last dear rung.
    pub hopeful: Vec<usize>,
    was_hopeless: bool,
    /// For each group, the low byte of its depth when it was last searched, and the number of the rung after that one.
    tried: ScratchVec<[u8; 2]>,
    voted: HashSet<u32>,
    searchers: Mutex<Vec<Searcher>>,
}

impl Task {
    pub fn may_be_of(self, archive: &Archive, state: &State) -> bool {
        state.flanks.sets.get(self.flanks as usize).is_none_or(|set| set.archives.contains(&archive.number))
    }

    /// False if the group has had this rung at its present depth.
    fn is_due(self, rung: Rung, [depth, rungs]: [u8; 2]) -> bool {
        (depth != self.depth as u8 || rung.number >= rungs.into())
            && (!rung.breadth.is_tempered || self.depth >= 3 && is_on("tempering"))
    }

    fn is_wanted(self, state: &State) -> bool {
        let flanks = self.flanks as usize;
        flanks >= state.flanks.sets.len() || state.candidates(flanks).any(Archive::is_unfinished)
    }
}

impl Round<'_> {
    /// Whether a search also lists the words that come after its best.
    pub fn lists(self) -> bool {
        !self.rung.is_cheap() && is_on("lists")
    }
}

impl Outcome {
    /// Counts one search of a group, and votes for what it found. `reads` are the records that a settled strand explains.
    pub fn vote(
        &mut self,
        task: Task,
        best: Option<&Found>,
        list: Vec<Found>,
        molecules: usize,
        reads: u32,
        way: Way,
    ) {
        vote_for_list(list, best, &mut self.finds.votes);
        best.inspect(|found| found.vote(molecules, reads, way, &mut self.finds.votes));
        self.gain.searches += 1;
        self.gain.strands += u64::from(best.is_some_and(Found::is_settled));
        self.voted.extend(best.filter(|found| !found.is_settled()).map(|_| task.group));
    }

    /// Counts the errors in a few of a strand's observations, which run its way, for their libraries' models.
    pub fn learn(&mut self, strand: &[u8], k: usize, observations: &[Observation]) {
        for observation in observations.iter().step_by(observations.len().div_ceil(LEARNED_MOLECULES).max(1))
        {
            let (errors, symbols) = (self.finds.learned(observation.library), &observation.symbols);
            if observation.ends == [End::EXACT; 2] {
                errors.add(strand, symbols, k);
            } else if let Some(found) = Alignment::local(strand, symbols) {
                errors.add_local(strand, symbols, &found, k);
            }
        }
    }
}

impl<G: Groups> Climb<G> {
    pub fn new(groups: G, budget: &Budget) -> Self {
        let (hopeful, voted, searchers) = Default::default();
        Self {
            groups,
            next: None,
            hopeful,
            was_hopeless: false,
            tried: ScratchVec::new(budget),
            voted,
            searchers,
        }
    }

    /// Spends the next rung on the groups, and no more than `allowed` of the beam's work. Returns the work done.
    pub fn step(&mut self, state: &mut State, allowed: u64) -> Result<u64> {
        let (Some(rung), effort) = (self.next.take(), state.settings.effort) else { return Ok(0) };
        let mut tasks = self.groups.tasks(state)?;
        // A cluster that chance has joined holds several strands.
        let strands_in = |tasks: &mut dyn Iterator<Item = &Task>| {
            tasks.map(|task| u64::from(task.depth / 64).max(1)).sum()
        };
        let is_in_reach = |archive: &&Archive| {
            let own = || strands_in(&mut tasks.iter().filter(|task| task.may_be_of(archive, state)));
            state.defers_parity || rung.is_worthwhile(effort, archive.store.lacking(), own)
        };
        let in_reach: Vec<usize> =
            state.unfinished().filter(is_in_reach).map(|archive| archive.number).collect();
        if in_reach.is_empty() || tasks.is_empty() {
            return Ok(0);
        }
        let lacking = |state: &State| {
            let open =
                in_reach.iter().filter_map(|&number| state.active(number)).map(|own| own.store.lacking());
            open.filter(|&lacking| lacking > 0).min().unwrap_or(0)
        };
        // Most votes that are not settled are right, so a wider search of their groups seldom adds a strand.
        let is_voted = |task: &Task| !rung.is_cheap() && self.voted.contains(&task.group);
        let is_bounded = |task: &Task| self.groups.is_bounded(*task);
        tasks.par_sort_unstable_by_key(|task| (!is_bounded(task), is_voted(task), !task.depth, task.group));
        let (groups, bounded) = (strands_in(&mut tasks.iter()), tasks.partition_point(is_bounded));
        // Groups that are longer than a strand are most often of a genome, so they are judged by themselves.
        let (bounded, unbounded) = tasks.split_at_mut(bounded);
        let (gain, work) = self.round(state, rung, bounded, allowed, lacking)?;
        let (more_gain, more_work) =
            self.round(state, rung, unbounded, allowed.saturating_sub(work), lacking)?;
        let (gain, work) = (gain + more_gain, work + more_work);
        state.settle()?;

        let (Yield { searches, strands }, lacking) = (gain, lacking(state));
        let (width, tempered) =
            (rung.breadth.width, if rung.breadth.is_tempered { ", tempered" } else { "" });
        log::debug!(
            "search at width {width}{tempered}: {strands} strands from {searches} of {groups} {}",
            G::NAME
        );
        let is_hopeless =
            !rung.is_cheap() && (searches == 0 || rung.is_hopeless(effort, gain, groups, lacking));
        if !rung.is_cheap() && !rung.breadth.is_tempered && searches > 0 {
            self.hopeful = if rung.leaves_hope(gain, groups, lacking) { in_reach } else { Vec::new() };
        }
        let gives_up =
            std::mem::replace(&mut self.was_hopeless, is_hopeless) && is_hopeless && rung.breadth.is_tempered;
        self.next = (!gives_up && rung.number + 1 < Rung::count(effort)).then(|| Rung::new(rung.number + 1));
        Ok(work)
    }

    /// Searches the tasks in batches of a size that no thread count changes.
    fn round(
        &mut self,
        state: &mut State,
        rung: Rung,
        tasks: &mut [Task],
        allowed: u64,
        lacking: impl Fn(&State) -> u64,
    ) -> Result<(Yield, u64)> {
        let learn_until =
            state.libraries.learned_bases() + LEARNED_BASES * state.libraries.len().min(3) as f64;
        let (mut gain, mut work, mut fruitless, mut done, mut is_shuffled) =
            (Yield::default(), 0, 0, 0, false);
        let may_idle = rung.number > 0 || !tasks.iter().any(|&task| self.groups.is_bounded(task));
        self.tried.extend_zeroed(tasks.iter().map(|task| task.group as usize + 1).max().unwrap_or(0))?;
        while done < tasks.len() && (work < allowed || rung.number == 0) && lacking(state) > 0 {
            state.refresh_models();
            let is_learning = state.libraries.learned_bases() < learn_until;
            let size = match rung.is_cheap() {
                true if is_learning || rung.number > 0 => 64 + gain.searches as usize / 2,
                true => usize::MAX,
                false => SMALLEST_BATCH + gain.searches as usize / 2,
            };
            let size = size.min((BATCH_WIDTH / rung.breadth.width).max(SMALLEST_BATCH));
            let is_due =
                |task: &Task| task.is_wanted(state) && task.is_due(rung, self.tried[task.group as usize]);
            let (mut batch, mut reads) = (Vec::new(), 0);
            while done < tasks.len() && batch.len() < size && reads < LARGEST_BATCH {
                if is_due(&tasks[done]) {
                    batch.push(tasks[done]);
                    reads += usize::from(tasks[done].depth);
                }
                done += 1;
            }
            self.groups.load(state, &batch, tasks[done..].iter().copied().filter(is_due))?;
            batch
                .iter()
                .for_each(|task| self.tried[task.group as usize] = [task.depth as u8, rung.number as u8 + 1]);
            let mut last = Yield::default();
            for mut outcome in self.search(Round { state, rung, is_learning }, &batch)? {
                self.groups.absorb(state, &outcome)?;
                self.voted.extend(&outcome.voted);
                state.commit(&mut outcome.finds)?;
                (last, work) = (last + outcome.gain, work + outcome.work);
            }
            gain = gain + last;
            state.solve_due()?;
            let all = tasks.len() as u64;
            state.settings.resources.report(Stage::Searching, done as u64, Some(all))?;
            // Grouping has cost more than the rest of a round, so even a poor round goes on if it could end the run.
            let is_poor = state.occasion < Occasion::Last
                && last.searches >= 64
                && (last.strands as f64) < PASSING_YIELD * last.searches as f64
                && last.strands * (all - done as u64) < lacking(state) * last.searches;
            fruitless = if last.strands == 0 { fruitless + last.searches } else { 0 };
            // The deepest groups may all be of foreign DNA, so the rest get a fair sample before the rung is judged.
            if rung.is_cheap() && !is_poor && fruitless >= MOST_FRUITLESS / 2 && !is_shuffled {
                Rng::with_seed(0).shuffle(&mut tasks[done..]);
                (fruitless, is_shuffled) = (MOST_FRUITLESS / 2, true);
                continue;
            }
            let is_idle = may_idle && fruitless >= MOST_FRUITLESS;
            if is_poor || is_idle || rung.is_hopeless(state.settings.effort, gain, all, lacking(state)) {
                break;
            }
        }
        Ok((gain, work))
    }

    fn search(&self, round: Round, batch: &[Task]) -> Result<Vec<Outcome>> {
        let solve = |tasks: &[Task]| {
            let mut searcher = lock(&self.searchers).pop().unwrap_or_default();
            let mut outcome = Outcome { stand_ins: round.state.unresolved.cuts(), ..Outcome::default() };
            tasks.iter().try_for_each(|&task| self.groups.solve(round, task, &mut searcher, &mut outcome))?;
            outcome.work = std::mem::take(&mut searcher.beam.work);
            lock(&self.searchers).push(searcher);
            Ok(outcome)
        };
        batch.par_chunks(batch.len().div_ceil(TASKS_A_BATCH).max(1)).with_max_len(1).map(solve).collect()
    }
}
