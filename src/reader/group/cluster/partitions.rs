//! Bringing the inserts of each cluster together for its search.
//!
//! Clusters are searched in a known order. One sweep through all inserts writes those of the next clusters into partitions,
//! and each partition is read back when its turn has come.

use rayon::prelude::*;

use super::forest::Clusters;
use super::link::Inserts;
use super::record::Record;
use super::unresolved::PAGE;
use crate::Result;
use crate::support::scratch::{Binned, Bins, Budget, ScratchVec};
use crate::support::simd::with_cpu;
use crate::support::workers::chunks;

/// One sweep gathers this part of the inserts. A larger part would take more scratch than the seeds do.
const SWEEPS: usize = 5;
/// The most inserts that are asked for at once, but for those of one more cluster.
pub const LARGEST_BATCH: usize = 1 << 17;
/// The most partitions of a sweep, which are numbered in a byte.
const PARTITIONS: usize = 255;
/// The fewest inserts of a partition. Smaller ones would be written in runs too short for a disk.
const SMALLEST: usize = 1 << 13;
/// The records that are gathered in memory before they are written.
const SLAB_BYTES: usize = 24 << 20;

/// The inserts of the clusters that are searched next, on scratch and in memory.
pub struct Partitions {
    bins: Bins,
    /// For each root, its cluster's partition from 1 on, or 0.
    places: ScratchVec<u8>,
    /// The partitions that the last clusters asked for are in, by rising number.
    loaded: Vec<Partition>,
    budget: Budget,
}

/// A cluster that is to be searched.
#[derive(Clone, Copy)]
pub struct QueuedCluster {
    pub root: u32,
    pub open_inserts: u16,
}

struct Partition {
    number: u8,
    words: Vec<u64>,
    stride: usize,
    /// Each record's root above its place, sorted.
    order: Vec<u64>,
}

impl Partitions {
    pub fn new(budget: &Budget) -> Self {
        Self {
            bins: Bins::new(budget),
            places: ScratchVec::new(budget),
            loaded: Vec::new(),
            budget: budget.clone(),
        }
    }

    /// Brings a `batch` of clusters into memory. The `later` ones are likely to be asked for next.
    pub fn load(
        &mut self,
        inserts: &Inserts,
        clusters: &Clusters,
        batch: &[QueuedCluster],
        later: impl Iterator<Item = QueuedCluster>,
    ) -> Result<()> {
        let place =
            |own: &Self, cluster: &QueuedCluster| own.places.get(cluster.root as usize).copied().unwrap_or(0);
        let places = || batch.iter().map(|cluster| place(self, cluster));
        if places().next() == Some(0) || !places().is_sorted() {
            self.write(inserts, clusters, batch.iter().copied().chain(later))?;
        }
        let mut numbers: Vec<u8> = batch.iter().map(|cluster| place(self, cluster)).collect();
        numbers.dedup();
        self.loaded.retain(|partition| numbers.contains(&partition.number));
        numbers.retain(|&number| self.loaded.iter().all(|partition| partition.number != number));
        let stride = Record::words_for(inserts.unresolved.longest());
        let read = |&number: &u8| {
            let mut words = Vec::new();
            self.bins.read(usize::from(number), usize::MAX, |all| words = all)?;
            let keys = words.chunks_exact(stride).zip(0..);
            let mut order: Vec<u64> =
                keys.map(|(record, at)| u64::from(Record(record).root()) << 32 | at).collect();
            order.sort_unstable();
            Ok(Partition { number, words, stride, order })
        };
        let read: Vec<Partition> = numbers.par_iter().map(read).collect::<Result<_>>()?;
        self.loaded.extend(read);
        Ok(())
    }

