//! Growing a contig from one fragment: a draft's seeds recruit members, whose votes give a better and longer draft.

use std::ops::Range;

use foldhash::HashMap;

use super::clips::Clips;
use super::draft::Pileup;
use super::forks::between_forks;
use super::fragments::{Fragments, abundance, abundance_at};
use super::member::{Chain, Member, SeedPlaces, between_repeats, kinds_of_end};
use super::taken::{FirstSeed, Taken};
use crate::dna::seeds::Seed;

/// A seed that is 2^4 times as common as a contig's own is a repeat. Cover varies up to tenfold along a strand,
/// and the smallest archive has 20 strands to share a primer.
const REPEAT_DOUBLINGS: u8 = 4;
/// The most fragments that one seed recruits, which bounds the work on a deep contig.
const RECRUITS_A_SEED: usize = 64;
/// Where so many members vote, further ones are not aligned: they would cost time and hardly change the draft.
const DEEP_ENOUGH: u8 = 14;
/// Bounds the rounds of one contig. In each, its draft can gain most of a fragment at either end.
const MOST_ROUNDS: usize = 40;
/// While a draft grows, only so many bases at each end recruit members: those that can reach beyond it.
const GROWING_END: usize = 200;
/// Rounds that mend a draft which has stopped growing. The bound ends one whose votes never settle.
const MOST_POLISHES: usize = 3;
/// An end grows no further once it has met so many forks. The first may have been one read's own deletion.
const MOST_FORKS: usize = 2;
/// A first draft is the bases within this reach of its first seed. More would mostly be other strands, in a long read.
const FIRST_REACH: usize = 100;

/// The fragments of one strand, laid out along their consensus.
#[derive(Default)]
pub struct Contig {
    /// The consensus so far.
    pub draft: Vec<u8>,
    pub members: Vec<Member>,
    /// The part of the draft that several members agree on.
    pub solid: Range<usize>,
    /// The members that agree at a typical place of that part.
    pub depth: u32,
    /// A seed of this abundance is a repeat.
    pub repeat: u8,
    /// The bases that were cut off the draft's start as a repeat.
    cut: usize,
    /// The draft's seeds, each with its place and its occurrences in the index.
    seeds: Vec<(Seed, Range<usize>)>,
}

#[derive(Clone, Copy)]
pub struct Grower<'a> {
    pub fragments: &'a Fragments,
    pub clips: &'a Clips,
    /// A draft of this length grows no further.
    pub longest: usize,
}

