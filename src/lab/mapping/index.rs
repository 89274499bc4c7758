//! The seeds of all designs, and the part of each design that is its own.

use std::ops::Range;

use rayon::prelude::*;

use super::degenerate::{variant, variants};
use super::designs::Designs;
use super::exact::Exact;
use crate::Result;
use crate::dna::symbols::is_unknown;
use crate::support::bits;
use crate::support::scratch::{Budget, ScratchVec};

/// Seeds that are indexed, at 8 bytes each, unless that would leave wider gaps than the second figure between them.
const MOST_SEEDS: usize = 32 << 20;
const WIDEST_STRIDE: usize = 12;
/// A seed is so long that chance gives one of so many lookups a hit, within these lengths. The shortest find reads
/// with a quarter of their bases wrong.
const LOOKUPS_A_HIT: f64 = 32.0;
const SEED_LENGTHS: [usize; 2] = [10, 20];
/// An end that more designs have is a primer or the like.
const MOST_OWNERS: usize = 20;
/// Designs that overlap at a greater shift than this differ in their ends, by which their reads are told apart.
const TWIN_SHIFT: usize = 4;
/// Words with degenerate bases are indexed side by side, each as all that it stands for, if those are no more than this.
const MOST_VARIANTS: usize = 256;
/// The occurrences of a bucket that are looked at one by one. It has four on average.
const FEW_IN_BUCKET: usize = 8;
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
    pub(super) exact: Exact,
    /// By bucket, and within that by check and by design.
    occurrences: ScratchVec<Occurrence>,
    /// Where each bucket's occurrences end.
    ends: ScratchVec<u64>,
    /// For each design, the bases at its start and at its end that it shares with many others.
    primers: ScratchVec<[u16; 2]>,
    /// For each design, its indexed seeds that another has too.
    shared: ScratchVec<u16>,
}

impl Seed {
    /// The seed of a part of a sequence that starts `by` bases into it.
    pub(super) fn moved(self, by: usize) -> Self {
        Self { at: self.at + by, ..self }
    }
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
        let (exact, shared) =
            (Exact::new(designs, budget)?, ScratchVec::zeroed(designs.len() as usize, budget)?);
        let (occurrences, primers) =
            (ScratchVec::new(budget), ScratchVec::zeroed(designs.len() as usize, budget)?);
        let ends = ScratchVec::zeroed(seeds / 4 + 2, budget)?;
        let mut index = Self { k, stride, exact, occurrences, ends, primers, shared };
        index.fill(designs, budget)?;
        let mut primers = std::mem::replace(&mut index.primers, ScratchVec::new(budget));
        let numbered = primers.par_iter_mut().enumerate().with_min_len(1024);
        numbered.for_each(|(design, primers)| {
            *primers = index.primers_of(designs.get(design as u32), designs.len())
        });
        index.primers = primers;
        Ok(index)
    }

    /// A counting sort by bucket.
    fn fill(&mut self, designs: &Designs, budget: &Budget) -> Result<()> {
        let (k, stride, buckets) = (self.k, self.stride, self.ends.len() as u64);
        // Seeds are listed in batches, so that their misses of the cache overlap.
        let batch_from = |first: u32| {
            let mut batch = Vec::new();
            for design in (first..designs.len()).take(BATCH) {
                let entry = |Seed { hash, at, is_reversed }| {
                    let place = 2 * at as u16 + u16::from(is_reversed);
                    (bits::scale(hash, buckets) as usize, Occurrence { check: hash as u16, place, design })
                };
                batch.extend(seeds(designs.get(design), k).filter(|seed| seed.at % stride == 0).map(entry));
                if designs.are_degenerate() {
                    batch.extend(degenerate_seeds(designs.get(design), k).into_iter().map(entry));
                }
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
            occurrences[bucket.clone()].sort_unstable_by_key(|each| (each.check, each.design, each.place));
            for owners in
                occurrences[bucket].chunk_by(|a, b| a.check == b.check).filter(|owners| owners.len() > 1)
            {
                for owner in owners {
                    let shared = &mut self.shared[owner.design as usize];
                    *shared = shared.saturating_add(1);
                }
            }
        }
        Ok(())
    }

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
    pub(super) fn owners(&self, Seed { hash, .. }: Seed) -> &[Occurrence] {
        let bucket = bits::scale(hash, self.ends.len() as u64) as usize;
        let start = bucket.checked_sub(1).map_or(0, |before| self.ends[before]);
        let mut near = &self.occurrences[start as usize..self.ends[bucket] as usize];
        // A bucket has a few occurrences, but for the long run of a common seed. So its ends are soon found from outside.
        while let [first, rest @ ..] = near
            && first.check != hash as u16
        {
            if first.check > hash as u16 {
                return &[];
            }
            near = if rest.get(FEW_IN_BUCKET).is_some_and(|far| far.check == first.check) {
                &rest[rest.partition_point(|each| each.check == first.check)..]
            } else {
                rest
            };
        }
        let few_from_end = near.iter().rev().take(FEW_IN_BUCKET).position(|each| each.check == hash as u16);
        &near[..few_from_end.map_or_else(
            || near.partition_point(|each| each.check == hash as u16),
            |after| near.len() - after,
        )]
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
                |each: &&Occurrence| each.design != design && each.at().abs_diff(seed.at) <= TWIN_SHIFT;
            let (owners, before) = (self.owners(seed), others.len());
            // Of many owners, the design's neighbours in the sheet are the likeliest twins.
            let first = owners.partition_point(|each| each.design < design).saturating_sub(MOST_OWNERS / 2);
            others.extend(owners[first..].iter().take(MOST_OWNERS).filter(is_twin).map(|each| each.design));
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

/// The seeds of a sequence that have no N.
#[inline]
pub(super) fn seeds(symbols: &[u8], k: usize) -> impl Iterator<Item = Seed> {
    let (mut forward, mut reversed, mut known) = (0u64, 0u64, 0);
    symbols.iter().enumerate().filter_map(move |(end, &symbol)| {
        let base = u64::from(symbol & 3);
        forward = (forward << 2 | base) & bits::low_mask(2 * k);
        reversed = reversed >> 2 | (base ^ 3) << (2 * k - 2);
        known = if is_unknown(symbol) { 0 } else { known + 1 };
        (known >= k).then(|| Seed {
            hash: bits::mix(forward.min(reversed)),
            at: end + 1 - k,
            is_reversed: reversed < forward,
        })
    })
}
