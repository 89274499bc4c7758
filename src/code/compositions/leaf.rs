//! Groups of a few runs, ranked by table.

use num_traits::ToPrimitive;

use super::Compositions;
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
    patterns: Vec<u32>,
    first_of_sum: [u16; 32],
    /// Sum and rank, by the runs read as a number in `radix`.
    ranks: Vec<(u16, u16)>,
}

impl Leaf {
    /// Works the node out through its halves, if it is small enough to be a leaf.
    pub(super) fn tabulate(set: &Compositions, node: usize) -> Option<Self> {
        let node = &set.nodes[node];
        let (parts, radix) = (node.parts, set.cap + 1);
        if parts == 1 {
            return Some(Self::Single);
        }
        if parts > MAX_PARTS || set.cap > MAX_CAP || radix.pow(parts as u32) > MAX_ENTRIES {
            return None;
        }
        let mut group = Group {
            parts,
            byte_mask: bits::low_mask(8 * parts),
            radix: radix as u64,
            patterns: Vec::new(),
            first_of_sum: [0; 32],
            ranks: vec![(0, 0); radix.pow(parts as u32)],
        };
        for sum in 0..=set.sum.min(parts * set.cap) {
            group.first_of_sum[sum] = group.patterns.len() as u16;
            for rank in 0..node.counts[sum].to_u16()? {
                let mut support = [0; 2];
                set.place_halves(node, sum, rank.into(), 0, &mut support);
                group.patterns.push(support[0] as u32);
                let (mut rest, mut bytes) = (support[0], 0);
                for part in 0..parts {
                    bytes |= u64::from(rest.trailing_zeros()) << (8 * part);
                    rest >>= rest.trailing_zeros() + 1;
                }
                let index = group.index(bytes);
                group.ranks[index] = (sum as u16, rank);
            }
        }
        Some(Self::Group(group))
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
                let (sum, rank) = group.ranks[group.index(runs.group(first, group.parts) & group.byte_mask)];
                (sum.into(), rank.into())
            }
        }
    }
}

impl Group {
    /// Eight bytes as the digits of one number, joined pairwise.
    #[inline(always)]
    fn index(&self, bytes: u64) -> usize {
        const EVEN_BYTES: u64 = 0x00ff_00ff_00ff_00ff;
        const EVEN_PAIRS: u64 = 0x0000_ffff_0000_ffff;
        let square = self.radix * self.radix;
        let pairs = (bytes + (bytes >> 8) * self.radix) & EVEN_BYTES;
        let quads = (pairs + (pairs >> 16) * square) & EVEN_PAIRS;
        ((quads & 0xffff_ffff) + (quads >> 32) * square * square) as usize
    }
}
