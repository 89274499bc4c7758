//! The clusters as groups to search, and how far their inserts are linked: by more passes, and then by shorter seeds.

use std::ops::Range;

use rayon::prelude::*;

use super::clusters::Cluster;
use super::groups::{Groups, Harvest, Round, Task};
use super::searcher::Searcher;
use crate::reader::group::cluster::{
    ANCHORS, Clusters, InsertSource, Inserts, Label, Likeness, Partitions, Passes, QueuedCluster,
    SHORTEST_SEED, chance_comparisons, selective_seed,
};
use crate::reader::state::State;
use crate::reader::switch::is_on;
use crate::support::scratch::{Budget, ScratchVec};
use crate::support::workers::chunks;
use crate::{Result, Stage};

/// The passes that link most inserts at ordinary error rates. On nanopore reads, a fourth pass joins 3 % of the clusters
/// and adds a tenth to the time.
const FIRST_PASSES: usize = 3;
/// From this error rate on, inserts get all passes at once.
const ORDINARY_ERROR_RATE: f32 = 0.1;
/// Noisier inserts are linked by shorter seeds until this share of them is in ample clusters.
const LINKED_SHARE: f64 = 0.75;
/// Comparisons of unrelated inserts that one seed length may cause, however few the inserts: some seconds' worth.
const BASE_COMPARISONS: f64 = 3e8;
/// Further such comparisons for each insert, which keeps linking linear in the reads.
const COMPARISONS_PER_INSERT: f64 = 100.0;
/// From so many inserts on, they are compared by their far ends. Fewer cost little either way.
const MANY_INSERTS: usize = 1 << 17;
/// From this error rate on, the 32 bases of a far end no longer tell reads of one strand from unrelated ones.
const FAR_END_ERROR_RATE: f32 = 0.14;
/// Pages of inserts between two serial steps.
const SLAB: usize = 64;

/// The clusters live on from one attempt to the next, until the reads are cut again.
pub struct Clustering {
    clusters: Clusters,
    likeness: Likeness,
    partitions: Partitions,
    /// The passes with the longest seed that the linked inserts have had.
    passes: usize,
    /// The number of inserts when they were last linked.
    linked: usize,
    /// The seed lengths that are left to try, the next one last.
    shorter_seeds: Vec<usize>,
}

impl Clustering {
    pub fn new(budget: &Budget) -> Self {
        let (clusters, partitions) = (Clusters::new(budget), Partitions::new(budget));
        Self {
            clusters,
            likeness: Likeness::default(),
            partitions,
            passes: 0,
            linked: 0,
            shorter_seeds: Vec::new(),
        }
    }

    /// Takes in the new inserts, and links them as far as a first search needs.
    pub fn link_first(&mut self, state: &mut State) -> Result<()> {
        let count = state.unresolved.len();
        self.passes = if count > self.linked { 0 } else { self.passes };
        self.linked = count;
        state.refresh_models();
        let count = full_count(state);
        let [lowest_rate, highest_rate] = state.libraries.error_rates();
        self.likeness = inserts(state).likeness(highest_rate)?;
        let allowed = (BASE_COMPARISONS + COMPARISONS_PER_INSERT * count as f64)
            * state.settings.effort.factor() as f64;
        let is_affordable =
            |&seed: &usize| chance_comparisons(count, state.strand_length().unwrap_or(1), seed) <= allowed;
        self.shorter_seeds = (SHORTEST_SEED..=selective_seed(count) - 2).filter(is_affordable).collect();
        if lowest_rate < ORDINARY_ERROR_RATE {
            self.link_up_to(state, FIRST_PASSES)
        } else {
            self.link_all(state)
        }
    }

    pub fn is_fully_linked(&self) -> bool {
        self.passes == ANCHORS
    }

    /// Makes all the passes. Searching the parts of clusters would be in vain, so noisy inserts are linked on by
    /// shorter seeds while that joins a tenth of the clusters.
    pub fn link_all(&mut self, state: &mut State) -> Result<()> {
        self.link_up_to(state, ANCHORS)?;
        let mut before = usize::MAX;
        while state.libraries.error_rates()[1] >= ORDINARY_ERROR_RATE
            && self.clusters.count < before / 10 * 9
            && self.clusters.share_in(ample_inserts(state)) < LINKED_SHARE
        {
            let Some(seed) = self.shorter_seeds.pop() else { break };
            before = self.clusters.count;
            self.link(state, seed, 0..ANCHORS, Some(ample_inserts(state)))?;
        }
        Ok(())
    }

