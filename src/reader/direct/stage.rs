//! Direct decoding in waves: tasks decode side by side, and their outputs take effect in input order.

use std::ops::Range;
use std::sync::Mutex;

use rayon::prelude::*;

use super::decoder::{Decoder, Tactics, TaskOutput};
use super::misplaced::EDGE_TRIES_PER_SAVED_READ;
use crate::format::parity;
use crate::reader::header::Scan;
use crate::reader::input::{Chunk, Entry, Fate, Kept, Pairer, Reads};
use crate::reader::learn::Signature;
use crate::reader::state::State;
use crate::reader::switch::is_on;
use crate::support::simd::with_cpu;
use crate::support::workers::lock;
use crate::{Result, Stage};

/// Decoded reads wait for clustering too while one read in so many does not decode.
const READS_PER_UNDECODED: u64 = 50;
/// Nameless mates are sought among new reads while one read in so many waits. Fewer are left to the backlog.
const READS_PER_MATE: u64 = 4;
/// What a task may spend in vain on dear tries while they save one read in four. They save nearly all reads where
/// duplications are the only errors.
const GENEROUS: Tactics = Tactics { keeps_known: false, edge_credit: 64, undoing_credit: 8000 };
/// What it may spend otherwise: enough to notice when the reads change.
const SPARING: Tactics = Tactics { keeps_known: false, edge_credit: 2, undoing_credit: 100 };
/// The first records of an input that are scanned for header strands at every k, which costs as much as the rest of
/// direct decoding.
const WIDE_SCAN_READS: u64 = 20_000;
/// After those, one chunk in so many gets that scan.
const WIDE_SCAN_EVERY: u64 = 32;
/// The backlog's reads that one task decodes again, as many as a chunk has.
const TASK: usize = 1024;
/// The tasks between two serial steps.
const TASKS: usize = 32;

#[derive(Default)]
pub struct DirectDecoding {
    /// Whether the sequencer writes its reads backwards, so that each is turned as it comes.
    pub reverses: bool,
    last_wave: WaveCounts,
    pairers: Mutex<Vec<Pairer>>,
    tasks: Vec<ChunkBuffers>,
    /// How many of the tasks hold an output.
    decoded_tasks: usize,
}

#[derive(Clone, Copy, Default)]
struct WaveCounts {
    reads: u64,
    /// The reads that went to the backlog, and the inserts that were left to clustering.
    kept: u64,
    undecoded: u64,
    saved_dearly: u64,
}

/// The buffers of one chunk.
#[derive(Default)]
struct ChunkBuffers {
    /// For each of the chunk's inputs.
    parts: [InputBuffers; 2],
    records: [u64; 2],
    stream: usize,
    is_in_step: bool,
    found_by: Option<&'static str>,
}

#[derive(Default)]
struct InputBuffers {
    output: TaskOutput,
    signature: Signature,
    reads: usize,
    /// The reads that are not explained.
    kept: Kept,
}

impl DirectDecoding {
    fn tactics(&self, state: &State) -> Tactics {
        let WaveCounts { reads, undecoded, saved_dearly: saved, .. } = self.last_wave;
        let has_errors = || state.libraries.header_error_rate().is_some_and(|rate| rate > 0.0);
        let has_paid = reads == 0 || saved * u64::from(EDGE_TRIES_PER_SAVED_READ) > undecoded;
        let is_noisy = if reads == 0 { has_errors() } else { undecoded * READS_PER_UNDECODED > reads };
        Tactics {
            keeps_known: is_noisy && is_on("known-strands"),
            ..if has_paid { GENEROUS } else { SPARING }
        }
    }

    /// Other archives are looked for at every k in the first reads of each input, and then now and again.
    fn scan_after(records: u64) -> Scan {
        let is_wide = records < WIDE_SCAN_READS || (records / TASK as u64).is_multiple_of(WIDE_SCAN_EVERY);
        if is_wide { Scan::Wide } else { Scan::Usual }
    }

    /// Decodes new reads, and keeps the output for [`Self::absorb`]. Their inputs must have been added.
    pub fn decode(&mut self, chunks: &[Chunk], state: &State) {
        let (tactics, mut tasks) = (self.tactics(state), std::mem::take(&mut self.tasks));
        tasks.resize_with(tasks.len().max(chunks.len()), ChunkBuffers::default);
        let seeks_mates = self.last_wave.kept * READS_PER_MATE >= self.last_wave.reads;
        // Reads with errors are a sign that parity will be needed, and a long wave hides the wait for its tables.
        let prepares = tactics.keeps_known && chunks.len() >= TASKS / 8;
        let decode = |(task, chunk): (&mut ChunkBuffers, &Chunk)| {
            let mut pairer = lock(&self.pairers).pop().unwrap_or_default();
            // Where nearly every read decodes by itself, mates are not worth looking for.
            pairer.prepare(chunk, seeks_mates || chunk.is_in_step);
            if self.reverses {
                pairer.lists.iter_mut().for_each(Reads::reverse);
            }
            (task.found_by, task.stream) = (pairer.found_by, chunk.stream);
            task.records = chunk.batches.each_ref().map(|batch| batch.records() as u64);
            task.is_in_step = chunk.is_in_step;
            for (part, reads) in task.parts.iter_mut().zip(&mut pairer.lists) {
                part.output.scanner = state.discovery.scanner(Self::scan_after(chunk.first_record));
                part.decode(reads, state, tactics);
            }
            lock(&self.pairers).push(pairer);
        };
        rayon::join(
            || prepares.then(parity::prepare_tables),
            || tasks.par_iter_mut().zip(chunks).with_max_len(1).for_each(decode),
        );
        (self.tasks, self.decoded_tasks) = (tasks, chunks.len());
    }

