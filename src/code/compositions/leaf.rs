//! Groups of a few runs, ranked by table.

use std::sync::Arc;

use super::node::Node;
use crate::support::bits;

/// The most runs of a group, as they are held as the bytes of one word.
const MAX_PARTS: usize = 8;
/// The longest run that a group's table allows for.
const MAX_CAP: usize = 7;
/// The most entries of a group's table, so that it stays in the processor's cache.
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

#[derive(Debug)]
pub(super) struct Group {
    pub(super) parts: usize,
    byte_mask: u64,
    joiners: Joiners,
    first_of_sum: [u16; 32],
    /// The support bits of every composition, by sum and then by rank.
    patterns: [u32; MAX_ENTRIES],
    /// Sum and rank, by the runs read as the digits of a number.
    ranks: [(u16, u16); MAX_ENTRIES],
}

impl Group {
    /// Works a node of two parts or more out from its halves, if it is small enough. `groups` is by node.
    pub(super) fn tabulate(
        nodes: &[Node],
        groups: &[Option<Arc<Self>>],
        index: usize,
        cap: usize,
    ) -> Option<Arc<Self>> {
        let node = &nodes[index];
        let (parts, radix) = (node.parts, cap as u64 + 1);
        if !(2..=MAX_PARTS).contains(&parts) || cap > MAX_CAP || radix.pow(parts as u32) > MAX_ENTRIES as u64
        {
            return None;
        }
        let patterns_of = |half: usize, sum: usize| match &groups[half] {
            _ if sum > nodes[half].parts * cap => Vec::new(),
            Some(group) => {
                group.patterns[group.first_of_sum[sum].into()..group.first_of_sum[sum + 1].into()].to_vec()
            }
            None => vec![1 << sum],
        };
        let (byte_mask, patterns, ranks) =
            (bits::low_mask(8 * parts), [0; MAX_ENTRIES], [(0, 0); MAX_ENTRIES]);
        let joiners = Joiners::new(radix);
        let mut group = Self { parts, byte_mask, joiners, first_of_sum: [0; 32], patterns, ranks };
        let mut count = 0;
        for sum in 0..32 {
            group.first_of_sum[sum] = count;
            for left_sum in 0..=sum {
                let rights = patterns_of(node.right, sum - left_sum);
                for left in patterns_of(node.left, left_sum) {
                    for pattern in rights.iter().map(|right| left | right << (parts / 2 + left_sum)) {
                        group.patterns[usize::from(count)] = pattern;
                        group.ranks[joiners.number_of(bytes_of(pattern))] =
                            (sum as u16, count - group.first_of_sum[sum]);
                        count += 1;
                    }
                }
            }
        }
        Some(Arc::new(group))
    }

    #[inline(always)]
    pub(super) fn pattern(&self, sum: usize, rank: u64) -> u64 {
        self.patterns[(usize::from(self.first_of_sum[sum % 32]) + rank as usize) % MAX_ENTRIES].into()
    }

    #[inline(always)]
    pub(super) fn rank<R: Runs + ?Sized>(&self, runs: &R, first: usize) -> (usize, u64) {
        let (sum, rank) =
            self.ranks[self.joiners.number_of(runs.group(first, self.parts) & self.byte_mask) % MAX_ENTRIES];
        (sum.into(), rank.into())
    }
}

/// The runs of a pattern, a byte each.
fn bytes_of(mut pattern: u32) -> u64 {
    let mut bytes = 0;
    for part in 0..pattern.count_ones() {
        bytes |= u64::from(pattern.trailing_zeros()) << (8 * part);
        pattern >>= pattern.trailing_zeros() + 1;
    }
    bytes
}

/// Each factor joins neighbouring digits in one multiplication: bytes to pairs, those to fours, and those to one.
#[derive(Clone, Copy, Debug)]
struct Joiners([u64; 3]);

impl Joiners {
    fn new(radix: u64) -> Self {
        Self([(1 << 8) + radix, (1 << 16) + radix.pow(2), (1 << 32) + radix.pow(4)])
    }

    /// Eight bytes as the digits of one number, the first lowest.
    #[inline(always)]
    fn number_of(self, bytes: u64) -> usize {
        let pairs = bytes.wrapping_mul(self.0[0]) >> 8 & 0x00ff_00ff_00ff_00ff;
        let fours = pairs.wrapping_mul(self.0[1]) >> 16 & 0x0000_ffff_0000_ffff;
        (fours.wrapping_mul(self.0[2]) >> 32) as usize
    }
}
