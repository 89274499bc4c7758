//! The duplication code that an archive's strands belong to, and the choice of its weight.

use crate::Result;
use crate::code::{BigUint, Compositions, PowerSums};

/// Longer zero runs are so rare that allowing them would win under 0.1 bit a strand.
pub(crate) const MAX_CAP: usize = 7;

/// The constant-weight words that strands are drawn from, before guards and payload are laid out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shape {
    pub(crate) length: usize,
    pub(crate) k: usize,
    /// `None` corrects any number of duplications: `cap` is then below `k`.
    pub(crate) t: Option<usize>,
    /// The longest zero run.
    pub(crate) cap: usize,
    pub(crate) weight: usize,
}

impl Shape {
    /// The weight that carries most, for runs of at most `cap`. A code for any number of duplications
    /// stands in for `t` where it costs no more.
    pub(crate) fn best(length: usize, k: usize, t: Option<usize>, cap: usize) -> Self {
        let all = Self::best_weight(length, k, None, cap.min(k - 1));
        match t.map(|t| Self::best_weight(length, k, Some(t), cap)) {
            Some(finite) if finite.1 > all.1 => finite.0,
            _ => all.0,
        }
    }

    fn best_weight(length: usize, k: usize, t: Option<usize>, cap: usize) -> (Self, f64) {
        let cap = cap.min(MAX_CAP);
        let mut best = (Self { length, k, t, cap, weight: length }, f64::NEG_INFINITY);
        for (weight, counts) in RunCounts::new(length / 2, cap).skip(1).take(length + 1).enumerate() {
            let Some(count) = counts.get(length - weight) else { continue };
            let shape = Self { weight, ..best.0 };
            let free_symbols = weight as f64 - shape.class_symbols() as f64;
            let bits = count.log2() + 2.0 * (length - weight) as f64 + free_symbols * 3f64.log2();
            if bits > best.1 {
                best = (shape, bits);
            }
        }
        best
    }

    pub(crate) fn zeros(&self) -> usize {
        self.length - self.weight
    }

    /// The ways to arrange the zeros.
    pub(crate) fn arrangements(&self) -> Result<BigUint> {
        Compositions::count_of(self.weight + 1, self.zeros(), self.cap)
    }

    pub(crate) fn class_symbols(&self) -> usize {
        self.t.map_or(0, |t| PowerSums::class_digit_count(self.weight, t, 3))
    }
}

/// For 0, 1, 2, … runs: how many ways they can hold each number of zeros, times 4^-zeros.
/// That factor keeps the likely entries within the range of a float.
pub(super) struct RunCounts {
    next: Vec<f64>,
    cap: usize,
}

impl RunCounts {
    pub(super) fn new(max_zeros: usize, cap: usize) -> Self {
        let mut next = vec![0.0; max_zeros + 1];
        next[0] = 1.0;
        Self { next, cap }
    }
}

impl Iterator for RunCounts {
    type Item = Vec<f64>;

    fn next(&mut self) -> Option<Vec<f64>> {
        let counts = self.next.clone();
        for run in 1..=self.cap.min(counts.len()) {
            let factor = 0.25f64.powi(run as i32);
            self.next[run..].iter_mut().zip(&counts).for_each(|(to, count)| *to += count * factor);
        }
        Some(counts)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_code_for_all_duplications_is_taken_where_it_is_cheaper() {
        assert_eq!(Shape::best(150, 1, Some(2), 2).t, Some(2));
        assert_eq!(Shape::best(150, 3, Some(2), 7).t, None);
        assert_eq!(Shape::best(600, 2, Some(2), 7).t, Some(2));
        assert_eq!(
            Shape::best(150, 1, Some(2), 0),
            Shape { length: 150, k: 1, t: None, cap: 0, weight: 150 }
        );
    }
}
