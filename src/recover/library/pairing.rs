//! From records to reads, merging the mates that come side by side.
//!
//! Names propose mates, position is the fallback, and the bases confirm. A mate that is not merged here stays
//! a read of its own, and may still meet the other in the backlog.

use std::collections::HashMap;

use super::mates::Merger;
use crate::recover::params::pairing::{CONFIRMING_PAIRS, LONGEST_MATE, SAMPLED_PAIRS};
use crate::recover::reads::{Entry, Reads, append_symbols};
use crate::seqio::Batch;
use crate::simd::{Cpu, with_cpu};
use crate::strand::bases;

/// The next records of one input, or of two that are read in step.
#[derive(Debug, Default)]
pub(crate) struct Chunk {
    pub(crate) batches: [Batch; 2],
    /// The number of the first input; the second follows it.
    pub(crate) stream: usize,
    pub(crate) is_in_step: bool,
    /// How many records the first input gave before these.
    pub(crate) first_record: u64,
}

/// One task's buffers.
#[derive(Default)]
pub struct Pairer {
    /// The reads of each input. Where they are mates, the first list has them all.
    pub(in crate::recover) lists: [Reads; 2],
    /// How the mates were found, if any were merged.
    pub found_by: Option<&'static str>,
    merged: Reads,
    merger: Merger,
}

/// A read of one of the two lists.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Place {
    side: usize,
    index: usize,
}

/// Whether these first records of two files show them to hold each other's mates.
pub(in crate::recover) fn are_mates(batches: [&Batch; 2]) -> bool {
    let mut pairer = Pairer::default();
    for (side, batch) in batches.into_iter().enumerate() {
        convert(batch, &mut pairer.lists[side], Entry::default(), |_| 0);
    }
    let by_position = pairer.by_position(true, 0);
    with_cpu!(|cpu| pairer.confirm(cpu, &by_position)) || pairer.by_name(true).len() * 4 > batches[0].len()
}

impl Pairer {
    /// Without `seeks_mates`, only names can propose any.
    pub(crate) fn prepare(&mut self, chunk: &Chunk, seeks_mates: bool) {
        let in_step = chunk.is_in_step;
        self.found_by = None;
        with_cpu!(|cpu| {
            for (side, batch) in chunk.batches.iter().enumerate() {
                let entry =
                    Entry { stream: chunk.stream as u32, side: side as u8, records: 1, ..Entry::default() };
                let ordinal =
                    |index: usize| ((chunk.first_record + index as u64) >> u32::from(!in_step)) as u32;
                convert(batch, &mut self.lists[side], entry, ordinal);
            }
            let by_name = self.by_name(in_step);
            if !by_name.is_empty() {
                let may_splice = self.confirm(cpu, &by_name);
                self.merge(cpu, &by_name, may_splice, "by name");
            }
            for first in 0..if in_step { 1 } else { 2 } {
                if self.found_by.is_none() && seeks_mates {
                    let by_position = self.by_position(in_step, first);
                    if self.confirm(cpu, &by_position) {
                        self.merge(cpu, &by_position, true, "by position");
                    }
                }
            }
            for is_turned in [false, true] {
                if self.found_by.is_none() && seeks_mates {
                    self.split_pasted(cpu, is_turned);
                }
            }
        });
    }

    fn by_name(&self, in_step: bool) -> Vec<[Place; 2]> {
        let [first, second] = [0, 1].map(|side| &self.lists[side].entries);
        let place = |side, index| Place { side, index };
        if !in_step {
            let is_pair =
                |&index: &usize| first[index].name != 0 && first[index].name == first[index - 1].name;
            let mut taken = 0;
            let is_free = |&index: &usize| index > taken && (taken = index + 1, true).1;
            let pairs = (1..first.len()).filter(is_pair).filter(is_free);
            return pairs.map(|index| [place(0, index - 1), place(0, index)]).collect();
        }
        if first.iter().zip(second).all(|(a, b)| a.name != 0 && a.name == b.name) {
            return self.by_position(true, 0);
        }
        let named = second.iter().enumerate().filter(|(_, entry)| entry.name != 0);
        let mut by_name: HashMap<u64, usize> = named.map(|(index, entry)| (entry.name, index)).collect();
        let mate_of =
            |(index, entry): (usize, &Entry)| Some([place(0, index), place(1, by_name.remove(&entry.name)?)]);
        first.iter().enumerate().filter_map(mate_of).collect()
    }