    pub fn absorb(&mut self, state: &mut State) -> Result<()> {
        let mut tasks = std::mem::take(&mut self.tasks);
        self.last_wave = WaveCounts::default();
        for task in &mut tasks[..std::mem::take(&mut self.decoded_tasks)] {
            task.count(state);
            for (part, input) in task.parts.iter_mut().zip(task.stream..).filter(|(part, _)| part.reads > 0) {
                let library = state.libraries.assign(part.signature, input, &state.inputs[input].name);
                part.kept.statuses.iter_mut().for_each(|status| status.library = library);
                part.output.scanner.set_library(library);
                self.last_wave.kept += part.kept.statuses.len() as u64;
                state.unresolved.add(&part.output.cuts, state.backlog.len())?;
                state.backlog.append(&part.kept)?;
                self.commit(&mut part.output, part.reads, state)?;
            }
        }
        self.tasks = tasks;
        Ok(())
    }

    fn commit(&mut self, output: &mut TaskOutput, reads: usize, state: &mut State) -> Result<()> {
        state.commit(&mut output.finds)?;
        state.discovery.collect(&mut output.scanner);
        state.header_reads += std::mem::take(&mut output.header_reads);
        self.last_wave.reads += reads as u64;
        self.last_wave.undecoded += std::mem::take(&mut output.undecoded);
        self.last_wave.saved_dearly += std::mem::take(&mut output.saved_dearly);
        Ok(())
    }

    /// Decodes those of these reads of the backlog that are not explained, and scans them for header strands.
    pub fn revisit(&mut self, mut reads: Range<u32>, scan: Scan, state: &mut State) -> Result<()> {
        self.last_wave = WaveCounts::default();
        loop {
            let waiting = reads.by_ref().filter(|&read| !state.backlog.is_explained(read));
            let wave: Vec<u32> = waiting.take(TASK * TASKS).collect();
            if wave.is_empty() {
                return state.solve_due();
            }
            state.settings.resources.report(Stage::Revisiting, wave[0].into(), Some(reads.end.into()))?;
            state.work += state.backlog.bases_of(wave.iter().copied());
            let (tactics, frozen) = (self.tactics(state), &*state);
            let decode = |reads: &[u32]| {
                let (scanner, cuts) = (frozen.discovery.scanner(scan), frozen.unresolved.cuts());
                let mut output = TaskOutput { scanner, cuts, ..TaskOutput::default() };
                let mut decoder = Decoder::new(frozen, tactics, &mut output);
                let mut cursor = frozen.backlog.cursor(reads[reads.len() - 1] + 1);
                let take = |&read: &u32| {
                    let (symbols, entry) = cursor.read(read)?;
                    Ok(with_cpu!(|cpu| decoder.take(cpu, symbols, &entry, read)))
                };
                let fates: Vec<Fate> = reads.iter().map(take).collect::<Result<_>>()?;
                Ok((output, fates))
            };
            let results: Vec<_> = wave.par_chunks(TASK).with_max_len(1).map(decode).collect::<Result<_>>()?;
            self.last_wave = WaveCounts { kept: wave.len() as u64, ..WaveCounts::default() };
            for ((mut output, fates), reads) in results.into_iter().zip(wave.chunks(TASK)) {
                reads.iter().zip(fates).for_each(|(&read, fate)| state.backlog.mark(read, fate));
                state.unresolved.add(&output.cuts, 0)?;
                self.commit(&mut output, reads.len(), state)?;
            }
        }
    }
}

impl ChunkBuffers {
    fn count(&self, state: &mut State) {
        let inputs = state.inputs[self.stream..].iter_mut().take(1 + usize::from(self.is_in_step));
        for (input, records) in inputs.zip(self.records) {
            input.records += records;
            state.records += records;
            if let Some(how) = self.found_by.filter(|_| !input.is_paired) {
                log::info!("mates: {how} in {}; their overlap confirms it", input.name);
                input.is_paired = true;
            }
        }
    }
}

impl InputBuffers {
    fn decode(&mut self, reads: &mut Reads, state: &State, tactics: Tactics) {
        (self.reads, self.signature, self.output.cuts) =
            (reads.entries.len(), Signature::of(reads), state.unresolved.cuts());
        reads.cut_long_reads();
        self.kept.clear();
        let (mut decoder, kept) = (Decoder::new(state, tactics, &mut self.output), &mut self.kept);
        with_cpu!(|cpu| for (symbols, entry) in reads.iter() {
            let fate = decoder.take(cpu, symbols, entry, kept.statuses.len() as u32);
            if !fate.contains(Fate::EXPLAINED) && !symbols.is_empty() {
                kept.push(cpu, symbols, &Entry { fate, ..*entry });
            }
        });
    }
}
