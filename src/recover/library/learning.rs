//! Sorting each archive's anchors by how their reads were prepared, and learning flanks from each group.

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::anchor::{Anchor, Context};
use super::flanks::{Flanks, are_alike};
use crate::recover::params::flanks::*;

/// How far the reads of header strands go along them.
#[derive(Clone, Copy, Debug, Default)]
pub struct Reach {
    pub reads: u64,
    /// Those that leave more of the strand unread than a few bases, and the bases that they do read.
    pub short_reads: u64,
    pub short_bases: u64,
    /// The sums of the bases of each mate alone, and of their squares.
    moments: [u64; 2],
}

impl Reach {
    /// A read that decoded by itself was chosen for being whole, and so does not count.
    fn add(&mut self, anchor: &Anchor, length: usize) {
        self.reads += u64::from(anchor.is_of_header);
        if !anchor.is_whole() {
            let bases = length.saturating_sub(anchor.unread) as u64;
            self.short_reads += 1;
            self.short_bases += bases;
            let of_one = bases / anchor.parts as u64;
            self.moments = [self.moments[0] + of_one, self.moments[1] + of_one * of_one];
        }
    }

    /// Whether the short reads stop at all kinds of places, as fragments do and a lack of cycles does not.
    pub fn is_ragged(&self) -> bool {
        let [mean, mean_square] = self.moments.map(|sum| sum as f64 / self.short_reads.max(1) as f64);
        mean_square - mean * mean > RAGGED_DEVIATION * RAGGED_DEVIATION
    }
}

/// The flanks of every archive, by its number.
#[derive(Default)]
pub struct FlankLearner {
    archives: Vec<Learning>,
}

#[derive(Default)]
struct Learning {
    length: usize,
    /// Flanks from so many anchors that they are not learned again.
    settled: Vec<Flanks>,
    tentative: Vec<Flanks>,
    /// Those that fit no settled flanks, and how many there were when they were last learned from.
    anchors: Vec<Anchor>,
    learned_from: usize,
    reach: Reach,
}

/// How a read goes on at one end of its strand.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Extent {
    Cropped,
    Flush,
    Long,
}

impl FlankLearner {
    /// `length` is that of the archive's strands.
    pub fn add(&mut self, archive: usize, length: usize, anchor: Anchor) {
        self.archives.resize_with(self.archives.len().max(archive + 1), Learning::default);
        let learning = &mut self.archives[archive];
        learning.length = length;
        learning.reach.add(&anchor, length);
        if anchor.spans_its_strand() && !learning.settled.iter().any(|flanks| flanks.fits(&anchor)) {
            // The oldest make room, or anchors that fit nothing would keep a later run from being learned.
            if learning.anchors.len() == KEPT_ANCHORS {
                learning.anchors.drain(..KEPT_ANCHORS / 2);
                learning.learned_from = 0;
            }
            learning.anchors.push(anchor);
        }
    }

    /// Learns from the archives whose anchors have grown. Returns how many should now have their reads cut differently.
    /// `is_last` accepts flanks from however few anchors an archive has.
    pub fn learn(&mut self, is_last: bool) -> usize {
        self.archives.par_iter_mut().map(|learning| usize::from(learning.learn(is_last))).sum()
    }

    /// Whether more anchors would teach nothing about the flanks that the archive has shown so far.
    pub fn is_settled(&self, archive: usize) -> bool {
        self.archives.get(archive).is_some_and(|learning| !learning.settled.is_empty())
    }

    pub fn reach(&self, archive: usize) -> Reach {
        self.archives.get(archive).map(|learning| learning.reach).unwrap_or_default()
    }

    /// All flanks, each with the number of its archive.
    pub fn flanks(&self) -> impl Iterator<Item = (usize, &Flanks)> {
        self.archives.iter().enumerate().flat_map(|(archive, learning)| {
            learning.settled.iter().chain(&learning.tentative).map(move |flanks| (archive, flanks))
        })
    }

    /// The same, of those that are not learned again.
    pub fn settled_flanks(&self) -> impl Iterator<Item = (usize, &Flanks)> {
        let learnings = self.archives.iter().enumerate();
        learnings.flat_map(|(archive, learning)| learning.settled.iter().map(move |flanks| (archive, flanks)))
    }

    /// The archive's flanks with the most shared bases.
    pub fn best(&self, archive: usize) -> Option<&Flanks> {
        let learning = self.archives.get(archive)?;
        learning
            .settled
            .iter()
            .chain(&learning.tentative)
            .min_by_key(|flanks| usize::MAX - flanks.bases() / 16)
    }
}

impl Learning {
    /// Among fragments, a few always end alike by chance. Two whole primers are no chance.
    fn is_more_than_fragments(&self, flanks: &Flanks, anchors: usize) -> bool {
        flanks.bases() >= 4 * COMPARED_BASES
            || anchors as u64 * FRAGMENTS_PER_CHANCE_ANCHOR >= self.reach.short_reads
    }

