//! Clustering and search in rounds of rising effort, until the blocks are solved or the work allowed is done.

use std::sync::Mutex;

use rayon::prelude::*;

use super::beam::Effort;
use super::channel::Channel;
use super::cluster::{ANCHORS, Clusters, SHORTEST_SEED, chance_comparisons, selective_seed};
use super::distance::Limits;
use super::pool::Pool;
use super::resolve::{Context, Outcome, Resolver};
use super::store::Store;
use super::tally::Tally;
use crate::scratch::{Budget, ScratchVec};
use crate::strand::{Codec, Tree};
use crate::workers::lock;
use crate::{Resources, Result, Stage};

const fn plain(width: usize) -> Effort {
    Effort { width, is_tempered: false }
}

const fn tempered(width: usize) -> Effort {
    Effort { width, is_tempered: true }
}

const EFFORTS: [Effort; 8] =
    [plain(4), plain(32), tempered(32), plain(256), tempered(256), plain(2048), tempered(2048), plain(16384)];
/// The first efforts are spent on every cluster; the others only while they pay.
const CHEAP_EFFORTS: usize = 3;
/// The passes that link most reads at ordinary error rates.
const FIRST_PASSES: usize = 20;
/// Work allowed, in the beam's units of 10 to 25 ns: a base, and more for each base of each read.
const BASE_WORK: u64 = 4_000_000_000;
const WORK_PER_BASE: u64 = 200;
/// Comparisons of unrelated reads allowed for one seed length.
const BASE_COMPARISONS: f64 = 3e8;
const COMPARISONS_PER_READ: f64 = 100.0;
/// Strand bases to learn the channel from, in each round, and to measure the reported error rates on.
const LEARNED_BASES: f64 = 60_000.0;
const REPORTED_BASES: f64 = 600_000.0;

/// What the search did, for the report.
#[derive(Clone, Debug, Default)]
pub(crate) struct Searched {
    pub(crate) records: u64,
    pub(crate) errors: Tally,
}

pub(crate) struct Rounds<'a> {
    codec: &'a Codec,
    store: &'a Store,
    resources: &'a Resources,
    budget: &'a Budget,
    /// Whether the cheap rounds run to their end, so that margins are true.
    is_thorough: bool,
    pool: Pool,
    tree: Tree,
    limits: Limits,
    channel: Channel,
    learned: Tally,
    explained: ScratchVec<u8>,
    /// For each cluster's root: the cluster's size when it was last searched, above the effort's number.
    tried: ScratchVec<u32>,
    resolvers: Mutex<Vec<Resolver>>,
    work_left: u64,
    /// Strands that the blocks lack at least, and clusters that were searched in vain.
    lacking: u64,
    failures: u64,
    searched: Searched,
}

impl<'a> Rounds<'a> {
    /// `first_errors` are those of the header strands' reads.
    pub(super) fn new(
        (codec, store, pool): (&'a Codec, &'a Store, Pool),
        first_errors: &Tally,
        is_thorough: bool,
        (resources, budget): (&'a Resources, &'a Budget),
    ) -> Result<Self> {
        let shape = codec.layout().shape;
        let mut learned = Tally::default();
        learned.absorb(first_errors, (3000.0 / first_errors.bases.max(1.0)).min(1.0));
        let channel = Channel::learn(&learned, shape.length, shape.k);
        Ok(Self {
            codec,
            store,
            resources,
            budget,
            is_thorough,
            tree: codec.tree(),
            limits: Limits::measure(&pool, channel.error_rate),
            channel,
            learned,
            explained: ScratchVec::zeroed(pool.len(), budget)?,
            tried: ScratchVec::zeroed(pool.len(), budget)?,
            resolvers: Mutex::default(),
            work_left: BASE_WORK + WORK_PER_BASE * (pool.len() * shape.length) as u64,
            lacking: 0,
            failures: 0,
            searched: Searched::default(),
            pool,
        })
    }

