//! Observations: stretches of reads, each with where it lies on a strand.
//!
//! A whole read, a mate, a cropped read and a fragment differ only in their ends.

use crate::recover::params::search::COPY_VOTES;
use crate::recover::reads::{End, quality_bin};

/// A read, or several copies of one molecule.
#[derive(Clone, Debug, Default)]
pub(in crate::recover) struct Observation {
    pub symbols: Vec<u8>,
    pub ends: [End; 2],
    /// Where its second mate starts, until [`Observation::place`] parts the two.
    pub seam: Option<usize>,
    pub library: u8,
    /// Symbols at the start, and at the end, that may be a tail or an adapter.
    pub doubtful: [usize; 2],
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
        self.seam = self.seam.map(|seam| len - seam);
        self.ends.reverse();
        self.doubtful.reverse();
    }

    /// Adds it to `out` with each open end put where a strand of `length` bases would have it.
    pub fn place(&self, length: usize, out: &mut Vec<Self>) {
        let [start, end] = self.ends;
        let parts = match self.seam {
            Some(seam) => {
                vec![(0..seam, [start, End::open(0)]), (seam..self.symbols.len(), [End::open(0), end])]
            }
            None => vec![(0..self.symbols.len(), self.ends)],
        };
        for (span, mut ends) in parts {
            let is_second_mate = span.start > 0;
            let unread = length as i32 - span.len() as i32;
            if is_second_mate || ends[0].is_open && !ends[1].is_open {
                ends[0].missing = unread - ends[1].missing;
            } else if ends[1].is_open {
                ends[1].missing = unread - ends[0].missing;
            }
            let dissent = self.dissent.iter().filter(|other| span.contains(&other.at));
            let dissent = dissent.map(|other| Dissent { at: other.at - span.start, ..*other }).collect();
            out.push(Self { dissent, ..Self::new(self.symbols[span].to_vec(), ends, self.library) });
        }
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
        if (self.symbols.len(), self.ends, self.seam) != (other.symbols.len(), other.ends, other.seam) {
            return false;
        }
        // An indel near the end, made up for by an adapter base, shows as differences side by side.
        let (mut differences, mut last) = (0, None);
        for (at, (a, b)) in self.symbols.iter().zip(&other.symbols).enumerate() {
            if (a ^ b) & 3 != 0 {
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

/// For each position of a strand, whether none of the observations reads it.
pub(super) fn unread_positions(observations: &[Observation], length: usize, unread: &mut Vec<bool>) {
    unread.clear();
    unread.resize(length, true);
    for observation in observations {
        let [start, end] = [0, 1].map(|end| observation.ends[end].missing.clamp(0, length as i32) as usize);
        unread[start..(length - end).max(start)].fill(false);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::recover::testing::random_bases;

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
    fn mates_are_placed_from_the_ends_of_the_strand() {
        let (mut placed, mut unread) = (Vec::new(), Vec::new());
        Observation { seam: Some(70), ..Observation::new(vec![0; 147], [End::EXACT; 2], 0) }
            .place(150, &mut placed);
        assert_eq!(
            [placed[0].ends, placed[1].ends],
            [[End::EXACT, End::open(80)], [End::open(73), End::EXACT]]
        );
        unread_positions(&placed, 150, &mut unread);
        assert_eq!((0..150).filter(|&at| unread[at]).collect::<Vec<_>>(), [70, 71, 72]);
    }
}
