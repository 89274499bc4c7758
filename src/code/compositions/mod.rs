//! Enumerative ranking of the zero runs of a constant-weight word.
//!
//! The order is by halves. Compositions sort first by the sum of their left half (`parts / 2` parts),
//! then by the rank of that half, then by the rank of the right half. Unlike lexicographic order this
//! is no serial chain, and all but the top few steps fit a machine word.

mod leaf;
mod node;
mod schedule;
mod small;
mod split;

use std::sync::OnceLock;

use num_bigint::BigUint;
use num_traits::{One, ToPrimitive, Zero};

use super::counting::add_part;
use crate::support::bits;
use crate::{Error, Result};
use leaf::Group;
pub(crate) use leaf::{PaddedRuns, Runs};
use node::{Node, split};
pub(crate) use schedule::Registers;
use schedule::Schedule;
use small::SmallSplits;

/// The longest word, plus one: `parts + sum` may not exceed it.
const MAX_SIZE: usize = 4097;

/// The compositions of `sum` into `parts` parts of at most `cap` each, numbered from zero.
#[derive(Clone, Debug)]
pub(crate) struct Compositions {
    sum: usize,
    cap: usize,
    /// One node for each size that halving reaches, smallest first; the last is the root.
    nodes: Vec<Node>,
    /// By node: the quicker way through it, if it is small enough.
    schedules: Vec<Option<Schedule>>,
}

impl Compositions {
    /// A `cap` of `sum` or more is no cap.
    pub(crate) fn new(parts: usize, sum: usize, cap: usize) -> Result<Self> {
        check_size(parts, sum)?;
        let cap = cap.min(sum);
        let mut sizes = vec![parts];
        let mut next = 0;
        while let Some(&size) = sizes.get(next) {
            let halves = [size / 2, size - size / 2];
            for half in halves.into_iter().filter(|_| size > 1) {
                if !sizes.contains(&half) {
                    sizes.push(half);
                }
            }
            next += 1;
        }
        sizes.sort_unstable();

        let (mut nodes, mut groups, mut small_splits, mut schedules) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let mut counts = no_parts(sum);
        for size in 1..=parts {
            add_part(&mut counts, cap);
            let Ok(index) = sizes.binary_search(&size) else { continue };
            let node_of = |size: usize| sizes.binary_search(&size).unwrap_or(0);
            nodes.push(Node {
                parts: size,
                left: node_of(size / 2),
                right: node_of(size - size / 2),
                counts: counts.clone(),
                splits: vec![OnceLock::new(); sum + 1],
                in_words: false,
            });
            groups.push(Group::tabulate(&nodes, &groups, index, cap));
            let is_divided = size > 1 && groups[index].is_none();
            small_splits.push(if is_divided { SmallSplits::new(&nodes, index) } else { None });
            schedules.push(Schedule::new(&nodes, &groups, &small_splits, index));
            nodes[index].in_words = schedules[index].is_some();
        }
        Ok(Self { sum, cap, nodes, schedules })
    }

    /// The count alone, without any tables.
    pub(crate) fn count_of(parts: usize, sum: usize, cap: usize) -> Result<BigUint> {
        check_size(parts, sum)?;
        let mut counts = no_parts(sum);
        (0..parts).for_each(|_| add_part(&mut counts, cap.min(sum)));
        Ok(counts.swap_remove(sum))
    }

    pub(crate) fn count(&self) -> &BigUint {
        &self.root().counts[self.sum]
    }

    /// The composition with this rank, which must be below [`Self::count`].
    pub(crate) fn unrank(&self, rank: &BigUint) -> Vec<u32> {
        let length = self.root().parts + self.sum;
        let mut support = vec![0; bits::padded_words(length)];
        self.place(self.nodes.len() - 1, self.sum, rank.clone(), 0, &mut support, &mut Registers::default());
        let mut previous_end = 0;
        let ends = (0..length as u32).filter(|&at| bits::get(&support, at as usize, 1) == 1);
        ends.map(|end| end - std::mem::replace(&mut previous_end, end + 1)).collect()
    }

    /// `None` if `runs` is not one of these compositions.
    pub(crate) fn rank(&self, runs: &[u32]) -> Option<BigUint> {
        let is_member = runs.len() == self.root().parts
            && runs.iter().all(|&run| run as usize <= self.cap)
            && runs.iter().map(|&run| run as usize).sum::<usize>() == self.sum;
        is_member.then(|| self.rank_from(self.nodes.len() - 1, runs, 0, &mut Registers::default()).1)
    }

    /// Writes over each zeroed support the runs of its rank, each as that many zero bits and a one bit.
    /// Ranks are in 64-bit limbs, two at least.
    #[inline(always)]
    pub(crate) fn write_supports<const W: usize>(
        &self,
        ranks: &[[u64; W]],
        supports: &mut [[u64; W]],
        registers: &mut [Registers],
    ) {
        let Some(schedule) = &self.schedules[self.nodes.len() - 1] else {
            for (rank, support) in ranks.iter().zip(supports) {
                let halves = rank.iter().flat_map(|&limb| [limb as u32, (limb >> 32) as u32]);
                self.place(
                    self.nodes.len() - 1,
                    self.sum,
                    BigUint::new(halves.collect()),
                    0,
                    support,
                    &mut registers[0],
                );
            }
            return;
        };
        let registers = &mut registers[..ranks.len()];
        for (registers, rank) in registers.iter_mut().zip(ranks) {
            registers.set(0, self.sum, u128::from(rank[0]) | u128::from(rank[1]) << 64);
        }
        schedule.divide(&self.nodes, registers);
        for (registers, support) in registers.iter().zip(supports) {
            schedule.write(registers, 0, support);
        }
    }

