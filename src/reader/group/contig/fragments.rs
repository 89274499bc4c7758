//! The reads to assemble, cut into fragments that each pass along a strand only once, and an index of their seeds.

use std::ops::Range;

use rayon::prelude::*;

use crate::dna::symbols::is_unknown;
use crate::reader::input::{Backlog, Fate, Status, check_count};
use crate::reader::settings::Settings;
use crate::reader::switch::is_on;
use crate::support::bits;
use crate::support::scratch::{Budget, ScratchVec};
use crate::support::workers::chunks;
use crate::{Result, Stage};

/// A longer stretch is cut into fragments that overlap by two seeds, so that indels cannot shift one far.
const LONGEST_FRAGMENT: usize = 400;
const OVERLAP: usize = 40;
/// Chance gives a word of so many bases twice to one fragment in a thousand.
const RECURRING_WORD: usize = 14;
/// A seed has this many bases more than it takes to number the pool's, which are guessed from a cover of ten.
/// One seed in 500 then meets a stranger. Longer seeds would lose the shortest overlaps.
const SEED_MARGIN: usize = 5;
const SEED_LENGTHS: [usize; 2] = [13, 24];
/// From each of these numbers of bases on, half as many seeds are indexed, at 12 bytes each.
const SAMPLED_FROM: [usize; 2] = [10 << 20, 30 << 20];
/// Fragments a task, and tasks between two serial steps.
const TASK: usize = 1 << 10;
const TASKS: usize = 64;

#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Fragment {
    start: u64,
    /// The fragment's read in the backlog.
    pub read: u32,
    len: u16,
    pub library: u16,
}

/// A seed in one fragment.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(super) struct Occurrence {
    /// The 48 bits of the seed's hash.
    high_hash: u32,
    low_hash: u16,
    /// Twice the seed's place, and one more if it is reversed there.
    place: u16,
    pub(super) fragment: u32,
}

/// A word of k bases, or its reverse complement, whichever is the smaller number.
#[derive(Clone, Copy)]
pub(super) struct Seed {
    pub(super) hash: u64,
    pub(super) at: usize,
    pub(super) is_reversed: bool,
}

pub struct Fragments {
    /// Above its quality bin, the first symbol of a seed has that seed's [`abundance`].
    symbols: ScratchVec<u8>,
    pub list: ScratchVec<Fragment>,
    /// Sorted by hash.
    pub(super) occurrences: ScratchVec<Occurrence>,
    /// Where the occurrences start, by the top bits of the hash.
    directory: ScratchVec<u64>,
    directory_bits: u32,
    /// The bases of a seed.
    pub k: usize,
    /// One seed in so many is indexed; a power of two.
    pub(super) sampling: usize,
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
    /// Fragments of one class have like ends. A read's first differs from its others, as a first mate does from a second.
    pub(super) fn class(&self, fragment: u32) -> usize {
        let own = self.list[fragment as usize];
        2 * usize::from(own.library)
            + usize::from(fragment > 0 && self.list[fragment as usize - 1].read == own.read)
    }

