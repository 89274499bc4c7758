//! Edit distances between the starts of inserts, sixteen pairs at a time. An N equals any base.

use std::ops::RangeInclusive;

use super::record::Record;
use crate::dna::align::myers::Deltas;
use crate::format::strand::reverse_inverted;
use crate::support::bits;
use crate::support::random::Rng;
use crate::support::simd::by_lane;

/// The edit distance per base of unrelated inserts, as measured on strands.
const UNRELATED_DISTANCE: RangeInclusive<f32> = 0.48..=0.58;
/// The standard deviation of that distance at 133 bases, in edits, as measured on strands.
const UNRELATED_DEVIATION: f32 = 2.8;
/// Two inserts are linked if they are so many deviations nearer than unrelated ones. Very many pairs are compared, and
/// one false link joins two clusters.
const LINK_DEVIATIONS: f32 = 6.5;
/// Each half of a link must be so many deviations nearer too, which keeps chimeras from linking.
const HALF_DEVIATIONS: f32 = 2.0;
/// Within a cluster few pairs are compared, so fewer deviations show that two inserts are of one strand.
const MEMBER_DEVIATIONS: f32 = 3.5;
/// Accurate inserts still link at this distance per base, since one may be cropped or cut badly.
const LEAST_LINK_DISTANCE: f32 = 0.3;
/// Pairs that are compared at once. They fill two vectors, as one alone would wait on its own last step.
pub(super) const LANES: usize = 16;
/// Random pairs of inserts that show how far apart unrelated ones are.
const SAMPLED_PAIRS: usize = 32 * LANES;
/// Words of 32 bases that are compared.
const CHUNKS: usize = 6;
/// The most bases of an insert that are compared. More would separate reads no better than is needed.
pub const COMPARED: usize = 32 * CHUNKS;

/// The first bases of a read in one direction.
#[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Prefix {
    /// Each base's low bit, its high bit, and whether it is an N.
    planes: [[u64; CHUNKS / 2]; 3],
    len: u32,
    /// The share of the bases that are no N.
    known: f32,
}

impl Prefix {
    #[inline(always)]
    pub fn new(read: Record, is_reversed: bool) -> Self {
        let mut prefix =
            Self { planes: Default::default(), len: read.len().min(COMPARED) as u32, known: 1.0 };
        for (index, plane) in prefix.planes[..2].iter_mut().enumerate() {
            if is_reversed {
                reverse_inverted(read.plane(index), read.len(), plane);
            } else {
                *plane = by_lane(|word| read.plane(index)[word] & bits::word_mask(read.len(), word));
            }
        }
        let bins = || read.plane(2).iter().zip(read.plane(3)).take(read.len().div_ceil(64));
        if bins().any(|(low, high)| low & high != 0) {
            let known: Vec<u64> =
                bins().map(|(low, high)| !(low & high)).chain([u64::MAX; CHUNKS / 2]).collect();
            match is_reversed {
                true => reverse_inverted(&known, read.len(), &mut prefix.planes[2]),
                false => prefix.planes[2] = by_lane(|word| !known[word]),
            }
            let unknown: u32 = prefix.planes[2].iter().map(|word| word.count_ones()).sum();
            prefix.known = 1.0 - unknown as f32 / prefix.len as f32;
        }
        prefix
    }
}

/// The distance between two reads over the length of the shorter, in two halves. Where some bases are N, it is
/// scaled up so that unrelated reads are as far apart as ever.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Distance {
    halves: [u32; 2],
    len: usize,
}

impl Distance {
    pub fn total(self) -> u32 {
        self.halves[0] + self.halves[1]
    }
}

type Lanes = [[[u32; LANES]; CHUNKS + 1]; 3];

/// Collects pairs, each with a tag, and reports their distances when it has enough.
pub struct Comparer<T> {
    patterns: Lanes,
    texts: Lanes,
    /// Each pair with its length, and the share of its places that both reads know.
    waiting: Vec<(T, usize, f32)>,
}

impl<T> Comparer<T> {
    pub fn new() -> Self {
        Self { patterns: Lanes::default(), texts: Lanes::default(), waiting: Vec::with_capacity(LANES) }
    }

    #[inline(always)]
    pub fn push(&mut self, a: &Prefix, b: &Prefix, tag: T, report: impl FnMut(T, Distance)) {
        let lane = self.waiting.len() % LANES;
        for (lanes, prefix) in [(&mut self.patterns, a), (&mut self.texts, b)] {
            for (chunks, plane) in lanes.iter_mut().zip(&prefix.planes) {
                (0..CHUNKS)
                    .for_each(|chunk| chunks[chunk][lane] = (plane[chunk / 2] >> (chunk % 2 * 32)) as u32);
            }
        }
        self.waiting.push((tag, a.len.min(b.len) as usize, a.known * b.known));
        if self.waiting.len() == LANES {
            self.flush(report);
        }
    }

