//! The clusters as groups to search, and how far their inserts are linked: by more passes, and then by shorter seeds.

use std::ops::Range;

use rayon::prelude::*;

use super::climb::{Groups, Outcome, Round, Task};
use super::clusters::Cluster;
use super::searcher::Searcher;
use crate::recover::group::cluster::{
    ANCHORS, Clusters, Limits, Member, Origin, SHORTEST_SEED, chance_comparisons, selective_seed,
};
use crate::recover::state::State;
use crate::scratch::{Budget, ScratchVec};
use crate::{Result, Stage};

/// The passes that link most inserts at ordinary error rates, which are those below the second figure.
const FIRST_PASSES: usize = 8;
const ORDINARY_ERROR_RATE: f32 = 0.1;
/// Noisier inserts are linked by shorter seeds until this share of them is in ample clusters.
const LINKED_SHARE: f64 = 0.75;
/// Comparisons of unrelated inserts that are allowed for one seed length: some seconds' worth, and more for each insert.
const BASE_COMPARISONS: f64 = 3e8;
const COMPARISONS_PER_INSERT: f64 = 100.0;
/// Inserts between two serial steps, to bound the memory that results take.
const SLAB: usize = 1 << 18;

/// It lives on from one attempt to the next, until the reads are cut again.
pub struct Clustering {
    clusters: Clusters,
    limits: Limits,
    /// Non-zero for each insert that needs no search.
    closed: ScratchVec<u8>,
    /// Every insert, cluster by cluster.
    members: ScratchVec<Member>,
    /// The passes with the longest seed that all inserts have had.
    passes: usize,
    /// The seed lengths that are left to try, the next one last.
    shorter_seeds: Vec<usize>,
}

impl Clustering {
    pub fn new(budget: &Budget) -> Self {
        let (clusters, closed, members) =
            (Clusters::new(budget), ScratchVec::new(budget), ScratchVec::new(budget));
        Self { clusters, limits: Limits::default(), closed, members, passes: 0, shorter_seeds: Vec::new() }
    }

    /// Takes in the new inserts, and links them as far as a first search needs.
    pub fn link_first(&mut self, state: &mut State) -> Result<()> {
        let inserts = state.unresolved.len();
        self.clusters.grow(inserts)?;
        self.passes = if inserts > self.closed.len() { 0 } else { self.passes };
        self.closed.extend_zeroed(inserts)?;
        state.refresh_models();
        let [lowest_rate, highest_rate] = state.libraries.error_rates();
        self.limits = Limits::measure(&state.unresolved, highest_rate);
        let allowed = (BASE_COMPARISONS + COMPARISONS_PER_INSERT * inserts as f64)
            * state.settings.effort.factor() as f64;
        let is_affordable =
            |&seed: &usize| chance_comparisons(inserts, state.strand_length().unwrap_or(1), seed) <= allowed;
        self.shorter_seeds = (SHORTEST_SEED..=selective_seed(inserts) - 2).filter(is_affordable).collect();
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
    pub fn link_all(&mut self, state: &State) -> Result<()> {
        self.link_up_to(state, ANCHORS)?;
        let mut before = usize::MAX;
        while state.libraries.error_rates()[1] >= ORDINARY_ERROR_RATE
            && self.clusters.count < before / 10 * 9
            && self.clusters.share_in(ample_inserts(state)) < LINKED_SHARE
        {
            let Some(seed) = self.shorter_seeds.pop() else { break };
            before = self.clusters.count;
            self.link(state, seed, 0..ANCHORS, ample_inserts(state))?;
        }
        Ok(())
    }

    fn link_up_to(&mut self, state: &State, passes: usize) -> Result<()> {
        let done = self.passes;
        self.passes = done.max(passes);
        self.link(state, selective_seed(state.unresolved.len()), done..passes, u32::MAX)
    }

    fn link(&mut self, state: &State, seed: usize, passes: Range<usize>, ample: u32) -> Result<()> {
        let report =
            |done| state.settings.resources.report(Stage::Clustering, done, Some(passes.len() as u64));
        self.clusters.link(&state.unresolved, &self.limits, seed, passes.clone(), ample, report)
    }

    /// The clusters with inserts that need a search.
    pub fn open(&self, state: &State, members: &[Member]) -> Result<ScratchVec<Task>> {
        let task_at = |start: usize| {
            let (group, depth) = (members[start].root, self.clusters.size(members[start].root));
            let flanks = members[start..][..depth as usize]
                .iter()
                .find_map(|member| self.flanks_of_open(state, member.insert))?;
            Some(Task { group, start: start as u32, depth, flanks: flanks as u32 })
        };
        let mut tasks = ScratchVec::new(&state.budget);
        for slab in (0..members.len()).step_by(SLAB) {
            let places = (slab..members.len().min(slab + SLAB)).into_par_iter().with_min_len(4096);
            // A cluster starts with its root.
            let starts = places.filter(|&start| members[start].insert == members[start].root);
            tasks.extend_from_slice(&starts.filter_map(task_at).collect::<Vec<_>>())?;
        }
        Ok(tasks)
    }

    /// The set of flanks that cut an insert, if the insert needs a search.
    fn flanks_of_open(&self, state: &State, insert: u32) -> Option<usize> {
        match (self.closed[insert as usize] == 0).then(|| state.unresolved.get(insert).label().origin)? {
            Origin::Waiting { read, flanks } => (!state.backlog.is_explained(read)).then_some(flanks),
            Origin::Known { .. } => None,
        }
    }
}

impl Groups for Clustering {
    const NAME: &str = "clusters";

    fn tasks(&mut self, state: &State) -> Result<ScratchVec<Task>> {
        self.members = ScratchVec::new(&state.budget);
        self.members = self.clusters.members()?;
        self.open(state, &self.members)
    }

    fn solve(&self, round: Round, task: Task, searcher: &mut Searcher, outcome: &mut Outcome) {
        let members = &self.members[task.start as usize..][..task.depth as usize];
        let inserts: Vec<u32> = members.iter().map(|member| member.insert).collect();
        Cluster { state: round.state, round, task, limits: &self.limits }.solve(
            &inserts,
            &self.closed,
            searcher,
            outcome,
        );
    }

    fn absorb(&mut self, state: &mut State, outcome: &Outcome) {
        outcome.closed.iter().for_each(|&insert| self.closed[insert as usize] = 1);
        state.unresolved.replace(outcome.replaced.iter().copied(), &outcome.stand_ins);
    }
}

/// A cluster this large is most of its strand's inserts.
fn ample_inserts(state: &State) -> u32 {
    (state.unresolved.len() as u64 * 3 / 5 / state.slots().max(1)).clamp(4, 24) as u32
}
