//! How many reads the driver gets at once. No thread count has a say in it, so none changes a result.

use super::params::source::*;
use crate::Resources;

/// Waves start small, so that little is read beyond what is needed, and grow with the input.
pub(super) struct WaveSize {
    earlier_records: u64,
    records: u64,
    bases: u64,
    most_bases: u64,
}

impl WaveSize {
    pub(super) fn new(resources: &Resources) -> Self {
        let most_bases = (resources.memory / MEMORY_PER_WAVE_BASE).min(LARGEST_WAVE_BASES);
        Self { earlier_records: 0, records: 0, bases: 0, most_bases }
    }

    pub(super) fn add(&mut self, records: usize, bases: usize) {
        self.records += records as u64;
        self.bases += bases as u64;
    }

    pub(super) fn records(&self) -> u64 {
        self.records
    }

    pub(super) fn is_full(&self, chunks: usize) -> bool {
        let least = self.earlier_records.clamp(FIRST_WAVE, SMALL_WAVE);
        let most_records = (self.earlier_records / WAVE_SHARE).clamp(least, LARGEST_WAVE);
        self.records >= most_records || self.bases >= self.most_bases || chunks >= MOST_CHUNKS
    }

    pub(super) fn next_wave(&mut self) {
        self.earlier_records += std::mem::take(&mut self.records);
        self.bases = 0;
    }
}