    #[inline(always)]
    pub fn flush(&mut self, report: impl FnMut(T, Distance)) {
        match self.waiting.iter().any(|&(.., known)| known < 1.0) {
            true => self.compare::<3>(report),
            false => self.compare::<2>(report),
        }
    }

    /// Myers's algorithm on a band of 32 diagonals with the main one at bit 16.
    #[inline(always)]
    fn compare<const PLANES: usize>(&mut self, mut report: impl FnMut(T, Distance)) {
        let longest = self.waiting.iter().map(|(_, len, _)| *len).max().unwrap_or(0);
        let (mut up, mut down) = ([0xffff_0000_u32; LANES], [0x0000_ffff_u32; LANES]);
        let mut windows: [[u32; LANES]; PLANES] =
            by_lane(|plane| by_lane(|lane| self.patterns[plane][0][lane] << 16));
        // A bit for each column in which the main diagonal's distance does not grow.
        let mut levels = [[0u32; LANES]; CHUNKS];
        for (chunk, levels) in levels.iter_mut().enumerate().take(longest.div_ceil(32)) {
            let ahead = |plane: usize, lane: usize| {
                self.patterns[plane][chunk][lane] >> 16 | self.patterns[plane][chunk + 1][lane] << 16
            };
            let ahead: [[u32; LANES]; PLANES] = by_lane(|plane| by_lane(|lane| ahead(plane, lane)));
            let (low, high, unknown) = (self.texts[0][chunk], self.texts[1][chunk], self.texts[2][chunk]);
            let mut history = [0; LANES];
            for column in 0..(longest - 32 * chunk).min(32) as u32 {
                for lane in 0..LANES {
                    let spread = |plane: u32| ((plane << (31 - column)) as i32 >> 31) as u32;
                    let equal =
                        !(windows[0][lane] ^ spread(low[lane]) | windows[1][lane] ^ spread(high[lane]));
                    let erased = windows.get(2).map_or(0, |window| window[lane] | spread(unknown[lane]));
                    let step = Deltas { up: up[lane], down: down[lane] }.step(equal | erased);
                    Deltas { up: up[lane], down: down[lane] } = step.next_in_band();
                    history[lane] |= (step.level >> 16 & 1) << column;
                    for plane in 0..PLANES {
                        windows[plane][lane] = windows[plane][lane] >> 1 | ahead[plane][lane] >> column << 31;
                    }
                }
            }
            *levels = history;
        }
        for (lane, (tag, len, known)) in self.waiting.drain(..).enumerate() {
            let mut sums = [0; 2];
            for word in 0..CHUNKS / 2 {
                let grows =
                    !(u64::from(levels[2 * word][lane]) | u64::from(levels[2 * word + 1][lane]) << 32);
                sums[0] += (grows & bits::word_mask(len / 2, word)).count_ones();
                sums[1] += (grows & bits::word_mask(len, word)).count_ones();
            }
            let mut halves = [sums[0], sums[1] - sums[0]];
            if known < 1.0 {
                halves = halves.map(|edits| ((edits as f32 + 0.5) / (known * known).max(1e-3)) as u32);
            }
            report(tag, Distance { halves, len });
        }
    }
}

/// How close two reads must be to come from one strand.
#[derive(Clone, Debug, Default)]
pub struct Limits {
    /// By the number of bases that are compared.
    by_length: Vec<MostEdits>,
}

#[derive(Clone, Copy, Debug)]
struct MostEdits {
    /// For a link between any two reads.
    link: u32,
    /// For each half of such a link.
    half: u32,
    /// For two reads that are in one cluster already.
    member: u32,
}

