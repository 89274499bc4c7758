//! Direct decoding in waves: tasks decode side by side, and their outputs take effect in input order.

use std::sync::Mutex;

use rayon::prelude::*;

use super::decoder::{Decoder, PendingRead, Tactics, TaskOutput};
use crate::Result;
use crate::archive::parity;
use crate::recover::backlog::Ticket;
use crate::recover::header::{Discovery, Scan};
use crate::recover::library::{Chunk, FlankLearner, Pairer, Signature};
use crate::recover::params::direct::*;
use crate::recover::reads::{Entry, Fate, Molecule, Reads};
use crate::recover::state::State;
use crate::simd::with_cpu;
use crate::workers::lock;

/// Reads of the backlog a task, and tasks a wave.
const TASK: usize = 1024;
const TASKS: usize = 32;

/// What was read from one input.
#[derive(Clone, Debug, Default)]
pub(crate) struct Input {
    pub(crate) name: String,
    pub(crate) records: u64,
    pub(crate) is_paired: bool,
}

#[derive(Default)]
pub(in crate::recover) struct DirectDecoding {
    pub(in crate::recover) inputs: Vec<Input>,
    pub(in crate::recover) records: u64,
    pub(in crate::recover) header_reads: u64,
    /// Whether new reads are only scanned, and left for when the flanks are known.
    pub(in crate::recover) is_postponing: bool,
    last_wave: WaveCounts,
    pairers: Mutex<Vec<Pairer>>,
    tasks: Vec<Task>,
    /// How many of them hold an output.
    decoded_tasks: usize,
}

#[derive(Clone, Copy, Default)]
struct WaveCounts {
    reads: u64,
    /// Those that went to the backlog, and the inserts that were left to clustering.
    kept: u64,
    undecoded: u64,
    saved_dearly: u64,
}

/// The buffers of one chunk.
#[derive(Default)]
struct Task {
    /// For each of its inputs.
    parts: [Part; 2],
    records: [u64; 2],
    stream: usize,
    is_in_step: bool,
    found_by: Option<&'static str>,
}

#[derive(Default)]
struct Part {
    output: TaskOutput,
    signature: Signature,
    reads: usize,
    /// Those that are not explained.
    kept: Reads,
}

/// What waves change besides the state.
pub(in crate::recover) struct Learners<'a> {
    pub(in crate::recover) discovery: &'a mut Discovery,
    pub(in crate::recover) flanks: &'a mut FlankLearner,
}

impl DirectDecoding {
    fn tactics(&self, state: &State) -> Tactics {
        let WaveCounts { reads, undecoded, saved_dearly: saved, .. } = self.last_wave;
        let has_errors = || state.libraries.header_error_rate().is_some_and(|rate| rate > 0.0);
        let has_paid = reads == 0 || saved * u64::from(CREDIT_PER_HIT) > undecoded;
        Tactics {
            keeps_known: if reads == 0 { has_errors() } else { undecoded * READS_PER_UNDECODED > reads },
            edge_credit: if has_paid { FIRST_CREDIT } else { LATER_CREDIT },
            only_scans: self.is_postponing,
            undoing_credit: if has_paid { FIRST_UNDOINGS } else { LATER_UNDOINGS },
        }
    }

    /// Other archives are looked for at every k in the first reads of each input, and then now and again.
    fn scan_after(records: u64) -> Scan {
        let is_wide = records < WIDE_SCAN_READS || (records / TASK as u64).is_multiple_of(WIDE_SCAN_EVERY);
        if is_wide { Scan::Wide } else { Scan::Usual }
    }

    /// It went as it did by flanks that have changed.
    pub(in crate::recover) fn forget_last_wave(&mut self) {
        self.last_wave = WaveCounts::default();
    }

