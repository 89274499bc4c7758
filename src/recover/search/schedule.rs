//! Clustering and search in rounds of rising breadth, for as long as a round pays or the next one could.

use std::ops::Range;
use std::sync::Mutex;

use foldhash::HashSet;
use rayon::prelude::*;

use super::ladder::{Ladder, Rung, Yield};
use super::resolve::{Outcome, Round};
use super::searcher::Searcher;
use crate::recover::cluster::{
    ANCHORS, Clusters, Limits, Member, Origin, chance_comparisons, selective_seed,
};
use crate::recover::params::cluster::*;
use crate::recover::params::ladder::{CHEAP_RUNGS, PROBED_RUNGS};
use crate::recover::params::schedule::*;
use crate::recover::settings::Occasion;
use crate::recover::state::{State, opened};
use crate::scratch::{Budget, ScratchVec};
use crate::workers::lock;
use crate::{Result, Stage, bits};

/// Inserts between two serial steps, to bound the memory that results take.
const SLAB: usize = 1 << 18;

/// The clusters, and which searches each has had. It lives on from one attempt to the next.
pub struct Search {
    clusters: Clusters,
    limits: Limits,
    /// Non-zero for each insert that needs no search.
    explained: ScratchVec<u8>,
    /// The roots of the clusters whose strand has a vote, but is not settled.
    voted: HashSet<u32>,
    /// For each cluster's root.
    tried: ScratchVec<Tried>,
    searchers: Mutex<Vec<Searcher>>,
    /// The passes with the longest seed that all inserts have had.
    passes: usize,
}

#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Tried {
    /// The cluster's size at the time; one that has grown is searched afresh.
    size: u16,
    /// A bit for each rung.
    rungs: u16,
}

/// A cluster that has inserts to explain.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Task {
    /// Its place in the list of members.
    start: u32,
    size: u32,
    root: u32,
    /// The flanks of one of those inserts.
    flanks: u32,
}

/// Which clusters a round takes, and when it stops.
struct Plan<'a> {
    rung: Rung,
    only: Option<usize>,
    occasion: Occasion,
    ladder: &'a mut Ladder,
}

impl Search {
    pub(crate) fn new(budget: &Budget) -> Self {
        let (explained, tried) = (ScratchVec::new(budget), ScratchVec::new(budget));
        Self {
            clusters: Clusters::new(budget),
            limits: Limits::default(),
            explained,
            voted: HashSet::default(),
            tried,
            searchers: Mutex::default(),
            passes: 0,
        }
    }

    /// Links the inserts and spends on them the cheap rungs, or as many as the occasion is worth.
    pub(in crate::recover) fn run_cheaply(&mut self, state: &mut State, occasion: Occasion) -> Result<()> {
        if !self.catch_up(state)? {
            return Ok(());
        }
        let ladder = &mut ladder_for(state);
        let [lowest_rate, highest_rate] = state.libraries.error_rates();
        self.limits = Limits::measure(&state.unresolved, highest_rate);
        let seed = selective_seed(state.unresolved.len());
        let mut shorter_seeds = shorter_seeds(state, seed).into_iter();
        let mut climb = |search: &mut Self, state: &mut State, rung: usize| {
            search.climb(state, Plan { rung: Ladder::rung(rung), only: None, occasion, ladder })
        };

        self.link_up_to(state, seed, FIRST_PASSES)?;
        if lowest_rate < ORDINARY_ERROR_RATE && !state.settings.is_thorough && climb(self, state, 0)? {
            return Ok(());
        }
        if lowest_rate < ORDINARY_ERROR_RATE && !self.is_close(state, occasion) {
            return Ok(());
        }
        self.link_up_to(state, seed, ANCHORS)?;
        // Searching the parts of clusters would be in vain, so noisy reads are linked while that pays.
        let mut before = usize::MAX;
        while highest_rate >= ORDINARY_ERROR_RATE
            && self.clusters.count < before / 10 * 9
            && self.clusters.share_in(ample_inserts(state)) < LINKED_SHARE
        {
            let Some(shorter) = shorter_seeds.next() else { break };
            before = self.clusters.count;
            self.link(state, shorter, 0..ANCHORS)?;
        }
        for rung in 0..first_rungs(state) {
            if climb(self, state, rung)? || !self.is_close(state, occasion) {
                return Ok(());
            }
        }
        for shorter in shorter_seeds.filter(|_| occasion == Occasion::Last) {
            let before = self.clusters.count;
            self.link(state, shorter, 0..ANCHORS)?;
            if climb(self, state, 1)? || (before - self.clusters.count) as u64 * 8 < state.lacking() {
                break;
            }
        }
        Ok(())
    }

