//! Reads that may hold a noisy header strand, and the search for it.

use std::ops::Range;

use rayon::prelude::*;

use super::align::{Free, consensus};
use super::beam::{Beam, Effort, Problem};
use super::channel::Channel;
use super::sighting::{self, Sighting, Stretch};
use super::tally::Tally;
use super::witness::Witness;
use crate::strand::header::Prefix;
use crate::strand::{MAX_K, MAX_LENGTH, bases};

/// Nats of evidence that chance does not give.
const SURE: f64 = 16.0;
/// The last bases before the evidence's peak are the least certain.
const UNSURE_BASES: usize = 3;
const MOST_MEMBERS: usize = 40;
/// Only so much of a long strand is needed: it holds the whole record.
const USEFUL_BASES: usize = 320;

#[derive(Clone, Debug)]
pub(super) struct Suspect {
    pub(super) k: usize,
    pub(super) stretch: Stretch,
    pub(super) read: Vec<u8>,
    pub(super) was_tried: bool,
}

/// The best suspects so far, for each k.
pub(super) struct Suspects {
    by_k: Vec<Vec<Suspect>>,
    /// The score that a new one has to beat.
    pub(super) bars: [i32; MAX_K],
}

impl Suspects {
    pub(super) fn new() -> Self {
        Self {
            by_k: vec![Vec::new(); MAX_K],
            bars: std::array::from_fn(|index| if index == 0 { 250 } else { 650 }),
        }
    }

    pub(super) fn add(&mut self, suspect: Suspect) {
        let index = suspect.k - 1;
        // Nearly all archives have k = 1. Long reads get fewer places, to bound memory.
        let room = if index == 0 { 2_000_000 } else { 100_000 } / suspect.read.len().max(256);
        let list = &mut self.by_k[index];
        list.push(suspect);
        if list.len() >= 2 * room {
            sort(list);
            list.truncate(room);
            self.bars[index] = list[room - 1].stretch.score;
        }
    }

    /// Searches the `count` best suspects not yet tried. `None` if there are none left.
    pub(super) fn search(&mut self, count: usize, in_clusters: bool) -> Option<Vec<Sighting>> {
        self.by_k.iter_mut().for_each(|list| sort(list));
        let untried = self
            .by_k
            .iter()
            .flat_map(|list| list.iter().enumerate().filter(|(_, s)| !s.was_tried).take(count));
        let mut chosen: Vec<_> = untried
            .map(|(index, s)| (s.stretch.score + if s.k == 1 { 350 } else { 0 }, s.k, index))
            .collect();
        chosen.sort_by_key(|&(priority, ..)| -priority);
        chosen.truncate(count);
        let channel = Channel::learn(&Tally::default(), 0, 1);
        let attempt = |beam: &mut Beam, &(_, k, index): &(i32, usize, usize)| {
            search_one(&self.by_k[k - 1], index, in_clusters, &channel, beam)
        };
        let outcomes: Vec<_> = chosen.par_iter().map_init(Beam::default, attempt).collect();
        chosen.iter().for_each(|&(_, k, index)| self.by_k[k - 1][index].was_tried = true);
        let mut sightings = Vec::new();
        for (sighting, members) in outcomes.into_iter().flatten() {
            members.into_iter().for_each(|member| self.by_k[sighting.k - 1][member].was_tried = true);
            sightings.push(sighting);
        }
        (!chosen.is_empty()).then_some(sightings)
    }

    /// More reads have come, so a suspect that failed may now have company.
    pub(super) fn reopen(&mut self) {
        self.by_k.iter_mut().flatten().for_each(|suspect| suspect.was_tried = false);
    }
}

/// Best first, in an order that does not depend on which thread came first.
fn sort(list: &mut [Suspect]) {
    list.sort_by(|a, b| b.stretch.score.cmp(&a.stretch.score).then_with(|| a.read.cmp(&b.read)));
}

