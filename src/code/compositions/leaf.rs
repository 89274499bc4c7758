//! Groups of a few runs, ranked by table.

use std::sync::Arc;

use super::Node;
use crate::bits;

const MAX_PARTS: usize = 8;
const MAX_CAP: usize = 7;
const MAX_ENTRIES: usize = 8192;

/// Run lengths to be ranked.
pub(crate) trait Runs {
    fn one(&self, index: usize) -> usize;

    /// `count` runs as bytes, the first lowest; the bytes above them are arbitrary.
    fn group(&self, first: usize, count: usize) -> u64;
}

impl Runs for [u32] {
    fn one(&self, index: usize) -> usize {
        self[index] as usize
    }

    fn group(&self, first: usize, count: usize) -> u64 {
        self[first..first + count].iter().rev().fold(0, |bytes, &run| bytes << 8 | u64::from(run))
    }
}

/// Runs of a byte each, with room after them so that any group is one load.
#[derive(Clone, Debug)]
pub(crate) struct PaddedRuns(pub(crate) Vec<u8>);

impl PaddedRuns {
    pub(crate) fn new(parts: usize) -> Self {
        Self(vec![0; (parts + MAX_PARTS).next_multiple_of(32)])
    }
}

impl Runs for PaddedRuns {
    fn one(&self, index: usize) -> usize {
        self.0[index].into()
    }

    #[inline(always)]
    fn group(&self, first: usize, _count: usize) -> u64 {
        bytemuck::pod_read_unaligned::<u64>(&self.0[first..first + 8]).to_le()
    }
}

#[derive(Clone, Debug)]
pub(super) enum Leaf {
    Single,
    Group(Group),
}

#[derive(Clone, Debug)]
pub(super) struct Group {
    parts: usize,
    byte_mask: u64,
    radix: u64,
    /// The support bits of every composition, by sum and then by rank.
    patterns: Arc<[u32]>,
    first_of_sum: [u16; 32],
    /// Sum and rank, by the runs read as a number in `radix`.
    ranks: Arc<[(u16, u16)]>,
}

impl Leaf {
    /// Works the node out from its halves, if it is small enough to be a leaf.
    pub(super) fn tabulate(nodes: &[Node], index: usize, cap: usize) -> Option<Self> {
        let node = &nodes[index];
        let (parts, radix) = (node.parts, cap + 1);
        if parts == 1 {
            return Some(Self::Single);
        }
        if parts > MAX_PARTS || cap > MAX_CAP || radix.pow(parts as u32) > MAX_ENTRIES {
            return None;
        }
        let (left, right) = (nodes[node.left].leaf.as_ref()?, nodes[node.right].leaf.as_ref()?);
        let (mut patterns, mut first_of_sum) = (Vec::new(), [0; 32]);
        let mut ranks = vec![(0, 0); radix.pow(parts as u32)];
        for (sum, first) in first_of_sum.iter_mut().enumerate() {
            *first = patterns.len() as u16;
            for left_sum in 0..=sum {
                let rights = right.patterns(sum - left_sum, cap);
                for left in left.patterns(left_sum, cap) {
                    patterns.extend(rights.iter().map(|right| left | right << (parts / 2 + left_sum)));
                }
            }
            for (rank, &pattern) in patterns[usize::from(*first)..].iter().enumerate() {
                let (mut rest, mut bytes) = (pattern, 0);
                for part in 0..parts {
                    bytes |= u64::from(rest.trailing_zeros()) << (8 * part);
                    rest >>= rest.trailing_zeros() + 1;
                }
                ranks[number_of(bytes, radix as u64)] = (sum as u16, rank as u16);
            }
        }
        let (patterns, ranks) = (patterns.into(), ranks.into());
        Some(Self::Group(Group {
            parts,
            byte_mask: bits::low_mask(8 * parts),
            radix: radix as u64,
            patterns,
            first_of_sum,
            ranks,
        }))
    }

    fn patterns(&self, sum: usize, cap: usize) -> Vec<u32> {
        match self {
            Self::Single if sum <= cap => vec![1 << sum],
            Self::Group(group) if sum <= group.parts * cap => {
                group.patterns[group.first_of_sum[sum].into()..group.first_of_sum[sum + 1].into()].to_vec()
            }
            _ => Vec::new(),
        }
    }

    #[inline(always)]
    pub(super) fn place(&self, sum: usize, rank: usize, at: usize, support: &mut [u64]) {
        match self {
            Self::Single => bits::or(support, at + sum, 1),
            Self::Group(group) => {
                let pattern = group.patterns[usize::from(group.first_of_sum[sum % 32]) + rank];
                bits::or(support, at, pattern.into());
            }
        }
    }

    #[inline(always)]
    pub(super) fn rank<R: Runs + ?Sized>(&self, runs: &R, first: usize) -> (usize, u64) {
        match self {
            Self::Single => (runs.one(first), 0),
            Self::Group(group) => {
                let (sum, rank) =
                    group.ranks[number_of(runs.group(first, group.parts) & group.byte_mask, group.radix)];
                (sum.into(), rank.into())
            }
        }
    }
}

/// Eight bytes as the digits of one number, joined pairwise.
#[inline(always)]
fn number_of(bytes: u64, radix: u64) -> usize {
    const EVEN_BYTES: u64 = 0x00ff_00ff_00ff_00ff;
    const EVEN_PAIRS: u64 = 0x0000_ffff_0000_ffff;
    let square = radix * radix;
    let pairs = (bytes + (bytes >> 8) * radix) & EVEN_BYTES;
    let quads = (pairs + (pairs >> 16) * square) & EVEN_PAIRS;
    ((quads & 0xffff_ffff) + (quads >> 32) * (square * square)) as usize
}
