//! The reader's stages in order: survey, first pass, search.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use super::flanks::Flanks;
use super::hunt::{Found, Hunt};
use super::intake::{Counts, Intake};
use super::pool::Pool;
use super::reads::{Backlog, Reads};
use super::rounds::{Rounds, Searched};
use super::source::{Chunk, Source};
use super::store::Store;
use super::table::BlockSummary;
use crate::archive::header::Header;
use crate::archive::{Restored, parity};
use crate::scratch::Budget;
use crate::strand::Codec;
use crate::workers::{lock, run_workers};
use crate::{Resources, Result, Stage};

/// Reading does not stop before this many reads, so that a second archive in a small pool is noticed.
const LEAST_READS: u64 = 40_000;

pub(super) struct Reader<'a> {
    pub(super) source: Mutex<Source<'a>>,
    pub(super) hunt: Hunt,
    pub(super) backlog: Backlog,
    resources: &'a Resources,
    budget: &'a Budget,
    /// Set when one thread fails or the data is whole, so that the others read no further.
    is_stopped: AtomicBool,
}

/// All that came of a run.
pub(crate) struct Findings<'a> {
    pub(crate) source: Source<'a>,
    pub(crate) archives: Vec<Found>,
    /// Distinct strands of an archive whose header could not be read.
    pub(crate) stray_strands: u64,
    pub(crate) decoded: Option<Decoded>,
}

/// What came of the archive that was worked on.
pub(crate) struct Decoded {
    pub(crate) header: Header,
    pub(crate) flanks: Flanks,
    pub(crate) counts: Counts,
    pub(crate) searched: Searched,
    pub(crate) restored: Restored,
    pub(crate) blocks: Vec<BlockSummary>,
    pub(crate) depths: [u64; 256],
}

/// Restores what it can of the archive `wanted`, or else of the one with most reads. If `is_thorough`, it
/// goes on after the data is whole, to measure margins and errors.
pub(crate) fn recover<'a>(
    source: Source<'a>,
    wanted: Option<&str>,
    is_thorough: bool,
    resources: &'a Resources,
    budget: &'a Budget,
) -> Result<Findings<'a>> {
    let (source, backlog) = (Mutex::new(source), Backlog::new(budget));
    let mut reader =
        Reader { source, hunt: Hunt::new(), backlog, resources, budget, is_stopped: false.into() };
    let chosen = reader.survey(wanted)?;
    let decoded = match chosen.as_ref().and_then(|found| Some((found.header()?, found))) {
        Some((header, found)) => Some(reader.decode(header, found, is_thorough)?),
        None => None,
    };
    let stray_strands = match decoded {
        Some(_) => 0,
        None => reader.strands_without_header()?.max(reader.hunt.unsolved_strands() as u64),
    };
    let source = reader.source.into_inner().unwrap_or_else(std::sync::PoisonError::into_inner);
    Ok(Findings { source, archives: reader.hunt.found(), stray_strands, decoded })
}

impl Reader<'_> {
    /// Takes the next chunk of the input, unless it has ended or `wants_more` declines at this many records.
    pub(super) fn next_reads(
        &self,
        chunk: &mut Chunk,
        reads: &mut Reads,
        wants_more: impl Fn(u64) -> bool,
    ) -> Result<bool> {
        let mut source = lock(&self.source);
        if self.is_stopped.load(Relaxed) || !wants_more(source.records) {
            return Ok(false);
        }
        let has_reads = source.fill(chunk).inspect_err(|_| self.is_stopped.store(true, Relaxed))?;
        self.resources.report(Stage::Reading, source.bytes_consumed(), source.total_bytes);
        drop(source);
        chunk.write_reads(reads);
        Ok(has_reads)
    }

    fn decode(&mut self, header: Header, found: &Found, is_thorough: bool) -> Result<Decoded> {
        header.check_limits()?;
        let (codec, flanks) = rayon::join(|| Codec::new(header.layout), || Flanks::learn(&header, found));
        let codec = codec?;
        let store = Store::new(header, is_thorough, self.budget);
        self.hunt.forget_support();
        let (counts, pool) = self.first_pass(&codec, &flanks, &store, is_thorough)?;

        // Where few reads are exact, another archive's header would not have shown by itself.
        let is_noisy = counts.unread > 2 * (counts.exact + counts.repaired);
        self.hunt.pursue(if is_noisy { 64 } else { 0 }, true, |_| false);
        if !is_thorough {
            store.settle()?;
        }
        let mut searched = Searched::default();
        if !store.is_complete() && pool.len() > 0 {
            let limits = (self.resources, self.budget);
            searched = Rounds::new((&codec, &store, pool), &flanks.tally, is_thorough, limits)?.run()?;
        }
        store.settle()?;
        let (restored, blocks, depths) = store.finish()?;
        Ok(Decoded { header, flanks, counts, searched, restored, blocks, depths })
    }

    fn first_pass(
        &self,
        codec: &Codec,
        flanks: &Flanks,
        store: &Store,
        is_thorough: bool,
    ) -> Result<(Counts, Pool)> {
        let pool = Mutex::new(Pool::new(codec.layout().shape.length, self.budget));
        let (next_list, is_warm) = (AtomicUsize::new(0), AtomicBool::new(false));
        let patience = 8 + 2 * rayon::current_num_threads() as u64;
        let wants_more = |records| records < LEAST_READS || !store.is_complete();
        let work = || {
            let records = lock(&pool).records();
            let mut intake =
                Intake::new(codec, flanks, (self.hunt.scanner(), store.votes(), records), is_thorough);
            let (mut chunk, mut reads) = (Chunk::default(), Reads::default());
            while self.backlog.load(next_list.fetch_add(1, Relaxed), &mut reads)?
                || self.next_reads(&mut chunk, &mut reads, wants_more)?
            {
                intake.take(&reads);
                self.hunt.collect(&mut intake.scanner);
                if !is_thorough {
                    store.tick()?;
                }
                store.add(&mut intake.votes, patience)?;
                lock(&pool).add(&intake.records)?;
                intake.records.clear();
                // Parity will be needed. Its tables take a while, which the other threads can use.
                if intake.counts.unread > 0 && !is_warm.swap(true, Relaxed) {
                    parity::warm_up();
                }
            }
            Ok(intake.counts)
        };
        let mut counts = Counts::default();
        for part in run_workers(usize::MAX, || work().inspect_err(|_| self.is_stopped.store(true, Relaxed)))?
        {
            counts.absorb(&part);
        }
        Ok((counts, pool.into_inner().unwrap_or_else(std::sync::PoisonError::into_inner)))
    }
}