    /// Spends the dear rungs on each archive that they could complete.
    pub(in crate::recover) fn run_dearly(&mut self, state: &mut State) -> Result<()> {
        if !self.catch_up(state)? {
            return Ok(());
        }
        let (members, ladder) = (self.clusters.members()?, &mut ladder_for(state));
        let all_tasks = self.tasks(state, &members)?;
        let mut incomplete: Vec<_> = state
            .opened()
            .filter(|archive| archive.is_active)
            .map(|archive| (archive.store.lacking(), archive.number))
            .collect();
        incomplete.retain(|&(lacking, _)| lacking > 0);
        incomplete.sort_unstable();
        for (_, number) in incomplete {
            let mut tasks = ScratchVec::new(&state.budget);
            let is_own = |task: &&Task| state.flanks.sets[task.flanks as usize].archives.contains(&number);
            all_tasks.iter().filter(is_own).try_for_each(|&task| tasks.push(task))?;
            self.search_archive(state, number, &members, &mut tasks, ladder)?;
        }
        self.count_leftovers(state, &members, &all_tasks);
        Ok(())
    }

    fn search_archive(
        &mut self,
        state: &mut State,
        number: usize,
        members: &[Member],
        tasks: &mut ScratchVec<Task>,
        ladder: &mut Ladder,
    ) -> Result<()> {
        // A cluster that chance has joined holds several strands, and so fails several times.
        let mut failures = tasks.len().max(
            state.unresolved.len().min(self.open_inserts(members, tasks)) / ample_inserts(state) as usize / 2,
        ) as u64;
        let (mut has_hope, mut was_hopeless) = (false, false);
        for rung in ladder.dear_rungs() {
            let lacking = opened(&mut state.archives, number).store.lacking();
            if lacking == 0 || ladder.is_spent() || !ladder.could_suffice(rung, lacking, failures) {
                break;
            }
            // Other archives may have had these clusters at this rung.
            tasks.iter().for_each(|task| self.tried[task.root as usize] = Tried::default());
            // Most such votes are right, so a wider search of their clusters seldom adds a strand.
            tasks.par_sort_unstable_by_key(|task| (self.voted.contains(&task.root), !task.size, task.start));
            let plan = Plan { rung, only: Some(number), occasion: Occasion::Last, ladder };
            let gain = self.round(state, members, tasks, plan)?;
            let store = &mut opened(&mut state.archives, number).store;
            store.settle(true)?;
            let is_hopeless = gain.searches == 0 || ladder.is_hopeless(rung, gain, failures, store.lacking());
            if !rung.breadth.is_tempered {
                has_hope = ladder.leaves_hope(rung, gain, failures, store.lacking());
            }
            failures = failures.saturating_sub(gain.strands);
            if std::mem::replace(&mut was_hopeless, is_hopeless) && is_hopeless && rung.breadth.is_tempered {
                break;
            }
        }
        opened(&mut state.archives, number).leftovers.effort_could_pay |= has_hope;
        Ok(())
    }

