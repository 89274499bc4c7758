//! Beam search through the tree of strands for the one that best explains some witnesses.
//!
//! At each base the search compares how well its hypotheses explain the reads with the guards and without
//! them. The product of those ratios is evidence that it follows a real strand: chance reaches e^x less than
//! once in e^x times. Evidence that falls far from its peak ends a hopeless search early.

use super::channel::Channel;
use super::lattice::{Lattice, Step};
use super::witness::Witness;
use crate::simd::{Cpu, with_cpu};
use crate::strand::{Node, Tree};

/// How hard to search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Effort {
    pub(super) width: usize,
    /// Whether the witnesses count as about two in all, in case they share errors.
    pub(super) is_tempered: bool,
}

/// What to search.
#[derive(Clone, Copy)]
pub(super) struct Problem<'a> {
    pub(super) tree: &'a Tree,
    pub(super) channel: &'a Channel,
    pub(super) witnesses: &'a [Witness],
    pub(super) length: usize,
    /// Where the strand starts in a witness that is open at both ends.
    pub(super) open_start: isize,
}

/// One thread's search, and its outcome.
#[derive(Default)]
pub(super) struct Beam {
    lattices: Vec<Lattice>,
    nodes: Vec<Node>,
    next_nodes: Vec<Node>,
    /// They add up to one.
    shares: Vec<f64>,
    likelihoods: Vec<[f64; 4]>,
    /// The high bits of a child's mass, then its parent and base: integers sort faster than floats.
    children: Vec<u64>,
    /// The steps of every position, one after another.
    trail: Vec<Step>,
    trail_starts: Vec<usize>,
    /// The evidence at its peak, in nats, and the length and index of the best hypothesis there.
    peak: (f64, usize, usize),
    /// The evidence now, as a share of its peak.
    since_peak: f64,
    /// Forward vectors computed so far, with the cost of choosing among hypotheses in the same unit.
    pub(super) work: u64,
}

impl Beam {
    /// False if the search gave up before the strand's end.
    pub(super) fn search(&mut self, problem: Problem, effort: Effort) -> bool {
        with_cpu!(|cpu| self.search_on(cpu, problem, effort))
    }

    #[inline(always)]
    fn search_on<C: Cpu>(&mut self, cpu: C, problem: Problem, effort: Effort) -> bool {
        let Problem { tree, channel, witnesses, length, open_start } = problem;
        self.lattices.resize_with(self.lattices.len().max(witnesses.len()), Lattice::default);
        for (lattice, witness) in self.lattices.iter_mut().zip(witnesses) {
            let start =
                if witness.open[1] { open_start } else { witness.symbols.len() as isize - length as isize };
            lattice.reset(witness, channel, start);
        }
        self.nodes.clear();
        self.nodes.push(tree.root());
        self.shares.clear();
        self.shares.push(1.0);
        self.trail.clear();
        self.trail_starts.clear();
        (self.peak, self.since_peak) = ((0.0, 0, 0), 1.0);
        let square_roots = if effort.is_tempered { (witnesses.len() * 3 / 4).max(1).ilog2() } else { 0 };
        // A wider beam can afford to keep less likely hypotheses, and to wait longer for one of them to win.
        let lowest_share = 1e-3 / (effort.width as f64).powi(2);

        for position in 0..length {
            let left = length - position - 1;
            self.likelihoods.clear();
            self.likelihoods.resize(self.nodes.len(), [1.0; 4]);
            for lattice in &mut self.lattices[..witnesses.len()] {
                lattice.weigh(cpu, channel, left, &mut self.likelihoods);
            }
            for _ in 0..square_roots {
                self.likelihoods
                    .as_flattened_mut()
                    .iter_mut()
                    .for_each(|likelihood| *likelihood = likelihood.sqrt());
            }
            self.work += (self.nodes.len() * (witnesses.len() + 3) + 2 * witnesses.len()) as u64;
            let (guarded, unguarded) = self.apply_priors(tree, position);
            self.since_peak *= guarded / unguarded;
            if !self.since_peak.is_finite() || self.since_peak < lowest_share {
                return false;
            }
            let best = self.choose(tree, position, effort.width, guarded, lowest_share);
            if self.since_peak > 1.0 {
                self.peak = (self.peak.0 + self.since_peak.ln(), position + 1, best);
                self.since_peak = 1.0;
            }
            for lattice in &mut self.lattices[..witnesses.len()] {
                lattice.advance(cpu, channel, &self.trail[self.trail_starts[position]..]);
                if position % 2 == 1 {
                    lattice.recentre(cpu, channel, left, best);
                }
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
    fn choose(&mut self, tree: &Tree, position: usize, width: usize, total: f64, lowest_share: f64) -> usize {
        const INDEX_MASK: u64 = (1 << 24) - 1;
        let masses = self.likelihoods.as_flattened();
        self.children.resize(masses.len(), 0);
        let mut kept = 0;
        for (index, &mass) in masses.iter().enumerate() {
            self.children[kept] = !mass.to_bits() & !INDEX_MASK | index as u64;
            kept += usize::from(mass > total * lowest_share * 0.1);
        }
        self.children.truncate(kept);
        if kept > width {
            self.children.select_nth_unstable(width);
            self.children.truncate(width);
        }
        self.trail_starts.push(self.trail.len());
        self.next_nodes.clear();
        self.shares.clear();
        let (mut sum, mut best) = (0.0, (u64::MAX, 0));
        for (rank, &child) in self.children.iter().enumerate() {
            let index = (child & INDEX_MASK) as usize;
            let step = Step { parent: index as u32 / 4, base: index as u8 % 4 };
            self.next_nodes.push(tree.child(&self.nodes[index / 4], position, step.base));
            self.trail.push(step);
            self.shares.push(masses[index]);
            sum += masses[index];
            best = best.min((child, rank));
        }
        let scale = 1.0 / sum;
        self.shares.iter_mut().for_each(|share| *share *= scale);
        std::mem::swap(&mut self.nodes, &mut self.next_nodes);
        best.1
    }

    fn trace(&self, length: usize, mut index: usize, bases: &mut Vec<u8>) {
        bases.resize(length, 0);
        for (base, start) in bases.iter_mut().zip(&self.trail_starts).rev() {
            let step = self.trail[start + index];
            (*base, index) = (step.base, step.parent as usize);
        }
    }

    /// The best prefix at the evidence's peak, and that evidence.
    pub(super) fn best_prefix(&self) -> (Vec<u8>, f64) {
        let mut bases = Vec::new();
        self.trace(self.peak.1, self.peak.2, &mut bases);
        (bases, self.peak.0)
    }

    /// After a search that reached the end: the likeliest word that `accept` takes, and the evidence for its
    /// weakest ending, given that a wrong word is taken once in e^`check_nats` times.
    pub(super) fn best_word<T>(
        &self,
        check_nats: f64,
        least_evidence: f64,
        mut accept: impl FnMut(&[u8]) -> Option<T>,
    ) -> Option<(T, f64)> {
        let least_share = (least_evidence - check_nats).exp() / self.since_peak;
        let mut order: Vec<usize> =
            (0..self.shares.len()).filter(|&index| self.shares[index] >= least_share).collect();
        order.sort_unstable_by(|&a, &b| self.shares[b].total_cmp(&self.shares[a]));
        let mut bases = Vec::new();
        order.into_iter().find_map(|index| {
            self.trace(self.trail_starts.len(), index, &mut bases);
            Some((accept(&bases)?, check_nats + (self.shares[index] * self.since_peak).ln()))
        })
    }
}