    pub(super) fn run(mut self) -> Result<Searched> {
        let mut clusters = Clusters::new(self.pool.len(), self.budget)?;
        let mut seed = selective_seed(self.pool.len());
        self.link(&mut clusters, seed, 0..FIRST_PASSES)?;
        let mut levels = self.shorter_seeds(seed).into_iter();
        let is_ordinary = self.channel.error_rate < 0.1;
        if is_ordinary && !self.is_thorough && self.round(&mut clusters, 0)? {
            return Ok(self.searched);
        }
        self.link(&mut clusters, seed, FIRST_PASSES..ANCHORS)?;
        // Searching the fragments of clusters would be in vain, so noisy reads are linked while that pays.
        let mut before = usize::MAX;
        while !is_ordinary && clusters.count < before / 10 * 9 && clusters.share_in(self.ample_reads()) < 0.75
        {
            let Some(shorter) = levels.next() else { break };
            (before, seed) = (clusters.count, shorter);
            self.link(&mut clusters, seed, 0..ANCHORS)?;
        }
        for (number, effort) in EFFORTS.into_iter().enumerate() {
            if number >= CHEAP_EFFORTS && (self.work_left == 0 || !self.could_suffice(effort)) {
                break;
            }
            if self.round(&mut clusters, number)? {
                break;
            }
            if number + 1 == CHEAP_EFFORTS {
                for shorter in levels.by_ref() {
                    let before = clusters.count;
                    self.link(&mut clusters, shorter, 0..ANCHORS)?;
                    if self.round(&mut clusters, 1)? {
                        return Ok(self.searched);
                    } else if (before - clusters.count) as u64 * 8 < self.lacking {
                        break;
                    }
                }
            }
        }
        Ok(self.searched)
    }

    /// The wider the beam, the smaller the share of the clusters left that it can still solve.
    fn could_suffice(&self, effort: Effort) -> bool {
        let percent = match effort.width {
            ..=256 => 100,
            257..=2048 => 70,
            _ => 35,
        };
        self.failures > 0 && self.lacking <= 3 + self.failures * percent / 100
    }

    fn shorter_seeds(&self, seed: usize) -> Vec<usize> {
        let (reads, length) = (self.pool.len(), self.codec.layout().shape.length);
        let allowed = BASE_COMPARISONS + COMPARISONS_PER_READ * reads as f64;
        (SHORTEST_SEED..=seed - 2)
            .rev()
            .filter(|&seed| chance_comparisons(reads, length, seed) <= allowed)
            .collect()
    }

    /// A cluster this large is most of its strand's reads.
    fn ample_reads(&self) -> u32 {
        (self.pool.len() as u64 * 3 / 5 / self.codec.layout().slots).clamp(4, 24) as u32
    }

    fn link(&self, clusters: &mut Clusters, seed: usize, passes: std::ops::Range<usize>) -> Result<()> {
        let ample = if seed < selective_seed(self.pool.len()) { self.ample_reads() } else { u32::MAX };
        for pass in passes.clone() {
            clusters.link(&self.pool, &self.limits, seed, pass, ample)?;
            self.resources.report(
                Stage::Clustering,
                (pass + 1 - passes.start) as u64,
                Some(passes.len() as u64),
            );
        }
        Ok(())
    }

    /// Searches the clusters that have not had this effort, largest first. True once every block is solved.
    fn round(&mut self, clusters: &mut Clusters, number: usize) -> Result<bool> {
        let members = clusters.members()?;
        let queue = self.queue(members, number)?;
        let solves = !self.is_thorough || number + 1 >= CHEAP_EFFORTS;
        let stops_early = !self.is_thorough || number >= CHEAP_EFFORTS;
        let learn_until = self.learned.bases + LEARNED_BASES;
        let threads = rayon::current_num_threads();
        let (mut done, mut fruitless, mut failures) = (0, 0, 0);
        while done < queue.len() && !self.store.is_complete() {
            let is_learning = self.learned.bases < learn_until;
            let full_size = (threads * 8192 / EFFORTS[number].width).max(threads * 8);
            let size = if is_learning { full_size.min(64 + done) } else { full_size };
            let batch = &queue[done..(done + size).min(queue.len())];
            // The first clusters are the deepest and the easiest, so the report samples all along the queue.
            let report_share = REPORTED_BASES / (members.len() * self.codec.layout().shape.length) as f64;
            let (searches, strands) =
                self.search(members, batch, EFFORTS[number], is_learning, report_share)?;
            done += batch.len();
            failures += searches - strands;
            self.resources.report(Stage::Searching, done as u64, Some(queue.len() as u64));
            if stops_early {
                self.store.solve_due()?;
            }
            fruitless = if strands * 200 > searches { 0 } else { fruitless + searches };
            let is_hopeless = fruitless * self.lacking.min(50) > 8 * queue.len().min(5000) as u64 + 200;
            if number >= CHEAP_EFFORTS && is_hopeless || self.work_left == 0 && number > 0 {
                break;
            }
        }
        if !EFFORTS[number].is_tempered {
            // The first rounds pass over clusters that have not grown since an earlier one.
            let earlier = if number < CHEAP_EFFORTS { self.failures } else { 0 };
            self.failures = earlier.max(failures + (queue.len() - done) as u64);
        }
        if solves {
            self.lacking = self.store.settle()?;
        }
        Ok(self.store.is_complete())
    }

