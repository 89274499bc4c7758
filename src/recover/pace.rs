//! When each of the driver's stages is due.
//!
//! Each waits until the reads have grown by some factor since it last ran, so that its work stays linear in them.

use super::params::driver::*;
use super::settings::{Occasion, Wanted};
use super::state::State;
use super::symptoms::are_most_loose;

/// The numbers of records at which things are next due.
pub(super) struct Pace {
    attempt: u64,
    finding: u64,
    header_search: u64,
    search: u64,
    assembly: u64,
    /// Records at the last try for somebody who waits.
    last_try: u64,
    /// The records at the last attempt, and the strands that lacked after it.
    last_records: u64,
    last_lacking: u64,
}

impl Pace {
    pub(super) fn new() -> Self {
        Self {
            attempt: FIRST_READS,
            finding: 0,
            header_search: EXACT_ONLY_READS,
            search: 0,
            assembly: 0,
            last_try: 0,
            last_records: 0,
            last_lacking: 0,
        }
    }

    pub(super) fn is_attempt_due(&self, records: u64) -> bool {
        records >= self.attempt
    }

    pub(super) fn began_attempt(&mut self, records: u64) {
        let factor = if records < LEAST_READS / 2 { 2.0 } else { GROWTH };
        self.attempt = grown(records, factor).max(FIRST_READS);
    }

    pub(super) fn postponed(&mut self, state: &State) {
        self.attempt = self.attempt.min(sufficing_records(state));
    }

    pub(super) fn ended_attempt(&mut self, state: &State, records: u64) {
        (self.last_records, self.last_lacking) = (records, state.lacking());
    }

    pub(super) fn is_try_due(&self, records: u64) -> bool {
        records as f64 > self.last_try as f64 * WAITING_GROWTH
    }

    pub(super) fn tried(&mut self, records: u64) {
        self.last_try = records;
    }

    /// Whether reading on brings strands fast, which is far cheaper than the later stages.
    pub(super) fn is_gaining(&self, state: &State, records: u64) -> bool {
        let direct: u64 = state.opened().map(|archive| archive.counts.exact + archive.counts.repaired).sum();
        self.has_gained(state.lacking(), records) && direct * 2 > state.backlog.waiting().whole
    }

    /// Early in a large archive, the new records bound what could have been gained, and later the lack does.
    fn has_gained(&self, lacking: u64, records: u64) -> bool {
        let possible = self.last_lacking.min(records - self.last_records);
        self.last_lacking == 0
            || self.last_lacking.saturating_sub(lacking) as f64 > GAINED_SHARE * possible as f64
    }

    pub(super) fn is_header_search_due(&self, state: &State, records: u64) -> bool {
        // Where an archive is known and most reads are not its own, the others are worth looking for at once.
        let hints_at_more =
            !state.archives.is_empty() && are_most_loose(state, records) && records < EXACT_ONLY_READS;
        records >= self.header_search || hints_at_more
    }

    pub(super) fn searched_headers(&mut self, records: u64) {
        self.header_search = grown(records, HEADER_GROWTH).max(EXACT_ONLY_READS);
    }

    pub(super) fn is_finding_due(&self, records: u64) -> bool {
        records >= self.finding
    }

    pub(super) fn found_archives(&mut self, state: &State, records: u64) {
        self.finding = if has_many_archives(state) { grown(records, FRUITLESS_GROWTH) } else { 0 };
    }

    pub(super) fn is_search_due(&self, state: &State, records: u64, occasion: Occasion) -> bool {
        let (lacking, waiting) = (state.lacking(), state.backlog.waiting().whole);
        match occasion {
            Occasion::Passing => {
                records >= self.search
                    && waiting as f64 >= SEARCH_DEPTH * lacking as f64
                    && !self.is_gaining(state, records)
            }
            // Whoever waits wants an estimate well before the reads could suffice.
            Occasion::Waiting => waiting * 2 >= lacking,
            Occasion::Last => true,
        }
    }

    pub(super) fn searched(&mut self, state: &State, records: u64) {
        let needed = state.opened().map(|archive| archive.header.geometry.data_strands()).sum();
        let slots = state.opened().map(|archive| archive.header.layout.slots).sum();
        self.search = grown(records, growth_to_suffice(state.lacking(), needed, slots));
    }

    pub(super) fn is_assembly_due(&self, state: &State, records: u64, occasion: Occasion) -> bool {
        let length = state.opened().map(|archive| archive.shape().length).max().unwrap_or(0) as u64;
        let cover = state.backlog.waiting().loose_bases as f64 / (state.lacking() * length).max(1) as f64;
        match occasion {
            Occasion::Passing => records >= self.assembly && cover >= ASSEMBLY_COVER,
            Occasion::Waiting => cover >= ASSEMBLY_COVER / 2.0,
            Occasion::Last => true,
        }
    }

    /// Once a header is assembled, its archive's strands are due at once.
    pub(super) fn assembled_headers(&mut self, records: u64, has_found: bool) {
        self.assembly = if has_found { 0 } else { grown(records, FRUITLESS_GROWTH) };
    }

    pub(super) fn assembled_strands(&mut self, records: u64, has_found: bool) {
        self.assembly = grown(records, if has_found { GROWTH } else { FRUITLESS_GROWTH });
    }
}

fn grown(records: u64, factor: f64) -> u64 {
    (records as f64 * factor) as u64
}

/// Whether many archives are still coming to light, so that whatever is cut now would soon be cut again.
pub(super) fn should_postpone(state: &State, records: u64) -> bool {
    has_many_archives(state)
        && !matches!(state.settings.wanted, Wanted::Id(_))
        && are_most_loose(state, records)
        && records < sufficing_records(state).min(MOST_POSTPONED_READS)
}

/// The reads that would be worth a search, were they all of the archives that are known.
pub(super) fn sufficing_records(state: &State) -> u64 {
    ((SEARCH_DEPTH * state.lacking() as f64) as u64).max(LEAST_READS)
}

pub(super) fn has_many_archives(state: &State) -> bool {
    state.archives.len() >= ARCHIVES_PER_CHANGE
}

/// The further from enough an attempt was, the longer the next one waits. The last strands come slowly, so
/// little parity makes it wait longer still: an attempt that just fails costs as much as one that succeeds.
fn growth_to_suffice(lacking: u64, needed: u64, slots: u64) -> f64 {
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
    fn a_gain_is_measured_by_the_lack_or_by_the_new_records_whichever_is_less() {
        let after = |last_lacking| Pace { last_records: 40_000, last_lacking, ..Pace::new() };
        assert_eq!(
            [987_000, 999_000].map(|lacking| after(1_000_000).has_gained(lacking, 54_000)),
            [true, false]
        );
        assert_eq!([800, 900].map(|lacking| after(1000).has_gained(lacking, 54_000)), [true, false]);
    }

    #[test]
    fn little_parity_and_a_large_lack_both_put_the_next_search_off() {
        let percent = |lacking, slots| (100.0 * growth_to_suffice(lacking, 1000, slots)).round();
        assert_eq!([10, 400, 1000].map(|lacking| percent(lacking, 1300)), [136.0, 175.0, 235.0]);
        assert_eq!([percent(10, 1075), percent(400, 1075), percent(400, 1000)], [136.0, 188.0, 235.0]);
    }
}
