//! Growing a contig from one fragment: its seeds recruit more fragments, whose consensus has more seeds.

use std::ops::Range;

use foldhash::HashSet;

use super::fragments::{Fragments, Occurrence, Seed, abundance, abundance_at};
use super::graph::{Graph, NONE};
use super::tails;
use crate::recover::params::assembly::*;

/// Where a contig starts to grow.
#[derive(Clone, Copy, Debug)]
pub(super) struct Origin {
    pub(super) fragment: u32,
    /// The place of a seed in it, and that seed's number.
    at: usize,
    pub(super) seed: usize,
}

/// A consensus, and the fragments under it.
#[derive(Default)]
pub(super) struct Contig {
    pub(super) draft: Vec<u8>,
    pub(super) members: Vec<Member>,
    /// The number of each of its seeds, and about where that lies in the draft.
    pub(super) seeds: Vec<(usize, usize)>,
    /// For either end, whether it stops only because the contig is long enough.
    pub(super) is_cut: [bool; 2],
}

/// A fragment in a contig.
#[derive(Clone, Debug)]
pub(super) struct Member {
    pub(super) fragment: u32,
    /// In the draft's direction, and cut shortly after it runs into a repeat.
    pub(super) symbols: Vec<u8>,
    /// Where its first symbol would lie in the draft.
    pub(super) start: i32,
    /// Symbols at either end that no other molecule bears out.
    pub(super) doubtful: [usize; 2],
    /// Whether an earlier member has just the same place.
    pub(super) is_copy: bool,
    /// Its words' nodes; none if the contig was deep enough without it.
    nodes: Range<usize>,
}

/// One thread's buffers. Places count from the origin's seed.
#[derive(Default)]
pub(super) struct Grower {
    graph: Graph,
    path: Vec<u32>,
    threaded: Vec<u32>,
    members: Vec<Member>,
    recruited: HashSet<u32>,
    refused: HashSet<u32>,
    looked_up: HashSet<u64>,
    spans: HashSet<(i32, usize)>,
    /// Molecules over each stretch of [`WORD`] places.
    cover: Vec<u8>,
    /// A seed of this abundance is a repeat.
    repeat: u8,
    reach: i32,
}

impl Member {
    /// The part of the draft that it surely reads.
    pub(super) fn span(&self) -> Range<i32> {
        self.start + self.doubtful[0] as i32..self.start + (self.symbols.len() - self.doubtful[1]) as i32
    }
}

impl Origin {
    /// A seed of middling abundance within the fragment's longest stretch that no contig has taken, if that is long.
    pub(super) fn choose(
        fragments: &Fragments,
        fragment: u32,
        is_taken: impl Fn(usize) -> bool,
    ) -> Option<Self> {
        let symbols = fragments.symbols(fragment);
        let shared = fragments
            .seeds(symbols)
            .filter(|seed| abundance_at(symbols[seed.at]) > 0)
            .step_by(fragments.stride());
        let shared: Vec<Self> = shared
            .filter_map(|seed| Some(Self { fragment, at: seed.at, seed: fragments.find(seed.hash)? }))
            .collect();
        let stretches = shared.split(|origin| is_taken(origin.seed));
        let extent = |stretch: &&[Self]| {
            stretch.last().zip(stretch.first()).map_or(0, |(last, first)| last.at - first.at + 1)
        };
        let mut stretch = stretches.max_by_key(extent)?.to_vec();
        // An error that a few reads of a taken repeat share gives k seeds in a row.
        if stretch.len() < shared.len() && extent(&&stretch[..]) < fragments.k + 4 {
            return None;
        }
        stretch.sort_by_key(|origin| abundance_at(symbols[origin.at]));
        // Adapters make up most of a short fragment's read, so the middle is sought among the rarer seeds.
        stretch.get(stretch.len() / 3).copied()
    }
}

impl Grower {
    /// The contig reaches up to `reach` bases to either side of its origin.
    pub(super) fn grow(&mut self, fragments: &Fragments, origin: Origin, reach: usize) -> Contig {
        self.graph.clear();
        self.threaded.clear();
        self.recruited.clear();
        self.looked_up.clear();
        self.spans.clear();
        self.cover.clear();
        self.cover.resize(2 * (reach + LONGEST_FRAGMENT) / WORD + 2, 0);
        self.reach = reach as i32;
        self.repeat = abundance_at(fragments.symbols(origin.fragment)[origin.at]) + REPEAT_DOUBLINGS;
        self.recruit(fragments, origin.fragment, Hit { at: origin.at, is_reversed: false, place: 0 }, None);
        let mut anchor = self.threaded[(-self.members[0].start) as usize];
        let mut seeds = Vec::new();
        for round in 0.. {
            let at = self.graph.best_path(anchor, &mut self.path);
            if round == 1 {
                // The origin's seed may hold an error that a few reads share.
                let near = self.path[at.saturating_sub(2 * WORD)..].iter().take(4 * WORD);
                let own = near
                    .map(|&number| (number, &self.graph.nodes[number as usize]))
                    .filter(|(_, node)| !node.is_repeat());
                anchor = own
                    .max_by(|a, b| a.1.molecules.total_cmp(&b.1.molecules))
                    .map_or(anchor, |(number, _)| number);
                self.graph.best_path(anchor, &mut self.path);
            }
            if !self.recruit_along_path(fragments, &mut seeds) {
                break;
            }
        }
        self.finish(seeds)
    }

