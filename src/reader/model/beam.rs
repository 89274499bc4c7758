//! Beam search through the tree of strands for the one that best explains some observations.
//!
//! At each base the search compares how well its hypotheses explain the reads with the guards and without
//! them. The product of those ratios is evidence that it follows a real strand: chance reaches e^x less than
//! once in e^x times. Evidence that falls far from its peak ends a hopeless search early.

use super::observation::{Observation, unread_positions};
use super::pair_hmm::{PairHmm, Step};
use super::rates::ErrorModel;
use crate::format::strand::{Node, Tree};
use crate::support::simd::{BAND, Cpu, with_cpu};

/// A search ends when its evidence has fallen to this share of its peak, divided by the square of the width. A wider
/// beam so waits longer for an unlikely hypothesis.
const LOWEST_SHARE: f64 = 1e-3;
/// From this share of guards on, a wrong guess ends within a few bases, and waiting for an unlikely one seldom pays. On
/// single reads with 12 % errors, the two limits below save a third of the time, and cost one strand in 200.
const DENSE_GUARDS: f64 = 0.35;
/// With dense guards, a hypothesis is dropped below this share of all, divided by the width.
const DENSE_LEAST_SHARE: f64 = 0.003;
/// With dense guards, a search of any width ends when its evidence has fallen to this share of its peak.
const DENSE_LOWEST_SHARE: f64 = 1e-5;
/// How many times wider a beam may get over unread bases: enough for four of them.
const GAP_WIDENING: usize = 256;
/// A beam widens by at most so many times its own width. The narrowest ones are spent on every group, foreign ones too,
/// and must stay cheap.
const WIDENING_A_HYPOTHESIS: usize = 8;
/// Bounds the memory of one search's forward vectors, at 256 bytes each.
const MOST_FORWARD_VECTORS: usize = 1 << 20;
/// Bounds the memory of one search's trail, at 4 bytes a step.
const MOST_STEPS: usize = 1 << 25;

/// How hard to search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Breadth {
    /// The hypotheses that are kept at each base.
    pub width: usize,
    /// Whether the observations count as about two in all, in case they share errors.
    pub is_tempered: bool,
}

/// What to search.
#[derive(Clone, Copy)]
pub struct Problem<'a> {
    pub tree: &'a Tree,
    /// The error model of each library.
    pub models: &'a [ErrorModel],
    pub observations: &'a [Observation],
    pub length: usize,
}

/// One thread's search, and its outcome.
#[derive(Default)]
pub struct Beam {
    hmms: Vec<PairHmm>,
    unread: Vec<bool>,
    nodes: Vec<Node>,
    next_nodes: Vec<Node>,
    /// The share of each hypothesis. They add up to one.
    shares: Vec<f64>,
    likelihoods: Vec<[f64; 4]>,
    /// The high bits of a child's mass, then its parent and base: integers sort faster than floats.
    children: Vec<u64>,
    /// The steps of every position, one after another.
    trail: Vec<Step>,
    trail_starts: Vec<usize>,
    peak: Peak,
    /// The nats of the peak as they were after each position.
    peaks: Vec<f32>,
    /// The evidence now, as a share of its peak.
    since_peak: f64,
    /// Forward vectors computed so far, with the cost of choosing among hypotheses in the same unit.
    pub work: u64,
}

/// Where the evidence was highest.
#[derive(Clone, Copy, Default)]
struct Peak {
    nats: f64,
    /// The bases of the best hypothesis there.
    length: usize,
    /// The place of that hypothesis in the beam.
    index: usize,
}

impl Breadth {
    pub const fn plain(width: usize) -> Self {
        Self { width, is_tempered: false }
    }
}

impl Beam {
    /// Searches for the strand. False if the search gave up before the strand's end.
    pub fn search(&mut self, problem: Problem, breadth: Breadth) -> bool {
        with_cpu!(|cpu| self.search_on(cpu, problem, breadth))
    }

