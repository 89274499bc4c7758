//! Growing a contig from one fragment: a draft's seeds recruit members, whose votes give a better and longer draft.

use std::ops::Range;

use foldhash::HashMap;

use super::clips::Clips;
use super::draft::Tally;
use super::fragments::{Fragments, Seed, abundance, abundance_at};
use super::member::{Chain, Member, between_repeats, kinds_of_end};
use crate::Result;
use crate::scratch::{Budget, ScratchVec};
use crate::strand::MIN_LENGTH;

/// A seed that is 2^4 times as common as a contig's own is a repeat. Cover varies up to tenfold along a strand,
/// and the smallest archive has 20 strands to share a primer.
const REPEAT_DOUBLINGS: u8 = 4;
/// These bound the work on a deep contig: the fragments that one seed recruits, and the members that vote at one place.
const RECRUITS_A_SEED: usize = 64;
const DEEP_ENOUGH: u8 = 14;
/// In a round, a draft gains most of a fragment at each end, which takes the members of its last so many bases. Once
/// it has stopped growing, a few more rounds mend it.
const MOST_ROUNDS: usize = 40;
const GROWING_END: usize = 200;
const MOST_POLISHES: usize = 3;

/// Where a contig starts to grow.
#[derive(Clone, Copy, Debug)]
pub struct Origin {
    fragment: u32,
    /// The place of one of the fragment's seeds, and that seed's first occurrence in the index.
    at: usize,
    seed: Option<usize>,
}

#[derive(Default)]
pub struct Contig {
    pub draft: Vec<u8>,
    pub members: Vec<Member>,
    /// The part of the draft that several members agree on, and how many do at a typical place.
    pub solid: Range<usize>,
    pub depth: u32,
    /// A seed of this abundance is a repeat.
    pub repeat: u8,
    /// The draft's seeds, each with its place and its occurrences in the index.
    seeds: Vec<(Seed, Range<usize>)>,
}

/// What is in a contig already, and so starts no further one.
pub struct Taken {
    fragments: ScratchVec<u8>,
    /// A bit for each seed's first occurrence.
    seeds: ScratchVec<u64>,
}

#[derive(Clone, Copy)]
pub struct Grower<'a> {
    pub fragments: &'a Fragments,
    pub clips: &'a Clips,
    /// A draft of this length grows no further.
    pub longest: usize,
}

impl Taken {
    pub fn new(fragments: &Fragments, budget: &Budget) -> Result<Self> {
        let seeds = ScratchVec::zeroed(fragments.occurrences.len() / 64 + 1, budget)?;
        Ok(Self { fragments: ScratchVec::zeroed(fragments.list.len(), budget)?, seeds })
    }

    pub fn has_fragment(&self, fragment: u32) -> bool {
        self.fragments[fragment as usize] != 0
    }

    pub fn has(&self, origin: Origin) -> bool {
        self.has_fragment(origin.fragment) || self.has_seed(origin.seed)
    }

    fn has_seed(&self, seed: Option<usize>) -> bool {
        seed.is_some_and(|seed| self.seeds[seed / 64] >> (seed % 64) & 1 == 1)
    }

    /// A seed of middling abundance in the fragment's longest stretch that other fragments share and no contig has
    /// taken. A fragment that shares nothing is a contig by itself.
    pub fn origin(&self, fragments: &Fragments, fragment: u32) -> Option<Origin> {
        if fragments.is_lone(fragment) {
            return Some(Origin { fragment, at: 0, seed: None });
        }
        let (symbols, mut shared) = (fragments.symbols(fragment), Vec::new());
        fragments.for_each_seed(symbols, |Seed { hash, at, .. }| {
            let found = if abundance_at(symbols[at]) > 0 { fragments.find(hash) } else { 0..0 };
            shared.extend((found.len() > 1).then_some(Origin { fragment, at, seed: Some(found.start) }));
        });
        let extent = |stretch: &[Origin]| {
            stretch.last().zip(stretch.first()).map_or(0, |(last, first)| last.at - first.at + 1)
        };
        let stretches = shared.split(|origin| self.has_seed(origin.seed));
        let mut stretch = stretches.max_by_key(|stretch| extent(stretch))?.to_vec();
        // An error that a few reads of a taken strand share gives k seeds in a row.
        if stretch.len() < shared.len() && extent(&stretch) < fragments.k + 4 {
            return None;
        }
        stretch.sort_by_key(|origin| abundance_at(symbols[origin.at]));
        // Adapters make up most of a short fragment's read, so the middle is sought among the rarer seeds.
        stretch.get(stretch.len() / 3).copied()
    }