    /// In one file, mates are neighbours from record `first` on.
    fn by_position(&self, in_step: bool, first: usize) -> Vec<[Place; 2]> {
        let lengths = self.lists.each_ref().map(|list| list.entries.len());
        match in_step {
            true => (0..lengths[0].min(lengths[1]))
                .map(|index| [0, 1].map(|side| Place { side, index }))
                .collect(),
            false => {
                let seconds = (first + 1..lengths[0]).step_by(2);
                seconds.map(|second| [second - 1, second].map(|index| Place { side: 0, index })).collect()
            }
        }
    }

    #[inline(always)]
    fn confirm<C: Cpu>(&mut self, cpu: C, proposed: &[[Place; 2]]) -> bool {
        let sample = proposed.iter().step_by(proposed.len().div_ceil(SAMPLED_PAIRS).max(1));
        let sample: Vec<_> = sample.map(|pair| pair.map(|place| symbols(&self.lists, place))).collect();
        self.merger.learn_from(cpu, &sample) >= CONFIRMING_PAIRS.min(sample.len()).max(1)
    }

    #[inline(always)]
    fn merge<C: Cpu>(&mut self, cpu: C, proposed: &[[Place; 2]], is_confirmed: bool, how: &'static str) {
        let mut is_merged = self.lists.each_ref().map(|list| vec![false; list.entries.len()]);
        self.merged.clear();
        for pair in proposed {
            let entry = self.lists[pair[0].side].entries[pair[0].index];
            let mates = pair.map(|place| symbols(&self.lists, place));
            if self.merger.merge(cpu, mates, is_confirmed, entry, &mut self.merged) {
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

    /// Records that are two mates pasted together have halves that overlap. Some tools turn the second round.
    #[inline(always)]
    fn split_pasted<C: Cpu>(&mut self, cpu: C, is_turned: bool) {
        let halves = |symbols: &[u8]| {
            let (first, second) = symbols.split_at(symbols.len().div_ceil(2));
            [first.to_vec(), if is_turned { bases::reverse_complement(second) } else { second.to_vec() }]
        };
        for list in &mut self.lists {
            let sample = list.iter().step_by(list.entries.len().div_ceil(SAMPLED_PAIRS).max(1));
            let sample: Vec<_> = sample
                .filter(|(symbols, _)| symbols.len() <= 2 * LONGEST_MATE)
                .map(|(symbols, _)| halves(symbols))
                .collect();
            let sample: Vec<[&[u8]; 2]> = sample.iter().map(|[first, second]| [&first[..], second]).collect();
            if self.merger.learn_from(cpu, &sample) < CONFIRMING_PAIRS.max(sample.len() / 2) {
                continue;
            }
            self.merged.clear();
            for (symbols, entry) in list.iter() {
                let (before, [first, second]) = (self.merged.entries.len(), halves(symbols));
                self.merger.merge(cpu, [&first, &second], true, *entry, &mut self.merged);
                // Long duplications make halves overlap too, so the record also stays as it is.
                self.merged.push(symbols, *entry);
                // One record, however many reads it gave.
                let made = self.merged.entries[before..].iter_mut();
                made.enumerate().for_each(|(index, entry)| entry.records = u8::from(index == 0));
            }
            std::mem::swap(list, &mut self.merged);
            self.found_by = Some("pasted into one record");
        }
    }
}

#[inline(always)]
fn symbols(lists: &[Reads; 2], place: Place) -> &[u8] {
    lists[place.side].entries[place.index].symbols(&lists[place.side].symbols)
}

#[inline(always)]
fn convert(batch: &Batch, reads: &mut Reads, entry: Entry, ordinal: impl Fn(usize) -> u32) {
    reads.clear();
    let entry_of = |index: usize| Entry { name: batch.name(index), ordinal: ordinal(index), ..entry };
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
