//! Finding the strands within a read: between primers and adapters, and in joined molecules.

use std::ops::Range;

use super::flanks::{Flank, Flanks};

/// Scores are in hundredths of an edit.
const EDIT: i32 = 100;
/// What a matched base is worth: a little less than unrelated bases lose.
const MATCHED: i32 = 42;
const PER_BASE_OF_LENGTH: i32 = 12;
/// A second strand in one read must have more to show than chance gives.
const CONVINCING: i32 = 6 * EDIT;
const MOST_JOINED: usize = 8;
/// Far more than chance puts within a strand. It bounds the work on a read that repeats a primer.
const MOST_ENDS: usize = 256;

/// Where a strand lies in a read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Body {
    pub(super) span: Range<usize>,
    /// `None` where the flanks do not tell.
    pub(super) is_reversed: Option<bool>,
    /// Whether its start, and its end, is a guess.
    pub(super) open: [bool; 2],
}

/// A place where a strand may start or end.
#[derive(Clone, Copy, Debug)]
struct Edge {
    at: usize,
    score: i32,
    is_open: bool,
}

/// One thread's matcher. Its four flanks are in the read's direction: those that open a forward and a
/// reversed strand, then those that close them.
#[derive(Clone, Debug)]
pub(super) struct Locator {
    /// From the strand outwards.
    flanks: [Flank; 4],
    /// For each base, where each flank has it; the base next to the strand is the top bit.
    places: [[u32; 4]; 4],
    length: usize,
    read_length: usize,
    tells_direction: bool,
    distances: Vec<[i32; 4]>,
    edges: [Vec<Edge>; 4],
    placements: Vec<(i32, Body)>,
}

impl Locator {
    pub(super) fn new(learned: &Flanks, length: usize) -> Self {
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
        let tells_direction = differ(&flanks[0], &flanks[1]) && differ(&flanks[2], &flanks[3]);
        let (distances, edges, placements) = Default::default();
        Self {
            flanks,
            places,
            length,
            read_length: learned.read_length,
            tells_direction,
            distances,
            edges,
            placements,
        }
    }

    /// Bases that a typical read has besides its strand.
    pub(super) fn reach(&self) -> usize {
        self.flanks[0].reach + self.flanks[2].reach
    }

    pub(super) fn has_flanks(&self) -> bool {
        self.flanks.iter().any(|flank| !flank.bases.is_empty())
    }

    #[inline(always)]
    pub(super) fn locate(&mut self, read: &[u8], bodies: &mut Vec<Body>) {
        bodies.clear();
        if !self.has_flanks() {
            return self.divide(read.len(), bodies);
        }
        if let Some(body) = self.typical_body(read) {
            return bodies.push(body);
        }
        self.match_flanks(read);
        self.placements.clear();
        for direction in 0..2 {
            self.pair_edges(direction, read.len());
        }
        self.placements.sort_by_key(|(score, _)| -score);
        for (score, body) in &self.placements {
            let is_apart =
                |other: &Body| other.span.end <= body.span.start + 4 || body.span.end <= other.span.start + 4;
            let is_alone = bodies.is_empty() && read.len() < 2 * (self.length + self.reach()) + 100;
            if (is_alone || *score >= CONVINCING) && bodies.iter().all(is_apart) {
                let tells = self.tells_direction && *score >= CONVINCING;
                bodies.push(Body { is_reversed: body.is_reversed.filter(|_| tells), ..body.clone() });
            }
        }
    }

    /// With no flanks to go by, a long read can only be strands end to end.
    #[inline(always)]
    fn divide(&self, read_length: usize, bodies: &mut Vec<Body>) {
        let length = read_length.saturating_sub(self.reach());
        let count = ((length + self.read_length / 2) / self.read_length.max(1)).max(1);
        let is_guess = self.reach() > 0 || length.abs_diff(count * self.read_length) > self.length / 5 + 4;
        for index in (0..count).filter(|_| count <= MOST_JOINED && length * 5 >= self.length * 2) {
            let [start, end] = [index, index + 1].map(|index| self.flanks[0].reach + index * length / count);
            bodies.push(Body { span: start..end, is_reversed: None, open: [self.reach() > 0, is_guess] });
        }
    }

    /// The quick case: a read of the usual length whose flanks are right next to the strand.
    #[inline(always)]
    fn typical_body(&self, read: &[u8]) -> Option<Body> {
        (0..2).find_map(|direction| {
            let (opener, closer) = (&self.flanks[direction], &self.flanks[direction + 2]);
            let span = opener.reach..opener.reach + self.length;
            let same = |(symbol, base): (&u8, &u8)| symbol & 3 == *base;
            let is_typical = read.len() == span.end + closer.reach
                && read[..span.start].iter().rev().zip(&opener.bases).take(10).all(same)
                && read[span.end..].iter().zip(&closer.bases).take(10).all(same);
            is_typical.then(|| Body {
                span,
                is_reversed: self.tells_direction.then_some(direction == 1),
                open: [false; 2],
            })
        })
    }

