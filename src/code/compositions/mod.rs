//! Enumerative ranking of the zero runs of a constant-weight word.
//!
//! The order is by halves. Compositions sort first by the sum of their left half (`parts / 2` parts),
//! then by the rank of that half, then by the rank of the right half. Unlike lexicographic order this
//! is no serial chain, and all but the top few steps fit a machine word.

mod leaf;
mod split;

use std::sync::OnceLock;

use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::{One, ToPrimitive, Zero};

use super::counting::add_part;
use crate::bits;
use crate::{Error, Result};
use leaf::Leaf;
pub(crate) use leaf::{PaddedRuns, Runs};
use split::Split;

/// The longest word, plus one: `parts + sum` may not exceed it.
const MAX_SIZE: usize = 4097;

/// The compositions of `sum` into `parts` parts of at most `cap` each, numbered from zero.
#[derive(Clone, Debug)]
pub(crate) struct Compositions {
    sum: usize,
    cap: usize,
    /// One node for each size that halving reaches, smallest first; the last is the root.
    nodes: Vec<Node>,
}

#[derive(Clone, Debug)]
struct Node {
    parts: usize,
    left: usize,
    right: usize,
    /// By sum.
    counts: Vec<BigUint>,
    /// By sum, built on first use: few sums are ever met.
    splits: Vec<OnceLock<Split>>,
    leaf: Option<Leaf>,
}

/// A rank in the narrowest type that holds all ranks of its node and sum.
enum Rank {
    Narrow(u64),
    Wide(u128),
    Big(BigUint),
}

impl Compositions {
    /// A `cap` of `sum` or more is no cap.
    pub(crate) fn new(parts: usize, sum: usize, cap: usize) -> Result<Self> {
        if parts == 0 || parts.saturating_add(sum) > MAX_SIZE {
            return Err(Error::parameter("n", format!("words can be ranked up to length {}", MAX_SIZE - 1)));
        }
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

        let mut this = Self { sum, cap, nodes: Vec::new() };
        let mut counts = vec![BigUint::zero(); sum + 1];
        counts[0] = BigUint::one();
        for size in 1..=parts {
            add_part(&mut counts, cap);
            if sizes.contains(&size) {
                let node_of = |size: usize| sizes.binary_search(&size).unwrap_or(0);
                this.nodes.push(Node {
                    parts: size,
                    left: node_of(size / 2),
                    right: node_of(size - size / 2),
                    counts: counts.clone(),
                    splits: vec![OnceLock::new(); sum + 1],
                    leaf: None,
                });
                let node = this.nodes.len() - 1;
                this.nodes[node].leaf = Leaf::tabulate(&this, node);
            }
        }
        Ok(this)
    }

    pub(crate) fn count(&self) -> &BigUint {
        &self.root().counts[self.sum]
    }

    /// The composition with this rank, which must be below [`Self::count`].
    pub(crate) fn unrank(&self, rank: &BigUint) -> Vec<u32> {
        let length = self.root().parts + self.sum;
        let mut support = vec![0; bits::padded_words(length)];
        self.write_support(&rank.to_u64_digits(), &mut support);
        let mut previous_end = 0;
        let ends = (0..length as u32).filter(|&at| bits::get(&support, at as usize, 1) == 1);
        ends.map(|end| end - std::mem::replace(&mut previous_end, end + 1)).collect()
    }

    /// `None` if `runs` is not one of these compositions.
    pub(crate) fn rank(&self, runs: &[u32]) -> Option<BigUint> {
        let is_member = runs.len() == self.root().parts
            && runs.iter().all(|&run| run as usize <= self.cap)
            && runs.iter().map(|&run| run as usize).sum::<usize>() == self.sum;
        is_member.then(|| self.rank_node(self.root(), runs, 0).1.into_big())
    }

    /// ORs into `support` each run as that many zero bits and a one bit. The rank is in 64-bit limbs.
    #[inline]
    pub(crate) fn write_support(&self, rank: &[u64], support: &mut [u64]) {
        let limb = |index: usize| u128::from(rank.get(index).copied().unwrap_or(0));
        if rank.iter().skip(2).all(|&limb| limb == 0) {
            self.place_wide(self.root(), self.sum, limb(0) | limb(1) << 64, 0, support);
        } else {
            let halves = rank.iter().flat_map(|&limb| [limb as u32, (limb >> 32) as u32]);
            self.place_big(self.root(), self.sum, BigUint::new(halves.collect()), 0, support);
        }
    }

    /// Writes the rank of `runs`, which must be a member, over the zeroed limbs of `rank` (two at least).
    #[inline]
    pub(crate) fn write_rank(&self, runs: &PaddedRuns, rank: &mut [u64]) {
        match self.rank_node(self.root(), runs, 0).1 {
            Rank::Narrow(value) => rank[0] = value,
            Rank::Wide(value) => (rank[0], rank[1]) = (value as u64, (value >> 64) as u64),
            Rank::Big(value) => {
                rank.iter_mut().zip(value.iter_u64_digits()).for_each(|(to, limb)| *to = limb)
            }
        }
    }

    fn root(&self) -> &Node {
        &self.nodes[self.nodes.len() - 1]
    }

