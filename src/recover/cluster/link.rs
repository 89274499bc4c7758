//! Linking the inserts of one strand.
//!
//! A pass sorts its seeds, and compares inserts that have a seed at nearly the same place. Long seeds rarely
//! meet by chance, so their cost is linear in the inserts; short ones are for very noisy reads.

use rayon::prelude::*;

use super::distance::{Comparer, Limits, Prefix};
use super::seeds::{Pass, Seed, strangers};
use super::unresolved::Unresolved;
use crate::Result;
use crate::recover::params::cluster::MOST_NEIGHBOURS;
use crate::scratch::{Budget, ScratchVec};
use crate::simd::with_cpu;

/// Inserts or seeds handled between two serial steps, to bound the memory that results take.
const SLAB: usize = 1 << 18;
const TASK: usize = 1 << 11;

/// A partition of the unresolved inserts.
pub struct Clusters {
    /// A union-find forest. A parent is never above its child.
    parents: ScratchVec<u32>,
    /// Inserts under each root.
    sizes: ScratchVec<u32>,
    seeds: ScratchVec<Seed>,
    budget: Budget,
    pub count: usize,
}

/// An insert and its cluster.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Member {
    pub root: u32,
    pub insert: u32,
}

/// What one pass compares by.
struct Comparison<'a> {
    unresolved: &'a Unresolved,
    limits: &'a Limits,
    pass: Pass,
    /// How many of the following seeds one is compared with.
    neighbours: usize,
    ample: u32,
}

impl Clusters {
    pub(crate) fn new(budget: &Budget) -> Self {
        let (parents, sizes, seeds) =
            (ScratchVec::new(budget), ScratchVec::new(budget), ScratchVec::new(budget));
        Self { parents, sizes, seeds, budget: budget.clone(), count: 0 }
    }

    /// Adds new inserts, each a cluster of its own, until there are this many.
    pub fn grow(&mut self, inserts: usize) -> Result<()> {
        for insert in self.parents.len()..inserts {
            self.parents.push(insert as u32)?;
            self.sizes.push(1)?;
            self.count += 1;
        }
        Ok(())
    }

    #[inline(always)]
    pub fn root(&self, mut insert: u32) -> u32 {
        while self.parents[insert as usize] != insert {
            insert = self.parents[insert as usize];
        }
        insert
    }

    fn join(&mut self, a: u32, b: u32) {
        let roots = [self.root(a), self.root(b)];
        let root = roots[0].min(roots[1]);
        [a, b, roots[0], roots[1]].into_iter().for_each(|insert| self.parents[insert as usize] = root);
        if roots[0] != roots[1] {
            self.sizes[root as usize] += std::mem::take(&mut self.sizes[roots[0].max(roots[1]) as usize]);
            self.count -= 1;
        }
    }

    /// The share of inserts that are in clusters of `size` or more.
    pub fn share_in(&self, size: u32) -> f64 {
        let large = self.sizes.iter().filter(|&&inserts| inserts >= size).map(|&inserts| u64::from(inserts));
        large.sum::<u64>() as f64 / self.sizes.len() as f64
    }

    /// One pass with seeds of `seed` bases. Two clusters that both have `ample` inserts are left apart.
    pub fn link(
        &mut self,
        unresolved: &Unresolved,
        limits: &Limits,
        seed: usize,
        pass: usize,
        ample: u32,
    ) -> Result<()> {
        let neighbours = ((3.0 + 2.0 * strangers(unresolved.len(), seed)) as usize).min(MOST_NEIGHBOURS);
        let comparison = Comparison { unresolved, limits, pass: Pass::new(seed, pass), neighbours, ample };
        self.seeds.clear();
        for slab in (0..unresolved.len()).step_by(SLAB) {
            let tasks = (slab..(slab + SLAB).min(unresolved.len())).into_par_iter().step_by(TASK);
            let list = |first: usize| {
                let mut seeds = Vec::with_capacity(3 * TASK);
                with_cpu!(|_cpu| for insert in first..(first + TASK).min(unresolved.len()) {
                    comparison.pass.list(unresolved.get(insert as u32), insert as u32, &mut seeds);
                });
                seeds
            };
            tasks
                .map(list)
                .collect::<Vec<_>>()
                .iter()
                .try_for_each(|seeds| self.seeds.extend_from_slice(seeds))?;
        }
        self.seeds.par_sort_unstable();
        for slab in (0..self.seeds.len()).step_by(SLAB) {
            let tasks = (slab..(slab + SLAB).min(self.seeds.len())).into_par_iter().step_by(TASK);
            let compare = |first| with_cpu!(|_cpu| self.compare(&comparison, first));
            for (a, b) in tasks.map(compare).collect::<Vec<_>>().into_iter().flatten() {
                self.join(a, b);
            }
        }
        let parents = &mut self.parents[..];
        for insert in 0..parents.len() {
            parents[insert] = parents[parents[insert] as usize];
        }
        Ok(())
    }