    /// Takes the `inner` part of a contig. A fragment stays free if it goes on into another contig.
    pub fn take(&mut self, origin: Origin, contig: &Contig, inner: Range<usize>, fragments: &Fragments) {
        let seeds = contig.seeds.iter().filter(|(seed, found)| inner.contains(&seed.at) && !found.is_empty());
        for seed in seeds.map(|(_, found)| found.start).chain(origin.seed) {
            self.seeds[seed / 64] |= 1 << (seed % 64);
        }
        let is_spent = |member: &&Member| {
            let others = fragments.symbols(member.fragment).len() - member.symbols.len();
            let is_inner = inner.start < member.span.end && member.span.start < inner.end;
            is_inner && others < MIN_LENGTH && !goes_on(member, fragments)
        };
        let spent = contig.members.iter().filter(is_spent).map(|member| member.fragment);
        spent.chain([origin.fragment]).for_each(|fragment| self.fragments[fragment as usize] = 1);
    }
}

/// Whether a member has more than an error's worth of seeds beyond the contig that other fragments have too.
fn goes_on(member: &Member, fragments: &Fragments) -> bool {
    (0..2).any(|end| member.shared_beyond(end, usize::MAX / 2, fragments) > fragments.k)
}

impl Grower<'_> {
    /// `None` if the first draft shows that the contig has been taken.
    pub fn grow(&self, origin: Origin, taken: &Taken) -> Option<Contig> {
        let symbols = self.fragments.symbols(origin.fragment);
        let repeat = abundance_at(symbols[origin.at]) + REPEAT_DOUBLINGS;
        let seed = origin.seed.map(|_| origin.at..origin.at + 1);
        let kept =
            seed.map_or(0..symbols.len(), |seed| between_repeats(symbols, seed, self.fragments.k, repeat));
        let (mut contig, mut tally) =
            self.lay_out(symbols[kept].iter().map(|symbol| symbol & 15).collect(), repeat, false);
        let (mut most_solid, mut polishes, k) = (0, 0, self.fragments.k);
        for _ in 0..MOST_ROUNDS {
            let draft = tally.redraft(
                &contig.draft,
                &contig.members,
                contig.draft.len() < self.longest,
                self.fragments,
            );
            let is_growing = contig.solid.len() >= most_solid + k && draft.len() < self.longest;
            (most_solid, polishes) =
                (most_solid.max(contig.solid.len()), polishes + usize::from(!is_growing));
            if polishes > MOST_POLISHES
                || draft == contig.draft && (polishes > 1 || draft.len() <= 2 * GROWING_END)
            {
                break;
            }
            (contig, tally) = self.lay_out(draft, contig.repeat, is_growing);
            let shared = || contig.seeds.iter().filter(|(_, found)| found.len() > 1);
            let new_seeds = shared().filter(|(_, found)| !taken.has_seed(Some(found.start))).count();
            if new_seeds * self.fragments.sampling < k && shared().count() > 2 * new_seeds {
                return None;
            }
        }
        Some(contig)
    }

    /// The contig of a draft that is known.
    pub fn contig_of(&self, draft: &[u8], repeat: u8) -> Contig {
        self.lay_out(draft.to_vec(), repeat, false).0
    }

    /// Counts the clips of a contig's members, where other members show how the draft goes on.
    pub fn count_clips(&self, contig: &Contig, clips: &mut Clips) {
        for member in contig.members.iter().filter(|member| !member.edits.is_empty()) {
            let is_within =
                [contig.solid.start + 4 <= member.span.start, member.span.end + 4 <= contig.solid.end];
            let clipped = [&member.symbols[..member.own.start], &member.symbols[member.own.end..]];
            for end in (0..2).filter(|&end| is_within[end]) {
                let turn = if member.is_reversed { 3 } else { 0 };
                let bases: Vec<u8> = clipped[end].iter().map(|symbol| symbol ^ turn).collect();
                let library = self.fragments.list[member.fragment as usize].library;
                let kinds = kinds_of_end(&member.kept, self.fragments.symbols(member.fragment).len());
                clips.add(library.into(), kinds[end ^ usize::from(member.is_reversed)], &bases);
            }
        }
    }

    /// Cuts the draft at its repeats, and aligns the fragments that share its seeds. While it `is_growing`, only its
    /// ends need members.
    fn lay_out(&self, draft: Vec<u8>, repeat: u8, is_growing: bool) -> (Contig, Tally) {
        let mut contig = Contig { draft, repeat, ..Contig::default() };
        self.fragments
            .for_each_seed(&contig.draft, |seed| contig.seeds.push((seed, self.fragments.find(seed.hash))));
        self.cut_repeats(&mut contig);
        let mut chains = self.chains(
            &contig.seeds,
            if is_growing { GROWING_END..contig.draft.len().saturating_sub(GROWING_END) } else { 0..0 },
        );
        chains.sort_by_key(|chain| std::cmp::Reverse(chain.last[0] - chain.first[0]));
        let mut cover = vec![0u8; contig.draft.len() / 16 + 1];
        for chain in chains {
            let mut member = Member::new(self.fragments, self.clips, chain, contig.repeat);
            let cells =
                |member: &Member| member.span.start / 16..member.span.end.div_ceil(16).min(cover.len());
            let is_spare = member.span.len() > 2 * self.fragments.k
                && cover[cells(&member)].iter().all(|&voters| voters >= DEEP_ENOUGH)
                && (!goes_on(&member, self.fragments)
                    || cover[cells(&member)].iter().all(|&voters| voters >= 2 * DEEP_ENOUGH));
            if is_spare || member.align(&contig.draft, self.fragments.k) {
                let cells = cells(&member);
                cover[cells].iter_mut().for_each(|voters| *voters = voters.saturating_add(1));
                contig.members.push(member);
            }
        }
        let tally = Tally::new(contig.draft.len(), &contig.members);
        (contig.solid, contig.depth) = (tally.solid(), tally.depth());
        (contig, tally)
    }

    /// Keeps the stretch between two repeats that has most seeds. A repeat would recruit the reads of other strands.
    fn cut_repeats(&self, Contig { draft, seeds, repeat, .. }: &mut Contig) {
        // Cover varies along a strand, so what counts as a repeat rises with it.
        let mut shared: Vec<u8> =
            seeds.iter().map(|(_, found)| abundance(found.len())).filter(|&own| own > 0).collect();
        shared.sort_unstable();
        *repeat = shared.get(shared.len() / 3).map_or(0, |usual| usual + REPEAT_DOUBLINGS).max(*repeat);
        let (is_repeat, k) = (|found: &Range<usize>| abundance(found.len()) >= *repeat, self.fragments.k);
        let stretch = seeds.split(|(_, found)| is_repeat(found)).max_by_key(|stretch| stretch.len());
        let Some(inside) =
            stretch.and_then(|stretch| stretch.get(stretch.len() / 2)).map(|(seed, _)| seed.at)
        else {
            return seeds.clear();
        };
        let repeats = || seeds.iter().filter(|(_, found)| is_repeat(found)).map(|(seed, _)| seed.at);
        let start = repeats().rfind(|&at| at < inside).map_or(0, |at| at + k / 2);
        let end = repeats().find(|&at| at > inside).map_or(draft.len(), |at| at + k / 2);
        seeds.retain(|(seed, found)| start <= seed.at && seed.at + k <= end && !is_repeat(found));
        seeds.iter_mut().for_each(|(seed, _)| seed.at -= start);
        draft.truncate(end);
        draft.drain(..start);
    }

    /// One fragment may have several chains, as where the draft goes round a circle.
    fn chains(&self, seeds: &[(Seed, Range<usize>)], skipped: Range<usize>) -> Vec<Chain> {
        let (mut chains, mut latest) = (Vec::<Chain>::new(), HashMap::default());
        let mut next = 0;
        for (seed, found) in
            seeds.iter().filter(|(seed, found)| !found.is_empty() && !skipped.contains(&seed.at))
        {
            // Where the cover is deep, a seed has much the same fragments as the one before it.
            if seed.at < next {
                continue;
            }
            next = if found.len() >= usize::from(DEEP_ENOUGH) / 2 { seed.at + 4 } else { 0 };
            for occurrence in self.fragments.occurrences[found.clone()].iter().take(RECRUITS_A_SEED) {
                let (fragment, is_reversed) =
                    (occurrence.fragment, seed.is_reversed != occurrence.is_reversed());
                let last_place = self.fragments.symbols(fragment).len() - self.fragments.k;
                let hit = [seed.at, if is_reversed { last_place - occurrence.at() } else { occurrence.at() }];
                let index = latest.entry((fragment, is_reversed)).or_insert(usize::MAX);
                // Indels shift a read by a few bases, and by more the further it goes.
                let is_continued = |chain: &&mut Chain| {
                    let [on, own_on] = [0, 1].map(|side| hit[side].wrapping_sub(chain.last[side]));
                    hit[1] >= chain.last[1] && on.abs_diff(own_on) <= 6 + on / 8
                };
                match chains.get_mut(*index).filter(is_continued) {
                    Some(chain) => chain.last = hit,
                    None => {
                        *index = chains.len();
                        chains.push(Chain { fragment, is_reversed, first: hit, last: hit });
                    }
                }
            }
        }
        chains
    }
}
