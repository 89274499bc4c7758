//! Taking groups of reads up the ladder, one rung at a time, for as long as a rung pays or the next one could.

use std::sync::Mutex;

use foldhash::HashSet;
use rayon::prelude::*;

use super::groups::{Groups, Harvest, Round, Task};
use super::pace::{Next, Pace};
use super::searcher::Searcher;
use crate::reader::archive::Archive;
use crate::reader::ladder::{Rung, Yield};
use crate::reader::ledger::Ledger;
use crate::reader::state::State;
use crate::support::random::Rng;
use crate::support::scratch::{Budget, ScratchVec};
use crate::support::workers::lock;
use crate::{Result, Stage};

/// The parts into which a batch is cut for the threads: enough to keep many busy, and the same for any number.
const PARTS_OF_A_BATCH: usize = 128;
/// A group with more reads than this is taken to be of several strands that chance has joined.
const MOST_READS_A_STRAND: u16 = 64;

pub struct Climb<G> {
    pub groups: G,
    /// `None` before the first rung is due, and once climbing on is in vain.
    pub next: Option<Rung>,
    /// The archives that a higher effort could complete, by the last dear rung.
    pub hopeful: Vec<usize>,
    was_last_rung_hopeless: bool,
    /// For each group.
    last_searches: ScratchVec<LastSearch>,
    /// The groups whose strand has got a vote, but is not settled.
    voted: HashSet<u32>,
    searchers: Mutex<Vec<Searcher>>,
}

#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct LastSearch {
    /// The low byte of the group's depth then.
    depth: u8,
    /// The rungs that the group has had at that depth.
    rungs: u8,
}

impl<G: Groups> Climb<G> {
    pub fn new(groups: G, budget: &Budget) -> Self {
        let (last_searches, (hopeful, voted, searchers)) = (ScratchVec::new(budget), Default::default());
        Self { groups, next: None, hopeful, was_last_rung_hopeless: false, last_searches, voted, searchers }
    }

    /// Begins at the first rung, which the groups get that are new or have changed.
    pub fn start(&mut self, state: &mut State, ledger: &mut Ledger) -> Result<()> {
        self.next = Some(Rung::FIRST);
        self.step(state, ledger)
    }

    /// Spends the next rung on the groups, within the work that the ledger has left.
    pub fn step(&mut self, state: &mut State, ledger: &mut Ledger) -> Result<()> {
        let Some(rung) = self.next.take() else { return Ok(()) };
        let mut tasks = self.groups.tasks(state)?;
        let archives = archives_in_reach(state, rung, &tasks);
        if archives.is_empty() || tasks.is_empty() {
            return Ok(());
        }
        let (groups, allowed) = (strands_in(tasks.iter()), ledger.search_work_left(state));
        let (mut gain, mut work) = (Yield::default(), 0);
        for tasks in self.rank(&mut tasks, rung) {
            let could_be_strands = tasks.first().is_some_and(|&task| self.groups.is_bounded(task));
            let allowed = allowed.saturating_sub(work);
            let mut pace = Pace::new(state, rung, tasks.len(), could_be_strands, allowed);
            self.search_in_batches(state, &mut pace, tasks, &archives)?;
            gain += pace.gain;
            work += pace.work;
        }
        ledger.search_work += work;
        state.work += work;
        state.settle()?;

        let tempered = if rung.breadth.is_tempered { ", tempered" } else { "" };
        let (width, Yield { searches, strands }) = (rung.breadth.width, gain);
        log::debug!(
            "search at width {width}{tempered}: {strands} strands from {searches} of {groups} {}",
            G::NAME
        );
        self.judge(state, rung, gain, groups, archives);
        Ok(())
    }

