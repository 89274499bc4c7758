//! Lemma 3: the weight and the number of long runs that almost all words have.

use num_bigint::BigUint;
use num_traits::One;

use super::counting::{binomials, subtract_shifted};
use super::limits::{MAX_LENGTH, check, check_positive, check_q};
use crate::Result;

/// ω_q = (q − 1) / q: the weight of a typical word, over its length. q is 2 to 256.
pub fn typical_weight(q: usize) -> Result<f64> {
    check_q(q)?;
    Ok((q - 1) as f64 / q as f64)
}

/// μ_{q,k} = (q − 1) / q^(k+1): the runs of k or more zeros in a typical word, over its length.
pub fn typical_long_runs(q: usize, k: usize) -> Result<f64> {
    check_positive("k", k)?;
    Ok(typical_weight(q)? * (q as f64).powf(-(k as f64)))
}

/// The paper's S_q^(≥k)(n, w, m) for m = 0..=w + 1: how many words of length n and weight w have exactly m
/// runs of k or more zeros.
///
/// # Errors
/// [`Error::Parameter`](crate::Error::Parameter) unless q is 2 to 256, n is 1 to [`MAX_LENGTH`], k is
/// positive and w is at most n.
pub fn words_by_long_runs(q: usize, n: usize, k: usize, w: usize) -> Result<Vec<BigUint>> {
    check_q(q)?;
    check("n", n, 1..=MAX_LENGTH)?;
    check_positive("k", k)?;
    check("w", w, 0..=n)?;
    let zeros = n - w;
    // With m chosen runs long and the others short, the series is z^(mk) (1 − z^k)^(w+1−m) / (1 − z)^(w+1).
    let mut series = vec![BigUint::one()];
    for sum in 1..=zeros {
        series.push(&series[sum - 1] * (w + sum) / sum);
    }
    let symbols = BigUint::from(q - 1).pow(w as u32);
    let mut counts = binomials(w + 1);
    for (m, count) in counts.iter_mut().enumerate().rev() {
        let free_zeros = zeros.checked_sub(m.saturating_mul(k));
        *count = free_zeros.map_or(BigUint::ZERO, |sum| &*count * &series[sum] * &symbols);
        if m > 0 {
            subtract_shifted(&mut series, k);
        }
    }
    Ok(counts)
}
