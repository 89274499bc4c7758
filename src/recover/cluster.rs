//! Linking the reads of one strand.
//!
//! A pass lists every seed that starts with one three-base anchor, sorts the list, and compares reads that
//! have a seed at nearly the same place. Sixty-four passes see every seed once. Long seeds rarely meet by
//! chance, so their cost is linear in the pool; short ones, for very noisy reads, are used while affordable.

use rayon::prelude::*;

use super::distance::{COMPARED, Comparer, Limits, Sketch};
use super::pool::{Pool, Pooled};
use crate::scratch::{Budget, ScratchVec};
use crate::simd::with_cpu;
use crate::{Result, bits};

pub(super) const ANCHORS: usize = 64;
const ANCHOR_BASES: usize = 3;
const LONGEST_SEED: usize = 16;
pub(super) const SHORTEST_SEED: usize = 7;
/// How far apart two reads may have a seed.
const DRIFT: usize = 8;
/// Reads or seeds handled between two serial steps, to bound the memory that results take.
const SLAB: usize = 1 << 18;
const TASK: usize = 1 << 11;

/// A partition of the pool.
pub(super) struct Clusters {
    /// A union-find forest. A parent is never above its child.
    parents: ScratchVec<u32>,
    /// Reads under each root.
    sizes: ScratchVec<u32>,
    /// Seed, place, direction and read, from the top bit down.
    seeds: ScratchVec<u64>,
    pub(super) count: usize,
}

/// The seed length at which a seed meets a stranger less than half the time.
pub(super) fn selective_seed(reads: usize) -> usize {
    (SHORTEST_SEED + 3..LONGEST_SEED).find(|&seed| strangers(reads, seed) < 0.5).unwrap_or(LONGEST_SEED)
}

/// Unrelated reads that share a given seed by chance.
fn strangers(reads: usize, seed: usize) -> f64 {
    (reads * (2 * DRIFT + 1)) as f64 / 4f64.powi(seed as i32)
}

/// Comparisons that all passes with one seed length will make by chance.
pub(super) fn chance_comparisons(reads: usize, strand_length: usize, seed: usize) -> f64 {
    (reads * strand_length.min(COMPARED)) as f64 * strangers(reads, seed) / 2.0
}

impl Clusters {
    pub(super) fn new(reads: usize, budget: &Budget) -> Result<Self> {
        let mut parents = ScratchVec::zeroed(reads, budget)?;
        parents.iter_mut().zip(0..).for_each(|(parent, read)| *parent = read);
        let mut sizes = ScratchVec::zeroed(reads, budget)?;
        sizes.fill(1);
        Ok(Self { parents, sizes, seeds: ScratchVec::new(budget), count: reads })
    }

    #[inline(always)]
    fn root(&self, mut read: u32) -> u32 {
        while self.parents[read as usize] != read {
            read = self.parents[read as usize];
        }
        read
    }

    fn join(&mut self, a: u32, b: u32) {
        let roots = [self.root(a), self.root(b)];
        let root = roots[0].min(roots[1]);
        [a, b, roots[0], roots[1]].into_iter().for_each(|read| self.parents[read as usize] = root);
        if roots[0] != roots[1] {
            self.sizes[root as usize] += std::mem::take(&mut self.sizes[roots[0].max(roots[1]) as usize]);
            self.count -= 1;
        }
    }

    /// The share of reads that are in clusters of `size` or more.
    pub(super) fn share_in(&self, size: u32) -> f64 {
        let large = self.sizes.iter().filter(|&&reads| reads >= size).map(|&reads| u64::from(reads));
        large.sum::<u64>() as f64 / self.sizes.len() as f64
    }

    /// One pass, of those numbered below [`ANCHORS`]. Two clusters that both have `ample` reads are left apart.
    pub(super) fn link(
        &mut self,
        pool: &Pool,
        limits: &Limits,
        seed: usize,
        pass: usize,
        ample: u32,
    ) -> Result<()> {
        // Homopolymer anchors are rare and error-prone; this order leaves them late.
        let anchor = (pass * 37 + 27) % ANCHORS;
        let format = SeedFormat::new(seed);
        self.seeds.clear();
        for slab in (0..pool.len()).step_by(SLAB) {
            let reads = (slab..(slab + SLAB).min(pool.len())).into_par_iter().step_by(TASK);
            let list = |first: usize| {
                let mut seeds = Vec::with_capacity(3 * TASK);
                with_cpu!(|_cpu| for read in first..(first + TASK).min(pool.len()) {
                    format.list(pool.get(read as u32), read as u32, anchor, &mut seeds);
                });
                seeds
            };
            reads
                .map(list)
                .collect::<Vec<_>>()
                .iter()
                .try_for_each(|seeds| self.seeds.extend_from_slice(seeds))?;
        }
        self.seeds.par_sort_unstable();
        let neighbours = (3.0 + 2.0 * strangers(pool.len(), seed)).min(200.0) as usize;
        for slab in (0..self.seeds.len()).step_by(SLAB) {
            let tasks = (slab..(slab + SLAB).min(self.seeds.len())).into_par_iter().step_by(TASK);
            let compare =
                |first| with_cpu!(|_cpu| self.compare((pool, limits), &format, first, neighbours, ample));
            for (a, b) in tasks.map(compare).collect::<Vec<_>>().into_iter().flatten() {
                self.join(a, b);
            }
        }
        for read in 0..self.parents.len() {
            self.parents[read] = self.parents[self.parents[read] as usize];
        }
        Ok(())
    }

