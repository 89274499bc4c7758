//! Linking the inserts of one strand.
//!
//! A sweep goes through the inserts in order, and writes the seeds of some passes into bins by their words. Then it sorts
//! each bin, and compares the inserts that have a seed at nearly the same place. Long seeds rarely meet by chance, so their
//! cost is linear in the inserts; short ones are for very noisy reads.

use std::ops::Range;

use rayon::prelude::*;

use super::context::{Carried, FarEnd, Pair, are_told_apart};
use super::distance::{Limits, Prefix};
use super::forest::Clusters;
use super::record::Record;
use super::seeds::{PLACES, Pass, strangers};
use super::unresolved::{PAGE, Unresolved};
use crate::Result;
use crate::reader::input::Backlog;
use crate::support::bits;
use crate::support::scratch::{Binned, Bins, Budget};
use crate::support::simd::with_cpu;
use crate::support::workers::chunks;

/// The most inserts that one seed is compared with, which bounds the work on a seed that very many share.
const MOST_NEIGHBOURS: usize = 200;
/// A larger cluster lists the seeds of only so many members. At 13 % errors, most reads of its strand still meet one of
/// them.
const SAMPLED_MEMBERS: u64 = 10;
/// Of any cluster, one member in so many is listed at least, as chance may have joined it from several strands.
const THINNEST_SAMPLE: u64 = 6;
/// The first passes list every insert, as clusters are still small.
const FULL_PASSES: usize = 4;
/// Reading an insert costs as much as two of its seeds, so up to so many later passes share one sweep.
const MOST_PASSES: usize = 16;
/// The most seeds that a sweep lists for each insert. They then take less scratch than the reads do.
const SEEDS_AN_INSERT: f64 = 2.2;
/// From so many inserts on, a full pass with more than [`SEEDS_AN_INSERT`] is made in two halves, to save scratch.
const HALVED_FROM: usize = 1 << 20;
/// The size that a bin is meant to have, so that it is sorted within the processor's cache.
const BIN_BYTES: usize = 1 << 19;
/// More bins would be written in runs too short for a disk.
const MOST_BINS: usize = 512;
/// The seeds that are listed in memory before they are written.
const SLAB_BYTES: usize = 24 << 20;
/// The most pages of one slab, in case the estimate of their seeds is far too low.
const MOST_PAGES: usize = 1024;
/// Bins that are compared side by side before their links are joined.
const BINS_AT_ONCE: usize = 16;
/// Pages, spread over all, whose inserts show how far apart strangers are.
const SAMPLED_PAGES: usize = 4;

/// The inserts, the reads that they are cut from, and the memory to work on them in.
pub struct Inserts<'a> {
    pub unresolved: &'a Unresolved,
    pub backlog: &'a Backlog,
    pub budget: &'a Budget,
}

/// How inserts are compared.
#[derive(Default)]
pub struct Likeness {
    pub limits: Limits,
    /// Whether their far ends are enough to tell strangers apart.
    pub has_telling_ends: bool,
}

/// Some passes with one length of seed.
pub struct Passes {
    /// The bases of a seed.
    pub seed: usize,
    /// The passes, by their anchors' numbers.
    pub numbers: Range<usize>,
    /// Two clusters that both have this many inserts are left apart.
    pub ample: Option<u16>,
    /// Whether far ends are compared rather than whole inserts, for a sixth of the scratch and of the time.
    pub by_far_ends: bool,
}

/// A seed in a bin: its key, whether its cluster is ample, its cluster's root, and its context.
struct Listed<'a>(&'a [u64]);

impl Listed<'_> {
    const AMPLE: u64 = 1 << 32;

    #[inline(always)]
    fn root(&self) -> u32 {
        self.0[0] as u32
    }
}

impl Inserts<'_> {
    pub fn likeness(&self, error_rate: f32) -> Result<Likeness> {
        let (mut prefixes, mut ends, pages) = (Vec::new(), Vec::new(), self.unresolved.pages());
        for page in (0..pages).step_by(pages.div_ceil(SAMPLED_PAGES)) {
            let note = |insert: Record| {
                prefixes.push(Prefix::new(insert, false));
                ends.push(FarEnd::both(insert));
            };
            self.unresolved.for_each(page, self.backlog, |_, _| (true, 0), note)?;
        }
        Ok(Likeness {
            limits: Limits::measure(&prefixes, error_rate),
            has_telling_ends: are_told_apart(&ends),
        })
    }
}

