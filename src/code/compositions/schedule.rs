//! Ranking and unranking below a node whose ranks fit 128 bits, as flat loops.
//!
//! The nodes are visited level by level, so that neighbouring steps do not wait for each other.

use std::sync::Arc;

use num_traits::ToPrimitive;

use super::leaf::{Group, Runs};
use super::node::{Node, split};
use super::small::SmallSplits;

/// A node's place in the [`Registers`]. As a byte it needs no bounds check.
type Place = u8;

/// The sum and the rank of each node of a [`Schedule`].
#[derive(Clone, Debug)]
pub(crate) struct Registers {
    sums: [usize; 257],
    ranks: [u64; 257],
    /// The ranks' upper halves, kept only where wide nodes meet.
    uppers: [u64; 257],
}

impl Default for Registers {
    fn default() -> Self {
        Self { sums: [0; 257], ranks: [0; 257], uppers: [0; 257] }
    }
}

impl Registers {
    #[inline(always)]
    fn get(&self, place: usize) -> (usize, u128) {
        (self.sums[place], u128::from(self.uppers[place]) << 64 | u128::from(self.ranks[place]))
    }

    #[inline(always)]
    pub(super) fn set(&mut self, place: usize, sum: usize, rank: u128) {
        (self.sums[place], self.ranks[place], self.uppers[place]) = (sum, rank as u64, (rank >> 64) as u64);
    }
}

/// Where a schedule stops dividing.
#[derive(Clone, Debug)]
enum Leaf {
    /// One run of any length.
    Single,
    Group(Arc<Group>),
}

/// Inner nodes come with their place and their left half's; the right half's is next to that.
#[derive(Clone, Debug, Default)]
pub(super) struct Schedule {
    wide: Vec<(usize, Place, Place)>,
    small: Vec<(SmallSplits, Place, Place)>,
    /// From left to right, with place and first part.
    leaves: Vec<(Leaf, Place, usize)>,
    /// The places, not wide themselves, that a wide node reads.
    below_wide: Vec<Place>,
}

impl Schedule {
    /// `None` if the node is too large. `groups` and `small_splits` are by node.
    pub(super) fn new(
        nodes: &[Node],
        groups: &[Option<Arc<Group>>],
        small_splits: &[Option<SmallSplits>],
        top: usize,
    ) -> Option<Self> {
        nodes[top].counts.iter().try_for_each(|count| count.to_u128().map(drop))?;
        let (mut schedule, mut places) = (Self::default(), vec![(top, 0, true)]);
        for place in 0..=Place::MAX {
            let Some(&(index, first, is_read_wide)) = places.get(usize::from(place)) else {
                schedule.leaves.sort_by_key(|&(.., first)| first);
                return Some(schedule);
            };
            let (node, left_place) = (&nodes[index], places.len().try_into().ok()?);
            let leaf = groups[index].clone().map(Leaf::Group).or((node.parts == 1).then_some(Leaf::Single));
            let is_wide = leaf.is_none() && small_splits[index].is_none();
            schedule.below_wide.extend((is_read_wide && !is_wide).then_some(place));
            if leaf.is_none() {
                places.extend([(node.left, first, is_wide), (node.right, first + node.parts / 2, is_wide)]);
            }
            match (leaf, &small_splits[index]) {
                (Some(leaf), _) => schedule.leaves.push((leaf, place, first)),
                (None, Some(splits)) => schedule.small.push((splits.clone(), place, left_place)),
                (None, None) => schedule.wide.push((index, place, left_place)),
            }
        }
        None
    }

    /// Takes the sum and rank at place 0 of each of `all` down to the leaves. One composition's steps depend on
    /// each other; those of several do not.
    #[inline(always)]
    pub(super) fn divide(&self, nodes: &[Node], all: &mut [Registers]) {
        for &(node, place, left) in &self.wide {
            for registers in &mut *all {
                let (sum, rank) = registers.get(place.into());
                let (left_sum, left_rank, right_rank) = split(nodes, node, sum).wide().divide(rank);
                registers.set(left.into(), left_sum, left_rank);
                registers.set(usize::from(left) + 1, sum - left_sum, right_rank);
            }
        }
        for (splits, place, left) in &self.small {
            let (place, left) = (usize::from(*place), usize::from(*left));
            for Registers { sums, ranks, .. } in &mut *all {
                let sum = sums[place];
                (sums[left], ranks[left], ranks[left + 1]) = splits.divide(sum, ranks[place]);
                sums[left + 1] = sum - sums[left];
            }
        }
    }

    /// Writes the support of a divided composition from bit `at` on, where all later bits must be zero.
    #[inline(always)]
    pub(super) fn write(
        &self,
        Registers { sums, ranks, .. }: &Registers,
        mut at: usize,
        support: &mut [u64],
    ) {
        let mut word = support[at / 64];
        for (leaf, place, _) in &self.leaves {
            let (sum, rank) = (sums[usize::from(*place)], ranks[usize::from(*place)]);
            let (pattern, end) = match leaf {
                Leaf::Group(group) => (group.pattern(sum, rank), at + group.parts + sum),
                Leaf::Single => {
                    support[at / 64] = word;
                    at += sum;
                    word = support[at / 64];
                    (1, at + 1)
                }
            };
            word |= pattern << (at % 64);
            support[at / 64] = word;
            word = std::hint::select_unpredictable(
                end / 64 == at / 64,
                word,
                pattern >> (at.wrapping_neg() % 64),
            );
            at = end;
        }
        support[at / 64] = word;
    }

    /// The sum and the rank of the runs from part `offset` on.
    #[inline(always)]
    pub(super) fn rank<R: Runs + ?Sized>(
        &self,
        nodes: &[Node],
        runs: &R,
        offset: usize,
        registers: &mut Registers,
    ) -> (usize, u128) {
        let Registers { sums, ranks, uppers } = registers;
        for (leaf, place, first) in &self.leaves {
            (sums[usize::from(*place)], ranks[usize::from(*place)]) = match leaf {
                Leaf::Group(group) => group.rank(runs, offset + first),
                Leaf::Single => (runs.one(offset + first), 0),
            };
        }
        for (splits, place, left) in self.small.iter().rev() {
            let (place, left) = (usize::from(*place), usize::from(*left));
            let sum = sums[left] + sums[left + 1];
            (sums[place], ranks[place]) = (sum, splits.join(sum, sums[left], ranks[left], ranks[left + 1]));
        }
        self.below_wide.iter().for_each(|&place| uppers[usize::from(place)] = 0);
        for &(node, place, left) in self.wide.iter().rev() {
            let ((left_sum, left_rank), (right_sum, right_rank)) =
                (registers.get(left.into()), registers.get(usize::from(left) + 1));
            let sum = left_sum + right_sum;
            registers.set(
                place.into(),
                sum,
                split(nodes, node, sum).wide().join(left_sum, left_rank, right_rank),
            );
        }
        registers.get(0)
    }
}
