//! How broken the strands were, from the fragments of those that were assembled.

use crate::recover::{Breakage, Decoded, Way};
use crate::report::BreakageReport;

/// The rate of breaks is taken from this share of the fragments, the longest. Clean-up loses shorter ones, and
/// would make it look too low.
const LONGEST_SHARE: f64 = 0.2;

pub(super) fn report(decoded: &Decoded) -> Option<BreakageReport> {
    let breakage = &decoded.breakage;
    let fragments = Some(breakage.fragments()).filter(|&fragments| fragments > 0)?;
    let bases: u64 = breakage.cover.iter().sum();
    let mean_cover = bases as f64 / breakage.cover.len() as f64;
    let longest = breakage.lengths.iter().rposition(|&fragments| fragments > 0).unwrap_or(0);
    Some(BreakageReport {
        strands_assembled: decoded
            .blocks
            .iter()
            .map(|block| u64::from(block.by_way[Way::Assembled as usize]))
            .sum(),
        fragments,
        mean_length: bases as f64 / fragments as f64,
        lengths: breakage.lengths[..=longest].to_vec(),
        breaks_per_base: breaks_per_base(breakage),
        cover: breakage.cover.iter().map(|&fragments| fragments as f64 / mean_cover).collect(),
    })
}

/// The chance that a fragment which has come so far breaks at the next base.
fn breaks_per_base(breakage: &Breakage) -> f64 {
    let mut longer = 0;
    let is_enough = |&fragments: &u64| {
        longer += fragments;
        longer as f64 >= LONGEST_SHARE * breakage.fragments() as f64
    };
    // Whole strands show no break, and must not be all that is looked at.
    let from = breakage.lengths.iter().rposition(is_enough).unwrap_or(0).min(breakage.cover.len() * 2 / 3);
    let exposed: u64 =
        breakage.lengths[from..].iter().zip(1..).map(|(&fragments, bases)| fragments * bases).sum();
    breakage.broken[from..].iter().sum::<u64>() as f64 / exposed.max(1) as f64
}
