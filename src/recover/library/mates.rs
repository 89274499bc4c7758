//! Merging two mates that overlap into one read of their molecule.

use std::ops::Range;

use crate::bits;
use crate::recover::params::pairing::*;
use crate::recover::reads::{Entry, Fate, Reads, UNKNOWN, quality_bin};
use crate::simd::Cpu;
use crate::strand::{Planes, bases};

/// Merges the pairs of one batch. A shift is where the second mate, reversed, starts within the first.
#[derive(Clone, Debug, Default)]
pub(super) struct Merger {
    last_shift: isize,
    /// Shifts at which pairs agree only because their primers do.
    shared_shifts: Vec<isize>,
    second: Vec<u8>,
    planes: [Planes; 2],
}

/// An overlap seen in a sample of pairs.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct SampledOverlap {
    shift: isize,
    /// Bases within it, and in the middle of the first mate.
    inside: u64,
    elsewhere: u64,
}

impl Merger {
    /// Learns which overlaps prove nothing, and returns how many of these pairs have one that does.
    #[inline(always)]
    pub(super) fn learn_from<C: Cpu>(&mut self, cpu: C, pairs: &[[&[u8]; 2]]) -> usize {
        let (mut sampled, mut by_pair) = (Vec::new(), Vec::new());
        for &[first, second] in pairs {
            let before = sampled.len();
            if self.load(cpu, first, second) {
                for shift in self.shifts() {
                    if self.agrees(shift) {
                        let bases_at = |at: usize| bits::get(&self.planes[0].low, at, SURE_OVERLAP);
                        let (inside, elsewhere) =
                            (bases_at(self.overlap(shift).start), bases_at(first.len() / 2));
                        sampled.push(SampledOverlap { shift, inside, elsewhere });
                    }
                }
            }
            by_pair.push(sampled[before..].iter().map(|overlap| overlap.shift).collect::<Vec<_>>());
        }
        sampled.sort_unstable();
        sampled.dedup();
        // A true overlap that starts with the primer is common to all pairs too, but it is most of the mate.
        let longest = pairs.iter().map(|pair| pair[0].len()).max().unwrap_or(0) as isize;
        let is_partial = |shift: isize| 2 * shift.abs() > longest;
        self.shared_shifts = sampled
            .chunk_by(|a, b| (a.shift, a.inside) == (b.shift, b.inside))
            .filter(|same| is_partial(same[0].shift) && same.len() >= SHARING_PAIRS)
            .filter(|same| same.len() * 2 > sampled.iter().filter(|s| s.shift == same[0].shift).count())
            .filter(|same| same[0].shift > 0 || self.is_all_shared(cpu, pairs, same[0].shift))
            .map(|same| same[0].shift)
            .collect();
        by_pair.iter().filter(|shifts| shifts.iter().any(|shift| !self.shared_shifts.contains(shift))).count()
    }

    /// Whether the first mates also agree with each other at the far end of an overlap that starts with them.
    #[inline(always)]
    fn is_all_shared<C: Cpu>(&mut self, cpu: C, pairs: &[[&[u8]; 2]], shift: isize) -> bool {
        let mut middles = Vec::new();
        for &[first, second] in pairs {
            if self.load(cpu, first, second) && self.agrees(shift) {
                let middle = (self.overlap(shift).end - SURE_OVERLAP) / 2;
                middles.push(bits::get(&self.planes[0].low, middle, SURE_OVERLAP));
            }
        }
        middles.sort_unstable();
        middles.chunk_by(|a, b| a == b).any(|same| same.len() * 2 > middles.len())
    }

    /// Appends the molecule that the mates read, as `entry`; false if they do not overlap. With `may_splice`,
    /// a common stretch is enough, as where one mate has an indel.
    #[inline(always)]
    pub(super) fn merge<C: Cpu>(
        &mut self,
        cpu: C,
        [first, second]: [&[u8]; 2],
        may_splice: bool,
        entry: Entry,
        out: &mut Reads,
    ) -> bool {
        if !self.load(cpu, first, second) {
            return false;
        }
        let merged = Entry { name: 0, records: 2, fate: entry.fate | Fate::MATED, ..entry };
        if let Some(shift) = self.best_shift() {
            self.last_shift = shift;
            self.join(first, shift, merged, out);
        } else if let Some((shift, at)) = may_splice.then(|| self.common_stretch()).flatten() {
            out.symbols.extend(&first[..at]);
            out.push(&self.second[at - shift..], merged);
        } else {
            return false;
        }
        true
    }

