//! Finding the strands within a read by one set of flanks: between primers and adapters, and in joined molecules.

use std::ops::Range;

use super::flanks::{Flank, Flanks};
use crate::recover::align::myers::Deltas;
use crate::recover::params::flanks::MOST_MISSING;
use crate::recover::params::locate::*;
use crate::recover::reads::{End, Molecule};
use crate::simd::{by_lane, with_cpu};

/// Where a strand lies in a read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::recover) struct Insert {
    pub span: Range<usize>,
    /// `None` where the flanks do not tell.
    pub is_reversed: Option<bool>,
    /// In the read's direction.
    pub ends: [End; 2],
    /// In hundredths of an edit.
    pub score: i32,
}

/// A place where a strand may start or end.
#[derive(Clone, Copy, Debug)]
struct Edge {
    at: usize,
    score: i32,
    end: End,
}

/// Its four flanks are in the read's direction: those that open a forward and a reversed strand, then those
/// that close them.
#[derive(Clone, Debug)]
pub struct Locator {
    /// From the strand outwards.
    flanks: [Flank; 4],
    /// For each base, where each flank has it; the base next to the strand is the top bit.
    places: [[u32; 4]; 4],
    length: usize,
    read_length: usize,
    tells_direction: bool,
    /// Whether a strand can be placed by the ends of its read alone.
    is_steady: bool,
    /// The score of a faultless read.
    best_score: i32,
    /// Below this, a read is unlike those that the flanks were learned from.
    least_score: i32,
}

/// One task's buffers.
#[derive(Default)]
pub(super) struct Matches {
    distances: Vec<[i32; 4]>,
    edges: [Vec<Edge>; 4],
    placements: Vec<Insert>,
}

impl Insert {
    pub fn is_whole(&self) -> bool {
        self.ends.iter().all(|end| end.missing == 0)
    }
}

impl Locator {
    pub(super) fn new(learned: &Flanks) -> Self {
        let [[before, after], [reversed_before, reversed_after]] = learned.sides.clone();
        let complement =
            |flank: Flank| Flank { bases: flank.bases.iter().map(|base| base ^ 3).collect(), ..flank };
        let flanks = [before, complement(reversed_after), after, complement(reversed_before)];
        let places = std::array::from_fn(|base| {
            flanks.each_ref().map(|flank| {
                let differs =
                    flank.bases.iter().enumerate().filter(|(_, other)| usize::from(**other) != base);
                differs.fold(u32::MAX, |places, (distance, _)| places ^ 1 << (31 - distance))
            })
        });
        let differ = |a: &Flank, b: &Flank| a.bases.iter().zip(&b.bases).filter(|(a, b)| a != b).count() >= 8;
        let tells_direction =
            differ(&flanks[0], &flanks[1]) && (differ(&flanks[2], &flanks[3]) || flanks[2].reach < 0);
        let score_of =
            |flank: &Flank| (flank.bases.len() as i32 * MATCHED).max(if flank.reach > 0 { 0 } else { EDIT });
        let [forward, reversed] =
            [0, 1].map(|direction| score_of(&flanks[direction]) + score_of(&flanks[direction + 2]));
        let best_score = if learned.bases() == 0 { FITTING } else { forward.min(reversed) };
        let expected = f64::from(best_score) * (1.0 - SCORE_LOST_PER_ERROR * learned.error_rate);
        let least_score = (expected as i32 - CONVINCING).min(CONVINCING);
        let Flanks { length, read_length, is_steady, .. } = *learned;
        Self { flanks, places, length, read_length, tells_direction, is_steady, best_score, least_score }
    }

    /// Bases that a typical read has besides its strand.
    pub fn reach(&self) -> usize {
        (self.flanks[0].reach.max(0) + self.flanks[2].reach.max(0)) as usize
    }

    /// Whether a read of this length is too short for a second strand.
    pub(super) fn holds_one(&self, read_length: usize) -> bool {
        read_length < 2 * self.length + self.reach()
    }

    /// Where the strand lies in a forward read of this length, if that has the usual bases around it.
    pub fn usual_span(&self, read_length: usize) -> Range<usize> {
        let [before, after] = [0, 2].map(|lane| self.flanks[lane].reach.max(0) as usize);
        before.min(read_length)..read_length.saturating_sub(after)
    }

