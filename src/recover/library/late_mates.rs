//! Finding mates that lie far apart, among the reads that hold no whole strand by themselves.
//!
//! The reads are sorted by name, and then by position, in a list that moves to a scratch file beyond the
//! memory budget. Mates that overlap become a new read. Those that do not are listed as a pair, and stay
//! reads of their own as well.

use rayon::prelude::*;

use super::mates::Merger;
use crate::Result;
use crate::recover::backlog::{Backlog, Ticket};
use crate::recover::params::pairing::*;
use crate::recover::reads::{Entry, Fate, Reads};
use crate::scratch::{Budget, ScratchVec};
use crate::simd::with_cpu;

/// Proposals a task, and tasks between two serial steps.
const TASK: usize = 512;
const TASKS: usize = 128;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Keyed {
    key: u64,
    read: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Proposal {
    Name,
    Position,
}

/// What became of some proposals.
#[derive(Default)]
struct Mated {
    merged: Reads,
    overlapping: Vec<[u32; 2]>,
    apart: Vec<[u32; 2]>,
}

#[derive(Default)]
pub struct LateMates {
    /// For each input: reads merged with a mate, and reads whose name another read has.
    merged: Vec<u64>,
    named_alike: Vec<u64>,
}

impl LateMates {
    /// Adds merged reads and pairs to the backlog.
    pub(in crate::recover) fn pair(&mut self, backlog: &mut Backlog, budget: &Budget) -> Result<()> {
        for proposal in [Proposal::Name, Proposal::Position] {
            let proposed = propose(backlog, proposal, budget)?;
            let before = (backlog.len(), backlog.pairs.len());
            for slab in proposed.chunks(TASK * TASKS) {
                let results: Vec<Mated> = slab
                    .par_chunks(TASK)
                    .with_max_len(1)
                    .map(|task| merge(backlog, task, proposal))
                    .collect();
                results.iter().try_for_each(|mated| self.commit(backlog, mated, proposal))?;
            }
            let (merged, apart) = (backlog.len() - before.0, backlog.pairs.len() - before.1);
            if merged as usize + apart >= SAMPLED_PAIRS {
                let how = if proposal == Proposal::Name { "name" } else { "position" };
                log::info!(
                    "mates: by {how}, {merged} more pairs overlap and are merged; {apart} do not, and stay apart"
                );
            }
        }
        Ok(())
    }

    /// Whether so many of an input's reads have found mates that it is no chance.
    pub fn is_paired(&self, input: usize, records: u64) -> bool {
        self.merged
            .get(input)
            .is_some_and(|&merged| merged >= CONFIRMING_PAIRS as u64 && merged * 50 >= records)
    }

    /// Notes that a pair which does not overlap has been found to read one strand.
    pub fn confirm(&mut self, input: usize) {
        *grown(&mut self.merged, input) += 1;
    }

    fn commit(&mut self, backlog: &mut Backlog, mated: &Mated, proposal: Proposal) -> Result<()> {
        let tried = if proposal == Proposal::Name { Fate::MATED } else { Fate::NEIGHBOUR_TRIED };
        for &read in mated.overlapping.as_flattened() {
            self.confirm(backlog.entries[read as usize].input());
            backlog.mark(Ticket::Read(read), Fate::EXPLAINED);
        }
        backlog.append(&mated.merged)?;
        for pair in &mated.apart {
            let [first, second] = pair.map(|read| backlog.entries[read as usize]);
            pair.iter().for_each(|&read| backlog.mark(Ticket::Read(read), tried));
            let named_alike = grown(&mut self.named_alike, first.input());
            *named_alike += u64::from(proposal == Proposal::Name);
            // Position alone is believed only where names could not have said otherwise.
            let has_no_better =
                first.name == 0 || first.side != second.side && *named_alike < SAMPLED_PAIRS as u64;
            if proposal == Proposal::Name || has_no_better {
                backlog.pairs.push(*pair)?;
            }
        }
        Ok(())
    }
}

/// Lists the halves of each read that holds no whole strand as a pair, for mates that were pasted into one record
/// and do not overlap. The reads stay as they are.
pub(in crate::recover) fn unpaste(backlog: &mut Backlog) -> Result<()> {
    log::info!("mates: header strands end in the middle of their reads, so each read is tried as two mates");
    let mut halves = Reads::default();
    for read in 0..backlog.len() {
        let entry = backlog.entries[read as usize];
        if !entry.fate.intersects(Fate::EXPLAINED | Fate::WHOLE) && entry.len as usize <= 2 * LONGEST_MATE {
            let (first, second) = backlog.symbols(read).split_at(entry.len.div_ceil(2) as usize);
            let half =
                Entry { name: 0, fate: Fate::MATED | entry.fate & (Fate::COUNTED | Fate::HEADER), ..entry };
            halves.clear();
            halves.push(first, half);
            halves.push(second, Entry { records: 0, ..half });
            backlog.mark(Ticket::Read(read), Fate::COUNTED);
            backlog.pairs.push([backlog.len(), backlog.len() + 1])?;
            backlog.append(&halves)?;
        }
    }
    Ok(())
}

fn grown(counts: &mut Vec<u64>, input: usize) -> &mut u64 {
    counts.resize(counts.len().max(input + 1), 0);
    &mut counts[input]
}

fn propose(backlog: &Backlog, proposal: Proposal, budget: &Budget) -> Result<ScratchVec<[u32; 2]>> {
    let key_of = |entry: &Entry| {
        let is_single = entry.records == 1 && entry.len as usize <= LONGEST_MATE;
        let is_free = is_single && !entry.fate.intersects(Fate::EXPLAINED | Fate::WHOLE | Fate::MATED);
        match proposal {
            Proposal::Name => (is_free && entry.name != 0).then_some(entry.name),
            Proposal::Position => (is_free && !entry.fate.contains(Fate::NEIGHBOUR_TRIED))
                .then_some(u64::from(entry.stream) << 32 | u64::from(entry.ordinal)),
        }
    };
    let mut keyed = ScratchVec::new(budget);
    for (slab, first) in backlog.entries.chunks(1 << 18).zip((0..).step_by(1 << 18)) {
        let keys = slab.par_iter().enumerate().with_min_len(1 << 12);
        let keys =
            keys.filter_map(|(index, entry)| Some(Keyed { key: key_of(entry)?, read: first + index as u64 }));
        keyed.extend_from_slice(&keys.collect::<Vec<_>>())?;
    }
    keyed.par_sort_unstable();
    let mut proposed = ScratchVec::new(budget);
    // Runs whose names repeat each other's give a name to several pairs.
    for same in keyed.chunk_by(|a, b| a.key == b.key).filter(|same| same.len() <= MOST_NAMESAKES) {
        for (index, first) in same.iter().enumerate() {
            same[index + 1..]
                .iter()
                .try_for_each(|second| proposed.push([first.read as u32, second.read as u32]))?;
        }
    }
    Ok(proposed)
}

fn merge(backlog: &Backlog, proposed: &[[u32; 2]], proposal: Proposal) -> Mated {
    let (mut merger, mut mated) = (Merger::default(), Mated::default());
    let mates_of = |pair: &[u32; 2]| pair.map(|read| backlog.symbols(read));
    let sample: Vec<_> =
        proposed.iter().step_by(proposed.len().div_ceil(SAMPLED_PAIRS)).map(mates_of).collect();
    with_cpu!(|cpu| {
        let may_splice = merger.learn_from(cpu, &sample) >= CONFIRMING_PAIRS && proposal == Proposal::Name;
        for pair in proposed {
            let recent = &mated.overlapping[mated.overlapping.len().saturating_sub(MOST_NAMESAKES)..];
            let is_explained = |read: &u32| backlog.fate(Ticket::Read(*read)).contains(Fate::EXPLAINED);
            if pair.iter().any(|read| recent.as_flattened().contains(read) || is_explained(read)) {
                continue;
            }
            let fate = backlog.fate(Ticket::Read(pair[0])) | backlog.fate(Ticket::Read(pair[1]));
            let entry = Entry { fate: fate & Fate::COUNTED, ..backlog.entries[pair[0] as usize] };
            match merger.merge(cpu, mates_of(pair), may_splice, entry, &mut mated.merged) {
                true => mated.overlapping.push(*pair),
                false => mated.apart.push(*pair),
            }
        }
    });
    mated
}
