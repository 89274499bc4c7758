//! Finding the strands within a read by one set of flanks: between primers and adapters, and in joined molecules.

use std::ops::Range;

use super::flanks::{Flank, Flanks, MOST_MISSING};
use crate::dna::align::myers::{Deltas, entry_of};
use crate::dna::symbols::is_unknown;
use crate::reader::input::{End, SEAM};
use crate::support::simd::{by_lane, with_cpu};

/// What one edit takes from a score. Scores are in hundredths of an edit.
const EDIT: i32 = 100;
/// What a matched base is worth: a little less than unrelated bases lose.
const MATCHED: i32 = 42;
/// What an insert loses for each base by which its length is off.
const PER_BASE_OF_LENGTH: i32 = 12;
/// A score above any that chance gives flanks, anywhere in a read.
const CONVINCING: i32 = 6 * EDIT;
/// The score of a read with no flanks that has a strand's length: more than chance gives flanks, less than true ones
/// get.
const FITTING: i32 = 5 * EDIT;
/// The share of its score that a flank loses for each error a base, with room for bad luck.
const SCORE_LOST_PER_ERROR: f64 = 3.5;
/// In the quick case, so many bases next to the strand must be exact, which chance does once in a million.
const TYPICAL_BASES: usize = 10;
/// In the quick case, the bases that the strand may have gained or lost. Accurate reads seldom slip by more.
const TYPICAL_SLIP: usize = 2;
/// How far from their usual places flanks are sought first, in a read of about the usual length.
const NEAR_BASES: usize = 6;
/// Far more closing flanks than chance puts within a strand. It bounds the work on a read that repeats a primer.
const MOST_ENDS: usize = 256;

/// Where a strand lies in a read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Insert {
    pub span: Range<usize>,
    /// Whether the read runs against the strand; `None` where the flanks do not tell.
    pub is_reversed: Option<bool>,
    /// The insert's start and end, in the read's direction.
    pub ends: [End; 2],
    /// How well the flanks and the length fit, in hundredths of an edit.
    pub score: i32,
}

/// A place where a strand may start or end.
#[derive(Clone, Copy, Debug)]
struct Edge {
    at: usize,
    score: i32,
    end: End,
}

/// Finds strands by one set of flanks. Its four lanes are in the read's direction: the flanks that open a forward and a
/// reversed strand, then those that close them.
#[derive(Clone, Debug)]
pub struct Locator {
    /// The flank of each lane, from the strand outwards.
    flanks: [Flank; 4],
    /// For each base and for N, where each flank has it; the base next to the strand is the top bit.
    places: [[u32; 4]; 5],
    typical: [TypicalBytes; 4],
    length: usize,
    read_length: usize,
    tells_direction: bool,
    /// The score of a faultless read.
    best_score: i32,
    /// The score below which a read is unlike those that the flanks were learned from.
    least_score: i32,
}

/// For the quick case, the 16 bytes beside the strand as a read has them.
#[derive(Clone, Copy, Debug, Default)]
struct TypicalBytes {
    expected: u128,
    /// The bits that must match.
    mask: u128,
}