    /// Tells each archive how many clusters that may be its own are still open.
    fn count_leftovers(&self, state: &mut State, members: &[Member], tasks: &[Task]) {
        let mut by_flanks = vec![(0, 0); state.flanks.sets.len()];
        for task in tasks {
            let (open, (clusters, reads)) =
                (self.open_inserts(members, &[*task]), &mut by_flanks[task.flanks as usize]);
            (*clusters, *reads) = (*clusters + u64::from(open > 0), *reads + open as u64);
        }
        state.opened_mut().for_each(|archive| (archive.leftovers.clusters, archive.leftovers.reads) = (0, 0));
        for (set, (clusters, reads)) in state.flanks.sets.iter().zip(by_flanks) {
            for &number in &set.archives {
                if let Some(archive) = &mut state.archives[number] {
                    archive.leftovers.clusters += clusters;
                    archive.leftovers.reads += reads;
                }
            }
        }
    }

    fn open_inserts(&self, members: &[Member], tasks: &[Task]) -> usize {
        let members = tasks.iter().flat_map(|task| &members[task.start as usize..][..task.size as usize]);
        members.filter(|member| self.explained[member.insert as usize] == 0).count()
    }

    /// Takes in new inserts, and what other stages have explained. False if there is nothing to search.
    fn catch_up(&mut self, state: &mut State) -> Result<bool> {
        let inserts = state.unresolved.len();
        self.clusters.grow(inserts)?;
        self.passes = if inserts > self.tried.len() { 0 } else { self.passes };
        self.tried.extend_zeroed(inserts)?;
        self.explained.extend_zeroed(inserts)?;
        self.explained.par_iter_mut().enumerate().with_min_len(4096).for_each(|(insert, explained)| {
            let origin = state.unresolved.get(insert as u32).label().origin;
            *explained |=
                u8::from(!matches!(origin, Origin::Waiting { ticket, .. } if state.backlog.is_open(ticket)));
        });
        state.refresh_models();
        Ok(self.explained.contains(&0))
    }

    /// Whether so few strands lack that searching on is likely to be quicker than waiting for more reads.
    fn is_close(&self, state: &State, occasion: Occasion) -> bool {
        let slots: u64 = state
            .opened()
            .filter(|archive| !archive.store.is_complete())
            .map(|archive| archive.header.layout.slots)
            .sum();
        match occasion {
            Occasion::Passing => false,
            Occasion::Waiting => (state.lacking() as f64) < CLOSE_WHILE_WAITING * slots as f64,
            Occasion::Last => true,
        }
    }

    fn link_up_to(&mut self, state: &State, seed: usize, passes: usize) -> Result<()> {
        let done = self.passes;
        self.passes = done.max(passes);
        self.link(state, seed, done..passes)
    }

    fn link(&mut self, state: &State, seed: usize, passes: Range<usize>) -> Result<()> {
        if passes.is_empty() {
            return Ok(());
        }
        let ample =
            if seed < selective_seed(state.unresolved.len()) { ample_inserts(state) } else { u32::MAX };
        let report =
            |done| state.settings.resources.report(Stage::Clustering, done, Some(passes.len() as u64));
        self.clusters.link(&state.unresolved, &self.limits, seed, passes.clone(), ample, report)
    }

    /// One cheap round over all clusters. True once every archive is complete.
    fn climb(&mut self, state: &mut State, plan: Plan) -> Result<bool> {
        let (members, rung, is_last) = (self.clusters.members()?, plan.rung, plan.occasion == Occasion::Last);
        let tasks = self.tasks(state, &members)?;
        self.round(state, &members, &tasks, plan)?;
        self.count_leftovers(state, &members, &tasks);
        if !state.settings.is_thorough || rung.number + 1 >= first_rungs(state) {
            state.settle(is_last)?;
        }
        Ok(state.is_complete())
    }

