//! Linking the inserts of one strand.
//!
//! A pass sorts its seeds, and compares inserts that have a seed at nearly the same place. Long seeds rarely
//! meet by chance, so their cost is linear in the inserts; short ones are for very noisy reads.

use std::ops::Range;

use rayon::prelude::*;

use super::distance::{Comparer, Limits, Prefix};
use super::forest::Clusters;
use super::seeds::{Pass, Seed, selective_seed, strangers};
use super::unresolved::{Origin, Unresolved};
use crate::scratch::ScratchVec;
use crate::simd::with_cpu;
use crate::{Result, bits};

/// Bounds the work on a seed that very many inserts share.
const MOST_NEIGHBOURS: usize = 200;
/// A larger cluster lists the seeds of only so many members, but of no less than one in so many, as chance may
/// have joined it from several strands. At 13 % errors, most reads of its strand still meet one of them.
const SAMPLED_MEMBERS: u32 = 10;
const THINNEST_SAMPLE: u32 = 6;
/// Drawing a sample looks up every insert's cluster, so one sample serves several passes.
const PASSES_A_SAMPLE: u64 = 8;
/// Inserts or seeds handled between two serial steps, to bound the memory that results take.
const SLAB: usize = 1 << 19;
const TASK: usize = 1 << 11;

/// What one pass compares by.
struct Comparison<'a> {
    unresolved: &'a Unresolved,
    limits: &'a Limits,
    /// A bit for each insert whose seeds are listed.
    sample: &'a [u64],
    pass: Pass,
    /// How many of the following seeds one is compared with.
    neighbours: usize,
}

/// One task's seeds and the few after them, each with its cluster as it was before the task.
struct Batch<'a> {
    seeds: &'a [Seed],
    roots: Vec<u32>,
    is_ample: Vec<bool>,
}

impl Clusters {
    /// Makes these passes with seeds of `seed` bases, and reports how many are done. Two clusters that both have
    /// `ample` inserts are left apart.
    pub fn link(
        &mut self,
        unresolved: &Unresolved,
        limits: &Limits,
        seed: usize,
        passes: Range<usize>,
        ample: u32,
        report: impl Fn(u64) -> Result<()>,
    ) -> Result<()> {
        let neighbours = ((3.0 + 2.0 * strangers(unresolved.len(), seed)) as usize).min(MOST_NEIGHBOURS);
        let (mut seeds, mut links) = (ScratchVec::new(&self.budget), Vec::<Vec<_>>::new());
        let mut sample = ScratchVec::zeroed(unresolved.len().div_ceil(64), &self.budget)?;
        // Short seeds are for reads so noisy that any member may be the only one to share a seed with another read.
        let sampled_members =
            if seed < selective_seed(unresolved.len()) { u32::MAX } else { SAMPLED_MEMBERS };
        for (number, done) in passes.zip(0..) {
            if done % PASSES_A_SAMPLE == 0 {
                self.finish_pass(&mut links);
                self.draw_sample(unresolved, sampled_members, number, &mut sample);
            }
            let pass = Pass::new(seed, number);
            let comparison = Comparison { unresolved, limits, sample: &sample, pass, neighbours };
            // Joining is work for one thread, so the others list or compare the next seeds meanwhile.
            rayon::join(|| self.finish_pass(&mut links), || comparison.list(&mut seeds)).1?;
            for slab in (0..seeds.len()).step_by(SLAB) {
                let batch = |first: usize| {
                    self.batch(&seeds[first..(first + TASK + neighbours).min(seeds.len())], ample)
                };
                let batches: Vec<Batch> = tasks(slab, seeds.len()).map(batch).collect();
                let compare = |batch: Batch| with_cpu!(|_cpu| comparison.compare(&batch));
                let compare_all = || batches.into_par_iter().with_max_len(1).map(compare).collect();
                links = rayon::join(|| self.join_lists(&mut links), compare_all).1;
            }
            report(done + 1)?;
        }
        self.finish_pass(&mut links);
        Ok(())
    }

    fn join_lists(&mut self, links: &mut Vec<Vec<(u32, u32)>>) {
        links.drain(..).for_each(|links| self.join_all(&links));
    }

    fn finish_pass(&mut self, links: &mut Vec<Vec<(u32, u32)>>) {
        if !links.is_empty() {
            self.join_lists(links);
            self.flatten();
        }
    }

    /// Marks about `members` inserts of each cluster, and every known strand. `salt` varies which.
    fn draw_sample(&self, unresolved: &Unresolved, members: u32, salt: usize, sample: &mut [u64]) {
        sample.par_chunks_mut(TASK / 64).enumerate().for_each(|(task, words)| {
            let inserts = (task * TASK) as u32..((task + 1) * TASK).min(unresolved.len()) as u32;
            let sizes: Vec<u32> =
                self.roots(inserts.clone()).into_iter().map(|root| self.size(root)).collect();
            words.fill(0);
            for ((insert, size), at) in inserts.zip(sizes).zip(0..) {
                let hash = bits::mix((salt as u64) << 32 | u64::from(insert));
                let lot = bits::scale(hash, size.min(members.saturating_mul(THINNEST_SAMPLE)).into());
                let is_drawn = lot < u64::from(members)
                    || matches!(unresolved.get(insert).label().origin, Origin::Known { .. });
                words[at / 64] |= u64::from(is_drawn) << (at % 64);
            }
        });
    }