    #[inline(always)]
    fn load<C: Cpu>(&mut self, cpu: C, first: &[u8], second: &[u8]) -> bool {
        if ![first, second].iter().all(|mate| (2 * SURE_OVERLAP..=LONGEST_MATE).contains(&mate.len())) {
            return false;
        }
        self.second.clear();
        self.second.extend(second.iter().rev().map(|symbol| symbol ^ 3));
        self.planes[0].read(cpu, first);
        self.planes[1].read(cpu, &self.second);
        true
    }

    /// The shift of the longest overlap.
    #[inline(always)]
    fn best_shift(&self) -> Option<isize> {
        if self.overlap(self.last_shift).len() >= UNRIVALLED_OVERLAP && self.agrees(self.last_shift) {
            return Some(self.last_shift);
        }
        // At these shifts one mate lies within the other. Each step away from them shortens the overlap by a base.
        let excess = self.planes[0].len() as isize - self.planes[1].len() as isize;
        let (lowest, highest) = (excess.min(0), excess.max(0));
        for shift in lowest..=highest {
            if self.is_telling(shift) {
                return Some(shift);
            }
        }
        for step in 1..=lowest - self.shifts().start {
            for shift in [lowest - step, highest + step] {
                if self.is_telling(shift) {
                    return Some(shift);
                }
            }
        }
        None
    }

    /// Whether the mates agree there, and not just in their primers.
    #[inline(always)]
    fn is_telling(&self, shift: isize) -> bool {
        self.agrees(shift) && !self.shared_shifts.contains(&shift)
    }

    #[inline(always)]
    fn shifts(&self) -> Range<isize> {
        let least = SURE_OVERLAP as isize;
        least - self.planes[1].len() as isize..self.planes[0].len() as isize - least + 1
    }

    /// In the first mate's positions.
    #[inline(always)]
    fn overlap(&self, shift: isize) -> Range<usize> {
        let end = (self.planes[1].len() as isize + shift).clamp(0, self.planes[0].len() as isize);
        shift.max(0) as usize..end as usize
    }

    /// A bit for each of the 64 places from `at` on where the mates differ.
    #[inline(always)]
    fn differences(&self, shift: isize, at: usize) -> u64 {
        let ([first, second], other) = (&self.planes, (at as isize - shift) as usize);
        let low = bits::window(&first.low, at) ^ bits::window(&second.low, other);
        low | bits::window(&first.high, at) ^ bits::window(&second.high, other)
    }

    #[inline(always)]
    fn agrees(&self, shift: isize) -> bool {
        let overlap = self.overlap(shift);
        let (mut at, mut differences) = (overlap.start, 0);
        while at < overlap.end && differences <= overlap.len() / BASES_PER_MISMATCH {
            differences +=
                (self.differences(shift, at) & bits::low_mask(overlap.end - at)).count_ones() as usize;
            at += 64;
        }
        overlap.len() >= SURE_OVERLAP && differences <= overlap.len() / BASES_PER_MISMATCH
    }

    /// A shift that makes the read longer, and a place amid twelve bases on which the mates agree there.
    #[inline(always)]
    fn common_stretch(&self) -> Option<(usize, usize)> {
        for shift in 8..self.planes[0].len() {
            let overlap = self.overlap(shift as isize);
            for at in overlap.clone().step_by(48).filter(|_| !self.shared_shifts.contains(&(shift as isize)))
            {
                let same = !self.differences(shift as isize, at) & bits::low_mask(overlap.end - at);
                let twelve = [1, 2, 4, 4].iter().fold(same, |run, step| run & run >> step);
                if twelve != 0 {
                    return Some((shift, at + twelve.trailing_zeros() as usize + 6));
                }
            }
        }
        None
    }

