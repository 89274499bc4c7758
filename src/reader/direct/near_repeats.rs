//! Cutting out duplications that the search could not follow, also where one copy has a substitution.

use crate::dna::symbols::UNKNOWN;
use crate::format::strand::{Shape, remove_blocks};
use crate::reader::model::MAX_BAND_DUPLICATION;
use crate::reader::switch::is_on;

/// Shorter repeats with one difference arise by chance in over 1 % of strands.
const SHORTEST_RARE_REPEAT: usize = 10;
/// A read that is longer by more repeats than this is no strand with duplications, but a chimera or junk.
const MOST_NEAR_REPEATS: usize = 4;

/// Writes `read` to `shortened` without the duplications that no strand of this shape holds. `reach` is how many
/// bases a read has besides its strand. False if the read is to be taken as it is.
#[inline(always)]
pub(super) fn cut_duplications(read: &[u8], shape: Shape, reach: usize, shortened: &mut Vec<u8>) -> bool {
    let excess = |read: &[u8]| (read.len() + shape.k / 2).saturating_sub(shape.length + reach) / shape.k;
    let is_long = shape.k > MAX_BAND_DUPLICATION;
    if !is_on("long-duplications") || shape.k == 1 || shape.t.is_some() || !is_long && excess(read) == 0 {
        return false;
    }
    remove_blocks(read, shape.k, if is_long { usize::MAX } else { excess(read) }, shortened);
    if is_long && is_on("near-repeats") && (reach == 0 || shape.k >= SHORTEST_RARE_REPEAT) {
        while (1..=MOST_NEAR_REPEATS).contains(&excess(shortened)) && remove_near_repeat(shortened, shape.k) {
        }
    }
    true
}

/// Cuts one copy of the most faithful repeat of k bases out of `read`, if there is a faithful enough one.
/// Where the copies differ, the base becomes unknown.
fn remove_near_repeat(read: &mut Vec<u8>, k: usize) -> bool {
    let differs = |at: usize| usize::from((read[at] ^ read[at + k]) & 3 != 0);
    if read.len() < 2 * k {
        return false;
    }
    let mut differences: usize = (0..k).map(differs).sum();
    let mut best = (differences, 0);
    for start in 1..=read.len() - 2 * k {
        differences = differences + differs(start + k - 1) - differs(start - 1);
        best = best.min((differences, start));
    }
    let (differences, start) = best;
    if differences > (k / 7).max(1) {
        return false;
    }
    for at in start..start + k {
        if (read[at] ^ read[at + k]) & 3 != 0 {
            read[at] |= UNKNOWN << 2;
        }
    }
    read.drain(start + k..start + 2 * k);
    true
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dna::symbols::quality_bin;

    #[test]
    fn one_copy_goes_and_the_difference_becomes_unknown() {
        let mut rng = fastrand::Rng::with_seed(1);
        let strand: Vec<u8> = (0..60).map(|_| rng.u8(..4)).collect();
        let mut read = [&strand[..31], &strand[20..]].concat();
        read[25] ^= 1;
        assert!(remove_near_repeat(&mut read, 11));
        assert_eq!(
            (&read[..25], quality_bin(read[25]), &read[26..]),
            (&strand[..25], UNKNOWN, &strand[26..])
        );
        assert!(!remove_near_repeat(&mut read, 11));
    }
}