    /// Whether a typical read is its strand and nothing else.
    pub fn is_bare(&self) -> bool {
        self.reach() == 0 && !self.has_flanks()
    }

    pub fn has_flanks(&self) -> bool {
        self.flanks.iter().any(|flank| !flank.bases.is_empty())
    }

    /// The bases of each flank as a read has them.
    pub(super) fn patterns(&self) -> impl Iterator<Item = Vec<u8>> {
        self.flanks.iter().enumerate().map(|(lane, flank)| match lane {
            0 | 1 => flank.bases.iter().rev().copied().collect(),
            _ => flank.bases.clone(),
        })
    }

    /// Whether chance would hardly give this.
    pub(in crate::recover) fn is_convincing(&self, insert: &Insert) -> bool {
        insert.score >= CONVINCING.min(self.best_score * 3 / 5)
    }

    /// Whether no other flanks could do much better.
    pub(super) fn is_conclusive(&self, insert: &Insert) -> bool {
        insert.score >= (2 * CONVINCING).max(self.best_score * 3 / 4)
    }

    pub(in crate::recover) fn is_plausible(&self, insert: &Insert) -> bool {
        insert.score >= self.least_score
    }

    /// Lists the inserts, the best first.
    pub(super) fn locate(&self, molecule: Molecule, matches: &mut Matches, inserts: &mut Vec<Insert>) {
        let read = molecule.symbols;
        inserts.clear();
        if !self.has_flanks() {
            self.divide(molecule, inserts);
        } else if let Some(insert) = self.typical_insert(read) {
            inserts.push(insert);
        } else {
            with_cpu!(|_cpu| self.match_flanks(read, matches));
            matches.placements.clear();
            (0..2).for_each(|direction| self.pair_edges(direction, read.len(), matches));
            matches.placements.sort_by_key(|insert| -insert.score);
            self.choose(&matches.placements, read.len(), inserts);
        }
        if let Some(seam) = molecule.seam {
            inserts.retain(|insert| insert.span.start < seam && seam < insert.span.end);
            inserts.retain(|insert| {
                self.is_convincing(insert) && insert.span.len() + MOST_MISSING >= self.length
            });
            inserts.retain(|insert| !self.has_flanks() || insert.ends.iter().all(|end| !end.is_open));
        }
    }

    #[inline(always)]
    fn choose(&self, placements: &[Insert], read_length: usize, inserts: &mut Vec<Insert>) {
        for insert in placements {
            let is_apart = |other: &Insert| {
                other.span.end <= insert.span.start + 4 || insert.span.end <= other.span.start + 4
            };
            let is_alone = inserts.is_empty() && read_length < 2 * (self.length + self.reach()) + 100;
            if (is_alone || insert.score >= CONVINCING) && inserts.iter().all(is_apart) {
                let tells = self.tells_direction && insert.score >= CONVINCING;
                inserts.push(Insert { is_reversed: insert.is_reversed.filter(|_| tells), ..insert.clone() });
            }
        }
    }

    /// With no flanks to go by, a long read can only be strands end to end.
    #[inline(always)]
    fn divide(&self, molecule: Molecule, inserts: &mut Vec<Insert>) {
        let [front, back] = [&self.flanks[0], &self.flanks[2]].map(|flank| flank.reach);
        let cropped = (front.min(0) + back.min(0)).unsigned_abs();
        let (length, expected) =
            (molecule.symbols.len().saturating_sub(self.reach()), self.read_length.saturating_sub(cropped));
        let count =
            if molecule.seam.is_some() { 1 } else { ((length + expected / 2) / expected.max(1)).max(1) };
        let surprise = length.abs_diff(count * expected);
        let fits = surprise <= self.length / 8 + 4 || molecule.seam.is_some() && surprise <= self.length / 3;
        let score = match fits {
            true => {
                FITTING
                    - i32::from(self.reach() > 4) * 2 * EDIT
                    - i32::from(count > 1) * 2 * EDIT
                    - 4 * surprise.min(25) as i32
            }
            false => 0,
        };
        let is_guess = self.reach() > 0 || surprise > self.length / 5 + 4;
        let short_by = if surprise > self.length / 5 + 4 {
            (count * expected).saturating_sub(length) / count
        } else {
            0
        };
        let ends = [
            End { missing: -front.min(0) as i32, is_open: self.reach() > 0 && front >= 0 },
            End {
                missing: short_by as i32 - back.min(0) as i32,
                is_open: is_guess && (back >= 0 || short_by > 0),
            },
        ];
        for index in
            (0..count).filter(|_| self.is_steady && count <= MOST_JOINED && self.is_long_enough(length))
        {
            let [start, end] = [index, index + 1].map(|index| front.max(0) as usize + index * length / count);
            inserts.push(Insert { span: start..end, is_reversed: None, ends, score });
        }
    }