    /// The links between one task's seeds and those just after them.
    #[inline(always)]
    fn compare(
        &self,
        (pool, limits): (&Pool, &Limits),
        format: &SeedFormat,
        first: usize,
        neighbours: usize,
        ample: u32,
    ) -> Vec<(u32, u32)> {
        const RING: usize = 256;
        let seeds = &self.seeds[first..(first + TASK + neighbours).min(self.seeds.len())];
        let roots: Vec<u32> = seeds.iter().map(|&seed| self.root(seed as u32)).collect();
        let is_ample: Vec<bool> = roots.iter().map(|&root| self.sizes[root as usize] >= ample).collect();
        let mut sketches = vec![(usize::MAX, Sketch::default()); RING];
        let (mut links, mut comparer) = (Vec::new(), Comparer::new());
        let mut note = |pair, distance| {
            if limits.links(distance) {
                links.push(pair);
            }
        };
        for at in 0..seeds.len().min(TASK) {
            for other in at + 1..(at + 1 + neighbours).min(seeds.len()) {
                if !format.are_near(seeds[at], seeds[other]) {
                    break;
                }
                if (roots[other] == roots[at])
                    | (roots[other] == roots[other - 1])
                    | is_ample[at] & is_ample[other]
                {
                    continue;
                }
                for index in [at, other] {
                    if sketches[index % RING].0 != index {
                        sketches[index % RING] =
                            (index, Sketch::new(pool.get(seeds[index] as u32), seeds[index] >> 32 & 1 == 1));
                    }
                }
                comparer.push(
                    &sketches[at % RING].1,
                    &sketches[other % RING].1,
                    (roots[at], roots[other]),
                    &mut note,
                );
            }
        }
        comparer.flush(&mut note);
        links
    }

    /// Every read as its cluster's root above its own number, in order.
    pub(super) fn members(&mut self) -> Result<&[u64]> {
        self.seeds.clear();
        for (parents, first) in self.parents.chunks(SLAB).zip((0u64..).step_by(SLAB)) {
            let members: Vec<u64> =
                parents.iter().zip(first..).map(|(&root, read)| u64::from(root) << 32 | read).collect();
            self.seeds.extend_from_slice(&members)?;
        }
        self.seeds.par_sort_unstable();
        Ok(&self.seeds)
    }
}

/// How seeds of one length fit, with their places, into 31 bits.
struct SeedFormat {
    length: usize,
    place_bits: usize,
}

impl SeedFormat {
    fn new(length: usize) -> Self {
        Self { length, place_bits: (31 - 2 * (length - ANCHOR_BASES)).min(8) }
    }

    #[inline(always)]
    fn are_near(&self, a: u64, b: u64) -> bool {
        let (a, b) = (a >> 33, b >> 33);
        a >> self.place_bits == b >> self.place_bits && b - a <= (DRIFT >> (8 - self.place_bits)) as u64
    }

    /// Lists the read's seeds in both directions. Of a seed and its reverse complement only one is ever listed.
    #[inline(always)]
    fn list(&self, read: Pooled, number: u32, anchor: usize, seeds: &mut Vec<u64>) {
        let (low, high, length) = (read.plane(0), read.plane(1), self.length);
        let places = (read.len() + 1).saturating_sub(length);
        for word in 0..places.div_ceil(64) {
            let has = |offset: usize, base: usize| {
                let wanted = |bit: usize| (base as u64 >> bit & 1).wrapping_sub(1);
                (bits::window(low, 64 * word + offset) ^ wanted(0))
                    & (bits::window(high, 64 * word + offset) ^ wanted(1))
            };
            let mut found = [bits::word_mask(places, word); 2];
            for step in 0..ANCHOR_BASES {
                found[0] &= has(step, anchor >> (2 * step) & 3);
                found[1] &= has(length - 1 - step, !anchor >> (2 * step) & 3);
            }
            for (direction, mut found) in found.into_iter().enumerate() {
                while found != 0 {
                    let at = 64 * word + found.trailing_zeros() as usize;
                    found &= found - 1;
                    let forward = (bits::get(low, at, length) | bits::get(high, at, length) << 16) as u32;
                    let inverted = forward ^ (bits::low_mask(length) * 0x1_0001) as u32;
                    let reversed = inverted.reverse_bits().rotate_left(16) >> (16 - length);
                    let (seed, twin, place) =
                        [(forward, reversed, at), (reversed, forward, places - 1 - at)][direction];
                    let rest = (seed & 0xffff) >> ANCHOR_BASES
                        | seed >> (16 + ANCHOR_BASES) << (length - ANCHOR_BASES);
                    let key = u64::from(rest) << self.place_bits | (place >> (8 - self.place_bits)) as u64;
                    seeds.push(key << 33 | (direction as u64) << 32 | u64::from(number));
                    let is_listed =
                        place < 256 && seed.wrapping_mul(0x9e37_79b1) < twin.wrapping_mul(0x9e37_79b1);
                    seeds.truncate(seeds.len() - usize::from(!is_listed));
                }
            }
        }
    }
}
