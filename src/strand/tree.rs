//! Strands as a tree that a search walks from the first base on.

use super::Shape;
use super::guards::RunningHash;
use super::shape::RunCounts;

/// The words of one shape whose guards are right.
#[derive(Clone, Debug)]
pub(crate) struct Tree {
    shape: Shape,
    guard_flags: Vec<bool>,
    guards: usize,
    key: u64,
    /// [`RunCounts`], by runs and then by zeros. Empty in the tree of all sequences.
    run_counts: Vec<f64>,
}

/// A prefix of a strand. Its length is the caller's to keep.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Node {
    hash: RunningHash,
    /// The last 32 bases, the latest lowest.
    recent: u64,
    nonzeros: u16,
    run: u8,
}

/// How a prefix can go on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Branches {
    /// The chance of each base to one who does not know the guards.
    pub(crate) unguarded: [f32; 4],
    /// The chance of each base.
    pub(crate) guarded: [f32; 4],
}

impl Tree {
    pub(super) fn new(shape: Shape, mut guard_flags: Vec<bool>, key: u64) -> Self {
        guard_flags.push(false);
        let run_counts = RunCounts::new(shape.zeros(), shape.cap).take(shape.weight + 1).flatten().collect();
        let guards = guard_flags.iter().filter(|&&is_guard| is_guard).count();
        Self { shape, guard_flags, guards, key, run_counts }
    }

    /// A tree that holds every sequence of up to `length` bases, all equally likely.
    pub(crate) fn of_all(length: usize) -> Self {
        let shape = Shape { length, k: 1, t: None, cap: 0, weight: length };
        Self { shape, guard_flags: vec![false; length + 1], guards: 0, key: 0, run_counts: Vec::new() }
    }

    pub(crate) fn guards_per_base(&self) -> f64 {
        self.guards as f64 / self.shape.length as f64
    }

    /// How many guards `bases` pass before they leave the tree.
    pub(crate) fn guards_passed(&self, bases: &[u8]) -> usize {
        let (mut node, mut passed) = (self.root(), 0);
        for (position, base) in bases.iter().take(self.shape.length).map(|base| base & 3).enumerate() {
            if self.branches(&node, position).guarded[usize::from(base)] == 0.0 {
                break;
            }
            passed += usize::from(self.symbol(&node, base) != 0 && self.guard(&node, position).is_some());
            node = self.child(&node, position, base);
        }
        passed
    }

    pub(crate) fn root(&self) -> Node {
        Node { hash: RunningHash::new(self.key), recent: 0, nonzeros: 0, run: 0 }
    }

    /// The base that would make a zero in the word.
    #[inline(always)]
    fn reference(&self, node: &Node) -> u8 {
        (node.recent >> (2 * (self.shape.k - 1)) & 3) as u8
    }

    /// The word's symbol for `base` after this prefix.
    #[inline(always)]
    pub(super) fn symbol(&self, node: &Node, base: u8) -> u8 {
        base.wrapping_sub(self.reference(node)) & 3
    }

    #[inline(always)]
    pub(super) fn base(&self, node: &Node, symbol: u8) -> u8 {
        (self.reference(node) + symbol) & 3
    }

    /// The value of the next non-zero symbol, if it is a guard.
    #[inline(always)]
    pub(super) fn guard(&self, node: &Node, position: usize) -> Option<u8> {
        self.guard_flags[usize::from(node.nonzeros)].then(|| node.hash.guard(position))
    }

    #[inline(always)]
    pub(crate) fn branches(&self, node: &Node, position: usize) -> Branches {
        let nonzero = self.chance_of_nonzero(node, position);
        let zero_base = usize::from(self.reference(node));
        let unguarded =
            std::array::from_fn(|base| if base == zero_base { 1.0 - nonzero } else { nonzero / 3.0 });
        let Some(guard) = self.guard(node, position) else {
            return Branches { unguarded, guarded: unguarded };
        };
        let guard_base = usize::from(self.base(node, guard));
        let chance =
            |base| f32::from(base == zero_base) * (1.0 - nonzero) + f32::from(base == guard_base) * nonzero;
        Branches { unguarded, guarded: std::array::from_fn(chance) }
    }

    /// The share of this prefix's completions that end its zero run here.
    #[inline(always)]
    fn chance_of_nonzero(&self, node: &Node, position: usize) -> f32 {
        if self.run_counts.is_empty() {
            return 0.75;
        }
        let zeros_left = self.shape.zeros() - (position - usize::from(node.nonzeros));
        let runs_after = self.shape.weight - usize::from(node.nonzeros);
        let counts = &self.run_counts[runs_after * (self.shape.zeros() + 1)..][..=zeros_left];
        let room = self.shape.cap - usize::from(node.run);
        let (mut all, mut factor) = (0.0, 1.0);
        for count in counts.iter().rev().take(room + 1) {
            all += count * factor;
            factor *= 0.25;
        }
        if all > 0.0 { (counts[zeros_left] / all) as f32 } else { f32::from(runs_after > 0) }
    }

    /// The prefix after `base`, which must have a chance above zero.
    #[inline(always)]
    pub(crate) fn child(&self, node: &Node, position: usize, base: u8) -> Node {
        let symbol = self.symbol(node, base);
        let is_guard = symbol != 0 && self.guard_flags[usize::from(node.nonzeros)];
        Node {
            hash: node.hash.then(position, if is_guard { 1 } else { symbol }),
            recent: node.recent << 2 | u64::from(base),
            nonzeros: node.nonzeros + u16::from(symbol != 0),
            run: if symbol == 0 { node.run.saturating_add(1) } else { 0 },
        }
    }
}
