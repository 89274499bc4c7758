//! Every read that direct decoding did not explain, as it came.
//!
//! Later steps work on cuts and copies of these reads, so a wrong cut can be made again once more is known. Only a read's
//! [`Status`] is at hand. Its symbols are packed in a spool, which a [`Cursor`] reads in long runs.

use std::ops::Range;

use super::packed::{Group, groups_for, pack, unpack};
use super::reads::{Entry, Fate};
use crate::support::scratch::{Budget, ScratchVec, Spool};
use crate::support::simd::{Cpu, with_cpu};
use crate::{Error, Result};

/// Reads from one noted offset to the next. The offsets between follow from the lengths.
const READS_A_MARK: usize = 32;
/// The words that a cursor reads at once: 256 kB, which stay in the processor's cache.
const RUN_WORDS: u64 = 1 << 16;
/// Before its groups a read has its name, whose lowest byte gives way to the number of its input.
const NAME_WORDS: usize = 2;
/// The most reads that can wait, since the highest bit of a read's number marks the root of a cluster.
const MOST_READS: usize = (1 << 31) - 1;

pub struct Backlog {
    spool: Spool,
    statuses: ScratchVec<Status>,
    /// Offsets in the spool, in words.
    marks: ScratchVec<u64>,
    pub waiting: Waiting,
}

#[derive(Clone, Copy, Debug, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Status {
    len: u16,
    pub library: u8,
    /// A [`Fate`], and in the two highest bits the input records that the read stands for.
    fate_and_records: u8,
}

/// Reads that one task has packed for the backlog.
#[derive(Default)]
pub struct Kept {
    words: Vec<u32>,
    pub statuses: Vec<Status>,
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

/// Reads the backlog, fastest in rising order.
pub struct Cursor<'a> {
    backlog: &'a Backlog,
    /// The offset beyond which nothing is read ahead.
    end: u64,
    /// The last read that was asked for, and its offset.
    last: (u32, u64),
    run: Vec<u32>,
    run_start: u64,
    symbols: Vec<u8>,
}

impl Status {
    #[inline(always)]
    pub fn len(self) -> usize {
        self.len.into()
    }

    #[inline(always)]
    pub fn fate(self) -> Fate {
        Fate::from_bits_truncate(self.fate_and_records)
    }

    #[inline(always)]
    pub fn records(self) -> u8 {
        self.fate_and_records >> 6
    }

    #[inline(always)]
    fn words(self) -> u64 {
        (NAME_WORDS + 4 * groups_for(self.len())) as u64
    }
}

impl Kept {
    pub fn clear(&mut self) {
        self.words.clear();
        self.statuses.clear();
    }

    /// The read is no longer than [`LONGEST_READ`](super::reads::LONGEST_READ).
    #[inline(always)]
    pub fn push<C: Cpu>(&mut self, cpu: C, symbols: &[u8], entry: &Entry) {
        self.words.extend([entry.name as u32 & !0xff | u32::from(entry.input), (entry.name >> 32) as u32]);
        pack(cpu, symbols, &mut self.words);
        let fate_and_records = entry.fate.bits() | entry.records << 6;
        self.statuses.push(Status { len: symbols.len() as u16, library: entry.library, fate_and_records });
    }
}

impl Backlog {
    pub fn new(budget: &Budget) -> Self {
        let (statuses, marks) = (ScratchVec::new(budget), ScratchVec::new(budget));
        Self { spool: Spool::new(budget), statuses, marks, waiting: Waiting::default() }
    }

    pub fn len(&self) -> u32 {
        self.statuses.len() as u32
    }

    pub fn append(&mut self, kept: &Kept) -> Result<()> {
        check_count(self.statuses.len() + kept.statuses.len())?;
        let mut offset = self.spool.append(bytemuck::cast_slice(&kept.words))? / 4;
        for (&status, read) in kept.statuses.iter().zip(self.statuses.len()..) {
            if read % READS_A_MARK == 0 {
                self.marks.push(offset)?;
            }
            offset += status.words();
            self.waiting.count(status, 1);
        }
        self.statuses.extend_from_slice(&kept.statuses)
    }