    /// The clusters with inserts to explain, largest first.
    fn tasks(&self, state: &State, members: &[Member]) -> Result<ScratchVec<Task>> {
        let task_at = |start: usize| {
            let root = members[start].root;
            let cluster = &members[start..][..self.clusters.size(root) as usize];
            let open = cluster.iter().find(|member| self.explained[member.insert as usize] == 0)?;
            let Origin::Waiting { flanks, .. } = state.unresolved.get(open.insert).label().origin else {
                return None;
            };
            Some(Task { start: start as u32, size: cluster.len() as u32, root, flanks: flanks as u32 })
        };
        let mut tasks = ScratchVec::new(&state.budget);
        for slab in (0..members.len()).step_by(SLAB) {
            let places = (slab..members.len().min(slab + SLAB)).into_par_iter().with_min_len(4096);
            // A cluster starts with its root.
            let starts = places.filter(|&start| members[start].insert == members[start].root);
            tasks.extend_from_slice(&starts.filter_map(task_at).collect::<Vec<_>>())?;
        }
        tasks.par_sort_unstable_by_key(|task| (!task.size, task.start));
        Ok(tasks)
    }

    /// Searches those of the tasks that have not had the plan's rung, in batches of a size that no thread count changes.
    fn round(&mut self, state: &mut State, members: &[Member], tasks: &[Task], plan: Plan) -> Result<Yield> {
        let Plan { rung, only, occasion, ladder } = plan;
        let stops_early = only.is_some() || !state.settings.is_thorough;
        let learn_until =
            state.libraries.learned_bases() + LEARNED_BASES * state.libraries.len().min(3) as f64;
        let (mut gain, mut done, mut batch) = (Yield::default(), 0, Vec::new());
        let is_spent = |ladder: &Ladder| ladder.is_spent() && rung.number > 0;
        while done < tasks.len() && !is_spent(ladder) && !(stops_early && is_complete(state, only)) {
            let is_learning = state.libraries.learned_bases() < learn_until;
            let full_size = (BATCH_WIDTH / rung.breadth.width).max(SMALLEST_BATCH);
            let size = match rung.is_cheap() {
                true if is_learning => full_size.min(64 + gain.searches as usize),
                true => full_size,
                false => full_size.min(SMALLEST_BATCH + gain.searches as usize / 2),
            };
            batch.clear();
            while batch.len() < size && done < tasks.len() {
                if state.candidates(tasks[done].flanks as usize).any(|archive| state.wants(archive)) {
                    batch.extend(self.claim(tasks[done], rung));
                }
                done += 1;
            }
            let round = Round {
                state,
                limits: &self.limits,
                explained: &self.explained,
                breadth: rung.breadth,
                only,
                is_learning,
            };
            let (before, outcomes) = (gain, self.search(round, members, &batch));
            for mut outcome in outcomes {
                outcome.explained.iter().for_each(|&insert| self.explained[insert as usize] = 1);
                self.voted.extend(outcome.voted.iter().map(|&insert| self.clusters.root(insert)));
                state.unresolved.replace(outcome.replaced.iter().copied(), &outcome.stand_ins);
                state.commit(&mut outcome.finds)?;
                ladder.spend(outcome.work);
                gain.searches += outcome.gain.searches;
                gain.strands += outcome.gain.strands;
            }
            state.refresh_models();
            state.settings.resources.report(Stage::Searching, done as u64, Some(tasks.len() as u64))?;
            if stops_early {
                state.solve_due()?;
            }
            let lacking = only
                .and_then(|only| state.active(only))
                .map_or_else(|| state.lacking(), |only| only.store.lacking());
            let (searches, strands) = (gain.searches - before.searches, gain.strands - before.strands);
            // Linking has cost more than the rest of a round, so even a poor one goes on if it could end the run.
            let could_suffice = strands * (tasks.len() - done) as u64 >= lacking * searches;
            let is_poor =
                searches >= 64 && (strands as f64) < PASSING_YIELD * searches as f64 && !could_suffice;
            let is_hopeless = rung.is_cheap() && occasion < Occasion::Last && is_poor
                || ladder.is_hopeless(rung, gain, tasks.len() as u64, lacking)
                || is_idle(rung, gain, tasks, lacking);
            if is_hopeless {
                break;
            }
        }
        let tempered = if rung.breadth.is_tempered { ", tempered" } else { "" };
        let Yield { searches, strands } = gain;
        log::debug!(
            "search at width {}{tempered}: {strands} strands from {searches} of {} clusters; {} still lack",
            rung.breadth.width,
            tasks.len(),
            state.lacking()
        );
        Ok(gain)
    }