    /// False if the path's seeds bring no new fragment. Notes each seed with its place.
    fn recruit_along_path(&mut self, fragments: &Fragments, seeds: &mut Vec<(usize, i32)>) -> bool {
        let (draft, before) = (self.graph.spell(&self.path), self.members.len());
        let place_of = |grower: &Self, at: usize| grower.graph.nodes[grower.path[at] as usize].place;
        let known = place_of(self, 0)..place_of(self, self.path.len() - 1) + WORD as i32;
        let mut abundances = Vec::new();
        self.refused.clear();
        for seed in fragments.seeds(&draft) {
            let place = place_of(self, seed.at);
            if place.abs() > self.reach || !self.looked_up.insert(seed.hash) {
                continue;
            }
            let Some(number) = fragments.find(seed.hash) else { continue };
            let found = fragments.occurrences(number);
            if abundance(found.len()) >= self.repeat {
                continue;
            }
            seeds.push((number, place));
            if self.graph.nodes[self.path[seed.at] as usize].is_repeat() {
                continue;
            }
            abundances.push(abundance(found.len()));
            for &occurrence in found.iter().take(RECRUITS_A_SEED) {
                if !self.recruited.contains(&occurrence.fragment)
                    && !self.refused.contains(&occurrence.fragment)
                {
                    self.recruit(
                        fragments,
                        occurrence.fragment,
                        Hit::new(seed, occurrence, place),
                        Some(&known),
                    );
                }
            }
        }
        // Cover varies along a strand, so what counts as a repeat rises with it.
        abundances.sort_unstable();
        let usual = abundances.get(abundances.len() / 2).filter(|_| abundances.len() >= 4);
        self.repeat = self.repeat.max(usual.map_or(0, |usual| usual + REPEAT_DOUBLINGS));
        self.members.len() > before
    }

    /// Takes the fragment in, unless it contradicts the places that are `known`.
    fn recruit(&mut self, fragments: &Fragments, fragment: u32, hit: Hit, known: Option<&Range<i32>>) {
        let (whole, k) = (fragments.symbols(fragment), fragments.k);
        let is_repeat = |symbol: &u8| abundance_at(*symbol) >= self.repeat;
        // A repeat's first seed may start a few bases early, and the bases beyond it make the contig's flank.
        let before = whole[..hit.at].iter().rposition(is_repeat);
        let after = whole[hit.at + 1..].iter().position(is_repeat).map(|distance| hit.at + 1 + distance);
        let kept = before.map_or(0, |at| at.saturating_sub(FLANK_BASES))
            ..after.map_or(whole.len(), |at| (at + k + FLANK_BASES).min(whole.len()));
        let (runs, had_tails) =
            (tails::runs(&whole[kept.clone()]), fragments.list[fragment as usize].had_tails());
        // The words at either end that count for little: those that lie mostly in a repeat, or reach into a tail.
        let in_repeat = [before.map_or(0, |at| at + k - kept.start), after.map_or(0, |at| kept.end - at)];
        let mut weak_words = [0, 1].map(|end| {
            in_repeat[end].saturating_sub(WORD / 2).max(if had_tails[end] { runs[end] } else { 0 })
        });
        let is_cut = [before.is_some(), after.is_some()];
        let mut doubtful = [0, 1].map(|end| {
            if had_tails.contains(&true) && !is_cut[end] {
                weak_words[end]
            } else {
                TAIL_BASES.max(in_repeat[end])
            }
        });
        let mut symbols: Vec<u8> = whole[kept.clone()].iter().map(|symbol| symbol & 15).collect();
        let mut seed_at = hit.at - kept.start;
        if hit.is_reversed {
            symbols.reverse();
            symbols.iter_mut().for_each(|symbol| *symbol ^= 3);
            weak_words.reverse();
            doubtful.reverse();
            seed_at = symbols.len() - k - seed_at;
        }
        let start = hit.place - seed_at as i32;
        if known.is_some_and(|known| !self.agrees(&symbols, start, seed_at..seed_at + k, known)) {
            self.refused.insert(fragment);
            return;
        }
        self.recruited.insert(fragment);
        let is_copy = !self.spans.insert((start, symbols.len()));
        let first = (start + self.reach + LONGEST_FRAGMENT as i32).max(0) as usize / WORD;
        let stretches = first.min(self.cover.len())..(first + symbols.len() / WORD + 1).min(self.cover.len());
        let nodes_start = self.threaded.len();
        if self.cover[stretches.clone()].iter().any(|&molecules| molecules < DEEP_ENOUGH) || known.is_none() {
            self.cover[stretches].iter_mut().for_each(|molecules| *molecules = molecules.saturating_add(1));
            let own_words = weak_words[0]..(symbols.len() + 1).saturating_sub(WORD + weak_words[1]);
            let weight = if is_copy { COPY_WEIGHT } else { 1.0 };
            self.graph.add(&symbols, start, weight, |word| !own_words.contains(&word), &mut self.threaded);
        }
        let nodes = nodes_start..self.threaded.len();
        self.members.push(Member { fragment, symbols, start, doubtful, is_copy, nodes });
    }