    #[inline(always)]
    fn search_on<C: Cpu>(&mut self, cpu: C, problem: Problem, breadth: Breadth) -> bool {
        let Problem { tree, models, observations, length } = problem;
        let model_of = |observation: &Observation| &models[usize::from(observation.library)];
        self.nodes.clear();
        self.nodes.push(tree.root());
        self.shares.clear();
        self.shares.push(1.0);
        self.trail.clear();
        self.trail_starts.clear();
        self.peaks.clear();
        (self.peak, self.since_peak) = (Peak::default(), 1.0);
        let room = (MOST_FORWARD_VECTORS / (observations.len() + 3)).min(MOST_STEPS / length.max(1));
        let widest = (breadth.width * GAP_WIDENING.min(WIDENING_A_HYPOTHESIS * breadth.width)).min(room);
        unread_positions(observations, length, &mut self.unread);
        let longest_gap = self.unread.split(|&is_unread| !is_unread).map(<[bool]>::len).max().unwrap_or(0);
        if 3f64.powi(longest_gap as i32) > 4.0 * widest as f64 {
            return false;
        }
        self.hmms.resize_with(self.hmms.len().max(observations.len()), PairHmm::default);
        for (hmm, observation) in self.hmms.iter_mut().zip(observations) {
            // With no others to go on by, an observation that left the strand would end the search anyway.
            hmm.reset(observation, model_of(observation), length, observations.len() >= 3);
        }
        // A wider beam can afford to keep less likely hypotheses, and to wait longer for one of them to win.
        let (width, lowest_share) = (breadth.width as f64, LOWEST_SHARE / (breadth.width as f64).powi(2));
        let (least_share, give_up) = match tree.guards_per_base() >= DENSE_GUARDS {
            true => (DENSE_LEAST_SHARE / width, lowest_share.max(DENSE_LOWEST_SHARE)),
            false => (lowest_share * 0.1, lowest_share),
        };
        // Every guess at an unread base must be kept, until the guards have had their say on it.
        let (mut guesses, guesses_kept) = (1.0f64, 3f64.powf(-tree.guards_per_base()));

        let mut unheard = 0;
        for position in 0..length {
            self.likelihoods.clear();
            self.likelihoods.resize(self.nodes.len(), [1.0; 4]);
            let mut voices = 0;
            for (hmm, observation) in self.hmms.iter_mut().zip(observations) {
                if hmm.span.contains(&position) {
                    if position == hmm.span.start {
                        hmm.begin(self.nodes.len());
                    }
                    hmm.weigh(cpu, model_of(observation), position, &mut self.likelihoods);
                    voices += 1;
                }
            }
            for _ in 0..if breadth.is_tempered { (voices * 3 / 4usize).max(1).ilog2() } else { 0 } {
                self.likelihoods
                    .as_flattened_mut()
                    .iter_mut()
                    .for_each(|likelihood| *likelihood = likelihood.sqrt());
            }
            self.work += (self.nodes.len() * (voices + 3) + 2 * voices) as u64;
            let (guarded, unguarded) = self.apply_priors(tree, position);
            self.since_peak *= guarded / unguarded;
            if !self.since_peak.is_finite() || self.since_peak < give_up {
                return false;
            }
            guesses = (guesses * guesses_kept * if self.unread[position] { 4.0 } else { 1.0 }).max(1.0);
            let width = ((breadth.width as f64 * guesses) as usize).min(widest);
            let best = self.choose(tree, position, width, guarded * least_share / guesses);
            if self.since_peak > 1.0 {
                self.peak =
                    Peak { nats: self.peak.nats + self.since_peak.ln(), length: position + 1, index: best };
                self.since_peak = 1.0;
            }
            self.peaks.push(self.peak.nats as f32);
            let (mut has_left, mut has_voice) = (false, false);
            for (hmm, observation) in self.hmms.iter_mut().zip(observations) {
                if hmm.span.start <= position && position + 1 < hmm.span.end {
                    hmm.advance(cpu, model_of(observation), &self.trail[self.trail_starts[position]..]);
                    if position % 2 == 1 {
                        hmm.recentre(cpu, model_of(observation), position, best);
                    }
                    *(if hmm.is_off(best) { &mut has_left } else { &mut has_voice }) = true;
                }
            }
            // Evidence neither rises nor falls once all the observations have left.
            unheard = if has_left && !has_voice { unheard + 1 } else { 0 };
            if unheard > BAND / 2 {
                return false;
            }
        }
        true
    }