impl Grower<'_> {
    /// Grows the contig of a seed. `None` if one of its drafts shows that the contig has been taken.
    pub fn grow(&self, origin: FirstSeed, taken: &Taken) -> Option<Contig> {
        let symbols = self.fragments.symbols(origin.fragment);
        let repeat = abundance_at(symbols[origin.at]) + REPEAT_DOUBLINGS;
        let (mut kept, k) = (0..symbols.len(), self.fragments.k);
        if !self.fragments.is_lone(origin.fragment) {
            kept = between_repeats(symbols, origin.at..origin.at + 1, k, repeat);
            kept = kept.start.max(origin.at.saturating_sub(FIRST_REACH))
                ..kept.end.min(origin.at + k + FIRST_REACH);
        }
        // The origin's place in the draft. Of the parts between forks, the one with the origin is kept.
        let mut heart = (origin.at + k / 2 - kept.start) as isize;
        let first = symbols[kept].iter().map(|symbol| symbol & 15).collect();
        let (mut contig, mut pileup) = self.lay_out(first, repeat, false);
        let (mut most_solid, mut polishes, mut forks) = (0, 0, [0; 2]);
        for _ in 0..MOST_ROUNDS {
            let Contig { draft, members, cut, .. } = &contig;
            heart -= *cut as isize;
            let part = between_forks(draft.len(), heart.max(0) as usize, members, self.fragments);
            let is_forked = [part.start > 0, part.end < draft.len()];
            forks = [0, 1].map(|end| forks[end] + usize::from(is_forked[end]));
            let grows =
                [0, 1].map(|end| draft.len() < self.longest && !is_forked[end] && forks[end] < MOST_FORKS);
            let (draft, start) = pileup.redraft((draft, part), members, grows, self.fragments);
            heart -= start;
            if is_forked.contains(&true) {
                (contig, pileup) = self.lay_out(draft, contig.repeat, false);
                continue;
            }
            let is_growing = contig.solid.len() >= most_solid + k && draft.len() < self.longest;
            (most_solid, polishes) =
                (most_solid.max(contig.solid.len()), polishes + usize::from(!is_growing));
            if polishes > MOST_POLISHES
                || draft == contig.draft && (polishes > 1 || draft.len() <= 2 * GROWING_END)
            {
                break;
            }
            (contig, pileup) = self.lay_out(draft, contig.repeat, is_growing);
            if !taken.leaves_news(&contig.seeds, self.fragments) {
                return None;
            }
        }
        Some(contig)
    }

    /// Takes the `inner` part of a contig, so that no further one starts there.
    pub fn take(&self, origin: FirstSeed, contig: &Contig, inner: Range<usize>, taken: &mut Taken) {
        let seeds =
            contig.seeds.iter().filter(|(seed, _)| inner.contains(&seed.at)).map(|(_, found)| found.clone());
        let members = contig
            .members
            .iter()
            .filter(|member| inner.start < member.span.end && member.span.start < inner.end);
        taken.take(origin, seeds, members, self.fragments);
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
                let kinds = kinds_of_end(&member.kept, self.fragments.symbols(member.fragment).len());
                clips.add(
                    self.fragments.class(member.fragment),
                    kinds[end ^ usize::from(member.is_reversed)],
                    &bases,
                );
            }
        }
    }

    /// Cuts the draft at its repeats, and aligns the fragments that share its seeds. While it `is_growing`, only its
    /// ends need members.
    fn lay_out(&self, draft: Vec<u8>, repeat: u8, is_growing: bool) -> (Contig, Pileup) {
        let mut contig = Contig { draft, repeat, ..Contig::default() };
        self.fragments.for_each_seed(&contig.draft, |seed| {
            contig.seeds.push((seed, self.fragments.index.find(seed.hash)))
        });
        self.cut_repeats(&mut contig);
        let mut chains = self.chains(
            &contig.seeds,
            if is_growing { GROWING_END..contig.draft.len().saturating_sub(GROWING_END) } else { 0..0 },
        );
        chains.sort_by_key(|chain| std::cmp::Reverse(chain.last.in_draft - chain.first.in_draft));
        let mut cover = vec![0u8; contig.draft.len() / 16 + 1];
        for chain in chains {
            let mut member = Member::new(self.fragments, self.clips, chain, contig.repeat);
            let cells =
                |member: &Member| member.span.start / 16..member.span.end.div_ceil(16).min(cover.len());
            let is_spare = member.span.len() > 2 * self.fragments.k
                && cover[cells(&member)].iter().all(|&voters| voters >= DEEP_ENOUGH)
                && (!(0..2).any(|end| member.goes_on(end, self.fragments))
                    || cover[cells(&member)].iter().all(|&voters| voters >= 2 * DEEP_ENOUGH));
            if is_spare || member.align(&contig.draft, self.fragments.k) {
                let cells = cells(&member);
                cover[cells].iter_mut().for_each(|voters| *voters = voters.saturating_add(1));
                contig.members.push(member);
            }
        }
        let pileup = Pileup::new(contig.draft.len(), &contig.members);
        (contig.solid, contig.depth) = (pileup.solid(), pileup.depth());
        (contig, pileup)
    }

    /// Keeps the stretch between two repeats that has most seeds. A repeat would recruit the reads of other strands.
    fn cut_repeats(&self, Contig { draft, seeds, repeat, cut, .. }: &mut Contig) {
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
        *cut = start;
    }

    /// The fragments that have the draft's seeds, but for the `skipped` part. One fragment may have several chains, as
    /// where the draft goes round a circle.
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
            for occurrence in self.fragments.index.occurrences[found.clone()].iter().take(RECRUITS_A_SEED) {
                let (fragment, is_reversed) =
                    (occurrence.sequence(), seed.is_reversed != occurrence.is_reversed());
                let last_place = self.fragments.symbols(fragment).len() - self.fragments.k;
                let in_fragment = if is_reversed { last_place - occurrence.at() } else { occurrence.at() };
                let hit = SeedPlaces { in_draft: seed.at, in_fragment };
                let index = latest.entry((fragment, is_reversed)).or_insert(usize::MAX);
                // Indels shift a read by a few bases, and by more the further it goes.
                let is_continued = |chain: &&mut Chain| {
                    let on = hit.in_draft.wrapping_sub(chain.last.in_draft);
                    let own_on = hit.in_fragment.wrapping_sub(chain.last.in_fragment);
                    hit.in_fragment >= chain.last.in_fragment && on.abs_diff(own_on) <= 6 + on / 8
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