    #[inline(always)]
    fn split<'a>(&self, node: &'a Node, sum: usize) -> &'a Split {
        node.splits[sum]
            .get_or_init(|| Split::new(&self.nodes[node.left].counts, &self.nodes[node.right].counts, sum))
    }

    #[inline(always)]
    fn place(&self, node: &Node, sum: usize, rank: u64, at: usize, support: &mut [u64]) {
        match &node.leaf {
            Some(leaf) => leaf.place(sum, rank as usize, at, support),
            None => self.place_halves(node, sum, rank, at, support),
        }
    }

    fn place_halves(&self, node: &Node, sum: usize, rank: u64, at: usize, support: &mut [u64]) {
        let Split::Narrow(table) = self.split(node, sum) else {
            return self.place_wide(node, sum, rank.into(), at, support);
        };
        let (left_sum, step) = table.find(&rank, (rank >> table.shift) as usize);
        let rest = rank - step.start;
        let (left, right) = (&self.nodes[node.left], &self.nodes[node.right]);
        self.place(left, left_sum, rest / step.right_count, at, support);
        self.place(right, sum - left_sum, rest % step.right_count, at + left.parts + left_sum, support);
    }

    fn place_wide(&self, node: &Node, sum: usize, rank: u128, at: usize, support: &mut [u64]) {
        if node.leaf.is_some() {
            return self.place(node, sum, rank as u64, at, support);
        }
        let table = match self.split(node, sum) {
            Split::Narrow(_) => return self.place_halves(node, sum, rank as u64, at, support),
            Split::Wide(table) => table,
            Split::Big(_) => return self.place_big(node, sum, rank.into(), at, support),
        };
        let (left_sum, step) = table.find(&rank, (rank >> table.shift) as usize);
        let rest = rank - step.start;
        let left_rank = rest / step.right_count;
        let right_rank = rest - left_rank * step.right_count;
        let (left, right) = (&self.nodes[node.left], &self.nodes[node.right]);
        self.place_wide(left, left_sum, left_rank, at, support);
        self.place_wide(right, sum - left_sum, right_rank, at + left.parts + left_sum, support);
    }

    fn place_big(&self, node: &Node, sum: usize, rank: BigUint, at: usize, support: &mut [u64]) {
        let split = node.leaf.is_none().then(|| self.split(node, sum));
        let Some(Split::Big(table)) = split else {
            return self.place_wide(node, sum, rank.to_u128().unwrap_or(0), at, support);
        };
        let (left_sum, step) = table.find(&rank, (&rank >> table.shift).to_usize().unwrap_or(0));
        let (left_rank, right_rank) = (rank - &step.start).div_rem(&step.right_count);
        let (left, right) = (&self.nodes[node.left], &self.nodes[node.right]);
        self.place_big(left, left_sum, left_rank, at, support);
        self.place_big(right, sum - left_sum, right_rank, at + left.parts + left_sum, support);
    }

    /// The sum and the rank of the node's parts of `runs`, from part `first` on.
    fn rank_node<R: Runs + ?Sized>(&self, node: &Node, runs: &R, first: usize) -> (usize, Rank) {
        if self.is_always_narrow(node) {
            let (sum, rank) = self.rank_narrow(node, runs, first);
            return (sum, Rank::Narrow(rank));
        }
        let (left, right) = (&self.nodes[node.left], &self.nodes[node.right]);
        let (left_sum, left_rank) = self.rank_node(left, runs, first);
        let (right_sum, right_rank) = self.rank_node(right, runs, first + left.parts);
        let sum = left_sum + right_sum;
        let rank = match self.split(node, sum) {
            Split::Narrow(table) => {
                Rank::Narrow(table.join(left_sum, left_rank.low() as u64, right_rank.low() as u64))
            }
            Split::Wide(table) => Rank::Wide(table.join(left_sum, left_rank.low(), right_rank.low())),
            Split::Big(table) => Rank::Big(table.join(left_sum, left_rank.into_big(), right_rank.into_big())),
        };
        (sum, rank)
    }

    fn is_always_narrow(&self, node: &Node) -> bool {
        let bits_per_part = (usize::BITS - self.cap.leading_zeros()) as usize;
        node.parts * bits_per_part < 64
    }

    #[inline(always)]
    fn rank_narrow<R: Runs + ?Sized>(&self, node: &Node, runs: &R, first: usize) -> (usize, u64) {
        match &node.leaf {
            Some(leaf) => leaf.rank(runs, first),
            None => self.rank_narrow_halves(node, runs, first),
        }
    }

    fn rank_narrow_halves<R: Runs + ?Sized>(&self, node: &Node, runs: &R, first: usize) -> (usize, u64) {
        let (left, right) = (&self.nodes[node.left], &self.nodes[node.right]);
        let (left_sum, left_rank) = self.rank_narrow(left, runs, first);
        let (right_sum, right_rank) = self.rank_narrow(right, runs, first + left.parts);
        let Split::Narrow(table) = self.split(node, left_sum + right_sum) else {
            unreachable!("fewer than 2^64 compositions")
        };
        (left_sum + right_sum, table.join(left_sum, left_rank, right_rank))
    }
}

impl Rank {
    /// The value, where it is known to fit.
    #[inline(always)]
    fn low(&self) -> u128 {
        match self {
            Self::Narrow(value) => (*value).into(),
            Self::Wide(value) => *value,
            Self::Big(value) => value.to_u128().unwrap_or(0),
        }
    }

    fn into_big(self) -> BigUint {
        match self {
            Self::Big(value) => value,
            small => small.low().into(),
        }
    }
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
                    set.write_rank(&padded, &mut limbs);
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