    /// Myers's bit-parallel search for all four flanks at once: the openers forwards, the closers backwards.
    /// A flank may hang over the read's end for nothing.
    #[inline(always)]
    fn match_flanks(&mut self, read: &[u8]) {
        let (mut up, mut down, mut distance) = ([0u32; 4], [0u32; 4], [0i32; 4]);
        self.distances.resize(read.len(), [0; 4]);
        for ((first, last), out) in read.iter().zip(read.iter().rev()).zip(&mut self.distances) {
            let (first, last) = (&self.places[usize::from(first & 3)], &self.places[usize::from(last & 3)]);
            let equal = [first[0], first[1], last[2], last[3]];
            for lane in 0..4 {
                let level =
                    (equal[lane] & up[lane]).wrapping_add(up[lane]) ^ up[lane] | equal[lane] | down[lane];
                let (right_up, right_down) = (down[lane] | !(level | up[lane]), up[lane] & level);
                distance[lane] += (right_up >> 31) as i32 - (right_down >> 31) as i32;
                up[lane] = right_down << 1 | !(level | right_up << 1);
                down[lane] = right_up << 1 & level;
            }
            *out = distance;
        }
        for (lane, (flank, edges)) in self.flanks.iter().zip(&mut self.edges).enumerate() {
            let place = |consumed: usize| if lane < 2 { consumed } else { read.len() - consumed };
            let most_edits = (flank.bases.len() as i32 * MATCHED - EDIT) / EDIT;
            edges.clear();
            for (index, distance) in self.distances.iter().enumerate().filter(|(_, d)| d[lane] <= most_edits)
            {
                let is_least = |other: usize| {
                    self.distances.get(other).is_none_or(|other| other[lane] >= distance[lane])
                };
                let score = (index + 1).min(flank.bases.len()) as i32 * MATCHED - distance[lane] * EDIT;
                if score >= EDIT && is_least(index + 1) && is_least(index.wrapping_sub(1)) {
                    edges.push(Edge { at: place(index + 1), score, is_open: false });
                }
            }
            let is_open = flank.reach > 0;
            edges.push(Edge {
                at: place(flank.reach.min(read.len())),
                score: if is_open { 0 } else { EDIT },
                is_open,
            });
            edges.sort_unstable_by_key(|edge| edge.at);
        }
    }

    fn pair_edges(&mut self, direction: usize, read_length: usize) {
        let (starts, ends) = (&self.edges[direction], &self.edges[direction + 2]);
        let (shortest, longest) = (self.read_length * 2 / 3, self.read_length * 3 / 2);
        let mut place = |score: i32, span: Range<usize>, open: [bool; 2]| {
            if span.len() * 5 >= self.length * 2 {
                self.placements.push((score, Body { span, is_reversed: Some(direction == 1), open }));
            }
        };
        for start in starts {
            let from = ends.partition_point(|end| end.at < start.at + shortest);
            let score = |end: &Edge| {
                let surprise = (end.at - start.at).abs_diff(self.read_length) as i32 * PER_BASE_OF_LENGTH;
                start.score + end.score - surprise.min(6 * EDIT)
            };
            let in_reach = ends[from..].iter().take_while(|end| end.at <= start.at + longest);
            if let Some(end) = in_reach.take(MOST_ENDS).min_by_key(|end| -score(end)) {
                place(score(end), start.at..end.at, [start.is_open, end.is_open]);
            }
            place(
                start.score - EDIT / 2,
                start.at..(start.at + self.length).min(read_length),
                [start.is_open, true],
            );
        }
        for end in ends {
            place(end.score - EDIT / 2, end.at.saturating_sub(self.length)..end.at, [true, end.is_open]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::strand::bases::reverse_complement;

    #[test]
    fn joined_molecules_are_cut_at_their_primers() {
        let mut rng = fastrand::Rng::with_seed(6);
        let mut random = |len| (0..len).map(|_| rng.u8(..4)).collect::<Vec<u8>>();
        let (front, back) = (random(20), random(20));
        let sides =
            [front.iter().rev().copied().collect(), back.clone()].map(|bases| Flank { bases, reach: 20 });
        let flanks = Flanks { sides: [sides.clone(), sides], read_length: 100, ..Flanks::default() };
        let molecule = [front, random(100), back].concat();
        let read =
            [random(30), molecule.clone(), random(7), reverse_complement(&molecule), random(12)].concat();
        let mut bodies = Vec::new();
        Locator::new(&flanks, 100).locate(&read, &mut bodies);
        let body = |span, is_reversed| Body { span, is_reversed: Some(is_reversed), open: [false; 2] };
        assert_eq!(bodies, [body(50..150, false), body(197..297, true)]);
    }

    #[test]
    fn look_alikes_of_a_primer_do_not_hide_the_real_one() {
        let mut rng = fastrand::Rng::with_seed(7);
        let mut random = |len| (0..len).map(|_| rng.u8(..4)).collect::<Vec<u8>>();
        let (front, back) = (random(20), random(20));
        let sides =
            [front.iter().rev().copied().collect(), back.clone()].map(|bases| Flank { bases, reach: 20 });
        let flanks = Flanks { sides: [sides.clone(), sides], read_length: 900, ..Flanks::default() };
        let look_alike = [&back[..17], &[back[17] ^ 1, back[18] ^ 1, back[19] ^ 1]].concat();
        let read = [front, random(661), look_alike.repeat(12), back].concat();
        let mut bodies = Vec::new();
        Locator::new(&flanks, 900).locate(&read, &mut bodies);
        assert_eq!(bodies, [Body { span: 20..921, is_reversed: Some(false), open: [false; 2] }]);
    }
}
