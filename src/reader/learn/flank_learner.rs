//! Learning the flanks of each preparation that an archive's anchors show.

use rayon::prelude::*;

use super::anchor::Anchor;
use super::flanks::Flanks;

/// The most anchors of one archive that wait to be learned from. All are aligned each time, so more would cost time.
const KEPT_ANCHORS: usize = 256;
/// Preparations that are told apart in one archive. The reads of any further one are left to contigs.
const MOST_PREPARATIONS: usize = 6;

/// The flanks of every archive, by its number.
#[derive(Default)]
pub struct FlankLearner {
    archives: Vec<Learning>,
    /// How many anchors have been added so far.
    pub anchors: u64,
    /// How often the flanks of an archive have changed so far.
    pub changes: u64,
}

/// The flanks and anchors of one archive.
#[derive(Default)]
struct Learning {
    /// The bases of a strand; 0 until the archive is opened.
    length: usize,
    /// Flanks from so many anchors that they are not learned again.
    settled: Vec<Flanks>,
    /// Flanks that further anchors may still change.
    tentative: Vec<Flanks>,
    /// The anchors that fit no settled flanks.
    anchors: Vec<Anchor>,
    /// How many anchors there were when they were last learned from.
    learned_from: usize,
}

impl FlankLearner {
    /// Gives an archive with strands of this length its first flanks: none at all.
    pub fn open(&mut self, archive: usize, length: usize) {
        self.archives.resize_with(self.archives.len().max(archive + 1), Learning::default);
        if self.archives[archive].length == 0 {
            let tentative = vec![Flanks::learn(&[], length)];
            self.archives[archive] = Learning { length, tentative, ..Learning::default() };
        }
    }

    /// The archive must be open.
    pub fn add(&mut self, archive: usize, anchor: Anchor) {
        let learning = &mut self.archives[archive];
        if !learning.settled.iter().any(|flanks| flanks.fits(&anchor)) {
            // The oldest make room, or anchors that fit nothing would keep a later run from being learned.
            if learning.anchors.len() == KEPT_ANCHORS {
                learning.anchors.drain(..KEPT_ANCHORS / 2);
                learning.learned_from = learning.learned_from.min(KEPT_ANCHORS / 2);
            }
            learning.anchors.push(anchor);
            self.anchors += 1;
        }
    }

    /// Learns from the archives whose anchors have grown by a third.
    pub fn learn(&mut self) {
        self.changes += self.archives.par_iter_mut().map(|learning| u64::from(learning.learn())).sum::<u64>();
    }

    /// Whether more anchors would teach nothing about the flanks that the archive has shown first.
    pub fn is_settled(&self, archive: usize) -> bool {
        self.archives.get(archive).is_some_and(|learning| !learning.settled.is_empty())
    }

    /// All flanks, each with the number of its archive.
    pub fn flanks(&self) -> impl Iterator<Item = (usize, &Flanks)> {
        self.archives.iter().enumerate().flat_map(|(archive, learning)| {
            learning.settled.iter().chain(&learning.tentative).map(move |flanks| (archive, flanks))
        })
    }

    /// The letters before and after the archive's strands, by its flanks with the most shared bases.
    pub fn letters(&self, archive: usize) -> [String; 2] {
        let all =
            self.archives.get(archive).into_iter().flat_map(|own| own.settled.iter().chain(&own.tentative));
        all.min_by_key(|flanks| usize::MAX - flanks.bases() / 16).map(Flanks::letters).unwrap_or_default()
    }
}

impl Learning {
    /// Learns flanks from all the anchors, then from those that they do not fit, and so on. True if reads should now
    /// be cut differently.
    fn learn(&mut self) -> bool {
        if self.anchors.len() <= self.learned_from * 4 / 3 {
            return false;
        }
        let (mut left, mut learned): (Vec<&Anchor>, Vec<Flanks>) =
            (self.anchors.iter().collect(), Vec::new());
        while !left.is_empty() && self.settled.len() + learned.len() < MOST_PREPARATIONS {
            let (flanks, before) = (Flanks::learn(&left, self.length), left.len());
            left.retain(|anchor| !flanks.fits(anchor));
            // Noise alone makes some anchors fit no flanks. A further preparation must fit several of those.
            let is_first = self.settled.is_empty() && learned.is_empty();
            // Such anchors also seem cropped, where each lacks a few bases by chance.
            let is_cropped = flanks.bases() == 0 && flanks.lanes.iter().any(|flank| flank.reach < 0);
            let is_new =
                !is_cropped && !self.settled.iter().chain(&learned).any(|known| known.resembles(&flanks));
            if !(is_first || is_new && before - left.len() >= (before / 4).max(3)) {
                break;
            }
            learned.push(Flanks { anchors: before - left.len(), ..flanks });
        }
        let is_known = |flanks: &Flanks| self.tentative.iter().any(|known| known.equals_in_effect(flanks));
        let has_changed = !learned.iter().all(is_known);
        let (settled, tentative): (Vec<_>, _) = learned.into_iter().partition(Flanks::is_well_seen);
        self.anchors.retain(|anchor| !settled.iter().any(|flanks| flanks.fits(anchor)));
        self.settled.extend(settled);
        (self.tentative, self.learned_from) = (tentative, self.anchors.len());
        has_changed
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dna::bases;
    use crate::dna::testing::random_bases;

    #[test]
    fn each_preparation_gets_its_own_flanks() {
        let mut rng = fastrand::Rng::with_seed(2);
        let primers = [20, 20, 0].map(|length| [(); 2].map(|()| random_bases(&mut rng, length)));
        let mut learner = FlankLearner::default();
        learner.open(0, 100);
        for index in 0..60 {
            let ([front, back], is_reversed) = (&primers[index % 3], rng.bool());
            let read = [&front[..], &random_bases(&mut rng, 100), back].concat();
            let read = if is_reversed { bases::reverse_complement(&read) } else { read };
            learner.add(0, Anchor::exact(&read, front.len()..front.len() + 100, is_reversed));
        }
        learner.learn();
        learner.learn();
        assert_eq!(learner.changes, 1);
        let mut learned: Vec<_> = learner.flanks().map(|(_, flanks)| flanks.letters()).collect();
        let mut expected =
            primers.map(|pair| pair.map(|primer| String::from_utf8(bases::to_letters(&primer)).unwrap()));
        learned.sort();
        expected.sort();
        assert_eq!(learned, expected);
    }
}
