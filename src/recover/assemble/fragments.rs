//! The reads to assemble, long ones in pieces, and an index of the seeds that they share.

use rayon::prelude::*;

use super::tails::Tails;
use crate::recover::backlog::{Backlog, check_count};
use crate::recover::params::assembly::*;
use crate::recover::reads::{Fate, UNKNOWN, quality_bin};
use crate::scratch::{Budget, ScratchVec};
use crate::{Result, bits};

/// Fragments a task, and tasks between two serial steps.
const TASK: usize = 1 << 10;
const TASKS: usize = 64;

#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(super) struct Fragment {
    start: u64,
    /// Its read in the backlog.
    pub(super) read: u32,
    len: u16,
    pub(super) library: u8,
    flags: u8,
}

const PIECE: u8 = 1;
const TAILS: [u8; 2] = [2, 4];

impl Fragment {
    /// Whether it is part of a longer read.
    pub(super) fn is_piece(self) -> bool {
        self.flags & PIECE != 0
    }

    /// Whether a tail was cut off its start, and off its end.
    pub(super) fn had_tails(self) -> [bool; 2] {
        TAILS.map(|tail| self.flags & tail != 0)
    }
}

/// A seed in one fragment.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(super) struct Occurrence {
    /// The top 48 bits of the seed's hash.
    high_hash: u32,
    low_hash: u16,
    /// Twice its place, and one more if it is reversed there.
    place: u16,
    pub(super) fragment: u32,
}

/// A seed that occurs more than once, and where its occurrences start.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Shared {
    hash: u64,
    start: u64,
}

/// A word of k bases, or its reverse complement, whichever is the smaller number.
#[derive(Clone, Copy)]
pub(super) struct Seed {
    pub(super) hash: u64,
    pub(super) at: usize,
    pub(super) is_reversed: bool,
}

pub(super) struct Fragments {
    /// Above its quality bin, the first symbol of a seed has that seed's [`abundance`].
    symbols: ScratchVec<u8>,
    pub(super) list: ScratchVec<Fragment>,
    /// Sorted, and only of seeds that occur more than once.
    occurrences: ScratchVec<Occurrence>,
    /// Those seeds, and one more that marks the end.
    shared: ScratchVec<Shared>,
    /// Where they start, by the top bits of the hash.
    directory: ScratchVec<u64>,
    directory_bits: u32,
    /// The bases of a seed.
    pub(super) k: usize,
    /// A seed counts only if these bits of its hash are zero.
    sampling: u64,
}

/// 0 for a seed that occurs once, 1 for two or three times, and one more for each doubling.
pub(super) fn abundance(occurrences: usize) -> u8 {
    occurrences.max(1).ilog2().min(15) as u8
}

pub(super) fn abundance_at(symbol: u8) -> u8 {
    symbol >> 4
}

impl Occurrence {
    fn hash(self) -> u64 {
        u64::from(self.high_hash) << 16 | u64::from(self.low_hash)
    }

    pub(super) fn at(self) -> usize {
        usize::from(self.place / 2)
    }

    pub(super) fn is_reversed(self) -> bool {
        self.place % 2 == 1
    }
}

impl Fragments {
    /// Of the reads that have none of the fates `left_out`.
    pub(super) fn new(backlog: &Backlog, left_out: Fate, budget: &Budget) -> Result<Self> {
        let (mut symbols, mut list) = (ScratchVec::new(budget), ScratchVec::new(budget));
        let chosen = || backlog.entries.iter().zip(0..).filter(|(entry, _)| !entry.fate.intersects(left_out));
        let mut samples = vec![Vec::new(); 256];
        for (entry, read) in chosen() {
            let sample = &mut samples[usize::from(entry.library)];
            sample.extend((sample.len() < TAIL_SAMPLE).then(|| backlog.symbols(read)));
        }
        let tails: Vec<Tails> = samples.into_iter().map(|sample| Tails::learn(sample.into_iter())).collect();
        for (entry, read) in chosen() {
            let (kept, had_tails) = tails[usize::from(entry.library)].trim(backlog.symbols(read));
            let len = kept.len();
            let pieces =
                if len <= LONGEST_FRAGMENT { 1 } else { len.div_ceil(LONGEST_FRAGMENT - 2 * PIECE_OVERLAP) };
            for piece in 0..pieces {
                let span = piece * len / pieces..((piece + 1) * len / pieces + PIECE_OVERLAP).min(len);
                let flags = if pieces > 1 {
                    PIECE
                } else {
                    (0..2).map(|end| TAILS[end] * u8::from(had_tails[end])).sum()
                };
                let start = (symbols.len() + span.start) as u64;
                list.push(Fragment { start, read, len: span.len() as u16, library: entry.library, flags })?;
            }
            symbols.extend_from_slice(&backlog.symbols(read)[kept])?;
        }
        check_count(list.len())?;
        let distinct_bases = (symbols.len() / USUAL_COVER).max(1) as f64;
        let k =
            ((distinct_bases.log2() / 2.0).ceil() as usize + SEED_MARGIN).clamp(SHORTEST_SEED, LONGEST_SEED);
        let sampling =
            SAMPLED_FROM.iter().filter(|&&bases| symbols.len() > bases).fold(0, |mask, _| mask << 1 | 1);
        let (occurrences, shared, directory) =
            (ScratchVec::new(budget), ScratchVec::new(budget), ScratchVec::new(budget));
        let mut fragments =
            Self { symbols, list, occurrences, shared, directory, directory_bits: 1, k, sampling };
        fragments.index(budget)?;
        Ok(fragments)
    }