/// One task's buffers.
#[derive(Default)]
pub struct Matches {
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
    pub fn new(learned: &Flanks) -> Self {
        let mut flanks = learned.lanes.clone();
        flanks[2..].iter_mut().flat_map(|flank| &mut flank.bases).for_each(|base| *base ^= 3);
        let places = std::array::from_fn(|base| {
            flanks.each_ref().map(|flank| {
                let differs = flank
                    .bases
                    .iter()
                    .enumerate()
                    .filter(|(_, other)| base < 4 && usize::from(**other) != base);
                differs.fold(u32::MAX, |places, (distance, _)| places ^ 1 << (31 - distance))
            })
        });
        let typical = std::array::from_fn(|lane| {
            let Flank { bases, reach } = &flanks[lane];
            let seen = bases.iter().take(TYPICAL_BASES.min((*reach).max(0) as usize)).zip(0..);
            seen.fold(TypicalBytes::default(), |TypicalBytes { expected, mask }, (&base, distance)| {
                let place = 8 * if lane < 2 { 15 - distance } else { distance };
                TypicalBytes { expected: expected | u128::from(base) << place, mask: mask | 3 << place }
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
        let Flanks { length, read_length, .. } = *learned;
        Self { flanks, places, typical, length, read_length, tells_direction, best_score, least_score }
    }

    /// Bases that a typical read has besides its strand.
    pub fn reach(&self) -> usize {
        (self.flanks[0].reach.max(0) + self.flanks[2].reach.max(0)) as usize
    }

    /// Whether a read of this length is too short for a second strand.
    pub fn holds_one(&self, read_length: usize) -> bool {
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
    pub fn patterns(&self) -> impl Iterator<Item = Vec<u8>> {
        self.flanks.iter().enumerate().map(|(lane, flank)| match lane {
            0 | 1 => flank.bases.iter().rev().copied().collect(),
            _ => flank.bases.clone(),
        })
    }

    /// Whether chance would hardly give this insert.
    pub fn is_convincing(&self, insert: &Insert) -> bool {
        insert.score >= CONVINCING.min(self.best_score * 3 / 5)
    }

    /// Whether both ends of the strand are seen: an insert with one flank of two may be a fragment that runs into junk.
    pub fn spans_a_strand(&self, insert: &Insert) -> bool {
        let is_seen = |flank: &Flank| flank.missing().is_some();
        self.flanks.iter().all(is_seen)
            && insert.score * 2 > self.best_score + EDIT
            && insert.span.len().abs_diff(self.read_length) <= self.length / 5 + 4
    }

    /// Whether no other flanks could do much better.
    pub fn is_conclusive(&self, insert: &Insert) -> bool {
        insert.score >= (2 * CONVINCING).max(self.best_score * 3 / 4)
    }

    /// Whether the insert is like those that the flanks were learned from, and so worth clustering.
    pub fn is_plausible(&self, insert: &Insert) -> bool {
        insert.score >= self.least_score
    }

    /// Lists the inserts, the best first.
    pub fn locate(&self, read: &[u8], matches: &mut Matches, inserts: &mut Vec<Insert>) {
        inserts.clear();
        if !self.has_flanks() {
            inserts.extend(self.by_length(read));
        } else if let Some(insert) = self.typical_insert(read) {
            inserts.push(insert);
        } else {
            let is_usual = read.len().abs_diff(self.read_length + self.reach()) <= NEAR_BASES;
            let near = self.flanks.iter().map(|flank| flank.reach.max(0) as usize + NEAR_BASES).max();
            if let Some(near) = near.filter(|_| is_usual) {
                self.place(read, near.min(read.len()), matches);
                let least = CONVINCING.max(self.best_score * 2 / 3);
                let is_sure = |insert: &Insert| insert.score >= least && insert.ends == [End::EXACT; 2];
                if matches.placements.first().is_some_and(is_sure) {
                    return self.choose(&matches.placements[..1], read.len(), inserts);
                }
            }
            self.place(read, read.len(), matches);
            self.choose(&matches.placements, read.len(), inserts);
        }
    }

    /// Lists the placements by the flanks within `depth` bases of the read's ends, the best first.
    fn place(&self, read: &[u8], depth: usize, matches: &mut Matches) {
        with_cpu!(|_cpu| self.match_flanks(read, depth, matches));
        matches.placements.clear();
        (0..2).for_each(|direction| self.pair_edges(direction, read.len(), matches));
        matches.placements.sort_by_key(|insert| -insert.score);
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

    /// With no flanks to go by, only its length can show that a read is one strand.
    #[inline(always)]
    fn by_length(&self, read: &[u8]) -> Option<Insert> {
        let span = self.usual_span(read.len());
        let has_seam = || read.windows(SEAM.len() / 2).any(|bases| bases == &SEAM[..bases.len()]);
        let missing = [0, 2].map(|lane| self.flanks[lane].missing().unwrap_or(0));
        let surprise = (span.len() + (missing[0] + missing[1]) as usize).abs_diff(self.read_length);
        let score = FITTING - i32::from(self.reach() > 0) * EDIT / 2 - 4 * surprise.min(25) as i32;
        let fits = surprise <= self.length / 5 + 4 || surprise <= 2 * SEAM.len() && has_seam();
        let ends = missing.map(|missing| End { missing, is_open: missing == 0 && self.reach() > 4 });
        (fits && !span.is_empty()).then_some(Insert { span, is_reversed: None, ends, score })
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
            let is_typical = (slip == 0 || slip <= TYPICAL_SLIP && is_seen(opener) && is_seen(closer))
                && self.has_typical(direction, &read[..span.start])
                && self.has_typical(direction + 2, &read[span.end..]);
            let is_reversed = self.tells_direction.then_some(direction == 1);
            let score = self.best_score - slip as i32 * PER_BASE_OF_LENGTH;
            is_typical.then_some(Insert { span, is_reversed, ends: [End::EXACT; 2], score })
        })
    }

    /// Whether all that a read has `beyond` one end of its strand starts with that lane's flank.
    #[inline(always)]
    fn has_typical(&self, lane: usize, beyond: &[u8]) -> bool {
        let whole = if lane < 2 { beyond.last_chunk() } else { beyond.first_chunk() };
        let bytes = whole.copied().unwrap_or_else(|| {
            let mut padded = [0; 16];
            padded[if lane < 2 { 16 - beyond.len() } else { 0 }..][..beyond.len()].copy_from_slice(beyond);
            padded
        });
        let TypicalBytes { expected, mask } = self.typical[lane];
        (u128::from_le_bytes(bytes) ^ expected) & mask == 0
    }

    /// Searches for all four flanks at once: the openers forwards, the closers backwards. A flank may hang over
    /// the read's end for nothing.
    #[inline(always)]
    fn match_flanks(&self, read: &[u8], depth: usize, matches: &mut Matches) {
        let (mut up, mut down, mut distance) = ([0u32; 4], [0u32; 4], [0i32; 4]);
        matches.distances.resize(depth, [0; 4]);
        for ((first, last), out) in read.iter().zip(read.iter().rev()).zip(&mut matches.distances) {
            let (first, last) = (&self.places[entry_of(*first)], &self.places[entry_of(*last)]);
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
            let matched = |lane: usize| (index as i32 + 1).min(lengths[lane]);
            let scores: [i32; 4] = by_lane(|lane| matched(lane) * MATCHED - distance[lane] * EDIT);
            if !scores.iter().fold(false, |is_any, &score| is_any | (score >= EDIT)) {
                continue;
            }
            for (lane, score) in scores.into_iter().enumerate() {
                let is_least =
                    |other: usize| distances.get(other).is_none_or(|other| other[lane] >= distance[lane]);
                if score >= EDIT && is_least(index + 1) && is_least(index.wrapping_sub(1)) {
                    // An N costs no edit, and so must earn nothing.
                    let [a, b] =
                        [index + 1, index + 1 - matched(lane) as usize].map(|bases| place(lane, bases));
                    let unknown =
                        read[a.min(b)..a.max(b)].iter().filter(|&&symbol| is_unknown(symbol)).count();
                    let score = score - unknown as i32 * (MATCHED + MATCHED / 2);
                    edges[lane].extend((score >= EDIT).then_some(Edge { at: a, score, end: End::EXACT }));
                }
            }
        }
        for (lane, (flank, edges)) in self.flanks.iter().zip(edges).enumerate() {
            let (is_open, at) = (flank.reach > 0, place(lane, (flank.reach.max(0) as usize).min(read.len())));
            let edge =
                |missing| Edge { at, score: if is_open { 0 } else { EDIT }, end: End { missing, is_open } };
            edges.extend(flank.missing().map(edge));
            edges.sort_unstable_by_key(|edge| edge.at);
        }
    }

    /// Lists the placements of one direction: each start with its best end, and each start or end alone.
    fn pair_edges(&self, direction: usize, read_length: usize, matches: &mut Matches) {
        let (starts, ends) = (&matches.edges[direction], &matches.edges[direction + 2]);
        let (shortest, longest) = (self.read_length * 2 / 3, self.read_length * 7 / 4);
        let mut place = |score: i32, span: Range<usize>, ends: [End; 2]| {
            if ends.iter().all(|end| end.missing <= MOST_MISSING as i32) {
                matches.placements.push(Insert { span, is_reversed: Some(direction == 1), ends, score });
            }
        };
        for start in starts {
            let from = ends.partition_point(|end| end.at < start.at + shortest);
            let score = |end: &Edge| {
                let surprise = (end.at - start.at + (start.end.missing + end.end.missing) as usize)
                    .abs_diff(self.read_length) as i32
                    * PER_BASE_OF_LENGTH;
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
    use crate::dna::bases::reverse_complement;
    use crate::dna::testing::random_bases;

    /// The span and the direction of each whole insert between these primers.
    fn located(read: &[u8], [front, back]: [&[u8]; 2], length: usize) -> Vec<(Range<usize>, Option<bool>)> {
        let outwards = [front.iter().rev().copied().collect(), back.iter().map(|base| base ^ 3).collect()];
        let lanes = [0, 1, 1, 0].map(|side| Flank { bases: Vec::clone(&outwards[side]), reach: 20 });
        let flanks = Flanks { lanes, length, read_length: length, ..Flanks::default() };
        let mut inserts = Vec::new();
        Locator::new(&flanks).locate(read, &mut Matches::default(), &mut inserts);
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
