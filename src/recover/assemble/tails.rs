//! The tail of C and T that single-strand library kits add to each fragment.

use std::ops::Range;

use crate::recover::params::assembly::{SHORTEST_TAIL, TAILED_SHARE};

/// The tails of one library.
#[derive(Clone, Copy, Default)]
pub(super) struct Tails {
    /// What nearly all of them have at least; zero if there are none.
    shortest: usize,
}

/// The run of A and G at a read's start, which is a tail read from the other side, and that of C and T at its end.
pub(super) fn runs(symbols: &[u8]) -> [usize; 2] {
    [
        symbols.iter().take_while(|symbol| *symbol % 2 == 0).count(),
        symbols.iter().rev().take_while(|symbol| *symbol % 2 == 1).count(),
    ]
}

impl Tails {
    pub(super) fn learn<'a>(sample: impl Iterator<Item = &'a [u8]>) -> Self {
        let all: Vec<usize> = sample.map(|symbols| runs(symbols).into_iter().max().unwrap_or(0)).collect();
        let mut tails: Vec<usize> = all.iter().copied().filter(|&run| run >= SHORTEST_TAIL).collect();
        tails.sort_unstable();
        let is_tailed = tails.len() >= 20 && tails.len() as f64 >= TAILED_SHARE * all.len() as f64;
        Self { shortest: if is_tailed { tails[tails.len() / 10] } else { 0 } }
    }

    /// The part of a read that may be strand, and for either end whether what is left of a run there may be tail too.
    pub(super) fn trim(self, symbols: &[u8]) -> (Range<usize>, [bool; 2]) {
        let [start, end] = runs(symbols);
        let is_long_enough = self.shortest > 0 && symbols.len() > 4 * self.shortest;
        let has_tail = [start > end, end >= start]
            .map(|is_longer| is_longer && is_long_enough && start.max(end) >= self.shortest);
        let [start, end] = has_tail.map(|has_tail| if has_tail { self.shortest } else { 0 });
        (start..symbols.len() - end, has_tail)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::recover::testing::random_bases;

    #[test]
    fn only_a_library_with_tails_loses_them() {
        let mut rng = fastrand::Rng::with_seed(1);
        let plain: Vec<_> = (0..200).map(|_| random_bases(&mut rng, 60)).collect();
        let tail = |read: &Vec<u8>| {
            read.iter().copied().chain((0..rng.usize(6..9)).map(|_| 1 + 2 * rng.u8(..2))).collect()
        };
        let tailed: Vec<Vec<u8>> = plain.iter().map(tail).collect();
        let trimmed = |reads: &[Vec<u8>]| Tails::learn(reads.iter().map(Vec::as_slice)).trim(&tailed[0]).0;
        assert_eq!([trimmed(&plain), trimmed(&tailed)], [0..tailed[0].len(), 0..tailed[0].len() - 6]);
    }
}