    fn index(&mut self, budget: &Budget) -> Result<()> {
        let mut all = ScratchVec::new(budget);
        for slab in (0..self.list.len()).step_by(TASK * TASKS) {
            let tasks = (slab..(slab + TASK * TASKS).min(self.list.len())).into_par_iter().step_by(TASK);
            let list = |first: usize| {
                let mut listed = Vec::new();
                for fragment in first as u32..(first + TASK).min(self.list.len()) as u32 {
                    listed.extend(self.seeds(self.symbols(fragment)).map(|seed| Occurrence {
                        high_hash: (seed.hash >> 16) as u32,
                        low_hash: seed.hash as u16,
                        place: 2 * seed.at as u16 + u16::from(seed.is_reversed),
                        fragment,
                    }));
                }
                listed
            };
            tasks
                .map(list)
                .collect::<Vec<_>>()
                .iter()
                .try_for_each(|listed| all.extend_from_slice(listed))?;
        }
        all.par_sort_unstable_by_key(|each| {
            u128::from(each.hash()) << 64 | u128::from(each.fragment) << 16 | u128::from(each.place)
        });

        let (sorted, symbols, list) = (&mut all[..], &mut self.symbols[..], &self.list[..]);
        let (mut start, mut kept) = (0, 0);
        while let Some(first) = sorted.get(start).copied() {
            let count = sorted[start..].iter().take_while(|other| other.hash() == first.hash()).count();
            if count > 1 {
                self.shared.push(Shared { hash: first.hash(), start: kept as u64 })?;
            }
            for index in (start..start + count).filter(|_| count > 1) {
                let occurrence = sorted[index];
                symbols[list[occurrence.fragment as usize].start as usize + occurrence.at()] |=
                    abundance(count) << 4;
                sorted[kept] = occurrence;
                kept += 1;
            }
            start += count;
        }
        all.truncate(kept);

        self.directory_bits = (self.shared.len() / 2).max(2).ilog2().min(32);
        self.directory = ScratchVec::zeroed((1 << self.directory_bits) + 1, budget)?;
        let directory = &mut self.directory[..];
        self.shared
            .iter()
            .for_each(|seed| directory[(seed.hash >> (48 - self.directory_bits)) as usize + 1] += 1);
        (1..directory.len()).for_each(|index| directory[index] += directory[index - 1]);
        self.occurrences = all;
        self.shared.push(Shared { hash: u64::MAX, start: kept as u64 })
    }

    pub(super) fn symbols(&self, fragment: u32) -> &[u8] {
        let Fragment { start, len, .. } = self.list[fragment as usize];
        &self.symbols[start as usize..][..usize::from(len)]
    }

    /// Whether it shares no seed with any other.
    pub(super) fn is_lone(&self, fragment: u32) -> bool {
        self.symbols(fragment).iter().all(|&symbol| abundance_at(symbol) == 0)
    }

    /// The seeds of a sequence that count.
    pub(super) fn seeds(&self, symbols: &[u8]) -> impl Iterator<Item = Seed> {
        let (k, sampling) = (self.k, self.sampling);
        let (mut forward, mut reversed, mut known) = (0u64, 0u64, 0);
        symbols.iter().enumerate().filter_map(move |(end, &symbol)| {
            let base = u64::from(symbol & 3);
            forward = (forward << 2 | base) & bits::low_mask(2 * k);
            reversed = reversed >> 2 | (base ^ 3) << (2 * k - 2);
            known = if quality_bin(symbol) == UNKNOWN { 0 } else { known + 1 };
            let hash = bits::mix(forward.min(reversed));
            let counts = known >= k && hash & sampling == 0 && forward != reversed;
            counts.then(|| Seed { hash: hash >> 16, at: end + 1 - k, is_reversed: reversed < forward })
        })
    }

    /// The number of a seed, if it occurs more than once.
    pub(super) fn find(&self, hash: u64) -> Option<usize> {
        let slot = (hash >> (48 - self.directory_bits)) as usize;
        (self.directory[slot] as usize..self.directory[slot + 1] as usize)
            .find(|&seed| self.shared[seed].hash == hash)
    }

    pub(super) fn occurrences(&self, seed: usize) -> &[Occurrence] {
        &self.occurrences[self.shared[seed].start as usize..self.shared[seed + 1].start as usize]
    }

    pub(super) fn shared_seeds(&self) -> usize {
        self.shared.len() - 1
    }

    pub(super) fn bases(&self) -> usize {
        self.symbols.len()
    }

    /// Of so many seeds in a row, one is enough to tell whether a stretch has been taken.
    pub(super) fn stride(&self) -> usize {
        4 / (self.sampling as usize + 1)
    }
}