    /// Whether a fragment has more in common with the contig than its seed, where both have more to compare.
    fn agrees(&self, symbols: &[u8], start: i32, seed: Range<usize>, known: &Range<i32>) -> bool {
        let from = (known.start - start).max(0) as usize + TAIL_BASES;
        let to = ((known.end - start).max(0) as usize).min(symbols.len()).saturating_sub(TAIL_BASES);
        let Some(overlap) = symbols.get(from..to) else { return true };
        let in_seed = (seed.end.min(to) + 1).saturating_sub(seed.start.max(from) + WORD);
        let compared = (overlap.len() + 1).saturating_sub(WORD + in_seed);
        let needed = in_seed + (compared / 3).min(4 + compared / 16);
        compared < FEWEST_COMPARED
            || self
                .graph
                .knows(overlap, start + from as i32)
                .filter(|&is_known| is_known)
                .nth(needed - 1)
                .is_some()
    }

    fn finish(&mut self, seeds: Vec<(usize, i32)>) -> Contig {
        let nodes = &self.graph.nodes;
        let mut on_path = vec![NONE; nodes.len()];
        self.path.iter().zip(0..).for_each(|(&node, at)| on_path[node as usize] = at);
        let at_place = |place: i32| self.path.partition_point(|&node| nodes[node as usize].place < place);
        let settle = |mut member: Member| {
            let words = &self.threaded[member.nodes.clone()];
            if words.is_empty() {
                let half = member.symbols.len() as i32 / 2;
                (member.start, member.doubtful) =
                    (at_place(member.start + half) as i32 - half, [TAIL_BASES.min(half as usize); 2]);
                return Some(member);
            }
            let follows = |node: &u32| on_path[*node as usize] != NONE;
            let (first, last) = (words.iter().position(follows)?, words.iter().rposition(follows)?);
            let is_shared = |node: &u32| follows(node) && nodes[*node as usize].molecules >= 2.0;
            let alone = [words.iter().position(is_shared), words.iter().rev().position(is_shared)];
            let astray = [first, words.len() - 1 - last];
            // An end that no other molecule has is doubtful as far as a tail could reach. One that leaves the path is so
            // altogether, unless that is so short that the path may as well be wrong.
            let (tail, is_far) = (member.doubtful, astray.map(|words| words > WORD));
            member.doubtful = [0, 1].map(|end| {
                if is_far[end] { astray[end] } else { alone[end].unwrap_or(usize::MAX).min(tail[end]) }
            });
            member.start = on_path[words[first] as usize] as i32 - first as i32;
            let is_of_another =
                words.iter().filter(|node| follows(node) && !nodes[**node as usize].is_repeat()).count()
                    <= WORD / 2;
            (!is_of_another && member.doubtful[0] + member.doubtful[1] < member.symbols.len())
                .then_some(member)
        };
        let ends = [0, self.path.len() - 1].map(|at| nodes[self.path[at] as usize].place);
        Contig {
            draft: self.graph.spell(&self.path),
            members: self.members.drain(..).filter_map(settle).collect(),
            seeds: seeds.into_iter().map(|(seed, place)| (seed, at_place(place))).collect(),
            is_cut: ends.map(|place| place.abs() >= self.reach),
        }
    }
}

/// Where a fragment has one of the contig's seeds.
#[derive(Clone, Copy)]
struct Hit {
    at: usize,
    is_reversed: bool,
    /// Of the seed in the contig.
    place: i32,
}

impl Hit {
    fn new(seed: Seed, occurrence: Occurrence, place: i32) -> Self {
        Self { at: occurrence.at(), is_reversed: seed.is_reversed != occurrence.is_reversed(), place }
    }
}