    fn learn(&mut self, is_last: bool) -> bool {
        let has_none = self.settled.is_empty() && self.tentative.is_empty();
        let has_grown =
            self.anchors.len() > self.learned_from + if is_last { 0 } else { self.learned_from / 3 };
        if !(has_grown || is_last && has_none && !self.anchors.is_empty()) {
            return false;
        }
        let mut left: Vec<&Anchor> = self.anchors.iter().collect();
        let mut learned: Vec<Flanks> = Vec::new();
        for _ in 0..MOST_GROUPS {
            let group = largest_group(&left);
            let is_first = self.settled.is_empty() && learned.is_empty();
            if group.is_empty()
                || !(is_first && is_last) && (group.len() < FEWEST_ANCHORS || strands(&group) < 2)
            {
                break;
            }
            let flanks = learn_group(&group, self.length);
            let (fitting, rest): (Vec<&Anchor>, _) = left.into_iter().partition(|anchor| flanks.fits(anchor));
            left = rest;
            let mut known = self.settled.iter().chain(&learned);
            let is_new =
                !known.any(|known| known.resembles(&flanks) || known.is_flush() && flanks.is_flush());
            if self.is_more_than_fragments(&flanks, fitting.len().max(if is_first { group.len() } else { 0 }))
                && (is_first || is_new && is_credible(&flanks, &fitting, group.len(), self.reach.reads))
            {
                learned.push(flanks);
            }
            if fitting.len() * 4 < group.len() {
                left.retain(|anchor| extents(anchor) != extents(group[0]));
            }
        }
        let is_known = |flanks: &Flanks| self.tentative.iter().any(|known| known.equals_in_effect(flanks));
        let has_changed = learned.len() != self.tentative.len() || !learned.iter().all(is_known);
        let (settled, tentative): (Vec<_>, _) = learned.into_iter().partition(Flanks::is_well_seen);
        self.anchors.retain(|anchor| !settled.iter().any(|flanks| flanks.fits(anchor)));
        self.settled.extend(settled);
        (self.tentative, self.learned_from) = (tentative, self.anchors.len());
        has_changed
    }
}

/// Noise alone makes some anchors fit no flanks. A further preparation must show more than that.
fn is_credible(flanks: &Flanks, anchors: &[&Anchor], group: usize, all: u64) -> bool {
    let fitting = anchors.len();
    if strands(anchors) < FEWEST_STRANDS - usize::from(flanks.is_flush()) {
        false
    } else if flanks.bases() >= COMPARED_BASES {
        fitting >= FEWEST_ANCHORS.max(group / 4)
    } else if flanks.has_junk() {
        fitting as u64 * 4 >= all
    } else {
        fitting * 3 >= group * 2
            && (!flanks.is_cropped() || fitting > FEWEST_ANCHORS && flanks.error_rate < NOISY_RATE / 2.0)
    }
}

/// One strand has the same around it in every read of a genome, so flanks must be those of several.
fn strands(anchors: &[&Anchor]) -> usize {
    anchors.iter().map(|anchor| anchor.strand).collect::<BTreeSet<_>>().len()
}

/// At the read's start and at its end.
fn extents(anchor: &Anchor) -> [Extent; 2] {
    let extent = |context: &Context| match context.reach {
        reach if reach >= SHORTEST_FLANK as isize => Extent::Long,
        reach if (reach as f64) < -2.0 - 40.0 * anchor.error_rate => Extent::Cropped,
        _ => Extent::Flush,
    };
    let [before, after] = anchor.sides.each_ref().map(extent);
    if anchor.is_reversed { [after, before] } else { [before, after] }
}

fn largest_group<'a>(anchors: &[&'a Anchor]) -> Vec<&'a Anchor> {
    let mut sorted = anchors.to_vec();
    sorted.sort_by_key(|anchor| extents(anchor));
    sorted
        .chunk_by(|a, b| extents(a) == extents(b))
        .max_by_key(|group| group.len())
        .unwrap_or_default()
        .to_vec()
}

/// Two preparations of one shape have no flank in common, so the anchors that are like one another are tried too.
fn learn_group(group: &[&Anchor], length: usize) -> Flanks {
    let of_all = Flanks::learn(group, length);
    if !of_all.has_junk() {
        return of_all;
    }
    let are_neighbours = |a: &Anchor, b: &Anchor| {
        let most_errors = FIT_ERRORS + a.error_rate + b.error_rate;
        let is_alike = |(a, b): (&Context, &Context)| {
            a.bases.len().min(b.bases.len()) < SHORTEST_FLANK || are_alike(&a.bases, &b.bases, most_errors)
        };
        (a.is_reversed == b.is_reversed || a.sides.iter().all(|side| side.reach >= SHORTEST_FLANK as isize))
            && a.sides.iter().zip(&b.sides).all(is_alike)
    };
    let neighbours_of = |leader: &&Anchor| -> Vec<&Anchor> {
        group.iter().copied().filter(|other| are_neighbours(leader, other)).collect()
    };
    let alike = group.iter().take(FEW_DRAFTS).map(neighbours_of).max_by_key(Vec::len).unwrap_or_default();
    let of_some = (strands(&alike) >= FEWEST_STRANDS && alike.len() >= group.len() / 6)
        .then(|| Flanks::learn(&alike, length));
    of_some.filter(|flanks| flanks.bases() > of_all.bases() && !flanks.has_junk()).unwrap_or(of_all)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::recover::testing::random_bases;
    use crate::strand::bases;

    #[test]
    fn each_preparation_gets_its_own_flanks() {
        let mut rng = fastrand::Rng::with_seed(2);
        let primers = [20, 20, 0].map(|length| [(); 2].map(|()| random_bases(&mut rng, length)));
        let mut learner = FlankLearner::default();
        for index in 0..60 {
            let ([front, back], is_reversed) = (&primers[index % 3], rng.bool());
            let read = [&front[..], &random_bases(&mut rng, 100), back].concat();
            let read = if is_reversed { bases::reverse_complement(&read) } else { read };
            learner.add(0, 100, Anchor::exact(&read, front.len()..front.len() + 100, is_reversed));
        }
        assert_eq!([learner.learn(false), learner.learn(true)], [1, 0]);
        let mut learned: Vec<_> = learner.flanks().map(|(_, flanks)| flanks.letters()).collect();
        let mut expected =
            primers.map(|pair| pair.map(|primer| String::from_utf8(bases::to_letters(&primer)).unwrap()));
        learned.sort();
        expected.sort();
        assert_eq!(learned, expected);
    }
}