    /// What either mate reads past the other's start is adapter, and is dropped. Mates that both read all of
    /// the molecule and contradict each other stay two reads, as either may be exact.
    #[inline(always)]
    fn join(&self, whole_first: &[u8], shift: isize, entry: Entry, out: &mut Reads) {
        let overlap = self.overlap(shift);
        let first = &whole_first[overlap.clone()];
        let (second, rest) = self.second[(-shift).max(0) as usize..].split_at(overlap.len());
        let is_tie = |(&a, &b): (&u8, &u8)| a != b && quality_bin(a) == quality_bin(b);
        if shift <= 0 && rest.is_empty() && first.iter().zip(second).any(is_tie) {
            out.push(first, Entry { records: 1, ..entry });
            return out.push(&bases::reverse_complement(second), Entry { records: 1, ..entry });
        }
        out.symbols.extend(&whole_first[..overlap.start]);
        let better = |pair: (&u8, &u8)| {
            if is_tie(pair) { pair.0 & 3 | (UNKNOWN - 1) << 2 } else { *pair.0.min(pair.1) }
        };
        out.symbols.extend(first.iter().zip(second).map(better));
        out.push(rest, entry);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::recover::testing::random_bases;
    use crate::simd::Plain;

    /// The molecules that come back from pairs of `cycles` bases, and how many the sample confirmed.
    fn merged(molecules: &[Vec<u8>], cycles: usize) -> (Vec<Vec<u8>>, usize) {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut mate = |bases: &[u8]| [bases, &random_bases(&mut rng, cycles)].concat()[..cycles].to_vec();
        let mates: Vec<_> =
            molecules.iter().map(|m| [mate(m), mate(&bases::reverse_complement(m))]).collect();
        let pairs: Vec<[&[u8]; 2]> = mates.iter().map(|[first, second]| [&first[..], second]).collect();
        let (mut merger, mut reads) = (Merger::default(), Reads::default());
        let confirmed = merger.learn_from(Plain, &pairs);
        pairs.iter().for_each(|&pair| _ = merger.merge(Plain, pair, false, Entry::default(), &mut reads));
        (reads.iter().map(|(read, _)| read.to_vec()).collect(), confirmed)
    }

    #[test]
    fn mates_are_merged_at_any_overlap_whatever_their_primers() {
        let mut rng = fastrand::Rng::with_seed(4);
        for primer in [0, 20, 45].map(|length| random_bases(&mut rng, length)) {
            for (length, cycles) in [(150, 150), (120, 150), (200, 150), (185, 100), (130, 300)] {
                let insert = length - 2 * primer.len();
                let molecule = |_| [&primer[..], &random_bases(&mut rng, insert), &primer].concat();
                let molecules: Vec<_> = (0..20).map(molecule).collect();
                assert_eq!(merged(&molecules, cycles), (molecules, 20), "{length} in {cycles} cycles");
            }
        }
    }

    #[test]
    fn of_the_overlaps_that_a_repeat_allows_the_longest_is_taken() {
        let mut rng = fastrand::Rng::with_seed(6);
        for _ in 0..200 {
            let period = rng.usize(20..120);
            let repeat = random_bases(&mut rng, period).repeat(12);
            let [first, second] = [(); 2].map(|()| &repeat[rng.usize(..period)..][..rng.usize(28..100)]);
            let mut merger = Merger { last_shift: 1000, ..Merger::default() };
            merger.load(Plain, first, &bases::reverse_complement(second));
            let agreeing = merger.shifts().rev().filter(|&shift| merger.agrees(shift));
            assert_eq!(merger.best_shift(), agreeing.max_by_key(|&shift| merger.overlap(shift).len()));
        }
    }

    #[test]
    fn an_overlap_that_every_pair_shares_proves_nothing() {
        let mut rng = fastrand::Rng::with_seed(5);
        let primer = random_bases(&mut rng, 20);
        let molecules: Vec<_> =
            (0..20).map(|_| [&primer[..], &random_bases(&mut rng, 300), &primer].concat()).collect();
        assert_eq!(merged(&molecules, 150), (Vec::new(), 0));
    }
}
