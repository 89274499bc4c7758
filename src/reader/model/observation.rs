//! Observations: stretches of reads, each with where it lies on a strand.
//!
//! A whole read, a mate, a cropped read and a fragment differ only in their ends.

use crate::dna::symbols::{is_unknown, quality_bin};
use crate::reader::input::End;

/// The vote of a copy's base by its quality bin, from the best bin to that of an N.
const COPY_VOTES: [f32; 4] = [1.0, 0.6, 0.2, 0.0];
/// The doubt of a base that surely is no strand's.
pub const SURE_JUNK: u8 = 15;

/// The symbol with its doubt above its quality bin: the chance, in fifteenths, that it lies in a clipped end.
pub fn with_doubt(symbol: u8, doubt: u8) -> u8 {
    symbol & 15 | doubt << 4
}

/// A read, or several copies of one molecule.
#[derive(Clone, Debug, Default)]
pub struct Observation {
    /// The read's symbols, each of which may carry a [doubt](with_doubt).
    pub symbols: Vec<u8>,
    pub ends: [End; 2],
    pub library: u8,
    pub(super) dissent: Vec<Dissent>,
}

/// A base that some copies have instead of the most common one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Dissent {
    pub(super) at: usize,
    pub(super) base: u8,
    pub(super) weight: f32,
}

impl Observation {
    pub fn new(symbols: Vec<u8>, ends: [End; 2], library: u8) -> Self {
        Self { symbols, ends, library, ..Self::default() }
    }

    /// An observation that starts near position `start` of a strand of `length` bases.
    pub fn near(symbols: Vec<u8>, start: i32, length: usize, library: u8) -> Self {
        let ends = [start, length as i32 - start - symbols.len() as i32].map(End::open);
        Self::new(symbols, ends, library)
    }

    pub fn reverse_complement(&mut self) {
        let len = self.symbols.len();
        self.symbols.reverse();
        self.symbols.iter_mut().for_each(|symbol| *symbol ^= 3);
        self.dissent
            .iter_mut()
            .for_each(|other| (other.at, other.base) = (len - 1 - other.at, other.base ^ 3));

        self.ends.reverse();
    }

    /// A copy with an open end put where a strand of `length` bases would have it.
    pub fn placed(&self, length: usize) -> Self {
        let (mut placed, unread) = (self.clone(), length as i32 - self.symbols.len() as i32);
        match self.ends.map(|end| end.is_open) {
            [_, true] => placed.ends[1].missing = unread - self.ends[0].missing,
            [true, false] => placed.ends[0].missing = unread - self.ends[1].missing,
            [false, false] => {}
        }
        placed
    }

    /// Merges reads that differ only by a few substitutions. They are most likely copies of one molecule, and
    /// share its errors: counted apart, they would outvote every other molecule. The best attested come first.
    pub fn of_molecules(reads: Vec<Self>) -> Vec<Self> {
        let mut groups: Vec<Vec<Self>> = Vec::new();
        for read in reads {
            match groups.iter_mut().find(|group| group[0].is_copy_of(&read)) {
                Some(group) => group.push(read),
                None => groups.push(vec![read]),
            }
        }
        groups.sort_by_key(|group| std::cmp::Reverse(group.len()));
        groups.into_iter().map(Self::from_copies).collect()
    }

    fn is_copy_of(&self, other: &Self) -> bool {
        if (self.symbols.len(), self.ends) != (other.symbols.len(), other.ends) {
            return false;
        }
        // An indel near the end, made up for by an adapter base, shows as differences side by side.
        let (mut differences, mut last) = (0, None);
        for (at, (a, b)) in self.symbols.iter().zip(&other.symbols).enumerate() {
            if (a ^ b) & 3 != 0 && !is_unknown(*a) && !is_unknown(*b) {
                differences += 1;
                if last.is_some_and(|last| at - last <= 2) || differences > 2 + self.symbols.len() / 60 {
                    return false;
                }
                last = Some(at);
            }
        }
        true
    }

    fn from_copies(mut copies: Vec<Self>) -> Self {
        if copies.len() == 1 {
            return copies.remove(0);
        }
        let mut merged = copies[0].clone();
        for at in 0..merged.symbols.len() {
            let column = || copies.iter().map(|copy| copy.symbols[at]);
            let mut votes = [0f32; 4];
            column().for_each(|symbol| {
                votes[usize::from(symbol & 3)] += COPY_VOTES[usize::from(quality_bin(symbol))]
            });
            let best = (0..4).max_by(|&a, &b| votes[a].total_cmp(&votes[b])).unwrap_or(0);
            let agreeing = column().filter(|symbol| usize::from(symbol & 3) == best);
            merged.symbols[at] = agreeing.min().unwrap_or(merged.symbols[at]);
            let others = (0..4).filter(|&base| base != best && votes[base] > 0.0);
            let dissent =
                |base: usize| Dissent { at, base: base as u8, weight: (votes[base] / votes[best]).powi(2) };
            merged.dissent.extend(others.map(dissent));
        }
        merged
    }
}

/// For each position of a strand, whether none of the observations reads it. An N or two in a row count as read:
/// any beam is wide enough to guess them.
pub fn unread_positions(observations: &[Observation], length: usize, unread: &mut Vec<bool>) {
    unread.clear();
    unread.resize(length, true);
    for observation in observations {
        let [start, end] = [0, 1].map(|end| observation.ends[end].missing.clamp(0, length as i32) as usize);
        let (span, symbols) = (start..(length - end).max(start), &observation.symbols);
        let skipped = (start as i32 - observation.ends[0].missing) as usize;
        for (is_unread, at) in unread[span].iter_mut().zip(skipped..) {
            *is_unread &= [at.wrapping_sub(1), at, at + 1]
                .iter()
                .all(|&at| symbols.get(at).is_some_and(|&near| is_unknown(near)));
        }
        if !unread.contains(&true) {
            return;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dna::testing::random_bases;

    #[test]
    fn thirty_copies_of_a_faulty_molecule_are_one_observation() {
        let strand = random_bases(&mut fastrand::Rng::with_seed(5), 100);
        let faulty = [&strand[..40], &strand[41..]].concat();
        let copy = |number: usize| {
            let mut symbols = faulty.clone();
            symbols[3 * number] ^= 1;
            symbols
        };
        let reads =
            (0..30).map(copy).chain([strand.clone()]).map(|read| Observation::new(read, [End::EXACT; 2], 0));
        let observations = Observation::of_molecules(reads.collect());
        assert_eq!(
            observations.into_iter().map(|merged| merged.symbols).collect::<Vec<_>>(),
            [faulty, strand]
        );
    }

    #[test]
    fn a_position_is_unread_beyond_an_open_end_and_under_an_n() {
        let (mut symbols, mut unread) = (vec![0; 147], Vec::new());
        symbols[69..72].fill(3 << 2);
        symbols[90] = 3 << 2;
        let placed = Observation::new(symbols, [End::open(0), End::EXACT], 0).placed(150);
        assert_eq!(placed.ends, [End::open(3), End::EXACT]);
        unread_positions(&[placed], 150, &mut unread);
        assert_eq!((0..150).filter(|&at| unread[at]).collect::<Vec<_>>(), [0, 1, 2, 73]);
    }
}
