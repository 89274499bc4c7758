//! Pairing the reads of the backlog that hold no whole strand by themselves.
//!
//! Each pair becomes a new read, which takes the place of its mates.

use rayon::prelude::*;

use super::backlog::Backlog;
use super::mates::{CONFIRMING_PAIRS, LONGEST_MATE, Merger, SAMPLED_PAIRS, join};
use super::reads::{Entry, Fate, Reads};
use super::wave::Input;
use crate::Result;
use crate::scratch::{Budget, ScratchVec};
use crate::simd::with_cpu;
use crate::strand::bases::reverse_complement;

/// Pairs a task, and tasks between two serial steps.
const TASK: usize = 512;
const TASKS: usize = 128;

/// Pairs the reads that share a name, wherever they lie.
pub fn pair_by_name(backlog: &mut Backlog, inputs: &mut [Input], budget: &Budget) -> Result<()> {
    let mut named = ScratchVec::new(budget);
    for read in (0..backlog.len()).filter(|&read| backlog.entry(read).name != 0 && is_loose(backlog, read, 1))
    {
        named.push([backlog.entry(read).name, read.into()])?;
    }
    named.par_sort_unstable();
    // Where two runs repeat each other's names, the mates of the first run come first.
    let mut pairs = ScratchVec::new(budget);
    for pair in named.chunk_by(|a, b| a[0] == b[0]).flat_map(|same| same.chunks_exact(2)) {
        pairs.push([pair[0][1] as u32, pair[1][1] as u32])?;
    }
    pair_all(backlog, inputs, &pairs, true)
}

/// Pairs the halves of each read, for mates that were pasted into one record. Halves that do not overlap are
/// joined only with `joins`.
pub fn pair_halves(backlog: &mut Backlog, inputs: &mut [Input], budget: &Budget, joins: bool) -> Result<()> {
    let mut pairs = ScratchVec::new(budget);
    (0..backlog.len())
        .filter(|&read| is_loose(backlog, read, 2))
        .try_for_each(|read| pairs.push([read; 2]))?;
    pair_all(backlog, inputs, &pairs, joins)
}

fn is_loose(backlog: &Backlog, read: u32, mates: usize) -> bool {
    let entry = backlog.entry(read);
    entry.records == 1
        && entry.len as usize <= mates * LONGEST_MATE
        && !entry.fate.intersects(Fate::EXPLAINED | Fate::WHOLE | Fate::JOINED)
}

/// What came of some pairs.
#[derive(Default)]
struct Paired {
    reads: Reads,
    /// The old reads that overlapped their mates, and those that were joined to theirs.
    merged: Vec<u32>,
    joined: Vec<u32>,
}

fn pair_all(backlog: &mut Backlog, inputs: &mut [Input], pairs: &[[u32; 2]], joins: bool) -> Result<()> {
    let mut counts = [[0u64; 2]; 256];
    for slab in pairs.chunks(TASK * TASKS) {
        let tasks = slab.par_chunks(TASK).with_max_len(1);
        for Paired { reads, merged, joined } in
            tasks.map(|task| pair(backlog, task, joins)).collect::<Vec<_>>()
        {
            for (kind, mates) in [merged, joined].into_iter().enumerate() {
                mates.iter().for_each(|&read| counts[usize::from(backlog.entry(read).input)][kind] += 1);
                mates.iter().for_each(|&read| backlog.mark(read, Fate::EXPLAINED));
            }
            backlog.append(&reads)?;
        }
    }
    for (input, &[merged, joined]) in inputs.iter_mut().zip(counts.iter().cycle()) {
        input.is_paired |= merged >= CONFIRMING_PAIRS as u64 && merged * 50 >= input.records;
        input.joined += joined;
    }
    Ok(())
}

/// A read that is paired with itself is cut in two.
fn pair(backlog: &Backlog, pairs: &[[u32; 2]], joins: bool) -> Paired {
    let mates_of = |&[first, second]: &[u32; 2]| match backlog.symbols(first) {
        whole if first == second => whole.split_at(whole.len().div_ceil(2)).into(),
        mate => [mate, backlog.symbols(second)],
    };
    let (mut merger, mut paired) = (Merger::default(), Paired::default());
    let sample: Vec<_> = pairs.iter().step_by(pairs.len().div_ceil(SAMPLED_PAIRS)).map(mates_of).collect();
    // Some tools turn the second mate round.
    let turned: Vec<_> = sample.iter().map(|mates| reverse_complement(mates[1])).collect();
    let turned: Vec<_> = sample.iter().zip(&turned).map(|(mates, second)| [mates[0], second]).collect();
    with_cpu!(|cpu| {
        let confirmed = [&turned, &sample].map(|sample| merger.learn_from(cpu, sample));
        let is_turned = confirmed[0] >= confirmed[1] + CONFIRMING_PAIRS;
        if is_turned {
            merger.learn_from(cpu, &turned);
        }
        // Few of a sample overlap by chance, or through a duplication.
        for pair in pairs.iter().filter(|_| joins || confirmed[0].max(confirmed[1]) * 3 >= sample.len()) {
            let ([first, second], entries) = (mates_of(pair), pair.map(|read| *backlog.entry(read)));
            let second = if is_turned { &reverse_complement(second) } else { second };
            let fate = (entries[0].fate | entries[1].fate) & Fate::COUNTED;
            let entry = Entry { fate, records: 1 + u8::from(pair[0] != pair[1]), ..entries[0] };
            if merger.merge(cpu, [first, second], entry, &mut paired.reads) {
                paired.merged.extend(pair);
            } else if joins {
                join([first, second], entry, &mut paired.reads);
                paired.joined.extend(pair);
            }
        }
    });
    paired
}