    /// Writes the rank of `runs`, which must be a member, over the zeroed limbs of `rank`, two at least.
    #[inline(always)]
    pub(crate) fn write_rank(&self, runs: &PaddedRuns, rank: &mut [u64], registers: &mut Registers) {
        if let Some(schedule) = &self.schedules[self.nodes.len() - 1] {
            let value = schedule.rank(&self.nodes, runs, 0, registers).1;
            (rank[0], rank[1]) = (value as u64, (value >> 64) as u64);
        } else {
            let value = self.rank_from(self.nodes.len() - 1, runs, 0, registers).1;
            rank.iter_mut().zip(value.iter_u64_digits()).for_each(|(to, limb)| *to = limb);
        }
    }

    #[inline(always)]
    fn root(&self) -> &Node {
        &self.nodes[self.nodes.len() - 1]
    }

    fn place(
        &self,
        index: usize,
        sum: usize,
        rank: BigUint,
        at: usize,
        support: &mut [u64],
        registers: &mut Registers,
    ) {
        let node = &self.nodes[index];
        if let Some(schedule) = &self.schedules[index] {
            registers.set(0, sum, rank.to_u128().unwrap_or(0));
            schedule.divide(&self.nodes, std::slice::from_mut(registers));
            return schedule.write(registers, at, support);
        }
        let (left_sum, left_rank, right_rank) = split(&self.nodes, index, sum).big().divide(rank);
        self.place(node.left, left_sum, left_rank, at, support, registers);
        self.place(
            node.right,
            sum - left_sum,
            right_rank,
            at + node.parts / 2 + left_sum,
            support,
            registers,
        );
    }

    /// The sum and the rank of a node's parts of `runs`, from part `first` on.
    fn rank_from<R: Runs + ?Sized>(
        &self,
        index: usize,
        runs: &R,
        first: usize,
        registers: &mut Registers,
    ) -> (usize, BigUint) {
        let node = &self.nodes[index];
        if let Some(schedule) = &self.schedules[index] {
            let (sum, rank) = schedule.rank(&self.nodes, runs, first, registers);
            return (sum, rank.into());
        }
        let (left_sum, left_rank) = self.rank_from(node.left, runs, first, registers);
        let (right_sum, right_rank) = self.rank_from(node.right, runs, first + node.parts / 2, registers);
        let sum = left_sum + right_sum;
        (sum, split(&self.nodes, index, sum).big().join(left_sum, left_rank, right_rank))
    }
}

fn check_size(parts: usize, sum: usize) -> Result<()> {
    if parts == 0 || parts.saturating_add(sum) > MAX_SIZE {
        return Err(Error::parameter("n", format!("words can be ranked up to length {}", MAX_SIZE - 1)));
    }
    Ok(())
}

/// The counts of compositions with no parts, by sum.
fn no_parts(sum: usize) -> Vec<BigUint> {
    (0..=sum).map(|sum| if sum == 0 { BigUint::one() } else { BigUint::zero() }).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The order as the format states it, with no tables.
    fn in_order(parts: usize, sum: usize, cap: usize) -> Vec<Vec<u32>> {
        if parts == 1 {
            return if sum <= cap { vec![vec![sum as u32]] } else { vec![] };
        }
        let mut all = Vec::new();
        for left_sum in 0..=sum {
            let rights = in_order(parts - parts / 2, sum - left_sum, cap);
            for left in in_order(parts / 2, left_sum, cap) {
                all.extend(rights.iter().map(|right| [&left[..], right].concat()));
            }
        }
        all
    }

    #[test]
    fn small_sets_follow_the_stated_order() {
        for (parts, sum, cap) in
            [(1, 0, 0), (1, 3, 9), (2, 5, 2), (7, 0, 0), (11, 6, 2), (19, 4, 1), (5, 12, 12), (9, 7, 7)]
        {
            let set = Compositions::new(parts, sum, cap).unwrap();
            let expected = in_order(parts, sum, cap);
            assert_eq!(set.count(), &BigUint::from(expected.len()));
            for (rank, runs) in expected.iter().enumerate() {
                assert_eq!(&set.unrank(&rank.into()), runs);
                assert_eq!(set.rank(runs), Some(rank.into()));
            }
        }
    }

    #[test]
    fn ranks_of_every_width_come_back() {
        let mut rng = fastrand::Rng::with_seed(1);
        for (parts, sum, cap) in
            [(60, 20, 2), (118, 33, 2), (230, 70, 7), (700, 300, 300), (3, 4000, 4000), (1500, 430, 2)]
        {
            let set = Compositions::new(parts, sum, cap).unwrap();
            let random = (0..20).map(|_| BigUint::new((0..60).map(|_| rng.u32(..)).collect()) % set.count());
            for rank in random.chain([BigUint::zero(), set.count() - 1u32]) {
                let runs = set.unrank(&rank);
                assert_eq!(set.rank(&runs).as_ref(), Some(&rank));
                if cap <= 7 {
                    let mut padded = PaddedRuns::new(parts);
                    padded.0.iter_mut().zip(&runs).for_each(|(to, &run)| *to = run as u8);
                    let mut limbs = vec![0; 32];
                    set.write_rank(&padded, &mut limbs, &mut Registers::default());
                    assert!(limbs.starts_with(&rank.to_u64_digits()));
                }
            }
        }
    }

    #[test]
    fn outsiders_have_no_rank() {
        let set = Compositions::new(3, 3, 2).unwrap();
        for runs in [&[3, 0, 0][..], &[1, 1, 0], &[1, 2], &[1, 1, 1, 0]] {
            assert_eq!(set.rank(runs), None);
        }
        assert!(Compositions::new(0, 0, 0).is_err());
        assert!(Compositions::new(2, usize::MAX, 1).is_err());
    }
}
