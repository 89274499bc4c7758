//! Reads as the reader holds them: a byte a base, with a two-bit grade of doubt above the base.

use crate::Result;
use crate::scratch::{Budget, Spool};
use crate::seqio::{Batch, Record};
use crate::strand::bases;

pub(super) const GRADES: usize = 4;
/// The grade of an N, which says nothing about its base.
pub(super) const UNKNOWN: u8 = 3;

#[inline(always)]
pub(super) fn grade(symbol: u8) -> u8 {
    symbol >> 2 & 3
}

/// Appends a record's symbols. What each grade is worth is learned later, so its bounds need not be exact.
#[inline(always)]
pub(super) fn append_symbols(record: Record, out: &mut Vec<u8>) {
    let symbol = |letter: u8, grade: u8| {
        bases::from_letter(letter) | if letter == b'N' { UNKNOWN } else { grade } << 2
    };
    if record.qualities.is_empty() {
        out.extend(record.bases.iter().map(|&letter| symbol(letter, 0)));
    } else {
        let graded =
            |(&letter, &phred): (&u8, &u8)| symbol(letter, u8::from(phred < 18) + u8::from(phred < 9));
        out.extend(record.bases.iter().zip(record.qualities).map(graded));
    }
}

/// A list of reads in reusable buffers.
#[derive(Clone, Debug, Default)]
pub(crate) struct Reads {
    pub(super) symbols: Vec<u8>,
    /// Where each read ends, and how many input records it stands for: two for merged mates.
    ends: Vec<[u32; 2]>,
}

impl Reads {
    pub(crate) fn clear(&mut self) {
        self.symbols.clear();
        self.ends.clear();
    }

    /// Makes a read of the symbols appended since the last one.
    #[inline(always)]
    pub(super) fn commit(&mut self, records: u32) {
        self.ends.push([self.symbols.len() as u32, records]);
    }

    /// Appends the reads of a batch from number `first` on.
    #[inline(always)]
    pub(super) fn append(&mut self, batch: &Batch, first: usize) {
        // One long loop is much quicker than many short ones.
        if let Some((all, ends)) = batch.joined().filter(|_| first == 0) {
            let start = self.symbols.len();
            append_symbols(all, &mut self.symbols);
            return self.ends.extend(ends.map(|end| [(start + end) as u32, 1]));
        }
        for index in first..batch.len() {
            append_symbols(batch.get(index), &mut self.symbols);
            self.commit(1);
        }
    }

    #[inline(always)]
    pub(crate) fn iter(&self) -> impl Iterator<Item = (&[u8], u32)> {
        let mut start = 0;
        self.ends.iter().map(move |&[end, records]| {
            (&self.symbols[std::mem::replace(&mut start, end as usize)..end as usize], records)
        })
    }
}

/// Reads that wait until an archive's header is known.
pub(crate) struct Backlog {
    spool: Spool,
    /// The offset of each list, its reads and its symbols.
    lists: std::sync::Mutex<Vec<(u64, usize, usize)>>,
}

impl Backlog {
    pub(crate) fn new(budget: &Budget) -> Self {
        Self { spool: Spool::new(budget), lists: Default::default() }
    }

    pub(crate) fn push(&self, reads: &Reads) -> Result<()> {
        let offset = self.spool.append(&[bytemuck::cast_slice(&reads.ends), &reads.symbols[..]].concat())?;
        crate::workers::lock(&self.lists).push((offset, reads.ends.len(), reads.symbols.len()));
        Ok(())
    }

    pub(crate) fn len(&self) -> usize {
        crate::workers::lock(&self.lists).len()
    }

    /// False if there is no list with that number.
    pub(crate) fn load(&self, list: usize, reads: &mut Reads) -> Result<bool> {
        let Some(&(offset, count, symbols)) = crate::workers::lock(&self.lists).get(list) else {
            return Ok(false);
        };
        reads.ends.resize(count, [0; 2]);
        reads.symbols.resize(symbols, 0);
        self.spool.read_at(offset, bytemuck::cast_slice_mut(&mut reads.ends))?;
        self.spool.read_at(offset + 8 * count as u64, &mut reads.symbols)?;
        Ok(true)
    }
}