    /// Each cluster's size, inverted, above the place of its first member.
    fn queue(&mut self, members: &[u64], number: usize) -> Result<ScratchVec<u64>> {
        let mut queue = ScratchVec::new(self.budget);
        let mut start = 0;
        for cluster in members.chunk_by(|a, b| a >> 32 == b >> 32) {
            let is_open =
                |read: u32| self.explained[read as usize] == 0 && self.pool.get(read).label().slot.is_none();
            let mark = (cluster.len().min(1 << 24) as u32) << 4 | (number as u32 + 1);
            let is_new = std::mem::replace(&mut self.tried[(cluster[0] >> 32) as usize], mark) != mark;
            if is_new && cluster.iter().any(|&member| is_open(member as u32)) {
                queue.push(u64::from(!(cluster.len() as u32)) << 32 | start)?;
            }
            start += cluster.len() as u64;
        }
        queue.par_sort_unstable();
        Ok(queue)
    }

    /// Returns the searches made and the strands settled.
    fn search(
        &mut self,
        members: &[u64],
        batch: &[u64],
        effort: Effort,
        is_learning: bool,
        report_share: f64,
    ) -> Result<(u64, u64)> {
        let Self { codec, tree, pool, limits, channel, explained, .. } = &*self;
        let context = Context { codec, tree, pool, limits, channel, explained, effort };
        let resolve = |clusters: &[u64]| -> Result<Outcome> {
            let mut resolver = lock(&self.resolvers).pop().unwrap_or_else(|| Resolver::new(codec));
            let mut outcome = Outcome::new(self.store.votes());
            for &cluster in clusters {
                let (start, size) = (cluster as u32 as usize, !(cluster >> 32) as u32 as usize);
                let reads: Vec<u32> =
                    members[start..start + size].iter().map(|&member| member as u32).collect();
                let is_reported =
                    self.is_thorough && (crate::bits::mix(cluster) as f64) < report_share * u64::MAX as f64;
                resolver.resolve(&context, &reads, [is_learning, is_reported], &mut outcome);
            }
            lock(&self.resolvers).push(resolver);
            self.store.add(&mut outcome.votes, 0)?;
            Ok(outcome)
        };
        let task = batch.len().div_ceil(32 * rayon::current_num_threads());
        let outcomes = batch.par_chunks(task).with_max_len(1).map(resolve).collect::<Result<Vec<_>>>()?;
        let (mut searches, mut strands) = (0, 0);
        for outcome in outcomes {
            outcome.explained.iter().for_each(|&read| self.explained[read as usize] = 1);
            outcome.strands.iter().for_each(|(read, record)| self.pool.replace(*read, record));
            self.learned.absorb(&outcome.witness_errors, 1.0);
            self.searched.errors.absorb(&outcome.read_errors, 1.0);
            self.searched.records += outcome.explained_records;
            self.work_left = self.work_left.saturating_sub(outcome.work);
            searches += outcome.searches;
            strands += outcome.strands.len() as u64;
        }
        if is_learning && strands > 0 {
            let shape = self.codec.layout().shape;
            self.channel = Channel::learn(&self.learned, shape.length, shape.k);
        }
        Ok((searches, strands))
    }
}
