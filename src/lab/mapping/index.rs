//! The seeds of all designs, and the part of each design that is its own.

use std::ops::Range;

use rayon::prelude::*;

use super::degenerate::{variant, variants};
use super::designs::Designs;
use super::exact::Exact;
use crate::Result;
use crate::dna::seeds::{Occurrence, Seed, SeedIndex, seeds};
use crate::support::scratch::{Budget, ScratchVec};

/// The most seeds that are indexed, at 8 bytes each. A larger pool has only those at every so-manieth base.
const MOST_SEEDS: usize = 32 << 20;
/// Indexed seeds are never further apart than this, whatever the memory, or a noisy read would have none.
const WIDEST_STRIDE: usize = 12;
/// A seed is so long that chance gives a hit to one of so many lookups. Each such hit costs an extension.
const LOOKUPS_A_HIT: f64 = 32.0;
/// Seeds of this length find reads with a quarter of their bases wrong.
const SHORTEST_SEED: usize = 10;
/// Seeds of this length are rare enough in any pool.
const LONGEST_SEED: usize = 20;
/// An end that more designs have is a primer or the like.
const MOST_OWNERS: usize = 20;
/// Designs that overlap at a greater shift than this differ in their ends, by which their reads are told apart.
const TWIN_SHIFT: usize = 4;
/// Words with degenerate bases are indexed side by side, each as all that it stands for, if those are no more than this.
const MOST_VARIANTS: usize = 256;
/// Designs whose seeds are listed at once, so that their misses of the cache overlap.
const BATCH: usize = 32;

/// A seed in one design.
pub(super) type Owner = Occurrence<u16>;

pub(super) struct Index {
    /// The bases of a seed.
    pub(super) k: usize,
    /// A design's seeds are indexed at every so-manieth base.
    stride: usize,
    pub(super) exact: Exact,
    seeds: SeedIndex<u16>,
    /// For each design, the bases at its start and at its end that it shares with many others.
    primers: ScratchVec<[u16; 2]>,
    /// For each design, its indexed seeds that another has too.
    shared: ScratchVec<u16>,
}

impl Index {
    pub(super) fn new(designs: &Designs, budget: &Budget) -> Result<Self> {
        let stride = designs.bases().div_ceil(MOST_SEEDS).clamp(1, WIDEST_STRIDE);
        let count = designs.bases() / stride + 1;
        let k = ((2.0 * LOOKUPS_A_HIT * count as f64).log(4.0).ceil() as usize)
            .clamp(SHORTEST_SEED, LONGEST_SEED);
        let batch_from = |first: u32| {
            let mut batch = Vec::new();
            for design in (first..designs.len()).take(BATCH) {
                let (symbols, of_design) = (designs.get(design), |seed| (seed, design));
                batch.extend(
                    seeds(symbols, k).filter(|seed| stride == 1 || seed.at % stride == 0).map(of_design),
                );
                if designs.are_degenerate() {
                    batch.extend(degenerate_seeds(symbols, k).into_iter().map(of_design));
                }
            }
            batch
        };
        let seeds =
            SeedIndex::by_counting(count, || (0..designs.len()).step_by(BATCH).flat_map(batch_from), budget)?;
        let mut shared = ScratchVec::<u16>::zeroed(designs.len() as usize, budget)?;
        for owner in seeds.shared_seeds().flatten() {
            let count = &mut shared[owner.sequence() as usize];
            *count = count.saturating_add(1);
        }
        let (exact, primers) = (Exact::new(designs, budget)?, ScratchVec::new(budget));
        let index = Self { k, stride, exact, seeds, primers, shared };
        let mut primers = ScratchVec::zeroed(designs.len() as usize, budget)?;
        let numbered = primers.par_iter_mut().enumerate().with_min_len(1024);
        numbered.for_each(|(design, primers)| {
            *primers = index.primers_of(designs.get(design as u32), designs.len())
        });
        Ok(Self { primers, ..index })
    }