/// Searches a suspect alone, then the consensus of those like it. Returns the members used too.
fn search_one(
    list: &[Suspect],
    index: usize,
    in_clusters: bool,
    channel: &Channel,
    beam: &mut Beam,
) -> Option<(Sighting, Vec<usize>)> {
    let Suspect { k, stretch, read, .. } = &list[index];
    let mut members = vec![(index, false)];
    let mut found = search_read(read, &stretch.span, *k, channel, beam);
    let is_whole = |(prefix, _): &(Prefix, bool)| prefix.bases + 24 >= stretch.span.len().min(USEFUL_BASES);
    if in_clusters && !found.as_ref().is_some_and(is_whole) {
        members = similar(list, &read[stretch.span.clone()]);
    }
    let turned = |(member, is_reversed): (usize, bool)| match is_reversed {
        true => bases::reverse_complement(&list[member].read),
        false => list[member].read.clone(),
    };
    if members.len() >= 3 && read.len() <= 2 * USEFUL_BASES {
        let reads: Vec<_> = members.iter().map(|&member| turned(member)).collect();
        let polished: Vec<_> =
            consensus(read, &reads, Free::Overhangs).iter().map(|column| column.base).collect();
        let stretch = sighting::best_stretch(&polished, *k);
        found = search_read(&polished, &stretch.span, *k, channel, beam)
            .into_iter()
            .chain(found)
            .max_by_key(|(p, _)| p.bases);
    }
    let (prefix, is_reversed) = found?;
    let reads =
        members.iter().map(|&(member, flip)| (turned((member, flip != is_reversed)), flip != is_reversed));
    let sighting = Sighting { k: *k, prefix, reads: reads.collect(), is_exact: false };
    Some((sighting, members.into_iter().map(|(member, _)| member).collect()))
}

/// The strand starts near one end of `span`. Returns its prefix, and whether the read is reversed.
fn search_read(
    read: &[u8],
    span: &Range<usize>,
    k: usize,
    channel: &Channel,
    beam: &mut Beam,
) -> Option<(Prefix, bool)> {
    let mut witnesses = [Witness::new(read.to_vec(), [true; 2])];
    let mut best = (SURE, None);
    for (is_reversed, edge) in [(false, span.start), (true, read.len() - span.end)] {
        let mut starts = [6, -6, 18, -18, 30, -30].map(|step| (edge as isize + step).max(4)).to_vec();
        starts.sort_unstable();
        starts.dedup();
        for open_start in starts {
            let length = (read.len() as isize - open_start + 16)
                .clamp(0, USEFUL_BASES.min(MAX_LENGTH) as isize) as usize;
            let problem =
                Problem { tree: sighting::tree(k), channel, witnesses: &witnesses, length, open_start };
            beam.search(problem, Effort { width: 96, is_tempered: false });
            let (bases, evidence) = beam.best_prefix();
            if evidence > best.0 {
                let prefix = Prefix::read(sighting::tree(k), &bases[..bases.len() - UNSURE_BASES]);
                best = (evidence, prefix.map(|prefix| (prefix, is_reversed)));
            }
        }
        witnesses[0].reverse_complement();
    }
    best.1
}

/// The suspects that hold something like `stretch`, closest first, and whether each is reversed.
fn similar(list: &[Suspect], stretch: &[u8]) -> Vec<(usize, bool)> {
    let probe = &stretch[stretch.len().saturating_sub(128) / 2..][..stretch.len().min(128)];
    let patterns = [probe.to_vec(), bases::reverse_complement(probe)].map(|probe| {
        let mut places = [0u128; 4];
        probe.iter().enumerate().for_each(|(at, symbol)| places[usize::from(symbol & 3)] |= 1 << at);
        places
    });
    let mut close = Vec::new();
    for (index, suspect) in list.iter().enumerate() {
        let span = &suspect.stretch.span;
        let text = &suspect.read[span.start.saturating_sub(64)..(span.end + 64).min(suspect.read.len())];
        let distances = patterns.map(|places| distance_within(&places, probe.len(), text));
        let distance = distances[0].min(distances[1]);
        if distance * 100 + 500 <= probe.len() * 43 {
            close.push((distance, index, distances[1] < distances[0]));
        }
    }
    close.sort_unstable();
    close.into_iter().take(MOST_MEMBERS).map(|(_, index, is_reversed)| (index, is_reversed)).collect()
}

/// Myers's bit-parallel search: the least edit distance between a pattern and any part of `text`.
fn distance_within(places: &[u128; 4], length: usize, text: &[u8]) -> usize {
    let last = 1 << length.saturating_sub(1);
    let (mut up, mut down) = (u128::MAX, 0);
    let (mut distance, mut least) = (length, length);
    for symbol in text {
        let equal = places[usize::from(symbol & 3)];
        let level = (equal & up).wrapping_add(up) ^ up | equal | down;
        let (right_up, right_down) = (down | !(level | up), up & level);
        distance = distance + usize::from(right_up & last != 0) - usize::from(right_down & last != 0);
        (up, down) = (right_down << 1 | !(level | right_up << 1), right_up << 1 & level);
        least = least.min(distance);
    }
    least
}
