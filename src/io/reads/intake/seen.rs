//! A set of hashes that costs only a write in order until somebody needs it.

use crate::Result;
use crate::support::scratch::{Budget, ScratchVec};

/// The low bits of an entry tell which file it is from.
const FILE_BITS: u32 = 16;

/// A hash and a file's number in one word, never 0.
#[derive(Clone, Copy)]
pub(super) struct Entry(u64);

impl Entry {
    pub fn new(hash: u64, file: u32) -> Self {
        Self((hash >> FILE_BITS).max(1) << FILE_BITS | u64::from(file as u16))
    }

    pub fn key(self) -> u64 {
        self.0 >> FILE_BITS
    }
}

/// An open-addressed table. Of entries with one hash it keeps the first.
pub(super) struct Table {
    slots: ScratchVec<u64>,
    len: usize,
    budget: Budget,
}

impl Table {
    pub fn new(budget: &Budget) -> Self {
        Self { slots: ScratchVec::new(budget), len: 0, budget: budget.clone() }
    }

    pub fn has(&self, entry: Entry) -> bool {
        self.len > 0 && self.slots[self.slot_of(entry)] != 0
    }

    /// Whether the hash was first seen in another file than the entry's.
    pub fn has_from_other_file(&self, entry: Entry) -> bool {
        self.len > 0 && ![0, entry.0].contains(&self.slots[self.slot_of(entry)])
    }

    pub fn extend(&mut self, entries: impl ExactSizeIterator<Item = Entry>) -> Result<()> {
        let most = self.len + entries.len();
        if 4 * most > 3 * self.slots.len() {
            let larger = ScratchVec::zeroed((2 * most).next_power_of_two(), &self.budget)?;
            let old = std::mem::replace(&mut self.slots, larger);
            self.len = 0;
            old.iter().filter(|&&entry| entry != 0).for_each(|&entry| self.insert(Entry(entry)));
        }
        entries.for_each(|entry| self.insert(entry));
        Ok(())
    }

    fn insert(&mut self, entry: Entry) {
        let slot = self.slot_of(entry);
        if self.slots[slot] == 0 {
            (self.slots[slot], self.len) = (entry.0, self.len + 1);
        }
    }

    /// The slot that has this hash, or else a free one.
    fn slot_of(&self, entry: Entry) -> usize {
        let (mask, mut at) = (self.slots.len() - 1, entry.key() as usize);
        while self.slots[at & mask] != 0 && Entry(self.slots[at & mask]).key() != entry.key() {
            at += 1;
        }
        at & mask
    }
}

pub(super) struct Seen {
    /// Entries that are not in the table yet.
    log: ScratchVec<u64>,
    table: Table,
}

impl Seen {
    pub fn new(budget: &Budget) -> Self {
        Self { log: ScratchVec::new(budget), table: Table::new(budget) }
    }

    pub fn add(&mut self, mut entries: impl Iterator<Item = Entry>) -> Result<()> {
        entries.try_for_each(|entry| self.log.push(entry.0))
    }

    pub fn table(&mut self) -> Result<&Table> {
        let log = std::mem::replace(&mut self.log, ScratchVec::new(&self.table.budget));
        self.table.extend(log.iter().map(|&entry| Entry(entry)))?;
        Ok(&self.table)
    }
}