    /// Of the reads that are not explained.
    pub fn new(backlog: &Backlog, budget: &Budget, settings: &Settings) -> Result<Self> {
        let resources = &settings.resources;
        let (mut symbols, mut list, mut passes) =
            (ScratchVec::new(budget), ScratchVec::new(budget), Vec::new());
        let (mut last_seen, mut offset) = (vec![(0, 0); 1024], 1);
        let is_waiting = |status: Status| !status.fate().contains(Fate::EXPLAINED);
        backlog.for_each(0..backlog.len(), is_waiting, |read, bases, entry| {
            if list.len() % TASK == 0 {
                // Indexing takes about twice as long again.
                resources.report(Stage::Revisiting, u64::from(read) / 3, Some(backlog.len().into()))?;
            }
            find_passes(bases, offset, &mut last_seen, &mut passes);
            offset += bases.len() as u64;
            for pass in passes.iter().map(|pass| without_unknown_ends(&bases[pass.clone()])) {
                let (len, first) = (pass.len(), symbols.len());
                let count =
                    if len <= LONGEST_FRAGMENT { 1 } else { len.div_ceil(LONGEST_FRAGMENT - 2 * OVERLAP) };
                for piece in 0..count {
                    let span = piece * len / count..((piece + 1) * len / count + OVERLAP).min(len);
                    let (start, library) = ((first + span.start) as u64, entry.library.into());
                    list.push(Fragment { start, read, len: span.len() as u16, library })?;
                }
                symbols.extend_from_slice(pass)?;
            }
            Ok(())
        })?;
        check_count(list.len())?;
        let all_bases = settings.at_full_scale(symbols.len() as u64) as usize;
        let numbering_bases = ((all_bases / 10).max(1) as f64).log(4.0).ceil() as usize;
        let k = (numbering_bases + SEED_MARGIN).clamp(SEED_LENGTHS[0], SEED_LENGTHS[1]);
        let sampling = 1 << SAMPLED_FROM.iter().filter(|&&bases| all_bases > bases).count();
        let (occurrences, directory) = (ScratchVec::new(budget), ScratchVec::new(budget));
        let mut fragments = Self { symbols, list, occurrences, directory, directory_bits: 1, k, sampling };
        let all = u64::from(backlog.len());
        fragments.index(|share| {
            resources.report(Stage::Revisiting, ((1.0 + 2.0 * share) * all as f64 / 3.0) as u64, Some(all))
        })?;
        Ok(fragments)
    }

    /// `report` is told the share that is done.
    fn index(&mut self, report: impl Fn(f64) -> Result<()>) -> Result<()> {
        for slab in chunks(0..self.list.len(), TASK * TASKS) {
            report(slab.start as f64 / self.list.len() as f64 / 3.0)?;
            let list = |task: Range<usize>| {
                let mut listed = Vec::new();
                for fragment in task.start as u32..task.end as u32 {
                    self.for_each_seed(self.symbols(fragment), |Seed { hash, at, is_reversed }| {
                        let (high_hash, place) =
                            ((hash >> 16) as u32, 2 * at as u16 + u16::from(is_reversed));
                        listed.push(Occurrence { high_hash, low_hash: hash as u16, place, fragment });
                    });
                }
                listed
            };
            let lists: Vec<_> = Vec::from_iter(chunks(slab, TASK)).into_par_iter().map(list).collect();
            lists.iter().try_for_each(|listed| self.occurrences.extend_from_slice(listed))?;
        }
        // The seeds of one strand list their fragments in one order, so the first few of each list are much the same.
        self.occurrences.par_sort_unstable_by_key(|each| each.hash() << 16 | u64::from(each.fragment as u16));

        report(2.0 / 3.0)?;
        self.directory_bits = (self.occurrences.len() / 8).max(2).ilog2().min(32);
        self.directory.extend_zeroed((1 << self.directory_bits) + 1)?;
        let (symbols, list, directory) = (&mut self.symbols[..], &self.list[..], &mut self.directory[..]);
        for same in self.occurrences.chunk_by(|a, b| a.hash() == b.hash()) {
            directory[(same[0].hash() >> (48 - self.directory_bits)) as usize + 1] += same.len() as u64;
            for occurrence in same.iter().filter(|_| same.len() > 1) {
                let symbol =
                    &mut symbols[list[occurrence.fragment as usize].start as usize + occurrence.at()];
                *symbol = (*symbol).max(*symbol & 15 | abundance(same.len()) << 4);
            }
        }
        (1..directory.len()).for_each(|index| directory[index] += directory[index - 1]);
        Ok(())
    }

    #[inline(always)]
    pub fn symbols(&self, fragment: u32) -> &[u8] {
        let Fragment { start, len, .. } = self.list[fragment as usize];
        &self.symbols[start as usize..][..usize::from(len)]
    }

    pub(super) fn bases(&self) -> usize {
        self.symbols.len()
    }

    /// The number of a fragment's base among the bases of all fragments.
    pub(super) fn place(&self, fragment: u32, at: usize) -> usize {
        self.list[fragment as usize].start as usize + at
    }

