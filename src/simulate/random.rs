//! Random draws that are the same on every platform.
//!
//! Only 64-bit words are taken from the generator, and only arithmetic that IEEE 754 fixes is done on
//! them. The system's `exp` and `ln` differ in their last bits, so they are computed here.

use std::f64::consts::LN_2;

use crate::random::Rng;

pub(super) struct Random(Rng);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(Rng::with_seed(seed))
    }

    /// Uniform in `0..1`.
    #[inline]
    pub fn unit(&mut self) -> f64 {
        (self.0.u64() >> 11) as f64 / (1u64 << 53) as f64
    }

    #[inline]
    pub fn chance(&mut self, probability: f64) -> bool {
        probability > 0.0 && self.unit() < probability
    }

    /// Uniform in `0..bound`.
    #[inline]
    pub fn below(&mut self, bound: usize) -> usize {
        self.0.below(bound)
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        self.0.shuffle(items);
    }

    /// Log-normal with mean 1.
    pub fn log_normal(&mut self, sigma: f64) -> f64 {
        exp(sigma * self.normal() - sigma * sigma / 2.0)
    }

    /// Takes time in proportion to the result, as does making that many reads.
    pub fn poisson(&mut self, mut mean: f64) -> u64 {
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

const MANTISSA_BITS: u32 = 52;
const EXPONENT_BIAS: i64 = 1023;

/// For `x` within ±700.
pub(super) fn exp(x: f64) -> f64 {
    let doublings = (x / LN_2).round();
    let rest = x - doublings * LN_2;
    let series = (1..=16).rev().fold(1.0, |sum, term| 1.0 + sum * rest / f64::from(term));
    series * f64::from_bits(((doublings as i64 + EXPONENT_BIAS) as u64) << MANTISSA_BITS)
}

/// For positive, normal `x`.
fn ln(x: f64) -> f64 {
    let exponent = (x.to_bits() >> MANTISSA_BITS) as i64 - EXPONENT_BIAS;
    let mantissa = f64::from_bits(x.to_bits() & ((1 << MANTISSA_BITS) - 1) | 1f64.to_bits());
    let ratio = (mantissa - 1.0) / (mantissa + 1.0);
    let series = (0..18).rev().fold(0.0, |sum, term| 1.0 / f64::from(2 * term + 1) + sum * ratio * ratio);
    2.0 * ratio * series + exponent as f64 * LN_2
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exp_and_ln_agree_with_the_systems() {
        for step in -1000..=1000 {
            let x = f64::from(step) * 0.5003;
            assert!((exp(x) / x.exp() - 1.0).abs() < 1e-12, "{x}");
            assert!((ln(x.exp()) - x).abs() < 1e-12, "{x}");
        }
    }

    #[test]
    fn poisson_draws_have_their_mean_as_mean_and_variance() {
        let mut random = Random::new(1);
        for mean in [0.5, 12.0, 1200.0] {
            let draws: Vec<f64> = (0..5000).map(|_| random.poisson(mean) as f64).collect();
            let average = draws.iter().sum::<f64>() / 5000.0;
            let variance = draws.iter().map(|draw| (draw - mean).powi(2)).sum::<f64>() / 5000.0;
            assert!((average - mean).abs() < 4.0 * (mean / 5000.0).sqrt(), "{average}");
            assert!((variance / mean - 1.0).abs() < 0.1, "{variance}");
        }
    }
}
