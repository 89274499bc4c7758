//! By how much the reads should grow after a search that fell short.

use super::params::driver::{GROWTH, PLANNED_PARITY};

/// The further from enough an attempt was, the longer the next one waits. The last strands come slowly, so
/// little parity makes it wait longer still: an attempt that just fails costs as much as one that succeeds.
pub(super) fn growth_to_suffice(lacking: u64, needed: u64, slots: u64) -> f64 {
    let by_lack = GROWTH + lacking as f64 / needed.max(1) as f64;
    let missing = 1.0 - needed.saturating_sub(lacking) as f64 / slots.max(1) as f64;
    let bearable = PLANNED_PARITY * (1.0 - needed as f64 / slots.max(1) as f64);
    // On noisy reads, the logarithm of the missing share goes with about the square of the depth.
    let by_tail = (bearable.ln() / missing.ln()).abs().sqrt();
    by_lack.max(by_tail).min(GROWTH + 1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn little_parity_and_a_large_lack_both_put_the_next_search_off() {
        let percent = |lacking, slots| (100.0 * growth_to_suffice(lacking, 1000, slots)).round();
        assert_eq!([10, 400, 1000].map(|lacking| percent(lacking, 1300)), [136.0, 175.0, 235.0]);
        assert_eq!([percent(10, 1075), percent(400, 1075), percent(400, 1000)], [136.0, 188.0, 235.0]);
    }
}