    fn link_up_to(&mut self, state: &mut State, passes: usize) -> Result<()> {
        let done = self.passes;
        self.passes = done.max(passes);
        self.link(state, selective_seed(full_count(state)), done..passes, None)
    }

    fn link(
        &mut self,
        state: &mut State,
        seed: usize,
        numbers: Range<usize>,
        ample: Option<u16>,
    ) -> Result<()> {
        self.catch_up(state)?;
        state.work += (state.unresolved.len() * state.strand_length().unwrap_or(0) * numbers.len()) as u64;
        let by_far_ends = self.likeness.has_telling_ends
            && full_count(state) >= MANY_INSERTS
            && state.libraries.error_rates()[1] < FAR_END_ERROR_RATE
            && ample.is_none()
            && is_on("far-ends");
        let report = |done, all| state.settings.resources.report(Stage::Clustering, done, Some(all));
        let passes = Passes { seed, numbers, ample, by_far_ends };
        self.clusters.link(&inserts(state), &self.likeness.limits, &passes, report)?;
        log::debug!(
            "linking by seeds of {seed} bases: {} clusters of {} inserts",
            self.clusters.count,
            self.clusters.len()
        );
        Ok(())
    }

    /// Drops the last search's partitions, to make room, and gives each new insert a cluster of its own.
    fn catch_up(&mut self, state: &State) -> Result<()> {
        self.partitions = Partitions::new(&state.budget);
        self.clusters.grow(state.unresolved.len())
    }

    /// The task of an insert's cluster, if the insert needs a search.
    fn task_of(&self, state: &State, (insert, label): (u32, Label)) -> Option<Task> {
        let InsertSource::Waiting { read, flanks } = label.origin else { return None };
        let is_open = (insert as usize) < self.linked
            && self.clusters.is_open(insert, false)
            && !state.backlog.is_explained(read);
        is_open.then(|| Task { group: self.clusters.root(insert), depth: 0, flanks: flanks as u16 })
    }
}

impl Groups for Clustering {
    const NAME: &str = "clusters";

    fn tasks(&mut self, state: &State) -> Result<ScratchVec<Task>> {
        self.catch_up(state)?;
        let (mut tasks, pages) = (ScratchVec::new(&state.budget), state.unresolved.pages());
        let mut open_inserts = ScratchVec::<u8>::zeroed(self.clusters.len(), &state.budget)?;
        let of_page = |page: usize| -> Result<Vec<Task>> {
            Ok(state
                .unresolved
                .labels(page)?
                .into_iter()
                .filter_map(|each| self.task_of(state, each))
                .collect())
        };
        for slab in chunks(0..pages, SLAB) {
            let lists: Result<Vec<_>> = slab.into_par_iter().map(of_page).collect();
            for &task in lists?.iter().flatten() {
                let open = &mut open_inserts[task.group as usize];
                if std::mem::replace(open, open.saturating_add(1)) == 0 {
                    tasks.push(task)?;
                }
            }
        }
        for task in tasks.iter_mut() {
            let open = open_inserts[task.group as usize];
            task.depth = if open < u8::MAX { open.into() } else { self.clusters.size(task.group) };
        }
        Ok(tasks)
    }

    fn load(&mut self, state: &State, batch: &[Task], later: impl Iterator<Item = Task>) -> Result<()> {
        let wanted = |task: Task| QueuedCluster { root: task.group, open_inserts: task.depth };
        let batch: Vec<QueuedCluster> = batch.iter().copied().map(wanted).collect();
        self.partitions.load(&inserts(state), &self.clusters, &batch, later.map(wanted))
    }

    fn solve(&self, round: Round, task: Task, searcher: &mut Searcher, harvest: &mut Harvest) -> Result<()> {
        let (inserts, limits) = (&self.partitions.inserts(task.group), &self.likeness.limits);
        Cluster { state: round.state, round, task, limits, inserts }.solve(searcher, harvest)
    }

    fn absorb(&mut self, state: &mut State, harvest: &Harvest) -> Result<()> {
        harvest.closed.iter().for_each(|&insert| self.clusters.close(insert));
        state.unresolved.add(&harvest.stand_ins, 0)
    }
}

fn inserts(state: &State) -> Inserts<'_> {
    Inserts { unresolved: &state.unresolved, backlog: &state.backlog, budget: &state.budget }
}

/// The number of inserts that seeds are chosen for.
fn full_count(state: &State) -> usize {
    state.settings.at_full_scale(state.unresolved.len() as u64) as usize
}

/// A cluster this large is most of its strand's inserts.
fn ample_inserts(state: &State) -> u16 {
    (state.unresolved.len() as u64 * 3 / 5 / state.slots().max(1)).clamp(4, 24) as u16
}