    /// Whether the fragment shares no seed with any other.
    pub fn is_lone(&self, fragment: u32) -> bool {
        self.symbols(fragment).iter().all(|&symbol| abundance_at(symbol) == 0)
    }

    /// Visits the seeds of a sequence that are indexed. A word with one N gives a seed for each base in its place.
    #[inline(always)]
    pub(super) fn for_each_seed(&self, symbols: &[u8], mut visit: impl FnMut(Seed)) {
        let (k, most_variants) = (self.k, if is_on("seeds-with-n") { 4 } else { 0 });
        let (mut forward, mut reversed, mut since_unknown) = (0u64, 0u64, [k; 2]);
        for (end, &symbol) in symbols.iter().enumerate() {
            let base = if is_unknown(symbol) { 0 } else { u64::from(symbol & 3) };
            forward = (forward << 2 | base) & bits::low_mask(2 * k);
            reversed = reversed >> 2 | (base ^ 3) << (2 * k - 2);
            since_unknown = since_unknown.map(|bases| bases + 1);
            since_unknown = if is_unknown(symbol) { [0, since_unknown[0]] } else { since_unknown };
            if end + 1 < k || since_unknown[1] < k {
                continue;
            }
            let back = since_unknown[0].min(k - 1);
            for base in 0..if since_unknown[0] < k { most_variants } else { 1 } {
                let (forward, reversed) =
                    (forward | base << (2 * back), reversed ^ base << (2 * (k - 1 - back)));
                let hash = bits::mix(forward.min(reversed));
                if hash as usize & (self.sampling - 1) == 0 && forward != reversed {
                    visit(Seed { hash: hash >> 16, at: end + 1 - k, is_reversed: reversed < forward });
                }
            }
        }
    }

    /// The places of a seed's occurrences in their list.
    pub(super) fn find(&self, hash: u64) -> Range<usize> {
        let slot = (hash >> (48 - self.directory_bits)) as usize;
        let first = self.directory[slot] as usize;
        let near = &self.occurrences[first..self.directory[slot + 1] as usize];
        let start = near.partition_point(|each| each.hash() < hash);
        first + start..first + start + near[start..].partition_point(|each| each.hash() == hash)
    }
}

/// Cuts a read wherever it has a word for the second time, in either direction. That parts the rounds of a rolling
/// circle, the arms of a hairpin and mates in one record, and leaves out tails of one base and long runs of N.
///
/// `last_seen` holds words with their places, which count on from `offset` so that it need not be cleared.
fn find_passes(read: &[u8], offset: u64, last_seen: &mut [(u32, u64)], passes: &mut Vec<Range<usize>>) {
    passes.clear();
    let (mut forward, mut reversed, mut base, mut start) = (0u32, 0u32, 0, 0);
    for (end, &symbol) in read.iter().enumerate().filter(|_| is_on("passes")) {
        base = if is_unknown(symbol) { base } else { u32::from(symbol & 3) };
        forward = (forward << 2 | base) & bits::low_mask(2 * RECURRING_WORD) as u32;
        reversed = reversed >> 2 | (base ^ 3) << (2 * RECURRING_WORD - 2);
        let (Some(at), word) = ((end + 1).checked_sub(RECURRING_WORD), forward.min(reversed)) else {
            continue;
        };
        let slot = (word.wrapping_mul(0x9e37_79b1) >> 22) as usize;
        let (other, place) = std::mem::replace(&mut last_seen[slot], (word, offset + at as u64));
        if other == word && place >= offset + start as u64 {
            // Were every round of a circle cut at one place, no fragment would lead across it.
            let overlap = if passes.is_empty() { 0 } else { (offset + at as u64 - place) as usize / 4 };
            passes.push(std::mem::replace(&mut start, at - overlap)..at);
        }
    }
    passes.push(start..read.len());
    passes.retain(|pass| pass.len() > RECURRING_WORD + 4);
}

fn without_unknown_ends(symbols: &[u8]) -> &[u8] {
    let end = symbols.iter().rposition(|&symbol| !is_unknown(symbol)).map_or(0, |last| last + 1);
    &symbols[symbols.iter().position(|&symbol| !is_unknown(symbol)).unwrap_or(0)..end]
}