    /// Shorter stretches are left to assembly.
    fn is_long_enough(&self, bases: usize) -> bool {
        bases * 5 >= self.length * 3
    }

    /// The quick case: a read whose flanks are exact next to the strand, and as far from its ends as usual.
    #[inline(always)]
    fn typical_insert(&self, read: &[u8]) -> Option<Insert> {
        (0..2).find_map(|direction| {
            let (opener, closer) = (&self.flanks[direction], &self.flanks[direction + 2]);
            let [before, after] = [opener, closer].map(|flank| usize::try_from(flank.reach).ok());
            let span = before?..read.len().checked_sub(after?)?;
            let slip = span.len().abs_diff(self.length);
            // Only two flanks that are both seen can vouch for another length than the strand's.
            let is_seen = |flank: &Flank| flank.bases.len().min(flank.reach as usize) >= TYPICAL_BASES;
            let same = |(symbol, base): (&u8, &u8)| symbol & 3 == *base;
            let is_typical = (slip == 0 || slip <= TYPICAL_SLIP && is_seen(opener) && is_seen(closer))
                && read[..span.start].iter().rev().zip(&opener.bases).take(TYPICAL_BASES).all(same)
                && read[span.end..].iter().zip(&closer.bases).take(TYPICAL_BASES).all(same);
            let is_reversed = self.tells_direction.then_some(direction == 1);
            let score = self.best_score - slip as i32 * PER_BASE_OF_LENGTH;
            is_typical.then_some(Insert { span, is_reversed, ends: [End::EXACT; 2], score })
        })
    }

    /// Searches for all four flanks at once: the openers forwards, the closers backwards. A flank may hang over
    /// the read's end for nothing.
    #[inline(always)]
    fn match_flanks(&self, read: &[u8], matches: &mut Matches) {
        let (mut up, mut down, mut distance) = ([0u32; 4], [0u32; 4], [0i32; 4]);
        matches.distances.resize(read.len(), [0; 4]);
        for ((first, last), out) in read.iter().zip(read.iter().rev()).zip(&mut matches.distances) {
            let (first, last) = (&self.places[usize::from(first & 3)], &self.places[usize::from(last & 3)]);
            let equal = [first[0], first[1], last[2], last[3]];
            for lane in 0..4 {
                let step = Deltas { up: up[lane], down: down[lane] }.step(equal[lane]);
                distance[lane] += (step.across.up >> 31) as i32 - (step.across.down >> 31) as i32;
                Deltas { up: up[lane], down: down[lane] } = step.next_column();
            }
            *out = distance;
        }
        let Matches { distances, edges, .. } = matches;
        let lengths = self.flanks.each_ref().map(|flank| flank.bases.len() as i32);
        let place = |lane: usize, consumed: usize| if lane < 2 { consumed } else { read.len() - consumed };
        edges.iter_mut().for_each(Vec::clear);
        for (index, distance) in distances.iter().enumerate() {
            let scores: [i32; 4] =
                by_lane(|lane| (index as i32 + 1).min(lengths[lane]) * MATCHED - distance[lane] * EDIT);
            if !scores.iter().fold(false, |is_any, &score| is_any | (score >= EDIT)) {
                continue;
            }
            for (lane, score) in scores.into_iter().enumerate() {
                let is_least =
                    |other: usize| distances.get(other).is_none_or(|other| other[lane] >= distance[lane]);
                if score >= EDIT && is_least(index + 1) && is_least(index.wrapping_sub(1)) {
                    edges[lane].push(Edge { at: place(lane, index + 1), score, end: End::EXACT });
                }
            }
        }
        for (lane, (flank, edges)) in self.flanks.iter().zip(edges).enumerate() {
            let end = End { missing: -flank.reach.min(0) as i32, is_open: flank.reach > 0 };
            let at = place(lane, (flank.reach.max(0) as usize).min(read.len()));
            edges.push(Edge { at, score: if end.is_open { 0 } else { EDIT }, end });
            edges.sort_unstable_by_key(|edge| edge.at);
        }
    }