    /// Turns likelihoods into masses. Returns their sum with the guards, and what it would be without.
    #[inline(always)]
    fn apply_priors(&mut self, tree: &Tree, position: usize) -> (f64, f64) {
        let (mut guarded, mut unguarded) = ([0.0; 4], [0.0; 4]);
        for ((node, share), masses) in self.nodes.iter().zip(&self.shares).zip(&mut self.likelihoods) {
            let branches = tree.branches(node, position);
            for base in 0..4 {
                let mass = masses[base] * share;
                unguarded[base] += mass * f64::from(branches.unguarded[base]);
                masses[base] = mass * f64::from(branches.guarded[base]);
                guarded[base] += masses[base];
            }
        }
        (guarded.iter().sum(), unguarded.iter().sum())
    }

    /// Keeps the best children as the new hypotheses, and returns the index of the very best.
    #[inline(always)]
    fn choose(&mut self, tree: &Tree, position: usize, width: usize, least_mass: f64) -> usize {
        const INDEX_MASK: u64 = (1 << 24) - 1;
        let masses = self.likelihoods.as_flattened();
        self.children.resize(masses.len(), 0);
        let (children, mut kept) = (&mut self.children[..], 0);
        for (index, &mass) in masses.iter().enumerate() {
            children[kept] = !mass.to_bits() & !INDEX_MASK | index as u64;
            kept += usize::from(mass > least_mass);
        }
        self.children.truncate(kept);
        if kept > width {
            self.children.select_nth_unstable(width);
            self.children.truncate(width);
        }
        self.trail_starts.push(self.trail.len());
        let (nodes, indices) =
            (&self.nodes[..], self.children.iter().map(|child| (child & INDEX_MASK) as usize));
        self.trail.extend(indices.clone().map(|index| Step::new(index / 4, index % 4)));
        self.next_nodes.resize(self.children.len(), tree.root());
        self.shares.resize(self.children.len(), 0.0);
        let (mut sum, mut best) = (0.0, u64::MAX);
        for (rank, ((&child, node), share)) in
            (0..).zip(self.children.iter().zip(&mut self.next_nodes).zip(&mut self.shares))
        {
            let index = (child & INDEX_MASK) as usize;
            (*node, *share) = (tree.child(&nodes[index / 4], position, index as u8 % 4), masses[index]);
            sum += *share;
            best = best.min(child & !INDEX_MASK | rank);
        }
        let scale = 1.0 / sum;
        self.shares.iter_mut().for_each(|share| *share *= scale);
        std::mem::swap(&mut self.nodes, &mut self.next_nodes);
        (best & INDEX_MASK) as usize % self.nodes.len().max(1)
    }

    fn trace(&self, length: usize, mut index: usize, bases: &mut Vec<u8>) {
        bases.resize(length, 0);
        for (base, start) in bases.iter_mut().zip(&self.trail_starts).rev() {
            let step = self.trail[start + index];
            (*base, index) = (step.base(), step.parent());
        }
    }

    /// The best prefix at the evidence's peak, and that evidence.
    pub fn best_prefix(&self) -> (Vec<u8>, f64) {
        let mut bases = Vec::new();
        self.trace(self.peak.length, self.peak.index, &mut bases);
        (bases, self.peak.nats)
    }

    /// For each base of that prefix, the nats gained after it. A wrong base is followed by x nats once in e^x times.
    pub fn certainties(&self) -> impl Iterator<Item = f32> {
        self.peaks[..self.peak.length].iter().map(|nats| self.peak.nats as f32 - nats)
    }

    /// After a search that reached the end: the words with at least this evidence for their weakest ending, given
    /// that a wrong word passes its checks once in e^`check_nats` times. The likeliest come first.
    pub fn words(&self, check_nats: f64, least_evidence: f64) -> impl Iterator<Item = (Vec<u8>, f64)> {
        let least_share = (least_evidence - check_nats).exp() / self.since_peak;
        let mut order: Vec<usize> =
            (0..self.shares.len()).filter(|&index| self.shares[index] >= least_share).collect();
        order.sort_unstable_by(|&a, &b| self.shares[b].total_cmp(&self.shares[a]));
        order.into_iter().map(move |index| {
            let mut bases = Vec::new();
            self.trace(self.trail_starts.len(), index, &mut bases);
            (bases, check_nats + (self.shares[index] * self.since_peak).ln())
        })
    }
}