impl Limits {
    /// Measures how far apart unrelated inserts are, in a `sample` of them.
    pub(super) fn measure(sample: &[Prefix], error_rate: f32) -> Self {
        let deviation = |len: usize| UNRELATED_DEVIATION * (len as f32 / 133.0).powf(0.4);
        let mut rng = Rng::with_seed(0);
        let mut rates = Vec::new();
        // The upper quartile, less what that is above the mean: pairs of one strand spoil only the lower part.
        let mut note =
            |(), d: Distance| rates.push((d.total() as f32 - 0.67 * deviation(d.len)) / d.len.max(1) as f32);
        let mut comparer = Comparer::new();
        let pairs = if sample.is_empty() { 0 } else { SAMPLED_PAIRS };
        for _ in 0..pairs {
            let [a, b] = [(); 2].map(|()| &sample[rng.below(sample.len())]);
            comparer.push(a, b, (), &mut note);
        }
        rates.sort_by(f32::total_cmp);
        let unrelated = rates
            .get(rates.len() * 3 / 4)
            .copied()
            .unwrap_or(0.0)
            .clamp(*UNRELATED_DISTANCE.start(), *UNRELATED_DISTANCE.end());
        let below = |len: usize, deviations: f32| unrelated * len as f32 - deviations * deviation(len);
        let limits = |len: usize| {
            let link =
                below(len, LINK_DEVIATIONS).min((4.0 * error_rate).max(LEAST_LINK_DISTANCE) * len as f32);
            let (half, member) = (below(len / 2, HALF_DEVIATIONS), below(len, MEMBER_DEVIATIONS));
            MostEdits { link: link as u32, half: half as u32, member: member as u32 }
        };
        Self { by_length: (0..=COMPARED).map(limits).collect() }
    }

    /// Both halves must be alike, or a chimera of two strands would link their clusters.
    #[inline(always)]
    pub fn links(&self, distance: Distance) -> bool {
        let MostEdits { link, half, .. } = self.by_length[distance.len];
        distance.total() <= link && distance.halves[0].max(distance.halves[1]) <= half
    }

    /// Whether an insert at this distance from a member of its cluster is of the same strand.
    #[inline(always)]
    pub fn belongs(&self, distance: Distance) -> bool {
        distance.total() <= self.by_length[distance.len].member
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::super::Unresolved;
    use super::super::context::Carried;
    use super::*;
    use crate::dna::bases::reverse_complement;
    use crate::dna::testing::{noisy, random_bases};
    use crate::support::simd::with_cpu;

    /// Each read's prefix in both directions.
    fn prefixes(reads: &[Vec<u8>], strand_length: usize) -> Vec<[Prefix; 2]> {
        let (unresolved, backlog) = Unresolved::of(reads, strand_length);
        unresolved.map(&backlog, Prefix::both)
    }

    pub fn plain_distance(a: &[u8], b: &[u8]) -> u32 {
        let mut row: Vec<u32> = (0..=b.len() as u32).collect();
        for (index, x) in a.iter().enumerate() {
            let mut diagonal = std::mem::replace(&mut row[0], index as u32 + 1);
            for (column, y) in b.iter().enumerate() {
                let best = (diagonal + u32::from(x != y)).min(row[column] + 1).min(row[column + 1] + 1);
                diagonal = std::mem::replace(&mut row[column + 1], best);
            }
        }
        row[b.len()]
    }

    #[test]
    fn masked_reads_link_only_if_they_are_of_one_strand() {
        let mut rng = fastrand::Rng::with_seed(8);
        let strands = [(); 20].map(|()| random_bases(&mut rng, 150));
        let masked = |index: usize| -> Vec<u8> {
            let read = noisy(&mut rng, &strands[index % 20], 0.02);
            read.into_iter().map(|base| if rng.u8(..5) == 0 { 3 << 2 } else { base }).collect()
        };
        let prefixes = prefixes(&(0..40).map(masked).collect::<Vec<_>>(), 150);
        let (limits, mut comparer) = (Limits::measure(prefixes.as_flattened(), 0.02), Comparer::new());
        let check = |is_related, distance| assert_eq!(limits.links(distance), is_related, "{distance:?}");
        for (a, b) in (0..20).flat_map(|a| (20..40).map(move |b| (a, b))) {
            comparer.push(&prefixes[a][a % 2], &prefixes[b][a % 2], a + 20 == b, check);
        }
        comparer.flush(check);
    }

    #[test]
    fn the_banded_distance_equals_the_plain_one_for_related_reads() {
        let mut rng = fastrand::Rng::with_seed(7);
        let mut comparer = Comparer::new();
        let mut checked = 0;
        for _ in 0..12 * LANES {
            let a: Vec<u8> = (0..rng.usize(60..260)).map(|_| rng.u8(..4)).collect();
            let mut b = a.clone();
            for _ in 0..6 {
                b.remove(rng.usize(..b.len()));
                b.insert(rng.usize(..b.len()), rng.u8(..4));
            }
            let prefixes = prefixes(&[a.clone(), reverse_complement(&b)], 260);
            let len = a.len().min(COMPARED);
            let expected = plain_distance(&a[..len], &b[..len]);
            let (a, b) = (prefixes[0][0], prefixes[1][1]);
            with_cpu!(|_cpu| comparer.push(&a, &b, expected, |expected, distance| {
                assert_eq!(distance.total(), expected);
                checked += 1;
            }));
        }
        assert_eq!(checked, 12 * LANES);
    }
}