    #[inline(always)]
    pub fn status(&self, read: u32) -> Status {
        self.statuses[read as usize]
    }

    #[inline(always)]
    pub fn is_explained(&self, read: u32) -> bool {
        self.status(read).fate().contains(Fate::EXPLAINED)
    }

    pub fn bases_of(&self, reads: impl Iterator<Item = u32>) -> u64 {
        reads.map(|read| self.status(read).len() as u64).sum()
    }

    /// A cursor that reads ahead as far as read `end`.
    pub fn cursor(&self, end: u32) -> Cursor<'_> {
        let end = if end < self.len() { self.offset(end, (0, 0)) } else { self.spool.len() / 4 };
        Cursor { backlog: self, end, last: (0, 0), run: Vec::new(), run_start: 0, symbols: Vec::new() }
    }

    /// One read by itself, which may cost a seek.
    pub fn symbols(&self, read: u32) -> Result<Vec<u8>> {
        Ok(self.cursor(0).read(read)?.0.to_vec())
    }

    /// Visits those of the `reads` whose status `is_wanted`.
    pub fn for_each(
        &self,
        reads: Range<u32>,
        is_wanted: impl Fn(Status) -> bool,
        mut visit: impl FnMut(u32, &[u8], &Entry) -> Result<()>,
    ) -> Result<()> {
        let mut cursor = self.cursor(reads.end);
        for read in (reads.start..reads.end.min(self.len())).filter(|&read| is_wanted(self.status(read))) {
            let (symbols, entry) = cursor.read(read)?;
            visit(read, symbols, &entry)?;
        }
        Ok(())
    }

    /// The offset of `read` in the spool. `known` is another read with its offset, which may be nearer than a mark.
    #[inline(always)]
    fn offset(&self, read: u32, known: (u32, u64)) -> u64 {
        let (read, mark) = (read as usize, read as usize / READS_A_MARK);
        let (first, offset) = match (mark * READS_A_MARK..=read).contains(&(known.0 as usize)) {
            true => (known.0 as usize, known.1),
            false => (mark * READS_A_MARK, self.marks[mark]),
        };
        offset + self.statuses[first..read].iter().map(|status| status.words()).sum::<u64>()
    }

    /// Brings these reads' statuses into the cache. Loads that miss it cost far less side by side than between other work.
    pub fn fetch(&self, reads: impl Iterator<Item = u32>) {
        let statuses = &self.statuses[..];
        std::hint::black_box(reads.fold(0, |any, read| any | statuses[read as usize].library));
    }

    /// The read's input records, unless the report counts them already.
    pub fn uncounted(&self, read: u32) -> u32 {
        let status = self.status(read);
        if status.fate().contains(Fate::COUNTED) { 0 } else { status.records().into() }
    }

    #[inline(always)]
    pub fn mark(&mut self, read: u32, fate: Fate) {
        let status = &mut self.statuses[read as usize];
        self.waiting.change(status, status.fate_and_records | fate.bits());
    }

    /// Forgets what was concluded from flanks that have changed.
    pub fn forget_placements(&mut self) {
        for status in self.statuses.iter_mut() {
            self.waiting.change(status, status.fate_and_records & !(Fate::WHOLE | Fate::LONG).bits());
        }
    }

    /// Every read written backwards, and not complemented.
    pub fn reversed(&self, budget: &Budget) -> Result<Self> {
        let (mut reversed, mut kept) = (Self::new(budget), Kept::default());
        let add = |_, symbols: &[u8], entry: &Entry| {
            kept.clear();
            with_cpu!(|cpu| kept.push(cpu, &symbols.iter().rev().copied().collect::<Vec<_>>(), entry));
            reversed.append(&kept)
        };
        self.for_each(0..self.len(), |_| true, add).map(|()| reversed)
    }
}

