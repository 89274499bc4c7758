//! Every read that direct decoding did not explain, as it came.
//!
//! Later stages work on cuts and copies. What they get wrong can so be done again once more is known.

use super::reads::{Entry, Fate, Molecule, Reads};
use crate::scratch::{Budget, ScratchVec};
use crate::{Error, Result};

/// Names a read of the backlog, or two mates in it that do not overlap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Ticket {
    Read(u32),
    Pair(u32),
}

pub(super) struct Backlog {
    symbols: ScratchVec<u8>,
    pub(super) entries: ScratchVec<Entry>,
    /// The reads of each pair.
    pub(super) pairs: ScratchVec<[u32; 2]>,
    waiting: Waiting,
}

/// The reads that are not explained.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Waiting {
    /// Those in which a whole strand was found.
    pub(super) whole: u64,
    /// The others: fragments, foreign reads, or reads of a library that is not understood.
    pub(super) loose: u64,
    pub(super) loose_bases: u64,
}

impl Backlog {
    pub(super) fn new(budget: &Budget) -> Self {
        let (symbols, entries, pairs) =
            (ScratchVec::new(budget), ScratchVec::new(budget), ScratchVec::new(budget));
        Self { symbols, entries, pairs, waiting: Waiting::default() }
    }

    pub(super) fn len(&self) -> u32 {
        self.entries.len() as u32
    }

    pub(super) fn append(&mut self, reads: &Reads) -> Result<()> {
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
    pub(super) fn symbols(&self, read: u32) -> &[u8] {
        self.entries[read as usize].symbols(&self.symbols)
    }

    #[inline(always)]
    pub(super) fn reads_of<'a>(&'a self, ticket: &'a Ticket) -> &'a [u32] {
        match ticket {
            Ticket::Read(read) => std::slice::from_ref(read),
            Ticket::Pair(pair) => &self.pairs[*pair as usize],
        }
    }

    fn entries_of<'a>(&'a self, ticket: &'a Ticket) -> impl Iterator<Item = &'a Entry> {
        self.reads_of(ticket).iter().map(|&read| &self.entries[read as usize])
    }

    /// A pair is put together in `buffer`.
    #[inline(always)]
    pub(super) fn molecule<'a>(&'a self, ticket: Ticket, buffer: &'a mut Vec<u8>) -> Molecule<'a> {
        match ticket {
            Ticket::Read(read) => Molecule::single(self.symbols(read)),
            Ticket::Pair(pair) => {
                let [first, second] = self.pairs[pair as usize].map(|read| self.symbols(read));
                buffer.clear();
                buffer.extend_from_slice(first);
                buffer.extend(second.iter().rev().map(|symbol| symbol ^ 3));
                Molecule { symbols: buffer, seam: Some(first.len()) }
            }
        }
    }

    /// Brings these reads' entries into the cache. Loads that miss it cost far less side by side than between other work.
    pub(super) fn fetch(&self, tickets: impl Iterator<Item = Ticket>) {
        let entries = &self.entries[..];
        let records =
            |ticket| if let Ticket::Read(read) = ticket { entries[read as usize].records } else { 0 };
        std::hint::black_box(tickets.fold(0, |any, ticket| any | records(ticket)));
    }

    /// The flags that any of its reads has.
    pub(super) fn fate(&self, ticket: Ticket) -> Fate {
        self.entries_of(&ticket).fold(Fate::empty(), |fate, entry| fate | entry.fate)
    }

    pub(super) fn library(&self, ticket: Ticket) -> u8 {
        self.entries[self.reads_of(&ticket)[0] as usize].library
    }

    /// Whether clustering should still look at what was cut from it.
    pub(super) fn is_open(&self, ticket: Ticket) -> bool {
        let fate = self.fate(ticket);
        !fate.contains(Fate::EXPLAINED) && (matches!(ticket, Ticket::Pair(_)) || !fate.contains(Fate::JOINED))
    }

    /// Its input records that the report does not have yet.
    pub(super) fn uncounted(&self, ticket: Ticket) -> u32 {
        let uncounted = self.entries_of(&ticket).filter(|entry| !entry.fate.contains(Fate::COUNTED));
        uncounted.map(|entry| u32::from(entry.records)).sum()
    }

    pub(super) fn mark(&mut self, ticket: Ticket, fate: Fate) {
        let reads = match ticket {
            Ticket::Read(read) => [read; 2],
            Ticket::Pair(pair) => self.pairs[pair as usize],
        };
        for read in reads {
            let entry = &mut self.entries[read as usize];
            self.waiting.change(entry, entry.fate | fate);
        }
    }

    /// Notes that a strand in it is known, and returns the records that this newly accounts for.
    pub(super) fn explain(&mut self, ticket: Ticket) -> u32 {
        let records = self.uncounted(ticket);
        let is_long = self.fate(ticket).contains(Fate::LONG);
        self.mark(ticket, if is_long { Fate::COUNTED } else { Fate::COUNTED | Fate::EXPLAINED });
        records
    }

    /// Forgets what was concluded from flanks that have changed.
    pub(super) fn forget_placements(&mut self) {
        for entry in self.entries.iter_mut() {
            self.waiting.change(entry, entry.fate - (Fate::WHOLE | Fate::JOINED | Fate::LONG));
        }
    }

    pub(super) fn waiting(&self) -> Waiting {
        self.waiting
    }
}

impl Waiting {
    /// Adds a read `times` times.
    #[inline(always)]
    fn count(&mut self, entry: &Entry, times: i64) {
        let times = if entry.fate.contains(Fate::EXPLAINED) { 0 } else { times };
        if entry.fate.intersects(Fate::WHOLE | Fate::JOINED) {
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
pub(super) fn check_count(reads: usize) -> Result<()> {
    if u32::try_from(reads).is_ok() {
        return Ok(());
    }
    let (what, advice) = ("the number of inexact reads".into(), "give a part of the reads");
    Err(Error::Limit { what, value: reads as u64, limit: u32::MAX.into(), advice })
}
