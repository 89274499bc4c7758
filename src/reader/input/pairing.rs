//! From records to reads, merging the mates that come side by side.
//!
//! Names propose mates, position is the fallback, and an overlap confirms them. A mate that is not merged here
//! stays a read of its own, and keeps a name by which it can meet the other in the backlog.

use super::mates::{CONFIRMING_PAIRS, Merger, SAMPLED_PAIRS};
use super::reads::{Entry, Reads, append_symbols};
use super::wave::Chunk;
use crate::io::reads::Batch;
use crate::support::bits;
use crate::support::simd::{Cpu, with_cpu};

/// One task's buffers.
#[derive(Default)]
pub struct Pairer {
    /// The reads of each input. Where mates were merged, the first list has them all.
    pub lists: [Reads; 2],
    /// How the mates were found, if any were merged.
    pub found_by: Option<&'static str>,
    merged: Reads,
    merger: Merger,
}

/// A read of one of the two lists.
#[derive(Clone, Copy, PartialEq, Eq)]
struct ListedRead {
    side: usize,
    index: usize,
}

/// Whether these first records of two files show them to hold each other's mates.
pub fn are_mates(batches: [&Batch; 2]) -> bool {
    let mut pairer = Pairer::default();
    pairer.lists.iter_mut().zip(batches).for_each(|(list, batch)| convert(batch, list, Entry::default()));
    let proposed = pairer.neighbours(true, 0);
    pairer.are_named_alike(&proposed) || with_cpu!(|cpu| pairer.confirm(cpu, &proposed))
}

impl Pairer {
    /// Without `seeks_mates`, only names can propose any.
    pub fn prepare(&mut self, chunk: &Chunk, seeks_mates: bool) {
        self.found_by = None;
        with_cpu!(|cpu| {
            for (side, batch) in chunk.batches.iter().enumerate() {
                let records = u8::from(batch.records() > 0);
                let entry = Entry { input: (chunk.stream + side) as u8, records, ..Entry::default() };
                convert(batch, &mut self.lists[side], entry);
            }
            // In one file, a stray mate at the start puts the pairs one record later.
            for first in 0..if chunk.is_in_step { 1 } else { 2 } {
                let mut proposed = self.neighbours(chunk.is_in_step, first);
                if self.are_named_alike(&proposed) {
                    proposed.retain(|pair| self.share_a_name(pair));
                    let is_confirmed = self.confirm(cpu, &proposed);
                    return self.merge(cpu, &proposed, is_confirmed, "by name");
                }
                if seeks_mates && self.confirm(cpu, &proposed) {
                    return self.merge(cpu, &proposed, true, "by position");
                }
            }
            self.name_by_position(chunk);
        });
    }

    /// Pairs of records at one place in two files, or side by side in one file from record `first` on.
    fn neighbours(&self, is_in_step: bool, first: usize) -> Vec<[ListedRead; 2]> {
        let lengths = self.lists.each_ref().map(|list| list.entries.len());
        if is_in_step {
            return (0..lengths[0].min(lengths[1]))
                .map(|index| [0, 1].map(|side| ListedRead { side, index }))
                .collect();
        }
        let seconds = (first + 1..lengths[0]).step_by(2);
        seconds.map(|second| [second - 1, second].map(|index| ListedRead { side: 0, index })).collect()
    }

    #[inline(always)]
    fn share_a_name(&self, pair: &[ListedRead; 2]) -> bool {
        let [first, second] = pair.map(|place| self.lists[place.side].entries[place.index].name);
        first != 0 && first == second
    }

    fn are_named_alike(&self, proposed: &[[ListedRead; 2]]) -> bool {
        proposed.iter().filter(|pair| self.share_a_name(pair)).count() * 4 > proposed.len()
    }

    /// Reads with no name can only be the mates of their neighbours.
    fn name_by_position(&mut self, chunk: &Chunk) {
        let entries =
            self.lists.iter_mut().flat_map(|list| list.entries.iter_mut().zip(chunk.first_record..));
        for (entry, record) in entries.filter(|(entry, _)| entry.name == 0) {
            entry.name = bits::mix((chunk.stream as u64) << 40 | record >> u32::from(!chunk.is_in_step)) | 1;
        }
    }

    #[inline(always)]
    fn confirm<C: Cpu>(&mut self, cpu: C, proposed: &[[ListedRead; 2]]) -> bool {
        let sample = proposed.iter().step_by(proposed.len().div_ceil(SAMPLED_PAIRS).max(1));
        let sample: Vec<_> = sample.map(|pair| pair.map(|place| symbols(&self.lists, place))).collect();
        self.merger.learn_from(cpu, &sample) >= CONFIRMING_PAIRS.min(sample.len()).max(1)
    }

    #[inline(always)]
    fn merge<C: Cpu>(&mut self, cpu: C, proposed: &[[ListedRead; 2]], is_confirmed: bool, how: &'static str) {
        let mut is_merged = self.lists.each_ref().map(|list| vec![false; list.entries.len()]);
        self.merged.clear();
        for pair in proposed {
            let entry = Entry { records: 2, ..self.lists[pair[0].side].entries[pair[0].index] };
            if self.merger.merge(cpu, pair.map(|place| symbols(&self.lists, place)), entry, &mut self.merged)
            {
                pair.iter().for_each(|place| is_merged[place.side][place.index] = true);
            }
        }
        // Two runs whose names happen to agree have a strand in common now and then.
        if !is_confirmed && self.merged.entries.len() < 2 * CONFIRMING_PAIRS {
            return;
        }
        for (list, is_merged) in self.lists.iter().zip(is_merged) {
            let rest = list.iter().zip(is_merged).filter(|(_, is_merged)| !is_merged);
            rest.for_each(|((symbols, entry), _)| self.merged.push(symbols, *entry));
        }
        std::mem::swap(&mut self.lists[0], &mut self.merged);
        self.lists[1].clear();
        self.found_by = Some(how);
    }
}

#[inline(always)]
fn symbols(lists: &[Reads; 2], place: ListedRead) -> &[u8] {
    lists[place.side].entries[place.index].symbols(&lists[place.side].symbols)
}

#[inline(always)]
fn convert(batch: &Batch, reads: &mut Reads, entry: Entry) {
    reads.clear();
    let entry_of = |index: usize| Entry { name: batch.name(index), ..entry };
    // One long loop is much quicker than many short ones.
    if let Some((all, ends)) = batch.joined() {
        append_symbols(all, &mut reads.symbols);
        let mut start = 0;
        return reads.entries.extend(ends.enumerate().map(|(index, end)| {
            let start = std::mem::replace(&mut start, end);
            Entry { start: start as u64, len: (end - start) as u32, ..entry_of(index) }
        }));
    }
    for index in 0..batch.len() {
        append_symbols(batch.get(index), &mut reads.symbols);
        reads.commit(entry_of(index));
    }
}