    /// Decodes new reads, and keeps the output for [`Self::absorb`]. Their inputs must have been added.
    pub(in crate::recover) fn decode(&mut self, chunks: &[Chunk], state: &State, discovery: &Discovery) {
        let (tactics, mut tasks) = (self.tactics(state), std::mem::take(&mut self.tasks));
        tasks.resize_with(tasks.len().max(chunks.len()), Task::default);
        let seeks_mates = self.last_wave.kept * READS_PER_MATE >= self.last_wave.reads;
        // Reads with errors are a sign that parity will be needed, and a long wave hides the wait for its tables.
        let prepares = tactics.keeps_known && chunks.len() >= TASKS / 4;
        let decode = |(task, chunk): (&mut Task, &Chunk)| {
            let mut pairer = lock(&self.pairers).pop().unwrap_or_default();
            // Where nearly every read decodes by itself, mates are not worth looking for.
            pairer.prepare(chunk, seeks_mates || chunk.is_in_step);
            (task.found_by, task.stream) = (pairer.found_by, chunk.stream);
            task.records = chunk.batches.each_ref().map(|batch| batch.len() as u64);
            task.is_in_step = chunk.is_in_step;
            for (part, reads) in task.parts.iter_mut().zip(&pairer.lists) {
                part.output.scanner = discovery.scanner(Self::scan_after(chunk.first_record));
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

    pub(in crate::recover) fn absorb(&mut self, state: &mut State, learners: &mut Learners) -> Result<()> {
        let mut tasks = std::mem::take(&mut self.tasks);
        self.last_wave = WaveCounts::default();
        let (decoded, mut next_read) =
            (&mut tasks[..std::mem::take(&mut self.decoded_tasks)], state.backlog.len());
        for task in decoded.iter_mut() {
            self.count(task);
            for (part, input) in task.parts.iter_mut().zip(task.stream..).filter(|(part, _)| part.reads > 0) {
                let library = state.libraries.assign(part.signature, input, &self.inputs[input].name);
                part.kept.entries.iter_mut().for_each(|entry| entry.library = library);
                part.output.scanner.set_library(library);
                part.output.records.renumber(next_read);
                next_read = next_read.wrapping_add(part.kept.entries.len() as u32);
                self.last_wave.kept += part.kept.entries.len() as u64;
                self.commit(&mut part.output, part.reads, state, learners)?;
            }
        }
        // Most of the time goes into touching new pages, which two threads can share.
        let parts = || decoded.iter().flat_map(|task| &task.parts).filter(|part| part.reads > 0);
        let (kept, cut) = rayon::join(
            || parts().try_for_each(|part| state.backlog.append(&part.kept)),
            || parts().try_for_each(|part| state.unresolved.add(&part.output.records)),
        );
        kept.and(cut)?;
        self.tasks = tasks;
        Ok(())
    }

    fn count(&mut self, task: &Task) {
        let inputs = self.inputs[task.stream..].iter_mut().take(1 + usize::from(task.is_in_step));
        for (input, records) in inputs.zip(task.records) {
            input.records += records;
            self.records += records;
            if let Some(how) = task.found_by.filter(|_| !input.is_paired) {
                log::info!("mates: {} has them, {how}; their overlap confirms it", input.name);
                input.is_paired = true;
            }
        }
    }

    fn commit(
        &mut self,
        output: &mut TaskOutput,
        reads: usize,
        state: &mut State,
        learners: &mut Learners,
    ) -> Result<()> {
        state.commit(&mut output.finds)?;
        learners.discovery.collect(&mut output.scanner);
        for (archive, anchor) in output.anchors.drain(..) {
            let length = state.archives[archive].as_ref().map_or(0, |archive| archive.shape().length);
            learners.flanks.add(archive, length, anchor);
        }
        self.header_reads += std::mem::take(&mut output.header_reads);
        self.last_wave.reads += reads as u64;
        self.last_wave.undecoded += std::mem::take(&mut output.undecoded);
        self.last_wave.saved_dearly += std::mem::take(&mut output.saved_dearly);
        Ok(())
    }

    /// Decodes the backlog's unexplained reads and pairs from these numbers on.
    pub(in crate::recover) fn revisit(
        &mut self,
        first_read: u32,
        first_pair: u32,
        widest: Scan,
        state: &mut State,
        learners: &mut Learners,
    ) -> Result<()> {
        // Reads come first, as a pair is of use only if neither mate holds a whole strand.

        self.revisit_each((first_read..state.backlog.len()).map(Ticket::Read), widest, state, learners)?;
        self.revisit_each(
            (first_pair..state.backlog.pairs.len() as u32).map(Ticket::Pair),
            widest,
            state,
            learners,
        )
    }

    fn revisit_each(
        &mut self,
        mut tickets: impl Iterator<Item = Ticket>,
        widest: Scan,
        state: &mut State,
        learners: &mut Learners,
    ) -> Result<()> {
        let mut done = 0;
        loop {
            let is_due = |ticket: &Ticket| match ticket {
                Ticket::Read(_) => !state.backlog.fate(*ticket).contains(Fate::EXPLAINED),
                Ticket::Pair(_) => !state.backlog.fate(*ticket).intersects(Fate::EXPLAINED | Fate::WHOLE),
            };
            let wave: Vec<Ticket> = tickets.by_ref().filter(is_due).take(TASK * TASKS).collect();
            if wave.is_empty() {
                return Ok(());
            }
            let (tactics, frozen, discovery) = (self.tactics(state), &*state, &*learners.discovery);
            let decode = |(index, tickets): (usize, &[Ticket])| {
                let scanner = discovery.scanner(widest.min(Self::scan_after(done + (index * TASK) as u64)));
                let mut output =
                    TaskOutput { scanner, records: frozen.unresolved.records(), ..TaskOutput::default() };
                let (mut decoder, mut buffer, mut fates) =
                    (Decoder::new(frozen, tactics, &mut output), Vec::new(), Vec::new());
                with_cpu!(|cpu| for &ticket in tickets {
                    let backlog = &frozen.backlog;
                    let (fate, records, library) =
                        (backlog.fate(ticket), backlog.uncounted(ticket), backlog.library(ticket));
                    let molecule = backlog.molecule(ticket, &mut buffer);
                    fates.push(
                        decoder.take(cpu, PendingRead { molecule, ticket, fate, records, library }) - fate,
                    );
                });
                (output, fates)
            };
            let results: Vec<_> = wave.par_chunks(TASK).enumerate().with_max_len(1).map(decode).collect();
            self.last_wave = WaveCounts { kept: wave.len() as u64, ..WaveCounts::default() };
            for ((mut output, fates), tickets) in results.into_iter().zip(wave.chunks(TASK)) {
                for (&ticket, fate) in tickets.iter().zip(fates) {
                    state.backlog.mark(ticket, fate);
                    if fate.contains(Fate::COUNTED) {
                        state.confirm_mates(ticket);
                    }
                }
                state.unresolved.add(&output.records)?;
                self.commit(&mut output, tickets.len(), state, learners)?;
            }
            done += wave.len() as u64;
        }
    }
}

impl Part {
    fn decode(&mut self, reads: &Reads, state: &State, tactics: Tactics) {
        (self.reads, self.signature, self.output.records) =
            (reads.entries.len(), Signature::of(reads), state.unresolved.records());
        self.kept.clear();
        let (mut decoder, kept) = (Decoder::new(state, tactics, &mut self.output), &mut self.kept);
        with_cpu!(|cpu| for (symbols, entry) in reads.iter() {
            let (molecule, ticket) = (Molecule::single(symbols), Ticket::Read(kept.entries.len() as u32));
            let fate = decoder.take(
                cpu,
                PendingRead { molecule, ticket, fate: entry.fate, records: entry.records.into(), library: 0 },
            );
            if !fate.contains(Fate::EXPLAINED) && !symbols.is_empty() {
                kept.push(symbols, Entry { fate, ..*entry });
            }
        });
    }
}