    /// The bases at a design's start and at its end that most of the `designs`, or many, share.
    fn primers_of(&self, design: &[u8], designs: u32) -> [u16; 2] {
        let most_owners = MOST_OWNERS.min((designs as usize / 2).max(2));
        // A primer ends where the designs that have it part, though many may still have its next few bases.
        let is_primer = || {
            let mut outermost = None;
            move |at: &usize| {
                seeds(&design[*at..at + self.k], self.k).all(|seed| {
                    let owners = self.owners(seed).len();
                    owners > most_owners && 2 * owners > *outermost.get_or_insert(owners)
                })
            }
        };
        let indexed = (0..(design.len() + 1).saturating_sub(self.k)).step_by(self.stride);
        let front = indexed.clone().take_while(is_primer()).last().map_or(0, |at| at + self.k);
        let back = indexed.rev().take_while(is_primer()).last().map_or(0, |at| design.len() - at);
        // Between two indexed seeds a primer may go on.
        let primers = [front, back].map(|bases| if bases > 0 { bases + self.stride - 1 } else { 0 });
        if primers[0] + primers[1] + self.k + self.stride < design.len() {
            primers.map(|bases| bases as u16)
        } else {
            [0; 2]
        }
    }

    /// Where the designs have a seed, by design.
    #[inline]
    pub(super) fn owners(&self, seed: Seed) -> &[Owner] {
        &self.seeds.occurrences[self.seeds.find(seed.hash)]
    }

    /// About how many of a design's seeds another design has too.
    pub(super) fn shared_seeds(&self, design: u32) -> usize {
        usize::from(self.shared[design as usize]) * self.stride
    }

    /// The part of a design of `length` bases that lies between its primers.
    pub(super) fn core(&self, design: u32, length: usize) -> Range<usize> {
        let [front, back] = self.primers[design as usize].map(usize::from);
        front..length - back
    }

    /// Whether another design has all seeds of this one but those of one spot, so that an error can make its read the other's.
    pub(super) fn has_twin(&self, design: u32, designs: &Designs) -> bool {
        let (symbols, mut others) = (designs.get(design), Vec::new());
        if 2 * self.shared_seeds(design) + self.k < symbols.len() {
            return false;
        }
        let mut all = 0;
        for seed in seeds(symbols, self.k).filter(|seed| seed.at % self.stride == 0) {
            let is_twin =
                |each: &&Owner| each.sequence() != design && each.at().abs_diff(seed.at) <= TWIN_SHIFT;
            let (owners, before) = (self.owners(seed), others.len());
            // Of many owners, the design's neighbours in the sheet are the likeliest twins.
            let first =
                owners.partition_point(|each| each.sequence() < design).saturating_sub(MOST_OWNERS / 2);
            others
                .extend(owners[first..].iter().take(MOST_OWNERS).filter(is_twin).map(|each| each.sequence()));
            let distinct = others[before..].chunk_by(|a, b| a == b).map(|same| same[0]).collect::<Vec<_>>();
            others.splice(before.., distinct);
            all += 1;
        }
        others.sort_unstable();
        others
            .chunk_by(|a, b| a == b)
            .any(|same| 2 * same.len() > all && (all - same.len()) * self.stride <= self.k + TWIN_SHIFT)
    }
}

/// The seeds that a design's words with degenerate bases stand for.
fn degenerate_seeds(symbols: &[u8], k: usize) -> Vec<Seed> {
    let mut all = Vec::new();
    for (word, at) in symbols
        .chunks_exact(k)
        .zip((0..).step_by(k))
        .filter(|(word, _)| (2..=MOST_VARIANTS).contains(&variants(word)))
    {
        (0..variants(word))
            .for_each(|number| all.extend(seeds(&variant(word, number), k).map(|seed| seed.moved(at))));
    }
    all
}
