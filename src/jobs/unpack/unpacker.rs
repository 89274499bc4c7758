//! Unpacking from reads that come one at a time.

use super::diagnosis::more_reads;
use super::options::{Selection, UnpackOptions};
use super::recovery::{InputNotes, Recovery};
use crate::io::reads::{Batch, hash_name};
use crate::lab::mapping::Taping;
use crate::reader::{Decoded, Driver, Feeder, Sink};
use crate::support::scratch::Budget;
use crate::{Error, Result};

/// One read in memory, perhaps with its mate.
#[derive(Clone, Copy, Debug)]
pub struct RawRead<'a> {
    first: Part<'a>,
    mate: Option<Part<'a>>,
    name: &'a [u8],
}

#[derive(Clone, Copy, Debug)]
struct Part<'a> {
    bases: &'a [u8],
    phred: &'a [u8],
}

/// How an [`Unpacker`] stands.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Standing {
    /// Reads pushed so far. A pair counts as two.
    pub reads: u64,
    /// Whether every block of the wanted archives is back, so that [`Unpacker::finish`] has only the hash to check.
    pub is_complete: bool,
    /// Archives whose header is known.
    pub archives: u64,
    /// Strands found in those that are wanted, but no more in a block than it needs.
    pub strands_found: u64,
    /// The fewest that restore them.
    pub strands_needed: u64,
    /// Roughly how many more such reads it will take; `None` if that cannot be told yet.
    pub reads_to_go: Option<u64>,
}

/// Restores an archive from reads that are pushed as they come.
///
/// ```
/// use strandpack::{Format, PackOptions, RawRead, UnpackOptions, Unpacker};
///
/// let (mut options, mut strands) = (PackOptions::default(), Vec::new());
/// options.format = Format::Txt;
/// strandpack::pack(&b"Some bytes"[..], &mut strands, &options)?;
///
/// let mut unpacker = Unpacker::new(&UnpackOptions::default())?;
/// for read in strands.split(|&byte| byte == b'\n') {
///     unpacker.push(RawRead::new(read))?;
///     if unpacker.standing()?.is_complete {
///         break;
///     }
/// }
/// let mut restored = Vec::new();
/// unpacker.finish()?.write_to(&mut restored)?;
/// assert_eq!(restored, b"Some bytes");
/// # Ok::<(), strandpack::Error>(())
/// ```
pub struct Unpacker {
    options: UnpackOptions,
    threads: rayon::ThreadPool,
    reader: Taping<Driver>,
    budget: Budget,
    feeder: Feeder,
    /// The inputs of single reads and of pairs.
    streams: [Option<usize>; 2],
    /// As of the last time that the reads were decoded.
    standing: Standing,
    pub(super) notes: InputNotes,
}

impl<'a> RawRead<'a> {
    /// Letters in either case. `U` is read as `T`, and anything else that is no base as `N`.
    pub fn new(bases: &'a [u8]) -> Self {
        Self { first: Part { bases, phred: &[] }, mate: None, name: &[] }
    }

    /// One Phred value for each base, with no offset: 30 for Q30.
    pub fn with_qualities(self, phred: &'a [u8]) -> Self {
        Self { first: Part { phred, ..self.first }, ..self }
    }

    /// Its name, by which mates that are pushed one at a time find each other. Nothing else rests on it.
    pub fn with_name(self, name: &'a [u8]) -> Self {
        Self { name, ..self }
    }

    /// The read from the molecule's other end, as it was sequenced.
    pub fn with_mate(self, mate: RawRead<'a>) -> Self {
        Self { mate: Some(mate.first), ..self }
    }

    fn check(&self) -> Result<()> {
        let is_uneven = |part: &Part| ![0, part.bases.len()].contains(&part.phred.len());
        let Some(Part { bases, phred }) = [self.first].into_iter().chain(self.mate).find(is_uneven) else {
            return Ok(());
        };
        let reason = format!(
            "a read has {} bases and {} qualities; give one for each base, or none",
            bases.len(),
            phred.len()
        );
        Err(Error::parameter("qualities", reason))
    }

    /// Appends it, and then its mate.
    pub(crate) fn append_to(&self, batch: &mut Batch) -> Result<()> {
        self.check()?;
        [self.first].into_iter().chain(self.mate).for_each(|part| batch.push_raw(part.bases, part.phred, 0));
        Ok(())
    }
}