    fn pair_edges(&self, direction: usize, read_length: usize, matches: &mut Matches) {
        let (starts, ends) = (&matches.edges[direction], &matches.edges[direction + 2]);
        let (shortest, longest) = (self.read_length * 2 / 3, self.read_length * 7 / 4);
        let mut place = |score: i32, span: Range<usize>, ends: [End; 2]| {
            if self.is_long_enough(span.len()) {
                matches.placements.push(Insert { span, is_reversed: Some(direction == 1), ends, score });
            }
        };
        for start in starts {
            let from = ends.partition_point(|end| end.at < start.at + shortest);
            let score = |end: &Edge| {
                let length = end.at - start.at + (start.end.missing + end.end.missing) as usize;
                let surprise = length.abs_diff(self.read_length) as i32 * PER_BASE_OF_LENGTH;
                start.score + end.score - surprise.min(CONVINCING)
            };
            let in_reach = ends[from..].iter().take_while(|end| end.at <= start.at + longest);
            if let Some(end) = in_reach.take(MOST_ENDS).min_by_key(|end| -score(end)) {
                place(score(end), start.at..end.at, [start.end, end.end]);
            }
            let end = start.at + self.length - start.end.missing as usize;
            let guessed = End::open(end.saturating_sub(read_length) as i32);
            place(start.score - EDIT / 2, start.at..end.min(read_length), [start.end, guessed]);
        }
        for end in ends {
            let length = self.length - end.end.missing as usize;
            let guessed = End::open(length.saturating_sub(end.at) as i32);
            place(end.score - EDIT / 2, end.at.saturating_sub(length)..end.at, [guessed, end.end]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::recover::testing::random_bases;
    use crate::strand::bases::reverse_complement;

    /// The span and the direction of each whole insert between these primers.
    fn located(read: &[u8], [front, back]: [&[u8]; 2], length: usize) -> Vec<(Range<usize>, Option<bool>)> {
        let sides =
            [front.iter().rev().copied().collect(), back.to_vec()].map(|bases| Flank { bases, reach: 20 });
        let flanks =
            Flanks { sides: [sides.clone(), sides], length, read_length: length, ..Flanks::default() };
        let mut inserts = Vec::new();
        Locator::new(&flanks).locate(Molecule::single(read), &mut Matches::default(), &mut inserts);
        assert!(inserts.iter().all(|insert| insert.ends == [End::EXACT; 2]));
        inserts.into_iter().map(|insert| (insert.span, insert.is_reversed)).collect()
    }

    #[test]
    fn joined_molecules_are_cut_at_their_primers() {
        let mut rng = fastrand::Rng::with_seed(6);
        let mut random = |length| random_bases(&mut rng, length);
        let (front, back) = (random(20), random(20));
        let molecule = [&front[..], &random(100), &back].concat();
        let read =
            [random(30), molecule.clone(), random(7), reverse_complement(&molecule), random(12)].concat();
        assert_eq!(located(&read, [&front, &back], 100), [(50..150, Some(false)), (197..297, Some(true))]);
    }

    #[test]
    fn a_strand_that_lost_or_gained_bases_is_cut_at_its_primers() {
        let mut rng = fastrand::Rng::with_seed(8);
        let mut random = |length| random_bases(&mut rng, length);
        let (front, back) = (random(20), random(20));
        for length in 100 - 2 * TYPICAL_SLIP..=100 + 2 * TYPICAL_SLIP {
            let read = [&front[..], &random(length), &back].concat();
            for (read, is_reversed) in [(reverse_complement(&read), true), (read, false)] {
                assert_eq!(located(&read, [&front, &back], 100), [(20..20 + length, Some(is_reversed))]);
            }
        }
    }

    #[test]
    fn look_alikes_of_a_primer_do_not_hide_the_real_one() {
        let mut rng = fastrand::Rng::with_seed(7);
        let mut random = |length| random_bases(&mut rng, length);
        let (front, back) = (random(20), random(20));
        let look_alike = [&back[..17], &[back[17] ^ 1, back[18] ^ 1, back[19] ^ 1]].concat();
        let read = [&front[..], &random(661), &look_alike.repeat(12), &back].concat();
        assert_eq!(located(&read, [&front, &back], 900), [(20..921, Some(false))]);
    }
}