    fn batch<'a>(&self, seeds: &'a [Seed], ample: u32) -> Batch<'a> {
        let roots = self.roots(seeds.iter().map(|seed| seed.insert()));
        let is_ample = roots.iter().map(|&root| ample < u32::MAX && self.size(root) >= ample).collect();
        Batch { seeds, roots, is_ample }
    }
}

impl Comparison<'_> {
    /// The links between one task's seeds and those just after them.
    #[inline(always)]
    fn compare(&self, Batch { seeds, roots, is_ample }: &Batch) -> Vec<(u32, u32)> {
        const RING: usize = MOST_NEIGHBOURS.next_power_of_two();
        let Self { unresolved, limits, ref pass, neighbours, .. } = *self;
        // Most inserts that will be compared have a seed of another cluster next to theirs.
        let (mut compared, mut count, mut follows_rival) = (vec![0; seeds.len()], 0, false);
        for at in 0..seeds.len().saturating_sub(1) {
            let precedes_rival = (roots[at] != roots[at + 1]) & pass.are_near(seeds[at], seeds[at + 1]);
            compared[count] = seeds[at].insert();
            count += usize::from(follows_rival | precedes_rival);
            follows_rival = precedes_rival;
        }
        unresolved.fetch(&compared[..count]);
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
        links.sort_unstable();
        links.dedup();
        links
    }

    /// Replaces `seeds` with those of this pass, sorted.
    fn list(&self, seeds: &mut ScratchVec<Seed>) -> Result<()> {
        let list = |first: usize| {
            let mut listed = Vec::with_capacity(3 * TASK);
            with_cpu!(|_cpu| for word in first / 64..((first + TASK) / 64).min(self.sample.len()) {
                let mut rest = self.sample[word];
                while rest != 0 {
                    let insert = 64 * word as u32 + rest.trailing_zeros();
                    self.pass.list(self.unresolved.get(insert), insert, &mut listed);
                    rest &= rest - 1;
                }
            });
            listed
        };
        let mut count = 0;
        for slab in (0..self.unresolved.len()).step_by(SLAB) {
            let lists: Vec<_> = tasks(slab, self.unresolved.len()).map(list).collect();
            let start = count;
            count += lists.iter().map(Vec::len).sum::<usize>();
            seeds.extend_zeroed(count)?;
            let mut rest = &mut seeds[start..];
            let places: Vec<_> =
                lists.iter().filter_map(|listed| rest.split_off_mut(..listed.len())).collect();
            places.into_par_iter().zip(lists).for_each(|(place, listed)| place.copy_from_slice(&listed));
        }
        seeds.truncate(count);
        seeds.par_sort_unstable();
        Ok(())
    }
}

/// The first item of each task in the slab that starts at `first`, of `count` items in all.
fn tasks(first: usize, count: usize) -> impl IndexedParallelIterator<Item = usize> {
    (first..(first + SLAB).min(count)).into_par_iter().step_by(TASK).with_max_len(1)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::recover::group::cluster::seeds::ANCHORS;
    use crate::recover::testing::{noisy, random_bases};
    use crate::scratch::Budget;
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
            clusters
                .link(&unresolved, &limits, selective_seed(count), 0..ANCHORS, u32::MAX, |_| Ok(()))
                .unwrap();
        }
        let members = clusters.members().unwrap();
        assert!(members.is_sorted() && members.iter().all(|member| member.root == member.insert % 200));
        assert_eq!((clusters.count, clusters.share_in(6)), (200, 1.0));
    }

    #[test]
    fn deep_clusters_are_sampled_and_still_take_in_every_later_read() {
        let mut rng = fastrand::Rng::with_seed(4);
        let strands: Vec<_> = (0..40).map(|_| random_bases(&mut rng, 150)).collect();
        let reads: Vec<_> = (0..2000).map(|index| noisy(&mut rng, &strands[index % 40], 0.08)).collect();
        let mut clusters = Clusters::new(&Budget::new(1 << 24));
        for count in [1960, 2000] {
            let unresolved = Unresolved::of(&reads[..count], 150);
            let (limits, seed) = (Limits::measure(&unresolved, 0.08), selective_seed(count));
            clusters.grow(count).unwrap();
            clusters.link(&unresolved, &limits, seed, 0..ANCHORS, u32::MAX, |_| Ok(())).unwrap();
        }
        assert_eq!((clusters.count, clusters.share_in(50)), (40, 1.0));
        let (unresolved, mut sample) = (Unresolved::of(&reads, 150), [0; 32]);
        let mut drawn = |members| {
            clusters.draw_sample(&unresolved, members, 0, &mut sample);
            sample.iter().map(|word| word.count_ones()).sum::<u32>()
        };
        assert!((350..450).contains(&drawn(10)) && (280..390).contains(&drawn(2)));
        assert_eq!([50, u32::MAX].map(drawn), [2000; 2]);
    }
}