    /// The links between one task's seeds and those just after them.
    #[inline(always)]
    fn compare(&self, comparison: &Comparison, first: usize) -> Vec<(u32, u32)> {
        const RING: usize = MOST_NEIGHBOURS.next_power_of_two();
        let Comparison { unresolved, limits, ref pass, neighbours, ample } = *comparison;
        let seeds = &self.seeds[first..(first + TASK + neighbours).min(self.seeds.len())];
        let roots: Vec<u32> = seeds.iter().map(|seed| self.root(seed.insert())).collect();
        let is_ample = |&root: &u32| ample < u32::MAX && self.sizes[root as usize] >= ample;
        let is_ample: Vec<bool> = roots.iter().map(is_ample).collect();
        // These loads miss the cache, and cost far less side by side than one at a time between comparisons.
        for at in 1..seeds.len() {
            if roots[at] != roots[at - 1] && pass.are_near(seeds[at - 1], seeds[at]) {
                std::hint::black_box([at - 1, at].map(|at| unresolved.get(seeds[at].insert()).len()));
            }
        }
        let mut prefixes = vec![(usize::MAX, Prefix::default()); RING];
        let (mut links, mut comparer) = (Vec::new(), Comparer::new());
        let mut note = |pair, distance| {
            if limits.links(distance) {
                links.push(pair);
            }
        };
        for at in 0..seeds.len().min(TASK) {
            for other in at + 1..(at + 1 + neighbours).min(seeds.len()) {
                if !pass.are_near(seeds[at], seeds[other]) {
                    break;
                }
                if (roots[other] == roots[at])
                    | (roots[other] == roots[other - 1])
                    | is_ample[at] & is_ample[other]
                {
                    continue;
                }
                for index in [at, other] {
                    if prefixes[index % RING].0 != index {
                        let prefix =
                            Prefix::new(unresolved.get(seeds[index].insert()), seeds[index].is_reversed());
                        prefixes[index % RING] = (index, prefix);
                    }
                }
                let pair = (roots[at], roots[other]);
                comparer.push(&prefixes[at % RING].1, &prefixes[other % RING].1, pair, &mut note);
            }
        }
        comparer.flush(&mut note);
        links
    }

    /// Every insert, cluster by cluster.
    pub(crate) fn members(&mut self) -> Result<ScratchVec<Member>> {
        // The seeds' memory is better spent on this.
        self.seeds = ScratchVec::new(&self.budget);
        let mut members: ScratchVec<Member> = ScratchVec::zeroed(self.parents.len(), &self.budget)?;
        let mut next: ScratchVec<u32> = ScratchVec::zeroed(self.parents.len(), &self.budget)?;
        let (places, next, mut end) = (&mut members[..], &mut next[..], 0);
        // A root comes before the rest of its cluster.
        for ((&root, &size), insert) in self.parents.iter().zip(self.sizes.iter()).zip(0..) {
            if root == insert {
                (next[root as usize], end) = (end, end + size);
            }
            places[next[root as usize] as usize] = Member { root, insert };
            next[root as usize] += 1;
        }
        Ok(members)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::recover::cluster::seeds::{ANCHORS, selective_seed};
    use crate::recover::testing::{noisy, random_bases};
    use crate::strand::bases::reverse_complement;

    #[test]
    fn the_reads_of_each_strand_become_one_cluster_also_when_they_come_in_parts() {
        let mut rng = fastrand::Rng::with_seed(3);
        let strands: Vec<_> = (0..200).map(|_| random_bases(&mut rng, 150)).collect();
        let read = |index: usize| {
            let read = noisy(&mut rng, &strands[index % 200], 0.06);
            if rng.bool() { reverse_complement(&read) } else { read }
        };
        let reads: Vec<_> = (0..1200).map(read).collect();
        let mut clusters = Clusters::new(&Budget::new(1 << 24));
        for count in [300, 1200] {
            let unresolved = Unresolved::of(&reads[..count], 150);
            let limits = Limits::measure(&unresolved, 0.06);
            clusters.grow(count).unwrap();
            for pass in 0..ANCHORS {
                clusters.link(&unresolved, &limits, selective_seed(count), pass, u32::MAX).unwrap();
            }
        }
        let members = clusters.members().unwrap();
        assert!(members.is_sorted() && members.iter().all(|member| member.root == member.insert % 200));
        assert_eq!((clusters.count, clusters.share_in(6)), (200, 1.0));
    }
}
