//! Telling the archive that was sequenced from what a PCR, or a neighbouring sample, carried over.

use std::ops::RangeInclusive;

/// The other archives are carry-over if together they have up to this share of the main one's reads.
const CARRY_OVER_READS: f64 = 0.25;
/// Archives whose depth over the main one's is in this range are part of an even pool, however few their reads.
const EVEN_DEPTHS: RangeInclusive<f64> = 0.6..=1.6;
/// One archive alone is carry-over below this share of the main one's depth.
const CARRY_OVER_DEPTH: f64 = 0.1;

/// An archive's part of the reads.
#[derive(Clone, Copy, Debug)]
pub struct Share {
    pub reads: u64,
    pub strands: u64,
}

/// For each archive, whether it is only carried over beside the one with most reads.
///
/// Archives of one pool that was not amplified have unlike numbers of reads, but a like depth.
pub fn carry_over(shares: &[Share]) -> Vec<bool> {
    let Some(main) = shares.iter().max_by_key(|share| share.reads) else { return Vec::new() };
    let others = shares.iter().map(|share| share.reads).sum::<u64>() - main.reads;
    let other_strands = shares.iter().map(|share| share.strands).sum::<u64>() - main.strands;
    let relative_depth = |share: &Share| {
        share.reads as f64 * main.strands as f64 / (share.strands * main.reads.max(1)).max(1) as f64
    };
    let are_few = others as f64 <= CARRY_OVER_READS * main.reads as f64
        && !EVEN_DEPTHS.contains(&relative_depth(&Share { reads: others, strands: other_strands }));
    let is_aside =
        |share: &Share| !std::ptr::eq(share, main) && (are_few || relative_depth(share) < CARRY_OVER_DEPTH);
    shares.iter().map(is_aside).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_like_depth_is_no_carry_over_however_few_the_reads() {
        let judged = |other: [u64; 2]| {
            carry_over(&[[9000, 900], other].map(|[reads, strands]| Share { reads, strands }))
        };
        assert_eq!([judged([900, 9000]), judged([900, 300]), judged([900, 20])], [[false, true]; 3]);
        assert_eq!([judged([400, 40]), judged([5000, 900])], [[false, false]; 2]);
    }
}