    /// The tasks, the likeliest to give a strand first. Groups that are longer than a strand are most often of a genome,
    /// so they are a second part, which is judged by itself.
    fn rank<'a>(&self, tasks: &'a mut [Task], rung: Rung) -> [&'a mut [Task]; 2] {
        // Most votes that are not settled are right, so a wider search of their groups seldom adds a strand.
        let is_voted = |task: &Task| !rung.is_cheap() && self.voted.contains(&task.group);
        let is_bounded = |task: &Task| self.groups.is_bounded(*task);
        tasks.par_sort_unstable_by_key(|task| (!is_bounded(task), is_voted(task), !task.depth, task.group));
        tasks.split_at_mut(tasks.partition_point(is_bounded)).into()
    }

    /// Sets the next rung. The climb ends when a width has been hopeless both plain and tempered.
    fn judge(&mut self, state: &State, rung: Rung, gain: Yield, groups: u64, archives: Vec<usize>) {
        let (effort, lacking) = (state.settings.effort, least_lack(state, &archives));
        let is_hopeless =
            !rung.is_cheap() && (gain.searches == 0 || rung.is_hopeless(effort, gain, groups, lacking));
        if !rung.is_cheap() && !rung.breadth.is_tempered && gain.searches > 0 {
            self.hopeful = if rung.leaves_hope(gain, groups, lacking) { archives } else { Vec::new() };
        }
        if !(is_hopeless && self.was_last_rung_hopeless && rung.breadth.is_tempered) {
            self.next = Rung::ladder(effort).nth(rung.number + 1);
        }
        self.was_last_rung_hopeless = is_hopeless;
    }

    /// Searches the tasks batch by batch, until the `archives` lack nothing or the pace says to stop.
    fn search_in_batches(
        &mut self,
        state: &mut State,
        pace: &mut Pace,
        tasks: &mut [Task],
        archives: &[usize],
    ) -> Result<()> {
        let groups = tasks.iter().map(|task| task.group as usize + 1).max().unwrap_or(0);
        self.last_searches.extend_zeroed(groups)?;
        while pace.has_more() && least_lack(state, archives) > 0 {
            state.refresh_models();
            let batch = self.load_batch(state, pace, tasks)?;
            let mut gain = Yield::default();
            for mut harvest in self.search(pace.round(state), &batch)? {
                self.groups.absorb(state, &harvest)?;
                self.voted.extend(&harvest.voted);
                state.commit(&mut harvest.finds)?;
                gain += harvest.gain;
                pace.work += harvest.work;
            }
            state.solve_due()?;
            state.settings.resources.report(Stage::Searching, pace.done as u64, Some(tasks.len() as u64))?;
            match pace.after_batch(state, gain, least_lack(state, archives)) {
                Next::GoOn => {}
                Next::SampleTheRest => Rng::with_seed(0).shuffle(&mut tasks[pace.done..]),
                Next::End => break,
            }
        }
        Ok(())
    }

    /// Brings the next groups into memory that have not had the rung at their present depth.
    fn load_batch(&mut self, state: &mut State, pace: &mut Pace, tasks: &[Task]) -> Result<Vec<Task>> {
        let rung = pace.rung;
        let is_due = |task: &Task| {
            let last = self.last_searches[task.group as usize];
            let is_new = last.depth != task.depth as u8 || rung.number >= last.rungs.into();
            is_new && rung.suits(task.depth.into()) && task.is_wanted(state)
        };
        let batch = pace.take_batch(state, tasks, is_due);
        self.groups.load(state, &batch, tasks[pace.done..].iter().copied().filter(is_due))?;
        let length = state.strand_length().unwrap_or(0) as u64;
        for task in &batch {
            self.last_searches[task.group as usize] =
                LastSearch { depth: task.depth as u8, rungs: rung.number as u8 + 1 };
            state.work += u64::from(task.depth) * length;
        }
        Ok(batch)
    }

    fn search(&self, round: Round, batch: &[Task]) -> Result<Vec<Harvest>> {
        let solve = |tasks: &[Task]| {
            let mut searcher = lock(&self.searchers).pop().unwrap_or_default();
            let mut harvest = Harvest { stand_ins: round.state.unresolved.cuts(), ..Harvest::default() };
            tasks.iter().try_for_each(|&task| self.groups.solve(round, task, &mut searcher, &mut harvest))?;
            harvest.work = std::mem::take(&mut searcher.beam.work);
            lock(&self.searchers).push(searcher);
            Ok(harvest)
        };
        batch.par_chunks(batch.len().div_ceil(PARTS_OF_A_BATCH).max(1)).with_max_len(1).map(solve).collect()
    }
}

/// The unfinished archives that `rung` is worth spending on. A count wants every strand, needed or not.
fn archives_in_reach(state: &State, rung: Rung, tasks: &[Task]) -> Vec<usize> {
    let is_in_reach = |archive: &&Archive| {
        let own = || strands_in(tasks.iter().filter(|task| task.may_be_of(archive, state)));
        !state.goal.wants_data() || rung.is_worthwhile(state.settings.effort, archive.store.lacking(), own)
    };
    state.unfinished().filter(is_in_reach).map(|archive| archive.number).collect()
}

fn strands_in<'a>(tasks: impl Iterator<Item = &'a Task>) -> u64 {
    tasks.map(|task| u64::from(task.depth / MOST_READS_A_STRAND).max(1)).sum()
}

/// The fewest strands that would complete one more of the `archives`; 0 if all are complete.
fn least_lack(state: &State, archives: &[usize]) -> u64 {
    let lacks = archives.iter().filter_map(|&number| Some(state.active(number)?.store.lacking()));
    lacks.filter(|&lacking| lacking > 0).min().unwrap_or(0)
}