impl Clusters {
    /// Makes the passes, and tells `report` how many of them are done, and of how many.
    pub fn link(
        &mut self,
        inserts: &Inserts,
        limits: &Limits,
        passes: &Passes,
        report: impl Fn(u64, u64) -> Result<()>,
    ) -> Result<()> {
        let (mut bins, mut left) = (Bins::new(inserts.budget), passes.numbers.clone());
        // The bases of an insert whose seeds are listed, on average. Sampling lowers them, as each sweep shows.
        let mut listed_bases = inserts.unresolved.longest().min(PLACES) as f64;
        while !left.is_empty() {
            report((left.start - passes.numbers.start) as u64, passes.numbers.len() as u64)?;
            let numbers = next_passes(left.clone(), listed_bases);
            let is_halved = inserts.unresolved.len() >= HALVED_FROM
                && numbers.start < FULL_PASSES
                && listed_bases * Pass::seeds_a_base(numbers.start) > SEEDS_AN_INSERT;
            let halves = if is_halved { &[Some(0), Some(1)][..] } else { &[None] };
            let seeds_a_base = numbers.clone().map(Pass::seeds_a_base).sum::<f64>() / halves.len() as f64;
            for &half in halves {
                let listing = SeedListing {
                    inserts,
                    limits,
                    passes,
                    first: numbers.start,
                    parts: numbers.clone().map(|number| Pass::new(passes.seed, number, half)).collect(),
                    seeds_a_page: (PAGE as f64 * listed_bases * seeds_a_base) as usize + 1,
                };
                let seeds = match passes.by_far_ends {
                    true => listing.link::<FarEnd>(self, &mut bins)?,
                    false => listing.link::<Prefix>(self, &mut bins)?,
                };
                listed_bases = seeds as f64 / (seeds_a_base * inserts.unresolved.len().max(1) as f64);
            }
            left.start = numbers.end;
        }
        Ok(())
    }
}

/// The first of the passes that are `left`, and as many more as one sweep has room for.
fn next_passes(left: Range<usize>, listed_bases: f64) -> Range<usize> {
    let fits = |end: &usize| {
        listed_bases * (left.start..*end).map(Pass::seeds_a_base).sum::<f64>() <= SEEDS_AN_INSERT
    };
    let last_end = if left.start < FULL_PASSES { 0 } else { left.end.min(left.start + MOST_PASSES) };
    left.start..(left.start + 1..=last_end).rfind(fits).unwrap_or(left.start + 1)
}

/// One sweep through all inserts, which serves one pass or several.
struct SeedListing<'a> {
    inserts: &'a Inserts<'a>,
    limits: &'a Limits,
    passes: &'a Passes,
    /// The number of its first pass.
    first: usize,
    parts: Vec<Pass>,
    /// An estimate of the seeds that one page of inserts lists, by which the bins are sized.
    seeds_a_page: usize,
}

