//! Seeds, the words by which sequences are found to be alike, and an index of where each one occurs.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;

use super::words::known_words;
use crate::Result;
use crate::support::bits;
use crate::support::scratch::{Budget, ScratchVec};

/// The mean occurrences of a bucket. Fewer would be quicker to look through, and take a larger directory.
const OCCURRENCES_A_BUCKET: usize = 4;
/// A seed with more occurrences than this is passed over by a binary search, and not one by one.
const FEW_OCCURRENCES: usize = 8;
/// The low bits of a directory entry, in which each seed of the bucket sets one. Most lookups of a seed that is
/// absent, as those with a read's error are, end there.
const FILTER_BITS: u32 = 24;

/// A word of a sequence. It has one hash with its reverse complement.
#[derive(Clone, Copy)]
pub struct Seed {
    pub hash: u64,
    pub at: usize,
    /// Whether the hash is that of the reverse complement.
    pub is_reversed: bool,
}

impl Seed {
    #[inline(always)]
    pub fn new(at: usize, forward: u64, reversed: u64) -> Self {
        Self { hash: bits::mix(forward.min(reversed)), at, is_reversed: reversed < forward }
    }

    /// The seed of a part of a sequence that starts `by` bases into it.
    pub fn moved(self, by: usize) -> Self {
        Self { at: self.at + by, ..self }
    }
}

/// The seeds of k bases that have no N.
#[inline(always)]
pub fn seeds(symbols: &[u8], k: usize) -> impl Iterator<Item = Seed> {
    known_words(symbols, k).map(|(at, word)| Seed::new(at, word.forward, word.reversed))
}

/// The bits of a seed's hash that an occurrence keeps, to tell it from the other seeds of its bucket.
pub trait Check: Pod {
    fn of(hash: u64) -> Self;
    fn value(self) -> u64;
}

/// The lowest 16 bits, for occurrences of 8 bytes. About one lookup in 16,000 also gets those of another seed.
impl Check for u16 {
    #[inline(always)]
    fn of(hash: u64) -> Self {
        hash as u16
    }

    #[inline(always)]
    fn value(self) -> u64 {
        self.into()
    }
}

/// The highest 48 bits, for occurrences of 12 bytes. They hold the bucket too, so such occurrences can be sorted.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
pub struct FullCheck(u32, u16);

impl Check for FullCheck {
    #[inline(always)]
    fn of(hash: u64) -> Self {
        Self((hash >> 32) as u32, (hash >> 16) as u16)
    }

    #[inline(always)]
    fn value(self) -> u64 {
        u64::from(self.0) << 16 | u64::from(self.1)
    }
}

/// A seed in one of the indexed sequences, which have under 32,768 bases each.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
pub struct Occurrence<C> {
    check: C,
    /// Twice the seed's place, and one more if it is reversed there.
    place: u16,
    sequence: u32,
}

impl<C: Check> Occurrence<C> {
    #[inline(always)]
    pub fn new(seed: Seed, sequence: u32) -> Self {
        Self { check: C::of(seed.hash), place: 2 * seed.at as u16 + u16::from(seed.is_reversed), sequence }
    }

    #[inline(always)]
    pub fn sequence(self) -> u32 {
        self.sequence
    }

    #[inline(always)]
    pub fn at(self) -> usize {
        usize::from(self.place / 2)
    }

    #[inline(always)]
    pub fn is_reversed(self) -> bool {
        self.place % 2 == 1
    }

    #[inline(always)]
    fn key(self) -> u64 {
        self.check.value()
    }
}

pub struct SeedIndex<C: Check> {
    /// By bucket, and within that by check.
    pub occurrences: ScratchVec<Occurrence<C>>,
    /// For each bucket, where its occurrences start, above its filter. One more entry has their end.
    directory: ScratchVec<u64>,
}

impl SeedIndex<u16> {
    /// Deals about `count` seeds into their buckets, which takes no room beside the index. `list` gives each seed with
    /// its sequence, and is called twice. The occurrences of a seed are in the order of their sequences and places.
    pub fn by_counting<I: Iterator<Item = (Seed, u32)>>(
        count: usize,
        list: impl Fn() -> I,
        budget: &Budget,
    ) -> Result<Self> {
        let mut directory = Self::empty_directory(count, budget)?;
        let (ends, mut total) = (&mut directory[1..], 0);
        let buckets = ends.len();
        list().for_each(|(seed, _)| ends[bucket_of(seed.hash, buckets)] += 1);
        ends.iter_mut().for_each(|end| total += std::mem::replace(end, total));
        let mut occurrences = ScratchVec::zeroed(total as usize, budget)?;
        let all = &mut occurrences[..];
        list().for_each(|(seed, sequence)| {
            let end = &mut ends[bucket_of(seed.hash, buckets)];
            all[*end as usize] = Occurrence::new(seed, sequence);
            *end += 1;
        });
        let entries = &mut directory[..];
        for bucket in 0..buckets {
            let own = &mut all[entries[bucket] as usize..entries[bucket + 1] as usize];
            own.sort_unstable_by_key(|each| {
                each.key() << 48 | u64::from(each.sequence) << 16 | u64::from(each.place)
            });
            entries[bucket] =
                own.iter().fold(entries[bucket] << FILTER_BITS, |entry, each| entry | filter_bit(each.key()));
        }
        entries[buckets] <<= FILTER_BITS;
        Ok(Self { occurrences, directory })
    }
}