impl Unpacker {
    /// Fails only for wrong options.
    pub fn new(options: &UnpackOptions) -> Result<Self> {
        let budget = options.resources.budget()?;
        Ok(Self {
            options: options.clone(),
            threads: options.resources.thread_pool()?,
            reader: options.reader(&budget)?,
            budget,
            feeder: Feeder::default(),
            streams: [None; 2],
            standing: Standing::default(),
            notes: InputNotes { has_ended: true, ..InputNotes::default() },
        })
    }

    /// Takes a read. Now and then this decodes what has come, and so takes a while.
    ///
    /// Once the data is back, further reads are passed over, unless the options say to read on.
    pub fn push(&mut self, read: RawRead<'_>) -> Result<()> {
        let parts = [Some(read.first), read.mate];
        read.check()?;
        let is_pair = read.mate.is_some();
        let names = if is_pair { &["the first mates", "the second mates"][..] } else { &["the reads"] };
        let stream = *self.streams[usize::from(is_pair)].get_or_insert_with(|| self.reader.add_inputs(names));
        self.take(stream, is_pair, |batches, number| {
            let name = if is_pair { crate::support::bits::mix(number + 1) } else { hash_name(read.name) };
            parts
                .iter()
                .flatten()
                .zip(batches)
                .for_each(|(part, batch)| batch.push_raw(part.bases, part.phred, name));
        })
    }

    /// Lets `fill` add reads of one input, or of two in step. It is also given a number that no other call gets.
    pub(super) fn take(
        &mut self,
        stream: usize,
        is_in_step: bool,
        fill: impl FnOnce(&mut [Batch; 2], u64),
    ) -> Result<()> {
        if self.has_enough() {
            self.notes.has_ended = false;
        } else if self.feeder.add(stream, is_in_step, fill) {
            self.threads.install(|| self.feeder.flush(&mut self.reader))?;
        }
        Ok(())
    }

    pub(super) fn has_enough(&self) -> bool {
        self.reader.sink.is_done()
    }

    pub(super) fn add_input(&mut self, name: &str) -> usize {
        self.reader.add_inputs(&[name])
    }

    /// Says how far the data is back. It tries again each time the reads have grown by a quarter, or by the
    /// reads that it said were to go, so it may be called after every read.
    pub fn standing(&mut self) -> Result<Standing> {
        let reads = self.reader.sink.records() + self.feeder.waiting();
        if self.reader.sink.is_worth_a_try(reads) {
            let findings = self.threads.install(|| {
                self.feeder.flush(&mut self.reader)?;
                self.reader.sink.try_now()?;
                self.reader.sink.findings()
            })?;
            let decoded = || findings.archives.iter().filter_map(|known| known.decoded.as_ref());
            let needed = |decoded: &Decoded| u64::from(decoded.header.geometry.data);
            let found = |decoded: &Decoded| {
                decoded.blocks.iter().map(|block| u64::from(block.found()).min(needed(decoded))).sum::<u64>()
            };
            let to_go = decoded()
                .filter(|decoded| !decoded.is_complete())
                .map(|decoded| more_reads(decoded, &findings));
            self.standing = Standing {
                reads,
                is_complete: matches!(self.options.selection()?, Selection::Name(name) if self.reader.sink.has_restored(&name)),
                archives: findings.archives.len() as u64,
                strands_found: decoded().map(found).sum(),
                strands_needed: decoded().map(|decoded| needed(decoded) * decoded.blocks.len() as u64).sum(),
                reads_to_go: to_go.max().flatten().map(|forecast| self.reader.sink.expect_more(forecast)),
            };
        }
        let since = reads - self.standing.reads;
        Ok(match self.standing.is_complete || self.reader.sink.is_back() {
            true => Standing {
                reads,
                is_complete: true,
                reads_to_go: Some(0),
                strands_found: self.standing.strands_needed,
                ..self.standing
            },
            false => Standing {
                reads,
                reads_to_go: self.standing.reads_to_go.map(|to_go| to_go.saturating_sub(since).max(1)),
                ..self.standing
            },
        })
    }

    /// Searches as hard as the options allow, unless the data is back already.
    pub fn finish(self) -> Result<Recovery> {
        let Self { options, threads, mut reader, budget, mut feeder, notes, .. } = self;
        threads.install(|| {
            feeder.flush(&mut reader)?;
            Recovery::new(reader, notes, &options, &budget)
        })
    }
}

impl std::fmt::Debug for Unpacker {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Unpacker").field("standing", &self.standing).finish_non_exhaustive()
    }
}
