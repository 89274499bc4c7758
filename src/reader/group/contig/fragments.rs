//! The reads to assemble, cut into fragments that each pass along a strand only once, and an index of their seeds.

use std::ops::Range;

use rayon::prelude::*;

use crate::dna::seeds::{FullCheck, Occurrence, Seed, SeedIndex};
use crate::dna::symbols::is_unknown;
use crate::dna::words::Roller;
use crate::reader::input::{Backlog, Fate, Status, check_count};
use crate::reader::settings::Settings;
use crate::reader::switch::is_on;
use crate::support::scratch::{Budget, ScratchVec};
use crate::support::workers::chunks;
use crate::{Result, Stage};

/// A longer stretch of a read is cut into fragments, so that its indels cannot shift any of them far.
const LONGEST_FRAGMENT: usize = 400;
/// The bases that neighbouring fragments of one stretch share: about two seeds, so that a contig leads across the cut.
const OVERLAP: usize = 40;
/// A read is cut where it has a word of so many bases again. Chance gives that to one fragment in a thousand.
const RECURRING_WORD: usize = 14;
/// A seed has this many bases more than it takes to number the pool's, which are guessed from a cover of ten.
/// One seed in 500 then meets a stranger. Longer seeds would lose the shortest overlaps.
const SEED_MARGIN: usize = 5;
/// Even in a small pool, a shorter seed would too often join the reads of different strands.
const SHORTEST_SEED: usize = 13;
/// A seed of this length is rare enough in any pool, and a longer one would only meet more errors.
const LONGEST_SEED: usize = 24;
/// From each of these numbers of bases on, half as many seeds are indexed, at 12 bytes each.
const SAMPLED_FROM: [usize; 2] = [10 << 20, 30 << 20];
/// Fragments whose seeds one thread lists at a time.
const TASK: usize = 1 << 10;
/// Tasks whose seeds wait in memory before they are added to the index.
const TASKS: usize = 64;

/// A stretch of a read that passes along a strand only once.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Fragment {
    /// Its first place among the symbols of all fragments.
    start: u64,
    /// The fragment's read in the backlog.
    pub read: u32,
    len: u16,
    pub library: u16,
}

/// All fragments, and where their seeds occur.
pub struct Fragments {
    /// Above its quality bin, the first symbol of a seed has that seed's [`abundance`].
    symbols: ScratchVec<u8>,
    pub list: ScratchVec<Fragment>,
    pub(super) index: SeedIndex<FullCheck>,
    /// The bases of a seed.
    pub k: usize,
    /// One seed in so many is indexed; a power of two.
    pub(super) sampling: usize,
}

/// How common a seed is: 0 if it occurs once, 1 for two or three times, and one more for each doubling.
pub(super) fn abundance(occurrences: usize) -> u8 {
    occurrences.max(1).ilog2().min(15) as u8
}

/// The abundance of the seed that starts at this symbol of a fragment.
pub(super) fn abundance_at(symbol: u8) -> u8 {
    symbol >> 4
}

impl Fragments {
    /// Fragments of one class have like ends. A read's first differs from its others, as a first mate does from a second.
    pub(super) fn class(&self, fragment: u32) -> usize {
        let own = self.list[fragment as usize];
        2 * usize::from(own.library)
            + usize::from(fragment > 0 && self.list[fragment as usize - 1].read == own.read)
    }

    /// Cuts and indexes the reads of the backlog that are not explained.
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
        let k = (numbering_bases + SEED_MARGIN).clamp(SHORTEST_SEED, LONGEST_SEED);
        let sampling = 1 << SAMPLED_FROM.iter().filter(|&&bases| all_bases > bases).count();
        let index = SeedIndex::by_sorting(ScratchVec::new(budget), budget)?;
        let mut fragments = Self { symbols, list, index, k, sampling };
        let all = u64::from(backlog.len());
        fragments.index_seeds(budget, |share| {
            resources.report(Stage::Revisiting, ((1.0 + 2.0 * share) * all as f64 / 3.0) as u64, Some(all))
        })?;
        Ok(fragments)
    }

    /// Fills the index, and marks each seed with its abundance. `report` is told the share that is done.
    fn index_seeds(&mut self, budget: &Budget, report: impl Fn(f64) -> Result<()>) -> Result<()> {
        let mut occurrences = ScratchVec::new(budget);
        for slab in chunks(0..self.list.len(), TASK * TASKS) {
            report(slab.start as f64 / self.list.len() as f64 / 3.0)?;
            let list = |task: Range<usize>| {
                let mut listed = Vec::new();
                for fragment in task.start as u32..task.end as u32 {
                    self.for_each_seed(self.symbols(fragment), |seed| {
                        listed.push(Occurrence::new(seed, fragment))
                    });
                }
                listed
            };
            let lists: Vec<_> = Vec::from_iter(chunks(slab, TASK)).into_par_iter().map(list).collect();
            lists.iter().try_for_each(|listed| occurrences.extend_from_slice(listed))?;
        }
        self.index = SeedIndex::by_sorting(occurrences, budget)?;
        report(2.0 / 3.0)?;
        let (symbols, list) = (&mut self.symbols[..], &self.list[..]);
        for same in self.index.shared_seeds() {
            for occurrence in same {
                let symbol =
                    &mut symbols[list[occurrence.sequence() as usize].start as usize + occurrence.at()];
                *symbol = (*symbol).max(*symbol & 15 | abundance(same.len()) << 4);
            }
        }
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
        let mut word = Roller::new(k);
        let (mut since_last_n, mut since_n_before) = (k, k);
        for (end, &symbol) in symbols.iter().enumerate() {
            word.push(if is_unknown(symbol) { 0 } else { symbol });
            (since_last_n, since_n_before) = if is_unknown(symbol) {
                (0, since_last_n + 1)
            } else {
                (since_last_n + 1, since_n_before + 1)
            };
            if end + 1 < k || since_n_before < k {
                continue;
            }
            let back = since_last_n.min(k - 1);
            for base in 0..if since_last_n < k { most_variants } else { 1 } {
                let (forward, reversed) =
                    (word.forward | base << (2 * back), word.reversed ^ base << (2 * (k - 1 - back)));
                let seed = Seed::new(end + 1 - k, forward, reversed);
                if seed.hash as usize & (self.sampling - 1) == 0 && forward != reversed {
                    visit(seed);
                }
            }
        }
    }
}

/// Cuts a read wherever it has a word for the second time, in either direction. That parts the rounds of a rolling
/// circle, the arms of a hairpin and mates in one record, and leaves out tails of one base and long runs of N.
///
/// `last_seen` holds words with their places, which count on from `offset` so that it need not be cleared.
fn find_passes(read: &[u8], offset: u64, last_seen: &mut [(u32, u64)], passes: &mut Vec<Range<usize>>) {
    passes.clear();
    let (mut roller, mut base, mut start) = (Roller::new(RECURRING_WORD), 0, 0);
    let searched = if is_on("passes") { read } else { &[] };
    for (end, &symbol) in searched.iter().enumerate() {
        base = if is_unknown(symbol) { base } else { symbol };
        let word = roller.push(base).min(roller.reversed) as u32;
        let Some(at) = (end + 1).checked_sub(RECURRING_WORD) else { continue };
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