impl SeedIndex<FullCheck> {
    /// Sorts the occurrences on all threads, which also suits an index that is too large for memory.
    pub fn by_sorting(mut occurrences: ScratchVec<Occurrence<FullCheck>>, budget: &Budget) -> Result<Self> {
        // The seeds of one strand list their sequences in one order, so the first few of each list are much the same.
        occurrences.par_sort_unstable_by_key(|each| each.key() << 16 | u64::from(each.sequence as u16));
        // Reads have most seeds several times, so half as many buckets will do.
        let mut directory = Self::empty_directory(occurrences.len() / 2, budget)?;
        let (entries, mut start) = (&mut directory[..], 0);
        let buckets = entries.len() - 1;
        for each in occurrences.iter() {
            let entry = &mut entries[bucket_of(each.key() << 16, buckets)];
            *entry = (*entry + (1 << FILTER_BITS)) | filter_bit(each.key());
        }
        for entry in entries {
            let count = *entry >> FILTER_BITS;
            *entry = start << FILTER_BITS | *entry & bits::low_mask(FILTER_BITS as usize);
            start += count;
        }
        Ok(Self { occurrences, directory })
    }
}

impl<C: Check> SeedIndex<C> {
    fn empty_directory(count: usize, budget: &Budget) -> Result<ScratchVec<u64>> {
        ScratchVec::zeroed(count / OCCURRENCES_A_BUCKET + 3, budget)
    }

    /// The places in `occurrences` of the seed with this hash.
    #[inline(always)]
    pub fn find(&self, hash: u64) -> Range<usize> {
        let (directory, key) = (&self.directory[..], C::of(hash).value());
        let bucket = bucket_of(hash, directory.len() - 1);
        if directory[bucket] & filter_bit(key) == 0 {
            return 0..0;
        }
        let Range { start, end } = places_of(&directory[bucket..]);
        let mut near = &self.occurrences[start..end];
        while let [first, rest @ ..] = near
            && first.key() < key
        {
            near = if rest.get(FEW_OCCURRENCES).is_some_and(|far| far.key() == first.key()) {
                &rest[rest.partition_point(|each| each.key() == first.key())..]
            } else {
                rest
            };
        }
        // Even the long run of a common seed ends near the end of its bucket.
        let after = near.iter().rev().take(FEW_OCCURRENCES).position(|each| each.key() <= key);
        let count =
            after.map_or_else(|| near.partition_point(|each| each.key() == key), |after| near.len() - after);
        end - near.len()..end - near.len() + count
    }

    /// The occurrences of each seed that has more than one.
    pub fn shared_seeds(&self) -> impl Iterator<Item = &[Occurrence<C>]> {
        let buckets = self.directory.windows(2).map(|entries| &self.occurrences[places_of(entries)]);
        buckets.flat_map(|bucket| bucket.chunk_by(|a, b| a.key() == b.key())).filter(|same| same.len() > 1)
    }
}

/// It rests on the bits of a [`FullCheck`] alone, and rises with them.
#[inline(always)]
fn bucket_of(hash: u64, buckets: usize) -> usize {
    bits::scale(hash >> 16 << 16, buckets as u64) as usize
}

#[inline(always)]
fn filter_bit(key: u64) -> u64 {
    1 << ((u32::from(key as u16) * FILTER_BITS) >> 16)
}

/// The occurrences of the bucket whose directory entry is the first of these.
#[inline(always)]
fn places_of(entries: &[u64]) -> Range<usize> {
    (entries[0] >> FILTER_BITS) as usize..(entries[1] >> FILTER_BITS) as usize
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dna::bases::reverse_complement;
    use crate::dna::testing::random_bases;

    /// Every seed that `listed` has, and one that it lacks, is found at just its places.
    fn assert_finds<C: Check>(index: &SeedIndex<C>, listed: &[(Seed, u32)]) {
        for hash in listed.iter().step_by(7).map(|(seed, _)| seed.hash).chain([0, u64::MAX]) {
            let found = index.occurrences[index.find(hash)].iter();
            let expected = listed.iter().filter(|(seed, _)| seed.hash == hash);
            assert!(
                found
                    .map(|each| (each.sequence(), each.at(), each.is_reversed()))
                    .eq(expected.map(|&(seed, sequence)| (sequence, seed.at, seed.is_reversed)))
            );
        }
    }

    #[test]
    fn both_ways_of_indexing_find_rare_and_common_seeds_in_either_direction() {
        let (mut rng, budget) = (fastrand::Rng::with_seed(1), &Budget::new(1 << 20));
        let primer = random_bases(&mut rng, 20);
        for count in [0, 1, 40] {
            let mut sequences: Vec<_> =
                (0..count).map(|_| [&primer[..], &random_bases(&mut rng, 60)].concat()).collect();
            sequences.extend(sequences.first().map(|first| reverse_complement(first)));
            let numbered = sequences.iter().zip(0..);
            let listed: Vec<_> = numbered
                .flat_map(|(bases, number)| seeds(bases, 15).map(move |seed| (seed, number)))
                .collect();
            let counted = SeedIndex::by_counting(listed.len(), || listed.iter().copied(), budget).unwrap();
            let mut occurrences = ScratchVec::new(budget);
            listed
                .iter()
                .for_each(|&(seed, number)| occurrences.push(Occurrence::new(seed, number)).unwrap());
            let sorted = SeedIndex::by_sorting(occurrences, budget).unwrap();
            assert_finds(&counted, &listed);
            assert_finds(&sorted, &listed);
            let shared = listed.iter().filter(|(seed, _)| sorted.find(seed.hash).len() > 1).count();
            assert_eq!(
                [counted.shared_seeds().flatten().count(), sorted.shared_seeds().flatten().count()],
                [shared; 2]
            );
        }
    }
}
