//! Reads as the reader holds them, a [symbol](symbols) a base.

use crate::dna::symbols;
use crate::io::reads::Record;

/// A longer read is taken in pieces. That bounds every table that is sized by a read.
pub const LONGEST_READ: usize = 32_000;
/// The pieces of a read overlap by two of the longest strands, so that each strand is whole in one of them.
pub const PIECE_OVERLAP: usize = 4000;

#[inline(always)]
pub fn append_symbols(record: Record, out: &mut Vec<u8>) {
    symbols::append(record.bases, record.qualities, out);
}

/// How one end of a stretch of a read relates to that end of its strand.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct End {
    /// Strand bases beyond this end that were not read; negative if the stretch goes on past the strand.
    pub missing: i32,
    /// Whether `missing` is a guess, good to a few bases.
    pub is_open: bool,
}

impl End {
    pub const EXACT: Self = Self { missing: 0, is_open: false };

    pub const fn open(missing: i32) -> Self {
        Self { missing, is_open: true }
    }
}

/// What has become of a read, as a set of flags.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Fate(u8);

bitflags::bitflags! {
    impl Fate: u8 {
        /// The read has nothing more to give.
        const EXPLAINED = 1;
        /// The report counts the read under an outcome.
        const COUNTED = 1 << 1;
        /// The read holds the exact start of a header strand.
        const HEADER = 1 << 2;
        /// The read's flanks or its length show a whole strand in it.
        const WHOLE = 1 << 3;
        /// The read has room for several strands, so one strand does not explain it.
        const LONG = 1 << 4;
        /// The read is two mates with a seam of N between them.
        const JOINED = 1 << 5;
    }
}

/// All about a read but its symbols.
#[derive(Clone, Copy, Debug, Default)]
pub struct Entry {
    pub start: u64,
    /// What the read's mate has too: a hash of the name, or of the position. Zero if no mate is sought.
    pub name: u64,
    pub len: u32,
    /// The number of the input that the read came from, modulo 256. Inputs with mates are told by it.
    pub input: u8,
    /// Input records that the read stands for: two for merged mates.
    pub records: u8,
    pub library: u8,
    pub fate: Fate,
}

impl Entry {
    #[inline(always)]
    pub fn symbols<'a>(&self, all: &'a [u8]) -> &'a [u8] {
        &all[self.start as usize..][..self.len as usize]
    }
}

/// A list of reads in reusable buffers.
#[derive(Clone, Debug, Default)]
pub struct Reads {
    pub symbols: Vec<u8>,
    pub entries: Vec<Entry>,
}

impl Reads {
    pub fn clear(&mut self) {
        self.symbols.clear();
        self.entries.clear();
    }

    /// Writes every read backwards, without complementing it.
    pub fn reverse(&mut self) {
        for entry in &self.entries {
            self.symbols[entry.start as usize..][..entry.len as usize].reverse();
        }
    }

    /// Puts pieces in the place of each read that is too long. The first of them stands for its records.
    pub fn cut_long_reads(&mut self) {
        if self.entries.iter().all(|entry| entry.len as usize <= LONGEST_READ) {
            return;
        }
        let pieces = |entry: &Entry| {
            let (entry, reach) = (*entry, (entry.len as usize).saturating_sub(PIECE_OVERLAP));
            let count = reach.div_ceil(LONGEST_READ - PIECE_OVERLAP).max(1);
            (0..count).map(move |piece| {
                let [start, end] = [piece, piece + 1].map(|piece| piece * reach / count);
                Entry {
                    start: entry.start + start as u64,
                    len: entry.len.min((end + PIECE_OVERLAP - start) as u32),
                    records: if piece == 0 { entry.records } else { 0 },
                    ..entry
                }
            })
        };
        self.entries = self.entries.iter().flat_map(pieces).collect();
    }

    /// Makes a read of the symbols appended since the last one.
    #[inline(always)]
    pub fn commit(&mut self, entry: Entry) {
        let start = self.entries.last().map_or(0, |last| last.start + u64::from(last.len));
        self.entries.push(Entry { start, len: (self.symbols.len() as u64 - start) as u32, ..entry });
    }

    #[inline(always)]
    pub fn push(&mut self, symbols: &[u8], entry: Entry) {
        self.symbols.extend_from_slice(symbols);
        self.commit(entry);
    }

    #[inline(always)]
    pub fn iter(&self) -> impl Iterator<Item = (&[u8], &Entry)> {
        self.entries.iter().map(|entry| (entry.symbols(&self.symbols), entry))
    }
}