    /// Deals the first of the `queued` clusters out to partitions, in their order.
    fn write(
        &mut self,
        inserts: &Inserts,
        clusters: &Clusters,
        queued: impl Iterator<Item = QueuedCluster>,
    ) -> Result<()> {
        let (unresolved, share) = (inserts.unresolved, clusters.len() / SWEEPS);
        // A sweep holds the largest batch of clusters, with room to spare.
        let (size, most) = (share.div_ceil(PARTITIONS).max(SMALLEST), share.max(4 * LARGEST_BATCH));
        (self.loaded, self.places) = (Vec::new(), ScratchVec::new(&self.budget));
        self.places = ScratchVec::zeroed(clusters.len(), &self.budget)?;
        let mut dealt = 0;
        for QueuedCluster { root, open_inserts } in queued {
            if dealt >= most {
                break;
            }
            self.places[root as usize] = (dealt / size + 1) as u8;
            dealt += usize::from(open_inserts);
        }
        let (places, count) = (&self.places[..], dealt.min(most).div_ceil(size) + 1);
        self.bins.reset(count);
        let page_bytes = 8 * Record::words_for(unresolved.longest()) * PAGE * dealt / clusters.len().max(1);
        let gather = |page: usize| {
            let (mut words, mut bins) = (Vec::with_capacity(page_bytes / 7), Vec::new());
            let add = |record: Record| {
                words.extend_from_slice(record.0);
                bins.push(places[record.root() as usize].into());
            };
            with_cpu!(|_cpu| unresolved.for_each(
                page,
                inserts.backlog,
                #[inline(always)]
                |insert, is_known| {
                    let root = clusters.root(insert);
                    (clusters.is_open(insert, is_known) & (places[root as usize] != 0), root)
                },
                add
            ))?;
            Ok(Binned::new(&words, &bins, count))
        };
        for slab in chunks(0..unresolved.pages(), SLAB_BYTES.div_ceil(page_bytes.max(1))) {
            self.bins.add(&slab.into_par_iter().with_max_len(1).map(gather).collect::<Result<Vec<_>>>()?)?;
        }
        Ok(())
    }

    /// The open inserts of a cluster that was loaded last.
    pub fn inserts(&self, root: u32) -> Vec<Record<'_>> {
        let loaded = self.loaded.iter().find(|partition| partition.number == self.places[root as usize]);
        let Partition { words, stride, order, .. } = loaded.expect("clusters are loaded before their search");
        let own = &order[order.partition_point(|key| key >> 32 < u64::from(root))..];
        let places =
            own.iter().take_while(|&key| key >> 32 == u64::from(root)).map(|&key| key as u32 as usize);
        places.map(|at| Record(&words[at * stride..][..*stride])).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::super::Unresolved;
    use super::*;
    use crate::dna::testing::random_bases;
    use crate::support::simd::Plain;

    #[test]
    fn clusters_get_their_open_inserts_in_whatever_order_they_are_asked_for() {
        let (mut rng, budget) = (fastrand::Rng::with_seed(1), &Budget::new(0));
        let reads: Vec<_> = (0..40_000).map(|_| random_bases(&mut rng, 100)).collect();
        let ((unresolved, backlog), mut clusters) = (&Unresolved::of(&reads, 100), Clusters::new(budget));
        clusters.grow(40_000).unwrap();
        clusters.join_all(&(10_000..40_000).map(|insert| [insert, insert % 10_000]).collect::<Vec<_>>());
        clusters.flatten();
        (20_000..30_000).for_each(|insert| clusters.close(insert));
        let (inserts, mut partitions) = (Inserts { unresolved, backlog, budget }, Partitions::new(budget));
        let mut queued: Vec<_> = (0..10_000).map(|root| QueuedCluster { root, open_inserts: 3 }).collect();
        for first in (0..10_000).step_by(1000) {
            if first == 3000 {
                rng.shuffle(&mut queued[first..]);
            }
            let (batch, later) = queued[first..].split_at(1000);
            partitions.load(&inserts, &clusters, batch, later.iter().copied()).unwrap();
            assert!(partitions.loaded.len() <= 2);
            for &QueuedCluster { root, .. } in batch {
                let found = partitions.inserts(root).into_iter().map(|insert| insert.symbols(Plain));
                assert!(found.eq([0, 10_000, 30_000].map(|more| reads[root as usize + more].clone())));
            }
        }
    }
}
