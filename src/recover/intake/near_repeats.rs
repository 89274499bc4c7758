//! Long duplications in which one copy has a substitution.

use crate::recover::reads::UNKNOWN;

/// Shorter repeats with one difference arise by chance in over 1 % of strands.
pub(super) const SHORTEST_RARE: usize = 10;

/// Cuts one copy of the most faithful repeat of k bases out of `read`, if there is a faithful enough one.
/// Where the copies differ, the base becomes unknown.
pub(super) fn remove_near_repeat(read: &mut Vec<u8>, k: usize) -> bool {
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
    use crate::recover::reads::grade;

    #[test]
    fn one_copy_goes_and_the_difference_becomes_unknown() {
        let mut rng = fastrand::Rng::with_seed(1);
        let strand: Vec<u8> = (0..60).map(|_| rng.u8(..4)).collect();
        let mut read = [&strand[..31], &strand[20..]].concat();
        read[25] ^= 1;
        assert!(remove_near_repeat(&mut read, 11));
        assert_eq!((&read[..25], grade(read[25]), &read[26..]), (&strand[..25], UNKNOWN, &strand[26..]));
        assert!(!remove_near_repeat(&mut read, 11));
    }
}
