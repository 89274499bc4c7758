//! Reads as the reader holds them: a byte a base, with a two-bit quality bin above the base.

use super::params::quality;
use crate::seqio::Record;
use crate::strand::bases;

pub(super) const QUALITY_BINS: usize = 4;
/// The bin of an N, which says nothing about its base.
pub(super) const UNKNOWN: u8 = 3;

#[inline(always)]
pub(super) fn quality_bin(symbol: u8) -> u8 {
    symbol >> 2 & 3
}

#[inline(always)]
pub(super) fn append_symbols(record: Record, out: &mut Vec<u8>) {
    let symbol =
        |letter: u8, bin: u8| bases::from_letter(letter) | if letter == b'N' { UNKNOWN } else { bin } << 2;
    if record.qualities.is_empty() {
        out.extend(record.bases.iter().map(|&letter| symbol(letter, 0)));
    } else {
        let binned = |(&letter, &phred): (&u8, &u8)| {
            symbol(letter, u8::from(phred < quality::GOOD_PHRED) + u8::from(phred < quality::FAIR_PHRED))
        };
        out.extend(record.bases.iter().zip(record.qualities).map(binned));
    }
}

/// How one end of a stretch of a read relates to that end of its strand.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct End {
    /// Strand bases beyond it that were not read; negative if the stretch goes on past the strand.
    pub(super) missing: i32,
    /// Whether that number is a guess, good to a few bases.
    pub(super) is_open: bool,
}

impl End {
    pub(super) const EXACT: Self = Self { missing: 0, is_open: false };

    pub(super) const fn open(missing: i32) -> Self {
        Self { missing, is_open: true }
    }
}

/// What has become of a read, as a set of flags.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(transparent)]
pub(super) struct Fate(u8);

bitflags::bitflags! {
    impl Fate: u8 {
        /// It has nothing more to give.
        const EXPLAINED = 1;
        /// The report has it under an outcome.
        const COUNTED = 1 << 1;
        /// It starts a header strand.
        const HEADER = 1 << 2;
        /// Its flanks or its length show a whole strand in it.
        const WHOLE = 1 << 3;
        /// It has room for several strands, so one does not explain it.
        const LONG = 1 << 4;
        /// Its name has found its mate.
        const MATED = 1 << 5;
        /// Its neighbour in the input has been tried as its mate.
        const NEIGHBOUR_TRIED = 1 << 6;
        /// It waits for clustering together with its mate, and so not by itself.
        const JOINED = 1 << 7;
    }
}

/// All about a read but its symbols.
#[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(super) struct Entry {
    pub(super) start: u64,
    /// A hash of its name, which mates share; zero if it has none or needs no mate.
    pub(super) name: u64,
    pub(super) len: u32,
    /// The input that it came from, or the first of two that are read in step.
    pub(super) stream: u32,
    /// Its place in that stream. Mates by position share it.
    pub(super) ordinal: u32,
    /// Which of two inputs read in step it came from.
    pub(super) side: u8,
    /// Input records that it stands for: two for merged mates.
    pub(super) records: u8,
    pub(super) library: u8,
    pub(super) fate: Fate,
}

impl Entry {
    #[inline(always)]
    pub(super) fn symbols<'a>(&self, all: &'a [u8]) -> &'a [u8] {
        &all[self.start as usize..][..self.len as usize]
    }

    pub(super) fn input(&self) -> usize {
        self.stream as usize + usize::from(self.side)
    }
}

/// A list of reads in reusable buffers.
#[derive(Clone, Debug, Default)]
pub(super) struct Reads {
    pub(super) symbols: Vec<u8>,
    pub(super) entries: Vec<Entry>,
}

impl Reads {
    pub(super) fn clear(&mut self) {
        self.symbols.clear();
        self.entries.clear();
    }

    /// Makes a read of the symbols appended since the last one.
    #[inline(always)]
    pub(super) fn commit(&mut self, entry: Entry) {
        let start = self.entries.last().map_or(0, |last| last.start + u64::from(last.len));
        self.entries.push(Entry { start, len: (self.symbols.len() as u64 - start) as u32, ..entry });
    }

    #[inline(always)]
    pub(super) fn push(&mut self, symbols: &[u8], entry: Entry) {
        self.symbols.extend_from_slice(symbols);
        self.commit(entry);
    }

    #[inline(always)]
    pub(super) fn iter(&self) -> impl Iterator<Item = (&[u8], &Entry)> {
        self.entries.iter().map(|entry| (entry.symbols(&self.symbols), entry))
    }
}

/// One read, or two mates that do not overlap, end to end and in one direction.
#[derive(Clone, Copy, Debug)]
pub(super) struct Molecule<'a> {
    pub(super) symbols: &'a [u8],
    /// Where the second mate starts.
    pub(super) seam: Option<usize>,
}

impl<'a> Molecule<'a> {
    pub(super) fn single(symbols: &'a [u8]) -> Self {
        Self { symbols, seam: None }
    }
}
