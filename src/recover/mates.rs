//! Recognising paired reads by their content alone, and merging each pair into one read.

use super::reads::{Reads, UNKNOWN, append_symbols, grade};
use crate::bits;
use crate::seqio::Record;
use crate::simd::{Cpu, with_cpu};
use crate::strand::{Planes, bases};

/// Longer reads come from sequencers that make no pairs.
const MAX_MATE: usize = 700;
/// An overlap this long is no chance at any shift; a shorter one counts only near the usual shift.
const SURE_OVERLAP: usize = 14;
const SHORTEST_OVERLAP: usize = 5;

/// Merges pairs of one library.
#[derive(Clone, Debug, Default)]
pub(crate) struct Merger {
    /// Where the second mate, reversed, usually starts within the first.
    usual_shift: isize,
    mates: [Vec<u8>; 2],
    planes: [Planes; 2],
}

impl Merger {
    /// A merger, if enough of these pairs overlap to be mates.
    pub(crate) fn detect<'a>(pairs: impl Iterator<Item = (Record<'a>, Record<'a>)>) -> Option<Self> {
        let mut merger = Self::default();
        let (mut tried, mut sure) = (0, 0);
        let mut votes = std::collections::BTreeMap::new();
        with_cpu!(|cpu| {
            for (first, second) in pairs {
                tried += 1;
                if merger.load(cpu, first, second) {
                    let shifts: Vec<_> = merger.shifts().filter(|&shift| merger.agrees(shift)).collect();
                    sure +=
                        usize::from(shifts.iter().any(|&shift| merger.overlap(shift).len() >= SURE_OVERLAP));
                    shifts.into_iter().for_each(|shift| *votes.entry(shift).or_insert(0) += 1);
                }
            }
        });
        let (shift, count) = votes.into_iter().max_by_key(|&(_, count)| count)?;
        merger.usual_shift = shift;
        (tried >= 4 && sure.max(count) * 3 > tried.max(8)).then_some(merger)
    }

    /// Appends the molecule that the pair reads, or both mates where they cannot be merged without loss.
    #[inline(always)]
    pub(crate) fn merge<C: Cpu>(&mut self, cpu: C, first: Record, second: Record, out: &mut Reads) {
        if self.load(cpu, first, second) {
            let near = [0, -1, 1, -2, 2].into_iter().map(|step| self.usual_shift + step);
            let far = self.shifts().filter(|&shift| self.overlap(shift).len() >= SURE_OVERLAP);
            if let Some(shift) = near.chain(far).find(|&shift| self.agrees(shift)) {
                return self.join(shift, out);
            }
            if let Some((shift, at)) = self.common_stretch() {
                out.symbols.extend(&self.mates[0][..at]);
                out.symbols.extend(&self.mates[1][at - shift..]);
                return out.commit(2);
            }
        }
        for mate in [first, second] {
            append_symbols(mate, &mut out.symbols);
            out.commit(1);
        }
    }

    #[inline(always)]
    fn load<C: Cpu>(&mut self, cpu: C, first: Record, second: Record) -> bool {
        if first.bases.len().max(second.bases.len()) > MAX_MATE {
            return false;
        }
        for (mate, record) in self.mates.iter_mut().zip([first, second]) {
            mate.clear();
            append_symbols(record, mate);
        }
        self.mates[1].reverse();
        self.mates[1].iter_mut().for_each(|symbol| *symbol ^= 3);
        self.planes[0].read(cpu, &self.mates[0]);
        self.planes[1].read(cpu, &self.mates[1]);
        true
    }

    #[inline(always)]
    fn shifts(&self) -> std::ops::Range<isize> {
        -(self.mates[1].len() as isize)..self.mates[0].len() as isize
    }

    /// In the first mate's positions.
    #[inline(always)]
    fn overlap(&self, shift: isize) -> std::ops::Range<usize> {
        let end = (self.mates[1].len() as isize + shift).clamp(0, self.mates[0].len() as isize);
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
        let mut allowed = (overlap.len() / 10) as i32;
        overlap.len() >= SHORTEST_OVERLAP
            && overlap.clone().step_by(64).all(|at| {
                allowed -=
                    (self.differences(shift, at) & bits::low_mask(overlap.end - at)).count_ones() as i32;
                allowed >= 0
            })
    }

    /// For mates with an indel between them: a shift that makes the read longer, and a place where both agree.
    #[inline(always)]
    fn common_stretch(&self) -> Option<(usize, usize)> {
        (8..self.mates[0].len()).find_map(|shift| {
            let overlap = self.overlap(shift as isize);
            overlap.clone().step_by(48).find_map(|at| {
                let same = !self.differences(shift as isize, at) & bits::low_mask(overlap.end - at);
                let twelve = [1, 2, 4, 4].iter().fold(same, |run, step| run & run >> step);
                (twelve != 0).then(|| (shift, at + twelve.trailing_zeros() as usize + 6))
            })
        })
    }

    /// What either mate reads past the other's start is adapter, and is dropped.
    #[inline(always)]
    fn join(&self, shift: isize, out: &mut Reads) {
        let overlap = self.overlap(shift);
        let first = &self.mates[0][overlap.clone()];
        let (second, rest) = self.mates[1][(-shift).max(0) as usize..].split_at(overlap.len());
        let is_tie = |(&a, &b): (&u8, &u8)| a != b && grade(a) == grade(b);
        if shift <= 0 && rest.is_empty() && first.iter().zip(second).any(is_tie) {
            out.symbols.extend(first);
            out.commit(1);
            out.symbols.extend(bases::reverse_complement(second));
            return out.commit(1);
        }
        out.symbols.extend(&self.mates[0][..overlap.start]);
        let better = |pair: (&u8, &u8)| {
            if is_tie(pair) { pair.0 & 3 | (UNKNOWN - 1) << 2 } else { *pair.0.min(pair.1) }
        };
        out.symbols.extend(first.iter().zip(second).map(better));
        out.symbols.extend(rest);
        out.commit(2);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::Plain;

    fn record(bases: &[u8]) -> Record<'_> {
        Record { bases, qualities: &[] }
    }

    #[test]
    fn mates_are_recognised_and_merged_at_any_overlap() {
        let mut rng = fastrand::Rng::with_seed(4);
        let mut random = |len| (0..len).map(|_| bases::LETTERS[rng.usize(..4)]).collect::<Vec<_>>();
        for (molecule_length, mate_length) in [(150, 150), (120, 150), (200, 150), (193, 100)] {
            let molecules: Vec<_> = (0..20).map(|_| random(molecule_length)).collect();
            let mut mate = |letters: &[u8]| [letters, &random(40)].concat()[..mate_length].to_vec();
            let pairs: Vec<_> =
                molecules.iter().map(|m| [mate(m), mate(&bases::reverse_complement_letters(m))]).collect();
            let unrelated = pairs.windows(2).map(|two| (record(&two[0][0]), record(&two[1][1])));
            assert!(Merger::detect(unrelated).is_none());

            let mut merger = Merger::detect(pairs.iter().map(|[a, b]| (record(a), record(b)))).unwrap();
            let mut reads = Reads::default();
            pairs.iter().for_each(|[a, b]| merger.merge(Plain, record(a), record(b), &mut reads));
            assert_eq!(reads.iter().map(|(read, _)| bases::to_letters(read)).collect::<Vec<_>>(), molecules);
        }
    }
}
