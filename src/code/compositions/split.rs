//! Where the ranks of one node and sum change from one sum of the left half to the next.

use std::ops::{Add, Mul};

use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::{ToPrimitive, Zero};

use crate::support::bits;

/// The leading bits of a rank that look up where its search starts.
const GUIDE_BITS: u64 = 6;

#[derive(Clone, Debug)]
pub(super) enum Split {
    Wide(LeftSums<u128>),
    Big(LeftSums<BigUint>),
}

#[derive(Clone, Debug)]
pub(super) struct LeftSums<T> {
    first_left_sum: usize,
    /// One for each possible left sum, and a last one that starts at the total.
    steps: Box<[Step<T>]>,
    /// `rank >> shift` indexes `guide`, which names a step at or just before the rank's.
    shift: u32,
    guide: [u8; 1 << GUIDE_BITS],
}

#[derive(Clone, Debug)]
struct Step<T> {
    start: T,
    right_count: T,
    /// (2^128 - 1) / `right_count`, where that fits 128 bits.
    reciprocal: u128,
}

impl Split {
    /// Only the nodes of a schedule, which are `in_words`, get the wide form.
    #[cold]
    pub(super) fn new([left_counts, right_counts]: [&[BigUint]; 2], sum: usize, in_words: bool) -> Self {
        let is_possible = |&left: &usize| !left_counts[left].is_zero() && !right_counts[sum - left].is_zero();
        let first_left_sum = (0..=sum).find(is_possible).unwrap_or(0);
        let mut total = BigUint::zero();
        let mut steps = Vec::new();
        for left in (0..=sum).filter(is_possible) {
            let right_count = right_counts[sum - left].clone();
            let reciprocal = right_count.to_u128().map_or(0, |count| u128::MAX / count);
            steps.push(Step { start: total.clone(), right_count, reciprocal });
            total += &left_counts[left] * &right_counts[sum - left];
        }
        let shift = total.bits().saturating_sub(GUIDE_BITS) as u32;
        let guide = std::array::from_fn(|top| {
            let lowest = BigUint::from(top) << shift;
            steps.partition_point(|step| step.start <= lowest).saturating_sub(1).min(255) as u8
        });
        steps.push(Step { start: total, right_count: BigUint::zero(), reciprocal: 0 });
        let table = LeftSums { first_left_sum, steps: steps.into(), shift, guide };
        if in_words { Self::Wide(table.map(|value| value.to_u128().unwrap_or(0))) } else { Self::Big(table) }
    }

    #[inline(always)]
    pub(super) fn wide(&self) -> &LeftSums<u128> {
        match self {
            Self::Wide(table) => table,
            Self::Big(_) => unreachable!("a node with a schedule has wide splits"),
        }
    }

    pub(super) fn big(&self) -> &LeftSums<BigUint> {
        match self {
            Self::Big(table) => table,
            Self::Wide(_) => unreachable!("a node without a schedule has big splits"),
        }
    }
}

/// Each `divide` gives the left sum, the left rank and the right rank.
impl LeftSums<u128> {
    #[inline(always)]
    pub(super) fn divide(&self, rank: u128) -> (usize, u128, u128) {
        let (left_sum, step) = self.find(&rank, (rank >> self.shift) as usize);
        let within = rank - step.start;
        // The estimates are at most a few too small, and seldom at all.
        let mut quotient = match u64::try_from(within) {
            Ok(within) => bits::scale(within, (step.reciprocal >> 64) as u64).into(),
            Err(_) => high_product(within, step.reciprocal),
        };
        let mut remainder = within - quotient * step.right_count;
        while remainder >= step.right_count {
            (quotient, remainder) = (quotient + 1, remainder - step.right_count);
        }
        (left_sum, quotient, remainder)
    }
}

/// The upper half of the product, or one less.
#[inline(always)]
fn high_product(a: u128, b: u128) -> u128 {
    let [a_low, b_low] = [a, b].map(|value| u128::from(value as u64));
    let (middle, carry) = ((a >> 64) * b_low).overflowing_add(a_low * (b >> 64));
    (a >> 64) * (b >> 64) + (middle >> 64) + (u128::from(carry) << 64)
}

impl LeftSums<BigUint> {
    pub(super) fn divide(&self, rank: BigUint) -> (usize, BigUint, BigUint) {
        let (left_sum, step) = self.find(&rank, (&rank >> self.shift).to_usize().unwrap_or(0));
        let (quotient, remainder) = (rank - &step.start).div_rem(&step.right_count);
        (left_sum, quotient, remainder)
    }
}

impl<T: Ord> LeftSums<T> {
    fn map<U>(self, convert: impl Fn(&T) -> U) -> LeftSums<U> {
        let step = |step: &Step<T>| Step {
            start: convert(&step.start),
            right_count: convert(&step.right_count),
            reciprocal: step.reciprocal,
        };
        let steps = self.steps.iter().map(step).collect();
        LeftSums { first_left_sum: self.first_left_sum, steps, shift: self.shift, guide: self.guide }
    }

    /// The left sum of `rank`, and its step. `top` is `rank >> shift`.
    #[inline(always)]
    fn find(&self, rank: &T, top: usize) -> (usize, &Step<T>) {
        let mut index = usize::from(self.guide[top % self.guide.len()]);
        // One step without a branch leaves the loop almost nothing to mispredict.
        index += usize::from(*rank >= self.steps[index + 1].start);
        while *rank >= self.steps[index + 1].start {
            index += 1;
        }
        (self.first_left_sum + index, &self.steps[index])
    }

    #[inline(always)]
    pub(super) fn join(&self, left_sum: usize, left_rank: T, right_rank: T) -> T
    where
        T: for<'a> Mul<&'a T, Output = T> + for<'a> Add<&'a T, Output = T>,
    {
        let step = &self.steps[left_sum - self.first_left_sum];
        left_rank * &step.right_count + &step.start + &right_rank
    }
}
