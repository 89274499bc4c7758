//! Quality values that are as informative as they claim to be.

use std::f64::consts::LN_10;

use libm::exp;

use crate::support::random::Rng;

/// The quality of every base when qualities must tell nothing.
pub(super) const CONSTANT: u8 = 30;

/// The lowest quality that is drawn.
const LOWEST: u8 = 2;
/// The qualities that are drawn, up to 45.
const LEVELS: usize = 44;

/// Draws qualities so that about one in 10^(Q/10) of the bases with quality Q is at an error.
///
/// Qualities run from 2 to 45, each a fixed factor more frequent than the one below it. The factor is the
/// one that gives the error rate.
pub(super) struct Qualities {
    /// Cumulative shares of each level among the right bases, and among those at an error.
    right: [f64; LEVELS],
    wrong: [f64; LEVELS],
}

impl Qualities {
    pub fn new(error_rate: f64) -> Self {
        let risks: [f64; LEVELS] =
            std::array::from_fn(|level| exp(-LN_10 * (level as f64 + f64::from(LOWEST)) / 10.0));
        let (mut low, mut high) = (-4.0, 4.0);
        let mut weights = [0.0; LEVELS];
        for _ in 0..40 {
            let slope = (low + high) / 2.0;
            weights = std::array::from_fn(|level| exp(slope * level as f64));
            let errors: f64 = weights.iter().zip(&risks).map(|(weight, risk)| weight * risk).sum();
            if errors > error_rate * weights.iter().sum::<f64>() { low = slope } else { high = slope }
        }
        Self {
            right: cumulative(std::array::from_fn(|level| weights[level] * (1.0 - risks[level]))),
            wrong: cumulative(std::array::from_fn(|level| weights[level] * risks[level])),
        }
    }

    /// Overwrites the `qualities` of a read that has errors at these places.
    pub fn draw(&self, at_errors: &[usize], qualities: &mut [u8], random: &mut Rng) {
        let mut draw = |shares: &[f64; LEVELS]| {
            let quantile = random.unit();
            LOWEST + shares[..LEVELS - 1].partition_point(|&share| share <= quantile) as u8
        };
        qualities.fill_with(|| draw(&self.right));
        for &at in at_errors {
            if let Some(quality) = qualities.get_mut(at) {
                *quality = draw(&self.wrong);
            }
        }
    }
}

fn cumulative(weights: [f64; LEVELS]) -> [f64; LEVELS] {
    let (total, mut sum) = (weights.iter().sum::<f64>(), 0.0);
    weights.map(|weight| {
        sum += weight;
        sum / total
    })
}
