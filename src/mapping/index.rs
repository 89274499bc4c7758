//! The seeds of all designs, and the part of each design that is its own.

use std::ops::Range;

use rayon::prelude::*;

use super::designs::Designs;
use crate::recover::is_unknown;
use crate::scratch::{Budget, ScratchVec};
use crate::{Result, bits};

/// Seeds that are indexed, at 8 bytes each, unless that would leave wider gaps than the second figure between them.
const MOST_SEEDS: usize = 32 << 20;
const WIDEST_STRIDE: usize = 12;
/// A seed is so long that chance gives one of so many lookups a hit, within these lengths. The shortest find reads
/// with a quarter of their bases wrong.
const LOOKUPS_A_HIT: f64 = 32.0;
const SEED_LENGTHS: [usize; 2] = [10, 20];
/// A seed that more designs have is of a primer or the like, and leads to none.
const MOST_OWNERS: usize = 20;
/// Designs that overlap at a greater shift than this differ in their ends, by which their reads are told apart.
const TWIN_SHIFT: usize = 4;
/// Designs whose seeds are listed at once.
const BATCH: usize = 32;

/// A seed in one design.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(super) struct Occurrence {
    /// Bits of the seed's hash that its bucket does not show.
    check: u16,
    /// Twice the seed's place, and one more if it is reversed there.
    place: u16,
    pub(super) design: u32,
}

/// A word of k bases or its reverse complement, whichever is the smaller number.
#[derive(Clone, Copy)]
pub(super) struct Seed {
    hash: u64,
    pub(super) at: usize,
    pub(super) is_reversed: bool,
}

pub(super) struct Index {
    pub(super) k: usize,
    stride: usize,
    most_owners: usize,
    /// By bucket, and within that by check.
    occurrences: ScratchVec<Occurrence>,
    /// Where each bucket's occurrences end.
    ends: ScratchVec<u64>,
    /// For each design, the bases at its start and at its end that it shares with many others.
    primers: ScratchVec<[u16; 2]>,
}

impl Occurrence {
    pub(super) fn at(self) -> usize {
        usize::from(self.place / 2)
    }

    pub(super) fn is_reversed(self) -> bool {
        self.place % 2 == 1
    }
}

impl Index {
    pub(super) fn new(designs: &Designs, budget: &Budget) -> Result<Self> {
        let stride = designs.bases().div_ceil(MOST_SEEDS).clamp(1, WIDEST_STRIDE);
        let seeds = designs.bases() / stride + 1;
        let k = ((2.0 * LOOKUPS_A_HIT * seeds as f64).log(4.0).ceil() as usize)
            .clamp(SEED_LENGTHS[0], SEED_LENGTHS[1]);
        let most_owners = MOST_OWNERS.min((designs.len() as usize / 2).max(2));
        let (occurrences, primers) =
            (ScratchVec::new(budget), ScratchVec::zeroed(designs.len() as usize, budget)?);
        let ends = ScratchVec::zeroed(seeds / 4 + 2, budget)?;
        let mut index = Self { k, stride, most_owners, occurrences, ends, primers };
        index.fill(designs, budget)?;
        let mut primers = std::mem::replace(&mut index.primers, ScratchVec::new(budget));
        let numbered = primers.par_iter_mut().enumerate().with_min_len(1024);
        numbered.for_each(|(design, primers)| *primers = index.primers_of(designs.get(design as u32)));
        index.primers = primers;
        if index.primers.iter().any(|&primers| primers != [0; 2]) {
            index.keep_cores(designs);
        }
        Ok(index)
    }

    /// Keeps only the seeds that lie between primers. Those that reach into a primer would each lead to many designs.
    fn keep_cores(&mut self, designs: &Designs) {
        let (mut start, mut kept) = (0, 0);
        for bucket in 0..self.ends.len() {
            let end = self.ends[bucket] as usize;
            for index in std::mem::replace(&mut start, end)..end {
                let occurrence = self.occurrences[index];
                let core = self.core(occurrence.design, designs.get(occurrence.design).len());
                self.occurrences[kept] = occurrence;
                kept += usize::from(core.start <= occurrence.at() && occurrence.at() + self.k <= core.end);
            }
            self.ends[bucket] = kept as u64;
        }
    }