impl Cursor<'_> {
    #[inline(always)]
    fn locate(&mut self, read: u32) -> Result<Range<usize>> {
        let start = self.backlog.offset(read, self.last);
        let end = start + self.backlog.status(read).words();
        self.last = (read, start);
        if start < self.run_start || end > self.run_start + self.run.len() as u64 {
            self.run.resize(((start + RUN_WORDS).min(self.end).max(end) - start) as usize, 0);
            self.run_start = start;
            self.backlog.spool.read_at(4 * start, bytemuck::cast_slice_mut(&mut self.run))?;
        }
        Ok((start - self.run_start) as usize..(end - self.run_start) as usize)
    }

    #[inline(always)]
    pub fn groups(&mut self, read: u32) -> Result<&[Group]> {
        let span = self.locate(read)?;
        Ok(self.run[span][NAME_WORDS..].as_chunks().0)
    }

    pub fn read(&mut self, read: u32) -> Result<(&[u8], Entry)> {
        let (span, status) = (self.locate(read)?, self.backlog.status(read));
        let (name, groups) = self.run[span].split_at(NAME_WORDS);
        with_cpu!(|cpu| unpack(cpu, status.len(), |group| groups.as_chunks().0[group], &mut self.symbols));
        let entry = Entry {
            start: 0,
            name: u64::from(name[1]) << 32 | u64::from(name[0] & !0xff),
            len: status.len.into(),
            input: name[0] as u8,
            records: status.records(),
            library: status.library,
            fate: status.fate(),
        };
        Ok((&self.symbols, entry))
    }
}

impl Waiting {
    #[inline(always)]
    fn count(&mut self, status: Status, times: i64) {
        let times = if status.fate().contains(Fate::EXPLAINED) { 0 } else { times };
        if status.fate().contains(Fate::WHOLE) {
            self.whole = self.whole.wrapping_add_signed(times);
        } else {
            self.loose = self.loose.wrapping_add_signed(times);
            self.loose_bases = self.loose_bases.wrapping_add_signed(times * i64::from(status.len));
        }
    }

    #[inline(always)]
    fn change(&mut self, status: &mut Status, fate_and_records: u8) {
        self.count(*status, -1);
        status.fate_and_records = fate_and_records;
        self.count(*status, 1);
    }
}

/// Refuses too many waiting reads, or too many of the inserts and fragments that are cut from them.
pub fn check_count(reads: usize) -> Result<()> {
    if reads <= MOST_READS {
        return Ok(());
    }
    let what = "the number of reads that did not decode by themselves".into();
    let advice = "give a part of the reads: a pool seldom needs more than 15 of each strand";
    Err(Error::Limit { what, value: reads as u64, limit: MOST_READS as u64, advice })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_come_back_in_any_order_from_memory_and_from_a_file() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut random = |_| (0..rng.usize(1..3000)).map(|_| rng.u8(..16)).collect::<Vec<u8>>();
        let reads: Vec<Vec<u8>> = (0..500).map(&mut random).collect();
        for budget in [0, 1 << 24].map(Budget::new) {
            let (mut backlog, mut kept) = (Backlog::new(&budget), Kept::default());
            let entry = Entry { name: 0xabcd << 24, input: 9, records: 2, library: 3, ..Entry::default() };
            for some in reads.chunks(70) {
                kept.clear();
                some.iter().for_each(|read| with_cpu!(|cpu| kept.push(cpu, read, &entry)));
                backlog.append(&kept).unwrap();
            }
            backlog.mark(7, Fate::WHOLE | Fate::COUNTED);
            assert_eq!((backlog.waiting.whole, backlog.uncounted(7), backlog.uncounted(8)), (1, 0, 2));
            let mut cursor = backlog.cursor(300);
            for read in (0..500).chain((0..50).map(|_| rng.u32(..500))) {
                let (symbols, Entry { name, input, records, library, .. }) = cursor.read(read).unwrap();
                assert_eq!(symbols, reads[read as usize]);
                assert_eq!((name, input, records, library), (entry.name, 9, 2, 3));
            }
            let turned = backlog.reversed(&budget).unwrap().symbols(33).unwrap();
            assert!(turned.iter().eq(reads[33].iter().rev()));
        }
    }

    #[test]
    fn the_limit_on_waiting_reads_is_refused_by_name() {
        assert!(check_count(MOST_READS).is_ok());
        assert!(check_count(MOST_READS + 1).unwrap_err().to_string().contains("limit of 2147483647"));
    }
}
