//! What is in a contig already, and so where the next one starts.

use std::ops::Range;

use super::fragments::{Fragments, abundance, abundance_at};
use super::member::Member;
use crate::Result;
use crate::dna::seeds::Seed;
use crate::format::strand::MIN_LENGTH;
use crate::support::scratch::{Budget, ScratchVec};

/// A seed that is 2^3 times rarer than those beside it is most likely an error's.
const RARE_DOUBLINGS: u8 = 3;

/// Where a contig starts to grow: a fragment, and the place of one of its seeds.
#[derive(Clone, Copy, Debug)]
pub struct FirstSeed {
    pub(super) fragment: u32,
    pub(super) at: usize,
}

/// The fragments and seeds that contigs hold.
pub struct Taken {
    /// Non-zero for each fragment that has nothing more to give.
    fragments: ScratchVec<u8>,
    /// A bit for each base of the fragments at which a taken seed starts.
    seeds: ScratchVec<u64>,
}

impl Taken {
    pub fn new(fragments: &Fragments, budget: &Budget) -> Result<Self> {
        let seeds = ScratchVec::zeroed(fragments.bases() / 64 + 1, budget)?;
        Ok(Self { fragments: ScratchVec::zeroed(fragments.list.len(), budget)?, seeds })
    }

    pub fn has_fragment(&self, fragment: u32) -> bool {
        self.fragments[fragment as usize] != 0
    }

    pub fn has(&self, FirstSeed { fragment, at }: FirstSeed, fragments: &Fragments) -> bool {
        self.has_fragment(fragment) || self.has_seed(fragments.place(fragment, at))
    }

    fn has_seed(&self, place: usize) -> bool {
        self.seeds[place / 64] >> (place % 64) & 1 == 1
    }

    /// Whether the seed with these occurrences is taken.
    fn has_found(&self, found: &Range<usize>, fragments: &Fragments) -> bool {
        let first = fragments.index.occurrences[found.start];
        self.has_seed(fragments.place(first.sequence(), first.at()))
    }

    /// A seed of middling abundance in the fragment's longest stretch that other fragments share and no contig has
    /// taken. A fragment that shares nothing is a contig by itself.
    pub fn origin(&self, fragments: &Fragments, fragment: u32) -> Option<FirstSeed> {
        let (symbols, start) = (fragments.symbols(fragment), fragments.place(fragment, 0));
        let (abundance_of, is_taken) =
            (|&at: &usize| abundance_at(symbols[at]), |at: &usize| self.has_seed(start + at));
        let shared: Vec<usize> = (0..symbols.len() + 1 - fragments.k.min(symbols.len()))
            .filter(|at| abundance_of(at) > 0)
            .collect();
        let mut stretch = shared.split(is_taken).max_by_key(|stretch| stretch.len())?.to_vec();
        let commonest = shared.into_iter().filter(is_taken).map(|at| abundance_of(&at)).max();
        stretch.sort_by_key(abundance_of);
        // Adapters make up most of a short fragment's read, so the middle is sought among the rarer seeds.
        let at = stretch.get(stretch.len() / 3).copied().unwrap_or(0);
        is_news(stretch.iter().map(abundance_of), commonest, fragments).then_some(FirstSeed { fragment, at })
    }

    /// Whether a draft with these seeds is more than a contig that has been taken.
    pub(super) fn leaves_news(&self, seeds: &[(Seed, Range<usize>)], fragments: &Fragments) -> bool {
        let shared = seeds.iter().map(|(_, found)| found).filter(|found| found.len() > 1);
        let (taken, free): (Vec<_>, Vec<_>) = shared.partition(|found| self.has_found(found, fragments));
        let commonest = taken.iter().map(|found| abundance(found.len())).max();
        taken.len() <= free.len()
            || is_news(free.iter().map(|found| abundance(found.len())), commonest, fragments)
    }

    /// Takes the seeds with these occurrences. The fragment of a member stays free if it goes on into another contig.
    pub(super) fn take<'a>(
        &mut self,
        origin: FirstSeed,
        seeds: impl Iterator<Item = Range<usize>>,
        members: impl Iterator<Item = &'a Member>,
        fragments: &Fragments,
    ) {
        let mut own = Vec::new();
        let of_origin = fragments.symbols(origin.fragment)[origin.at..].iter().take(fragments.k);
        fragments.for_each_seed(&of_origin.copied().collect::<Vec<_>>(), |seed| {
            own.push(fragments.index.find(seed.hash))
        });
        for found in seeds.chain(own).filter(|found| found.len() > 1) {
            if self.has_found(&found, fragments) {
                continue;
            }
            for occurrence in &fragments.index.occurrences[found] {
                let place = fragments.place(occurrence.sequence(), occurrence.at());
                self.seeds[place / 64] |= 1 << (place % 64);
            }
        }
        let is_spent = |member: &&Member| {
            let others = fragments.symbols(member.fragment).len() - member.symbols.len();
            others < MIN_LENGTH && !(0..2).any(|end| member.goes_on(end, fragments))
        };
        let spent = members.filter(is_spent).map(|member| member.fragment);
        spent.chain([origin.fragment]).for_each(|fragment| self.fragments[fragment as usize] = 1);
    }
}

/// Whether `free` seeds of these abundances show a new strand, beside taken ones of the `commonest` abundance. An error
/// or a junction that a few reads of a taken strand share gives k seeds, which count a third if they are far rarer.
fn is_news(free: impl Iterator<Item = u8>, commonest: Option<u8>, fragments: &Fragments) -> bool {
    let Some(commonest) = commonest else { return true };
    let thirds: usize =
        free.map(|abundance| if abundance + RARE_DOUBLINGS > commonest { 3 } else { 1 }).sum();
    thirds * fragments.sampling > 3 * fragments.k
}