impl SeedListing<'_> {
    /// Returns the number of seeds that it listed.
    fn link<C: Carried>(&self, clusters: &mut Clusters, bins: &mut Bins) -> Result<usize> {
        let (pages, seed_bytes) = (self.inserts.unresolved.pages(), 8 + size_of::<C>());
        let page_bytes = self.seeds_a_page * seed_bytes;
        // Keys leave out the anchor, so each pass has bins of its own.
        let bins_a_pass =
            (pages * page_bytes).div_ceil(BIN_BYTES).clamp(BINS_AT_ONCE, MOST_BINS) / self.parts.len();
        let count = bins_a_pass * self.parts.len();
        bins.reset(count);
        for slab in chunks(0..pages, SLAB_BYTES.div_ceil(page_bytes).min(MOST_PAGES)) {
            let list = |page| with_cpu!(|_cpu| self.list::<C>(clusters, page, bins_a_pass));
            bins.add(&slab.into_par_iter().with_max_len(1).map(list).collect::<Result<Vec<_>>>()?)?;
        }
        // A bin is far larger than the others only if very many inserts have one word.
        let most_words = (4 * bins.words() / count).max(SLAB_BYTES / 8);
        let compare = |bin: usize| {
            let mut links = Vec::new();
            bins.read(bin, most_words, |words| with_cpu!(|_cpu| self.compare::<C>(&words, &mut links)))?;
            Ok(links)
        };
        let mut links = Vec::<Vec<_>>::new();
        for some in chunks(0..count, BINS_AT_ONCE).chain(std::iter::once(0..0)) {
            // Joining is work for one thread, so the others compare the next bins meanwhile.
            let join = || links.iter().for_each(|links| clusters.join_all(links));
            links = rayon::join(join, || {
                some.into_par_iter().with_max_len(1).map(compare).collect::<Result<_>>()
            })
            .1?;
        }
        clusters.flatten();
        Ok(8 * bins.words() / seed_bytes)
    }

    /// Whether an insert's seeds are listed, and its root. Of a large cluster those are a sample, and every known strand.
    #[inline(always)]
    fn choose(&self, clusters: &Clusters, insert: u32, is_known: bool) -> (bool, u32) {
        let (root, is_open) = (clusters.root(insert), clusters.is_open(insert, is_known));
        // Short seeds are for reads so noisy that any member may be the only one to share a seed with another read.
        if self.first < FULL_PASSES || self.passes.ample.is_some() {
            return (is_open, root);
        }
        let lots = u64::from(clusters.size(root)).min(SAMPLED_MEMBERS * THINNEST_SAMPLE);
        let lot = bits::scale(bits::mix((self.first as u64) << 32 | u64::from(insert)), lots);
        (is_open & (is_known | (lot < SAMPLED_MEMBERS)), root)
    }

    #[inline(always)]
    fn list<C: Carried>(&self, clusters: &Clusters, page: usize, bins_a_pass: usize) -> Result<Binned> {
        let room = self.seeds_a_page + self.seeds_a_page / 8;
        let (mut words, mut bins) =
            (Vec::with_capacity(room * (1 + size_of::<C>() / 8)), Vec::with_capacity(room));
        self.inserts.unresolved.for_each(
            page,
            self.inserts.backlog,
            #[inline(always)]
            |insert, is_known| self.choose(clusters, insert, is_known),
            #[inline(always)]
            |insert: Record| {
                let is_ample = self.passes.ample.is_some_and(|ample| clusters.size(insert.root()) >= ample);
                let (cluster, contexts) =
                    ((Listed::AMPLE * u64::from(is_ample)) | u64::from(insert.root()), C::both(insert));
                for (pass, first_bin) in self.parts.iter().zip((0..).step_by(bins_a_pass)) {
                    pass.list(
                        insert,
                        #[inline(always)]
                        |ref seed| {
                            words.push(u64::from(seed.key) << 33 | cluster);
                            let context = bytemuck::bytes_of(&contexts[usize::from(C::side(seed))]);
                            words.extend(context.as_chunks().0.iter().map(|word| u64::from_ne_bytes(*word)));
                            bins.push(first_bin + pass.bin(seed, bins_a_pass));
                        },
                    );
                }
            },
        )?;
        Ok(Binned::new(&words, &bins, bins_a_pass * self.parts.len()))
    }

    /// Adds the links between the seeds of one bin.
    #[inline(always)]
    fn compare<C: Carried>(&self, words: &[u64], links: &mut Vec<[u32; 2]>) {
        let stride = 1 + size_of::<C>() / 8;
        let listed = |index: u32| Listed(&words[index as usize * stride..][..stride]);
        let keyed = words.iter().step_by(stride).zip(0..).map(|(word, index)| word >> 33 << 32 | index);
        let mut order: Vec<u64> = keyed.collect();
        order.sort_unstable();
        let strangers = strangers(self.inserts.unresolved.len(), self.passes.seed);
        let (neighbours, mut pairs) =
            (((3.0 + 2.0 * strangers) as usize).min(MOST_NEIGHBOURS), Vec::<Pair>::new());
        for (at, &first) in order.iter().enumerate() {
            let (own, mut last_root) = (listed(first as u32), None);
            let near = order[at + 1..].iter().take(neighbours);
            for &second in near
                .take_while(|&&second| self.parts[0].are_near((first >> 32) as u32, (second >> 32) as u32))
            {
                let other = listed(second as u32);
                let is_new =
                    last_root.replace(other.root()) != Some(other.root()) && other.root() != own.root();
                if is_new && own.0[0] & other.0[0] & Listed::AMPLE == 0 {
                    pairs.push([first as u32, second as u32]);
                }
            }
            if pairs.len() >= 1024 || at + 1 == order.len() {
                let context = |index: u32| bytemuck::from_bytes(bytemuck::cast_slice(&listed(index).0[1..]));
                C::compare(&pairs, context, self.limits, |pair| {
                    links.push(pair.map(|index| listed(index).root()))
                });
                pairs.clear();
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::{ANCHORS, selective_seed};
    use super::*;
    use crate::dna::testing::{noisy, random_bases};
    use crate::reader::testing::either_way;

    /// The clusters after all passes over the first so many reads, for each count in turn.
    fn linked(reads: &[Vec<u8>], counts: &[usize], by_far_ends: bool, memory: u64) -> Clusters {
        let budget = &Budget::new(memory);
        let mut clusters = Clusters::new(budget);
        for &count in counts {
            let (unresolved, backlog) = &Unresolved::of(&reads[..count], 150);
            let inserts = Inserts { unresolved, backlog, budget };
            let passes =
                Passes { seed: selective_seed(count), numbers: 0..ANCHORS, ample: None, by_far_ends };
            clusters.grow(count).unwrap();
            clusters.link(&inserts, &inserts.likeness(0.08).unwrap().limits, &passes, |_, _| Ok(())).unwrap();
        }
        clusters
    }

    /// Reads of so many random strands in turn.
    fn reads(strands: usize, count: usize, rate: f64) -> Vec<Vec<u8>> {
        let mut rng = fastrand::Rng::with_seed(3);
        let strands: Vec<_> = (0..strands).map(|_| random_bases(&mut rng, 150)).collect();
        let read = |strand: &Vec<u8>| {
            let read = noisy(&mut rng, strand, rate);
            either_way(&mut rng, read)
        };
        strands.iter().cycle().take(count).map(read).collect()
    }

    #[test]
    fn the_reads_of_each_strand_become_one_cluster_also_when_they_come_in_parts() {
        for (by_far_ends, memory) in [(false, 1 << 24), (true, 1 << 24), (true, 0)] {
            let clusters = linked(&reads(200, 1200, 0.06), &[300, 1200], by_far_ends, memory);
            assert!((0..1200).all(|insert| clusters.root(insert) == insert % 200));
            assert_eq!((clusters.count, clusters.share_in(6)), (200, 1.0));
        }
    }

    #[test]
    fn deep_clusters_are_sampled_and_still_take_in_every_later_read() {
        let clusters = linked(&reads(40, 2000, 0.08), &[1960, 2000], false, 1 << 24);
        assert_eq!((clusters.count, clusters.share_in(50)), (40, 1.0));
    }

    #[test]
    fn passes_share_a_reading_as_far_as_sampling_leaves_room() {
        assert_eq!([0, 4, 60].map(|first| next_passes(first..ANCHORS, 150.0)), [0..1, 4..5, 60..64]);
        assert_eq!([0, 4, 32].map(|first| next_passes(first..ANCHORS, 25.0)), [0..1, 4..7, 32..38]);
        assert_eq!(next_passes(4..ANCHORS, 0.0).len(), MOST_PASSES);
    }

    #[test]
    fn chimeras_do_not_join_the_clusters_of_their_strands() {
        let mut reads = reads(100, 600, 0.02);
        reads.extend(
            (0..99)
                .map(|first| [&reads[first][..30 + first / 4], &reads[first + 1][30 + first / 4..]].concat())
                .collect::<Vec<_>>(),
        );
        for by_far_ends in [false, true] {
            let clusters = linked(&reads, &[699], by_far_ends, 1 << 24);
            assert!((0..600).all(|insert| clusters.root(insert) == insert % 100));
        }
    }
}
