//! Strands as a tree that a search walks from the first base on.

use std::hint::select_unpredictable;

use super::Shape;
use super::guards::RunningHash;
use super::shape::RunCounts;
use crate::support::simd::by_lane;

/// By the base that makes a zero, and by the guard (0 for none): how the chance of a zero is shared among the bases,
/// and how that of any other symbol is. Which case holds is random, so a table is quicker than a branch.
static SHARES: [[[[f32; 4]; 2]; 4]; 4] = {
    let mut table = [[[[0.0; 4]; 2]; 4]; 4];
    let mut index = 0;
    while index < 64 {
        let (zero_base, guard, symbol) = (index / 16, index / 4 % 4, index % 4);
        let share = if guard == 0 && symbol > 0 {
            1.0 / 3.0
        } else if symbol == 0 || symbol == guard {
            1.0
        } else {
            0.0
        };
        table[zero_base][guard][(symbol > 0) as usize][(zero_base + symbol) % 4] = share;
        index += 1;
    }
    table
};

/// The words of one shape whose guards are right.
#[derive(Clone, Debug)]
pub(crate) struct Tree {
    shape: Shape,
    guard_flags: Vec<bool>,
    guards: usize,
    key: u64,
    /// The share of a prefix's completions that end its zero run at once: by the runs after this one, the zeros left,
    /// and the length of the run. Empty in the tree of all sequences.
    nonzero_chances: Vec<f32>,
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
        let mut nonzero_chances = Vec::new();
        for (runs_after, counts) in
            RunCounts::new(shape.zeros(), shape.cap).take(shape.weight + 1).enumerate()
        {
            for zeros_left in 0..counts.len() {
                nonzero_chances.extend((0..=shape.cap).map(|run| {
                    let longer = counts[..=zeros_left].iter().rev().take(shape.cap - run + 1);
                    let (all, _) =
                        longer.fold((0.0, 1.0), |(all, factor), count| (all + count * factor, factor * 0.25));
                    if all > 0.0 { (counts[zeros_left] / all) as f32 } else { f32::from(runs_after > 0) }
                }));
            }
        }
        let guards = guard_flags.iter().filter(|&&is_guard| is_guard).count();
        Self { shape, guard_flags, guards, key, nonzero_chances }
    }

    /// A tree that holds every sequence of up to `length` bases, all equally likely.
    pub(crate) fn of_all(length: usize) -> Self {
        let shape = Shape { length, k: 1, t: None, cap: 0, weight: length };
        Self { shape, guard_flags: vec![false; length + 1], guards: 0, key: 0, nonzero_chances: Vec::new() }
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
        let [any, by_guard] =
            [0, u8::from(self.guard_flags[usize::from(node.nonzeros)]) * node.hash.guard(position)];
        let shares = &SHARES[usize::from(self.reference(node))];
        let chances = |guard: u8| {
            let [zero, others] = &shares[usize::from(guard & 3)];
            by_lane(|base| zero[base] * (1.0 - nonzero) + others[base] * nonzero)
        };
        Branches { unguarded: chances(any), guarded: chances(by_guard) }
    }

    #[inline(always)]
    fn chance_of_nonzero(&self, node: &Node, position: usize) -> f32 {
        if self.nonzero_chances.is_empty() {
            return 0.75;
        }
        let zeros_left = self.shape.zeros() - (position - usize::from(node.nonzeros));
        let runs_after = self.shape.weight - usize::from(node.nonzeros);
        let row = runs_after * (self.shape.zeros() + 1) + zeros_left;
        self.nonzero_chances[row * (self.shape.cap + 1) + usize::from(node.run)]
    }

    /// The prefix after `base`, which must have a chance above zero.
    #[inline(always)]
    pub(crate) fn child(&self, node: &Node, position: usize, base: u8) -> Node {
        let symbol = self.symbol(node, base);
        let is_guard = (symbol != 0) & self.guard_flags[usize::from(node.nonzeros)];
        Node {
            hash: node.hash.then(position, select_unpredictable(is_guard, 1, symbol)),
            recent: node.recent << 2 | u64::from(base),
            nonzeros: node.nonzeros + u16::from(symbol != 0),
            run: select_unpredictable(symbol == 0, node.run.saturating_add(1), 0),
        }
    }
}
