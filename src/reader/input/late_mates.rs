//! Pairing the reads of the backlog that hold no whole strand by themselves.
//!
//! Each pair becomes a new read, which takes the place of its mates.

use rayon::prelude::*;

use super::backlog::{Backlog, Kept, Status};
use super::mates::{CONFIRMING_PAIRS, LONGEST_MATE, Merger, SAMPLED_PAIRS, join};
use super::reads::{Entry, Fate, Reads};
use super::wave::Input;
use crate::Result;
use crate::dna::bases::reverse_complement;
use crate::support::scratch::{Budget, ScratchVec};
use crate::support::simd::with_cpu;

/// The pairs of one task, which learns their adapters from a sample of them.
const TASK: usize = 512;
/// The tasks between two serial steps.
const TASKS: usize = 128;

/// Pairs the reads that share a name, wherever they lie.
pub fn pair_by_name(backlog: &mut Backlog, inputs: &mut [Input], budget: &Budget) -> Result<()> {
    let mut named = ScratchVec::new(budget);
    let add = |read: u32, _: &[u8], entry: &Entry| match entry.name {
        0 => Ok(()),
        name => named.push([name, read.into()]),
    };
    backlog.for_each(0..backlog.len(), |status| is_loose(status, 1), add)?;
    named.par_sort_unstable();
    // Where two runs repeat each other's names, the mates of the first run come first.
    let mut pairs = ScratchVec::new(budget);
    for pair in named.chunk_by(|a, b| a[0] == b[0]).flat_map(|same| same.chunks_exact(2)) {
        pairs.push([pair[0][1] as u32, pair[1][1] as u32])?;
    }
    // In this order the first mates are read in long runs, and as a rule the second ones too.
    pairs.par_sort_unstable();
    pair_all(backlog, inputs, &pairs, true)
}

/// Pairs the halves of each read, for mates that were pasted into one record. Halves that do not overlap are
/// joined only with `joins`.
pub fn pair_halves(backlog: &mut Backlog, inputs: &mut [Input], budget: &Budget, joins: bool) -> Result<()> {
    let mut pairs = ScratchVec::new(budget);
    (0..backlog.len())
        .filter(|&read| is_loose(backlog.status(read), 2))
        .try_for_each(|read| pairs.push([read; 2]))?;
    pair_all(backlog, inputs, &pairs, joins)
}

fn is_loose(status: Status, mates: usize) -> bool {
    status.records() == 1
        && status.len() <= mates * LONGEST_MATE
        && !status.fate().intersects(Fate::EXPLAINED | Fate::WHOLE | Fate::JOINED)
}

/// What came of some pairs.
#[derive(Default)]
struct Paired {
    reads: Kept,
    /// The old reads, each with its input and whether it was joined to its mate rather than overlapped it.
    mates: Vec<(u32, u8, bool)>,
}

fn pair_all(backlog: &mut Backlog, inputs: &mut [Input], pairs: &[[u32; 2]], joins: bool) -> Result<()> {
    let mut counts = [[0u64; 2]; 256];
    for slab in pairs.chunks(TASK * TASKS) {
        let tasks = slab.par_chunks(TASK).with_max_len(1).map(|task| pair(backlog, task, joins));
        for Paired { reads, mates } in tasks.collect::<Result<Vec<_>>>()? {
            for (read, input, is_joined) in mates {
                counts[usize::from(input)][usize::from(is_joined)] += 1;
                backlog.mark(read, Fate::EXPLAINED);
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

/// The first mates and the second ones. A read that is paired with itself is cut in two.
fn load(backlog: &Backlog, pairs: &[[u32; 2]]) -> Result<[Reads; 2]> {
    let mut mates = <[Reads; 2]>::default();
    for (side, list) in mates.iter_mut().enumerate() {
        let is_in_order = pairs.is_sorted_by_key(|pair| pair[side]);
        let mut cursor =
            backlog.cursor(pairs.last().filter(|_| is_in_order).map_or(0, |pair| pair[side] + 1));
        for pair in pairs {
            let (symbols, entry) = cursor.read(pair[side])?;
            let halves = <[_; 2]>::from(symbols.split_at(symbols.len().div_ceil(2)));
            list.push(if pair[0] == pair[1] { halves[side] } else { symbols }, entry);
        }
    }
    Ok(mates)
}

fn pair(backlog: &Backlog, pairs: &[[u32; 2]], joins: bool) -> Result<Paired> {
    let [firsts, seconds] = load(backlog, pairs)?;
    let mates = || firsts.iter().zip(seconds.iter());
    let (mut merger, mut paired, mut reads) = (Merger::default(), Paired::default(), Reads::default());
    let sample = mates().step_by(pairs.len().div_ceil(SAMPLED_PAIRS));
    let sample: Vec<_> = sample.map(|(first, second)| [first.0, second.0]).collect();
    // Some tools turn the second mate round.
    let turned: Vec<_> = sample.iter().map(|mates| reverse_complement(mates[1])).collect();
    let turned: Vec<_> = sample.iter().zip(&turned).map(|(mates, second)| [mates[0], second]).collect();
    let is_turned = with_cpu!(|cpu| {
        let [turned_pairs, pairs] = [&turned, &sample].map(|sample| merger.learn_from(cpu, sample));
        let is_turned = turned_pairs >= pairs + CONFIRMING_PAIRS;
        if is_turned {
            merger.learn_from(cpu, &turned);
        }
        // Few of a sample overlap by chance, or through a duplication.
        (joins || turned_pairs.max(pairs) * 3 >= sample.len()).then_some(is_turned)
    });
    let Some(is_turned) = is_turned else { return Ok(paired) };
    with_cpu!(|cpu| {
        for (pair, ((first, own), (second, other))) in pairs.iter().zip(mates()) {
            let second = if is_turned { &reverse_complement(second) } else { second };
            let fate = (own.fate | other.fate) & Fate::COUNTED;
            let entry = Entry { fate, records: 1 + u8::from(pair[0] != pair[1]), ..*own };
            let is_joined = !merger.merge(cpu, [first, second], entry, &mut reads);
            if is_joined && joins {
                join([first, second], entry, &mut reads);
            }
            if joins || !is_joined {
                paired.mates.extend([(pair[0], own.input, is_joined), (pair[1], other.input, is_joined)]);
            }
        }
        reads.iter().for_each(|(symbols, entry)| paired.reads.push(cpu, symbols, entry));
    });
    Ok(paired)
}