    /// A counting sort by bucket.
    fn fill(&mut self, designs: &Designs, budget: &Budget) -> Result<()> {
        let (k, stride, buckets) = (self.k, self.stride, self.ends.len() as u64);
        // Seeds are listed in batches, so that their misses of the cache overlap.
        let batch_from = |first: u32| {
            let mut batch = Vec::new();
            for design in (first..designs.len()).take(BATCH) {
                let indexed = seeds(designs.get(design), k).filter(|seed| seed.at % stride == 0);
                batch.extend(indexed.map(|Seed { hash, at, is_reversed }| {
                    let place = 2 * at as u16 + u16::from(is_reversed);
                    (bits::scale(hash, buckets) as usize, Occurrence { check: hash as u16, place, design })
                }));
            }
            batch
        };
        let all = || (0..designs.len()).step_by(BATCH).flat_map(batch_from);
        let (ends, mut total) = (&mut self.ends[..], 0);
        all().for_each(|(bucket, _)| ends[bucket] += 1);
        ends.iter_mut().for_each(|end| total += std::mem::replace(end, total));
        self.occurrences = ScratchVec::zeroed(total as usize, budget)?;
        let occurrences = &mut self.occurrences[..];
        all().for_each(|(bucket, occurrence)| {
            occurrences[ends[bucket] as usize] = occurrence;
            ends[bucket] += 1;
        });
        let mut start = 0;
        for &end in ends.iter() {
            let bucket = std::mem::replace(&mut start, end as usize)..end as usize;
            occurrences[bucket].sort_unstable_by_key(|each| (each.check, each.design, each.place));
        }
        Ok(())
    }

    fn primers_of(&self, design: &[u8]) -> [u16; 2] {
        let is_repeat = |at: &usize| {
            seeds(&design[*at..at + self.k], self.k)
                .all(|seed| self.occurrences_of(seed).len() > self.most_owners)
        };
        let indexed = (0..(design.len() + 1).saturating_sub(self.k)).step_by(self.stride);
        let front = indexed.clone().take_while(is_repeat).last().map_or(0, |at| at + self.k);
        let back = indexed.rev().take_while(is_repeat).last().map_or(0, |at| design.len() - at);
        // Between two indexed seeds a primer may go on.
        let primers = [front, back].map(|bases| if bases > 0 { bases + self.stride - 1 } else { 0 });
        if primers[0] + primers[1] + self.k + self.stride < design.len() {
            primers.map(|bases| bases as u16)
        } else {
            [0; 2]
        }
    }

    /// Up to one more than a seed may have.
    #[inline]
    fn occurrences_of(&self, Seed { hash, .. }: Seed) -> &[Occurrence] {
        let bucket = bits::scale(hash, self.ends.len() as u64) as usize;
        let start = bucket.checked_sub(1).map_or(0, |before| self.ends[before]);
        let near = &self.occurrences[start as usize..self.ends[bucket] as usize];
        let near = &near[near.partition_point(|each| each.check < hash as u16)..];
        &near[..near.iter().take(self.most_owners + 1).take_while(|each| each.check == hash as u16).count()]
    }

    /// Where the designs have a seed; nowhere if too many do.
    #[inline]
    pub(super) fn find(&self, seed: Seed) -> &[Occurrence] {
        Some(self.occurrences_of(seed)).filter(|found| found.len() <= self.most_owners).unwrap_or_default()
    }

    /// The part of a design of `length` bases that lies between its primers.
    pub(super) fn core(&self, design: u32, length: usize) -> Range<usize> {
        let [front, back] = self.primers[design as usize].map(usize::from);
        front..length - back
    }

    /// Whether another design has over two thirds of the seeds of this one's core, so that a noisy read could be of either.
    pub(super) fn has_twin(&self, design: u32, designs: &Designs) -> bool {
        let (symbols, mut others) = (designs.get(design), Vec::new());
        let core = self.core(design, symbols.len());
        for seed in seeds(&symbols[core.clone()], self.k) {
            let is_twin = |each: &&Occurrence| {
                each.design != design && each.at().abs_diff(core.start + seed.at) <= TWIN_SHIFT
            };
            others.extend(self.occurrences_of(seed).iter().filter(is_twin).map(|each| each.design));
        }
        others.sort_unstable();
        others
            .chunk_by(|a, b| a == b)
            .any(|same| 3 * same.len() * self.stride > 2 * core.len().saturating_sub(self.k))
    }
}

/// The seeds of a sequence that have no N.
#[inline]
pub(super) fn seeds(symbols: &[u8], k: usize) -> impl Iterator<Item = Seed> {
    let (mut forward, mut reversed, mut known) = (0u64, 0u64, 0);
    symbols.iter().enumerate().filter_map(move |(end, &symbol)| {
        let base = u64::from(symbol & 3);
        forward = (forward << 2 | base) & bits::low_mask(2 * k);
        reversed = reversed >> 2 | (base ^ 3) << (2 * k - 2);
        known = if is_unknown(symbol) { 0 } else { known + 1 };
        (known >= k && forward != reversed).then(|| Seed {
            hash: bits::mix(forward.min(reversed)),
            at: end + 1 - k,
            is_reversed: reversed < forward,
        })
    })
}