    /// The task, unless it has had this rung at its present size.
    fn claim(&mut self, task: Task, rung: Rung) -> Option<Task> {
        let (tried, size) = (&mut self.tried[task.root as usize], task.size.min(u16::MAX.into()) as u16);
        let had = if tried.size == size { tried.rungs } else { 0 };
        *tried = Tried { size, rungs: had | 1 << rung.number };
        (had != tried.rungs).then_some(task)
    }

    fn search(&self, round: Round, members: &[Member], batch: &[Task]) -> Vec<Outcome> {
        // The first clusters are the deepest and the easiest, so the report samples all along the list.
        let measured_share = MEASURED_BASES / (members.len() * longest_strand(round.state)) as f64;
        let resolve = |tasks: &[Task]| {
            let mut searcher = lock(&self.searchers).pop().unwrap_or_default();
            let mut outcome = Outcome { stand_ins: round.state.unresolved.records(), ..Outcome::default() };
            for task in tasks {
                let cluster = &members[task.start as usize..][..task.size as usize];
                let inserts: Vec<u32> = cluster.iter().map(|member| member.insert).collect();
                let is_sampled = (bits::mix(task.root.into()) as f64) < measured_share * u64::MAX as f64;
                round.resolve(
                    &mut searcher,
                    &inserts,
                    round.state.settings.is_thorough && is_sampled,
                    &mut outcome,
                );
            }
            lock(&self.searchers).push(searcher);
            outcome
        };
        batch.par_chunks(batch.len().div_ceil(TASKS_A_BATCH).max(1)).with_max_len(1).map(resolve).collect()
    }
}

fn is_complete(state: &State, only: Option<usize>) -> bool {
    match only {
        Some(only) => state.active(only).is_none_or(|archive| archive.store.is_complete()),
        None => state.is_complete(),
    }
}

/// A tempered rung that finds next to nothing is skipped, whatever the higher rungs may do.
fn is_idle(rung: Rung, gain: Yield, tasks: &[Task], lacking: u64) -> bool {
    !rung.is_cheap()
        && rung.breadth.is_tempered
        && gain.strands * 200 <= gain.searches
        && gain.searches * lacking.min(50) > 4 * tasks.len().min(5000) as u64 + 200
}

fn longest_strand(state: &State) -> usize {
    state.opened().map(|archive| archive.shape().length).max().unwrap_or(1)
}

/// Those that every cluster gets, before any block is solved where all strands are to be counted.
fn first_rungs(state: &State) -> usize {
    if state.settings.probe_work.is_some() { PROBED_RUNGS } else { CHEAP_RUNGS }
}

fn ladder_for(state: &State) -> Ladder {
    Ladder::new(&state.settings, (state.unresolved.len() * longest_strand(state)) as u64)
}

/// The seed lengths below `seed` whose chance comparisons are affordable, longest first.
fn shorter_seeds(state: &State, seed: usize) -> Vec<usize> {
    let inserts = state.unresolved.len();
    let allowed = (BASE_COMPARISONS + COMPARISONS_PER_INSERT * inserts as f64)
        * COMPARISON_FACTORS[state.settings.effort as usize];
    let is_affordable = |&seed: &usize| chance_comparisons(inserts, longest_strand(state), seed) <= allowed;
    (SHORTEST_SEED..=seed - 2).rev().filter(is_affordable).collect()
}

/// A cluster this large is most of its strand's inserts.
fn ample_inserts(state: &State) -> u32 {
    let slots: u64 = state.opened().map(|archive| archive.header.layout.slots).sum();
    (state.unresolved.len() as u64 * 3 / 5 / slots.max(1)).clamp(4, 24) as u32
}
