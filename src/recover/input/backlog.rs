//! Every read that direct decoding did not explain, as it came.
//!
//! Later steps work on cuts and copies of these reads, so a wrong cut can be made again once more is known.

use super::reads::{Entry, Fate, Reads, reverse_each};
use crate::scratch::{Budget, ScratchVec};
use crate::{Error, Result};

pub struct Backlog {
    symbols: ScratchVec<u8>,
    pub entries: ScratchVec<Entry>,
    pub waiting: Waiting,
}

/// Counts of the reads that are not explained.
#[derive(Clone, Copy, Debug, Default)]
pub struct Waiting {
    /// Waiting reads in which a whole strand was located.
    pub whole: u64,
    /// All other waiting reads: fragments, partly good reads and foreign ones.
    pub loose: u64,
    pub loose_bases: u64,
}

impl Backlog {
    pub fn new(budget: &Budget) -> Self {
        Self {
            symbols: ScratchVec::new(budget),
            entries: ScratchVec::new(budget),
            waiting: Waiting::default(),
        }
    }

    pub fn len(&self) -> u32 {
        self.entries.len() as u32
    }

    pub fn append(&mut self, reads: &Reads) -> Result<()> {
        check_count(self.entries.len() + reads.entries.len())?;
        let (first, offset) = (self.entries.len(), self.symbols.len() as u64);
        self.symbols.extend_from_slice(&reads.symbols)?;
        self.entries.extend_from_slice(&reads.entries)?;
        for entry in &mut self.entries[first..] {
            entry.start += offset;
            self.waiting.count(entry, 1);
        }
        Ok(())
    }

    #[inline(always)]
    pub fn entry(&self, read: u32) -> &Entry {
        &self.entries[read as usize]
    }

    #[inline(always)]
    pub fn symbols(&self, read: u32) -> &[u8] {
        self.entry(read).symbols(&self.symbols)
    }

    #[inline(always)]
    pub fn is_explained(&self, read: u32) -> bool {
        self.entry(read).fate.contains(Fate::EXPLAINED)
    }

    /// Brings these reads' entries into the cache. Loads that miss it cost far less side by side than between other work.
    pub fn fetch(&self, reads: impl Iterator<Item = u32>) {
        let entries = &self.entries[..];
        std::hint::black_box(reads.fold(0, |any, read| any | entries[read as usize].records));
    }

    /// The read's input records, unless the report counts them already.
    pub fn uncounted(&self, read: u32) -> u32 {
        let entry = self.entry(read);
        if entry.fate.contains(Fate::COUNTED) { 0 } else { entry.records.into() }
    }

    pub fn mark(&mut self, read: u32, fate: Fate) {
        let entry = &mut self.entries[read as usize];
        self.waiting.change(entry, entry.fate | fate);
    }

    /// Forgets what was concluded from flanks that have changed.
    pub fn forget_placements(&mut self) {
        for entry in self.entries.iter_mut() {
            self.waiting.change(entry, entry.fate - (Fate::WHOLE | Fate::LONG));
        }
    }

    /// Writes every read backwards, without complementing it.
    pub fn reverse(&mut self) {
        reverse_each(&self.entries, &mut self.symbols);
    }
}

impl Waiting {
    #[inline(always)]
    fn count(&mut self, entry: &Entry, times: i64) {
        let times = if entry.fate.contains(Fate::EXPLAINED) { 0 } else { times };
        if entry.fate.contains(Fate::WHOLE) {
            self.whole = self.whole.wrapping_add_signed(times);
        } else {
            self.loose = self.loose.wrapping_add_signed(times);
            self.loose_bases = self.loose_bases.wrapping_add_signed(times * i64::from(entry.len));
        }
    }

    #[inline(always)]
    fn change(&mut self, entry: &mut Entry, fate: Fate) {
        self.count(entry, -1);
        entry.fate = fate;
        self.count(entry, 1);
    }
}

/// Reads are numbered in 32 bits.
pub fn check_count(reads: usize) -> Result<()> {
    if u32::try_from(reads).is_ok() {
        return Ok(());
    }
    let (what, advice) = ("the number of inexact reads".into(), "give a part of the reads");
    Err(Error::Limit { what, value: reads as u64, limit: u32::MAX.into(), advice })
}
