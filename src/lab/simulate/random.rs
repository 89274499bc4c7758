//! The draws that the simulator adds to the generator. They are the same on every platform.
//!
//! Only 64-bit words are taken from the generator, and only arithmetic that IEEE 754 fixes is done on
//! them. The system's `exp` and `ln` differ in their last bits, so those of `libm` are used.

use std::ops::Range;

use libm::{exp, log as ln};

use crate::dna::bases::LETTERS;
use crate::lab::channel::Counts;
use crate::support::random::Rng;

impl Rng {
    /// A stream of its own for each `number`, so that what was drawn from it can be drawn again.
    pub(super) fn numbered(key: u64, number: u32) -> Self {
        Self::with_seed(crate::support::bits::random(key, number as usize))
    }

    /// Uniform in `0..1`.
    #[inline]
    pub(super) fn unit(&mut self) -> f64 {
        (self.u64() >> 11) as f64 / (1u64 << 53) as f64
    }

    #[inline]
    pub(super) fn chance(&mut self, probability: f64) -> bool {
        probability > 0.0 && self.unit() < probability
    }

    /// Overwrites `bases` with any of A, C, G and T.
    pub(super) fn fill_bases(&mut self, bases: &mut [u8]) {
        for chunk in bases.chunks_mut(32) {
            let mut word = self.u64();
            for base in chunk {
                *base = LETTERS[word as usize % 4];
                word >>= 2;
            }
        }
    }

    /// An index into `shares`, each as likely as its part of their sum.
    #[inline]
    pub(super) fn by_share(&mut self, shares: &[f64]) -> usize {
        if shares.len() == 1 {
            return 0;
        }
        let mut rest = self.unit() * shares.iter().sum::<f64>();
        let is_reached = |share: &f64| {
            rest -= share;
            rest < 0.0
        };
        shares.iter().position(is_reached).unwrap_or(shares.len() - 1)
    }

    /// Log-normal with mean 1.
    pub(super) fn log_normal(&mut self, sigma: f64) -> f64 {
        exp(sigma * self.normal() - sigma * sigma / 2.0)
    }

    /// Takes time in proportion to the result, as does making that many reads.
    pub(super) fn poisson(&mut self, mut mean: f64) -> u64 {
        let mut count = 0;
        while mean > 0.0 {
            // In parts, so that the threshold does not underflow.
            let part = mean.min(500.0);
            let (threshold, mut product) = (exp(-part), self.unit());
            while product > threshold {
                product *= self.unit();
                count += 1;
            }
            mean -= part;
        }
        count
    }

    /// The sum of so many exponential draws with mean 1.
    pub(super) fn gamma(&mut self, shape: u32) -> f64 {
        (0..shape).map(|_| -ln(1.0 - self.unit())).sum()
    }

    /// Marsaglia's polar method.
    fn normal(&mut self) -> f64 {
        loop {
            let (x, y) = (2.0 * self.unit() - 1.0, 2.0 * self.unit() - 1.0);
            let square = x * x + y * y;
            if square > 0.0 && square < 1.0 {
                return x * (-2.0 * ln(square) / square).sqrt();
            }
        }
    }
}

/// Draws values as often as they were counted, if there are any.
pub(super) struct Weighted<'a, T> {
    counts: &'a Counts<T>,
    /// The running sums of the counts, from 0.
    sums: Vec<f64>,
}

impl<'a, T> Weighted<'a, T> {
    pub fn new(counts: &'a Counts<T>) -> Self {
        let mut sums = vec![0.0];
        counts.iter().for_each(|(_, count)| sums.push(sums[sums.len() - 1] + *count as f64));
        Self { counts, sums }
    }

    /// The value at a quantile from 0 to 1, and how far into that value's count the quantile lies.
    pub fn at(&self, quantile: f64) -> (&'a T, f64) {
        let lot = quantile * self.sums[self.counts.len()];
        let index = self.sums[1..self.counts.len()].partition_point(|&sum| sum <= lot);
        (&self.counts[index].0, (lot - self.sums[index]) / self.counts[index].1 as f64)
    }

    pub fn is_empty(&self) -> bool {
        self.counts.is_empty()
    }

    pub fn draw(&self, random: &mut Rng) -> &'a T {
        self.at(random.unit()).0
    }

    /// For values that rise.
    pub fn share_below(&self, bound: &T) -> f64
    where
        T: Ord,
    {
        self.sums[self.counts.partition_point(|(value, _)| value < bound)] / self.sums[self.counts.len()]
    }
}

/// Finds the next of some independent events with one draw, instead of one for each place.
pub(super) struct Gaps {
    /// The chance of an event within the first 1, 2, … places.
    within: [f64; Self::SPAN],
    /// For each of so many even steps of a draw, the shortest gap that it can give. That saves a binary search.
    shortest: [u8; Self::SPAN],
}

impl Gaps {
    /// Longer than most strands and reads.
    const SPAN: usize = 256;

    /// For events that each place has with this chance.
    pub fn new(chance: f64) -> Self {
        let mut none = 1.0;
        let within: [f64; Self::SPAN] = std::array::from_fn(|_| {
            none *= 1.0 - chance;
            1.0 - none
        });
        let gap_at = |draw: f64| within[..Self::SPAN - 1].partition_point(|&chance| chance <= draw) as u8;
        Self { within, shortest: std::array::from_fn(|step| gap_at(step as f64 / Self::SPAN as f64)) }
    }

    /// The first of `places` that has an event.
    #[inline]
    pub fn first_in(&self, places: Range<usize>, random: &mut Rng) -> Option<usize> {
        let mut start = places.start;
        while start < places.end && self.within[0] > 0.0 {
            let (span, draw) = ((places.end - start).min(Self::SPAN), random.unit());
            if draw < self.within[span - 1] {
                let mut gap = usize::from(self.shortest[(draw * Self::SPAN as f64) as usize]);
                while self.within[gap] <= draw {
                    gap += 1;
                }
                return Some(start + gap);
            }
            start += span;
        }
        None
    }

    /// All of `places` that have an event.
    pub fn all_in(&self, mut places: Range<usize>, random: &mut Rng) -> impl Iterator<Item = usize> {
        std::iter::from_fn(move || {
            self.first_in(places.clone(), random).inspect(|place| places.start = place + 1)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gaps_are_geometric_beyond_their_table_too() {
        let mut random = Rng::with_seed(1);
        for chance in [0.002, 0.3, 1.0] {
            let gaps = Gaps::new(chance);
            let total: usize = (0..20_000).map(|_| gaps.first_in(5..1 << 20, &mut random).unwrap() - 4).sum();
            assert!((total as f64 / 20_000.0 * chance - 1.0).abs() < 0.03, "{chance}");
        }
        assert_eq!(Gaps::new(0.0).first_in(0..1000, &mut random), None);
        assert_eq!(Gaps::new(1.0).first_in(3..3, &mut random), None);
    }

    #[test]
    fn poisson_draws_have_their_mean_as_mean_and_variance() {
        let mut random = Rng::with_seed(1);
        for mean in [0.5, 12.0, 1200.0] {
            let draws: Vec<f64> = (0..5000).map(|_| random.poisson(mean) as f64).collect();
            let average = draws.iter().sum::<f64>() / 5000.0;
            let variance = draws.iter().map(|draw| (draw - mean).powi(2)).sum::<f64>() / 5000.0;
            assert!((average - mean).abs() < 4.0 * (mean / 5000.0).sqrt(), "{average}");
            assert!((variance / mean - 1.0).abs() < 0.1, "{variance}");
        }
    }
}
