//! Ranking and unranking below a node whose ranks fit 128 bits, as flat loops.
//!
//! The nodes are visited level by level, so that neighbouring steps do not wait for each other.

use num_traits::ToPrimitive;

use super::leaf::{Leaf, Runs};
use super::split::Split;
use super::{Compositions, Node};

const PLACES: usize = 128;

/// The sum and the rank at each place of a [`Schedule`].
#[derive(Clone, Debug)]
pub(crate) struct Registers {
    sums: [usize; PLACES],
    ranks: [u128; PLACES],
}

impl Default for Registers {
    fn default() -> Self {
        Self { sums: [0; PLACES], ranks: [0; PLACES] }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Schedule {
    /// Each inner node, its place, and its left half's place; the right half's is next to that.
    splits: Vec<(usize, usize, usize)>,
    /// Each leaf, its place and its first part, from left to right.
    leaves: Vec<(Leaf, usize, usize)>,
}

impl Schedule {
    /// `None` if the node is too large.
    pub(super) fn new(nodes: &[Node], top: usize) -> Option<Self> {
        nodes[top].counts.iter().try_for_each(|count| count.to_u128().map(drop))?;
        let (mut schedule, mut places) = (Self::default(), vec![(top, 0)]);
        for place in 0..PLACES {
            let Some(&(index, first)) = places.get(place) else {
                schedule.leaves.sort_by_key(|&(.., first)| first);
                return Some(schedule);
            };
            match &nodes[index] {
                Node { leaf: Some(leaf), .. } => schedule.leaves.push((leaf.clone(), place, first)),
                &Node { left, right, .. } => {
                    schedule.splits.push((index, place, places.len()));
                    places.extend([(left, first), (right, first + nodes[left].parts)]);
                }
            }
        }
        None
    }

    /// ORs the composition's support in from bit `at` on.
    #[inline(always)]
    pub(super) fn place(
        &self,
        set: &Compositions,
        (sum, rank): (usize, u128),
        mut at: usize,
        support: &mut [u64],
        registers: &mut Registers,
    ) {
        let Registers { sums, ranks } = registers;
        (sums[0], ranks[0]) = (sum, rank);
        for &(node, place, left) in &self.splits {
            let (sum, rank) = (sums[place % PLACES], ranks[place % PLACES]);
            let (left_sum, left_rank, right_rank) = match set.split(node, sum) {
                Split::Narrow(table) => {
                    let (left_sum, left_rank, right_rank) = table.divide(rank as u64);
                    (left_sum, left_rank.into(), right_rank.into())
                }
                Split::Wide(table) => table.divide(rank),
                Split::Big(_) => unreachable!("a schedule's ranks fit 128 bits"),
            };
            (sums[left % PLACES], sums[(left + 1) % PLACES]) = (left_sum, sum - left_sum);
            (ranks[left % PLACES], ranks[(left + 1) % PLACES]) = (left_rank, right_rank);
        }
        for (leaf, place, first) in &self.leaves {
            leaf.place(sums[place % PLACES], ranks[place % PLACES] as usize, at + first, support);
            at += sums[place % PLACES];
        }
    }

    /// The sum and the rank of the runs from part `offset` on.
    #[inline(always)]
    pub(super) fn rank<R: Runs + ?Sized>(
        &self,
        set: &Compositions,
        runs: &R,
        offset: usize,
        registers: &mut Registers,
    ) -> (usize, u128) {
        let Registers { sums, ranks } = registers;
        for (leaf, place, first) in &self.leaves {
            let (sum, rank) = leaf.rank(runs, offset + first);
            (sums[place % PLACES], ranks[place % PLACES]) = (sum, rank.into());
        }
        for &(node, place, left) in self.splits.iter().rev() {
            let (left_sum, left_rank, right_rank) =
                (sums[left % PLACES], ranks[left % PLACES], ranks[(left + 1) % PLACES]);
            let sum = left_sum + sums[(left + 1) % PLACES];
            let rank = match set.split(node, sum) {
                Split::Narrow(table) => table.join(left_sum, left_rank as u64, right_rank as u64).into(),
                Split::Wide(table) => table.join(left_sum, left_rank, right_rank),
                Split::Big(_) => unreachable!("a schedule's ranks fit 128 bits"),
            };
            (sums[place % PLACES], ranks[place % PLACES]) = (sum, rank);
        }
        (sums[0], ranks[0])
    }
}
