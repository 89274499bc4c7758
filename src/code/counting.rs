//! Counts of runs, and logarithms of large numbers.

use std::f64::consts::{LN_2, TAU};

use num_bigint::BigUint;
use num_traits::{One, ToPrimitive};

/// Turns the ways to split each sum into runs of at most `cap` into those with one run more:
/// the series is divided by 1 − z and multiplied by 1 − z^(cap + 1).
pub(super) fn add_part(counts: &mut [BigUint], cap: usize) {
    for sum in 1..counts.len() {
        let (lower, upper) = counts.split_at_mut(sum);
        upper[0] += &lower[sum - 1];
    }
    subtract_shifted(counts, cap + 1);
}

/// Multiplies a series by 1 − z^shift, which must leave no coefficient negative.
pub(super) fn subtract_shifted(series: &mut [BigUint], shift: usize) {
    for degree in (shift..series.len()).rev() {
        let (lower, upper) = series.split_at_mut(degree);
        upper[0] -= &lower[degree - shift];
    }
}

/// The ways to lay out the zeros of a word of length n in runs of at most `cap`, one weight after another.
pub(super) struct RunCounts {
    n: usize,
    cap: usize,
    parts: usize,
    by_sum: Vec<BigUint>,
}

impl RunCounts {
    pub fn new(n: usize, cap: usize) -> Self {
        Self { n, cap: cap.min(n), parts: 0, by_sum: vec![BigUint::one()] }
    }

    /// For each sum up to n − w, the ways to split it into w + 1 runs; sums past the end have none.
    /// `w` may not fall from one call to the next.
    pub fn by_sum(&mut self, w: usize) -> &[BigUint] {
        while self.parts <= w {
            self.parts += 1;
            self.by_sum.resize((self.n - w).min(self.parts * self.cap) + 1, BigUint::ZERO);
            add_part(&mut self.by_sum, self.cap);
        }
        &self.by_sum
    }
}

/// For w = 0..=n, the ways to split n − w zeros into w + 1 runs of at most `cap`.
pub(super) fn layouts_by_weight(n: usize, cap: usize) -> Vec<BigUint> {
    if cap < n {
        let mut counts = RunCounts::new(n, cap);
        return (0..=n).map(|w| counts.by_sum(w).get(n - w).cloned().unwrap_or_default()).collect();
    }
    binomials(n)
}

/// C(n, 0), …, C(n, n).
pub(super) fn binomials(n: usize) -> Vec<BigUint> {
    let mut row = vec![BigUint::one()];
    for chosen in 0..n {
        row.push(&row[chosen] * (n - chosen) / (chosen + 1));
    }
    row
}

pub(super) fn log2(number: &BigUint) -> f64 {
    let dropped = number.bits().saturating_sub(64);
    (number >> dropped).to_f64().unwrap_or(f64::NAN).log2() + dropped as f64
}

pub(super) fn log2_factorial(n: usize) -> f64 {
    if n < 64 {
        return (1..=n).map(|factor| factor as f64).product::<f64>().log2();
    }
    // Stirling's series; the next term is below 10^−12.
    let n = n as f64;
    (n * (n.ln() - 1.0) + (TAU * n).ln() / 2.0 + 1.0 / (12.0 * n) - 1.0 / (360.0 * n.powi(3))) / LN_2
}

pub(crate) fn log2_binomial(n: usize, chosen: usize) -> f64 {
    log2_factorial(n) - log2_factorial(chosen) - log2_factorial(n - chosen)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::code::Compositions;

    #[test]
    fn logarithms_match_exact_numbers() {
        for n in [0, 1, 20, 63, 64, 65, 500, 4096] {
            for (chosen, exact) in binomials(n).iter().enumerate() {
                assert!((log2_binomial(n, chosen) - log2(exact)).abs() < 1e-9, "C({n}, {chosen})");
            }
        }
    }

    #[test]
    fn counts_are_those_of_the_ranking() {
        for cap in [0, 1, 2, 7, 29, 30, usize::MAX] {
            for (w, count) in layouts_by_weight(30, cap).iter().enumerate() {
                assert_eq!(count, Compositions::new(w + 1, 30 - w, cap).unwrap().count());
            }
        }
    }
}
