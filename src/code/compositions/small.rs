//! The splits of a node whose sums and ranks are small, in tables of a fixed size.
//!
//! Most steps of ranking are of this kind, and here they need no bounds check and no division.

use std::sync::Arc;

use num_traits::ToPrimitive;

use super::node::Node;
use crate::support::bits;

/// The sums that the tables hold.
const SUMS: usize = 64;
/// The leading bits of a rank that look up where its search starts.
const GUIDE_BITS: u32 = 6;

/// By sum.
#[derive(Clone, Debug)]
pub(super) struct SmallSplits(Arc<[Row; SUMS]>);

#[derive(Clone, Debug)]
struct Row {
    shift: u32,
    /// For the top bits of a rank, its left sum or one a little below.
    guide: [u8; 1 << GUIDE_BITS],
    /// By left sum.
    steps: [Step; SUMS],
}

#[derive(Clone, Copy, Debug, Default)]
struct Step {
    start: u64,
    end: u64,
    right_count: u64,
    /// (2^64 - 1) / `right_count`.
    reciprocal: u64,
}

impl SmallSplits {
    /// `None` if the node is not small.
    pub(super) fn new(nodes: &[Node], index: usize) -> Option<Self> {
        let counts = |index: usize| {
            let mut counts = [0; SUMS];
            for (sum, count) in nodes[index].counts.iter().enumerate().filter(|(_, count)| count.bits() > 0) {
                *counts.get_mut(sum)? = count.to_u64()?;
            }
            Some(counts)
        };
        let (all, left, right) = (counts(index)?, counts(nodes[index].left)?, counts(nodes[index].right)?);
        let reciprocals = right.map(|count| u64::MAX.checked_div(count).unwrap_or(0));
        let row = |sum: usize| {
            let shift = (u64::BITS - all[sum].leading_zeros()).saturating_sub(GUIDE_BITS);
            let mut row = Row { shift, guide: [0; 1 << GUIDE_BITS], steps: [Step::default(); SUMS] };
            let mut start = 0;
            for left_sum in (0..=sum).filter(|_| all[sum] > 0) {
                let (right_count, reciprocal) = (right[sum - left_sum], reciprocals[sum - left_sum]);
                let end = start + left[left_sum] * right_count;
                row.steps[left_sum] = Step { start, end, right_count, reciprocal };
                row.guide[start.div_ceil(1 << shift) as usize..end.div_ceil(1 << shift) as usize]
                    .fill(left_sum as u8);
                start = end;
            }
            row
        };
        (0..SUMS).map(row).collect::<Arc<[Row]>>().try_into().ok().map(Self)
    }

    /// The left sum, the left rank and the right rank.
    #[inline(always)]
    pub(super) fn divide(&self, sum: usize, rank: u64) -> (usize, u64, u64) {
        let row = &self.0[sum % SUMS];
        let mut left_sum = usize::from(row.guide[rank.wrapping_shr(row.shift) as usize % row.guide.len()]);
        // One step without a branch leaves the loop almost nothing to mispredict.
        left_sum += usize::from(rank >= row.steps[left_sum % SUMS].end);
        while rank >= row.steps[left_sum].end {
            left_sum += 1;
        }
        let step = &row.steps[left_sum];
        // At most one too small.
        let quotient = bits::scale(rank - step.start, step.reciprocal);
        let remainder = rank - step.start - quotient * step.right_count;
        let carry = u64::from(remainder >= step.right_count);
        (left_sum, quotient + carry, remainder.min(remainder.wrapping_sub(step.right_count)))
    }

    #[inline(always)]
    pub(super) fn join(&self, sum: usize, left_sum: usize, left_rank: u64, right_rank: u64) -> u64 {
        let step = &self.0[sum % SUMS].steps[left_sum % SUMS];
        step.start + left_rank * step.right_count + right_rank
    }
}
