//! Independent witnesses of a strand, and the per-base chances that the search reads from each.

use super::channel::Channel;
use super::reads::{UNKNOWN, grade};
use crate::simd::BAND;

/// A read, or several copies of one molecule.
#[derive(Clone, Debug, Default)]
pub(super) struct Witness {
    pub(super) symbols: Vec<u8>,
    /// Places where some copies have another base: that base, and how much it counts.
    dissent: Vec<(usize, u8, f32)>,
    /// Whether the start, and the end, may lie elsewhere than the strand's.
    pub(super) open: [bool; 2],
}

impl Witness {
    pub(super) fn new(symbols: Vec<u8>, open: [bool; 2]) -> Self {
        Self { symbols, dissent: Vec::new(), open }
    }

    pub(super) fn reverse_complement(&mut self) {
        self.symbols.reverse();
        self.symbols.iter_mut().for_each(|symbol| *symbol ^= 3);
        self.dissent
            .iter_mut()
            .for_each(|(at, base, _)| (*at, *base) = (self.symbols.len() - 1 - *at, *base ^ 3));
        self.open.reverse();
    }

    /// Merges reads that differ only by a few substitutions. They are most likely copies of one molecule, and
    /// share its errors: counted apart, they would outvote every other molecule. The best attested come first.
    pub(super) fn from_reads(reads: &[Self]) -> Vec<Self> {
        let mut groups: Vec<Vec<&Self>> = Vec::new();
        for read in reads {
            match groups.iter_mut().find(|group| group[0].is_copy_of(read)) {
                Some(group) => group.push(read),
                None => groups.push(vec![read]),
            }
        }
        groups.sort_by_key(|group| std::cmp::Reverse(group.len()));
        groups.iter().map(|group| Self::from_copies(group)).collect()
    }

    fn is_copy_of(&self, other: &Self) -> bool {
        if self.symbols.len() != other.symbols.len() || self.open != other.open {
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

    fn from_copies(copies: &[&Self]) -> Self {
        let mut witness = copies[0].clone();
        for at in (0..witness.symbols.len()).filter(|_| copies.len() > 1) {
            let mut votes = [0f32; 4];
            for symbol in copies.iter().map(|copy| copy.symbols[at]) {
                votes[usize::from(symbol & 3)] += [1.0, 0.6, 0.2, 0.0][usize::from(grade(symbol))];
            }
            let best = (0..4).max_by(|&a, &b| votes[a].total_cmp(&votes[b])).unwrap_or(0);
            let agreeing =
                copies.iter().map(|copy| copy.symbols[at]).filter(|symbol| usize::from(symbol & 3) == best);
            witness.symbols[at] = agreeing.min().unwrap_or(witness.symbols[at]);
            let others = (0..4).filter(|&base| base != best && votes[base] > 0.0);
            witness.dissent.extend(others.map(|base| (at, base as u8, (votes[base] / votes[best]).powi(2))));
        }
        witness
    }
}

/// Positions of no information on either side of a read.
const PADDING: usize = 2 * BAND;

/// The rows of a [`Profile`]. The first three are the first of four, one for each strand base.
#[derive(Clone, Copy)]
pub(super) enum Row {
    Match = 0,
    Substitution = 4,
    Deletion = 8,
    Insertion = 12,
    Duplication = 13,
}

const ROWS: usize = 14;

/// For each position of a witness, the chance of each event there, over that of a random read base.
#[derive(Clone, Debug, Default)]
pub(super) struct Profile {
    values: Vec<f32>,
    stride: usize,
    pub(super) len: usize,
    pub(super) open: [bool; 2],
}

impl Profile {
    #[inline(always)]
    pub(super) fn set(&mut self, witness: &Witness, channel: &Channel) {
        let symbols = &witness.symbols[..];
        (self.len, self.open, self.stride) = (symbols.len(), witness.open, symbols.len() + 2 * PADDING);
        self.values.resize(ROWS * self.stride, 0.0);
        let accuracy = channel.accuracy()[0];
        let neutral = [accuracy, channel.substitution, channel.deletion, channel.insertion];
        for (index, row) in self.values.chunks_exact_mut(self.stride).enumerate() {
            row.fill(if index == Row::Duplication as usize { 0.0 } else { neutral[index / 4] });
        }
        let wrong = channel.by_grade.map(|[factor, _]| (channel.substitution * factor).min(0.5));
        let right = wrong.map(|wrong| 4.0 * (accuracy + channel.substitution - wrong).max(0.2));
        let (stride, values) = (self.stride, &mut self.values[..]);
        let index =
            |row: Row, base: u8, at: usize| (row as usize + usize::from(base)) * stride + PADDING + at;
        for (at, &symbol) in symbols.iter().enumerate().filter(|(_, symbol)| grade(**symbol) != UNKNOWN) {
            let (grade, read_base) = (usize::from(grade(symbol)), symbol & 3);
            let [wrong_factor, deletion_factor] = channel.by_grade[grade];
            for base in 0..4 {
                values[index(Row::Match, base, at)] = 0.0;
                values[index(Row::Substitution, base, at)] = wrong[grade] * (4.0 / 3.0);
                values[index(Row::Deletion, base, at)] = channel.deletion * deletion_factor;
            }
            values[index(Row::Match, read_base, at)] = right[grade];
            values[index(Row::Substitution, read_base, at)] = 0.0;
            values[index(Row::Insertion, 0, at)] = channel.insertion * wrong_factor;
        }
        for (at, &symbol) in symbols.iter().enumerate() {
            values[index(Row::Deletion, symbol & 3, at + 1)] += channel.shortening;
            let repeats = at > 0 && (symbols[at - 1] ^ symbol) & 3 == 0;
            values[index(Row::Insertion, 0, at)] += f32::from(repeats) * 4.0 * channel.lengthening;
        }
        for &(at, base, weight) in &witness.dissent {
            values[index(Row::Match, base, at)] = weight * right[0];
        }
        if let Some((k, rate)) = channel.duplication {
            for (start, window) in symbols.windows(2 * k).enumerate() {
                if window[..k].iter().zip(&window[k..]).all(|(a, b)| (a ^ b) & 3 == 0) {
                    values[index(Row::Duplication, 0, start + k)] = rate * 4f32.powi(k as i32);
                }
            }
        }
    }

    /// The band of a row whose lane 0 is read position `first`.
    #[inline(always)]
    pub(super) fn band(&self, row: Row, base: usize, first: isize) -> &[f32; BAND] {
        let column = (first + PADDING as isize).clamp(0, (self.stride - BAND) as isize) as usize;
        self.values[(row as usize + base) * self.stride + column..].first_chunk().unwrap_or(&[0.0; BAND])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thirty_copies_of_a_faulty_molecule_are_one_witness() {
        let mut rng = fastrand::Rng::with_seed(5);
        let strand: Vec<u8> = (0..100).map(|_| rng.u8(..4)).collect();
        let faulty = [&strand[..40], &strand[41..]].concat();
        let copy = |number: usize| {
            let mut symbols = faulty.clone();
            symbols[3 * number] ^= 1;
            Witness::new(symbols, [false; 2])
        };
        let reads: Vec<_> = (0..30).map(copy).chain([Witness::new(strand.clone(), [false; 2])]).collect();
        let witnesses = Witness::from_reads(&reads);
        assert_eq!(
            witnesses.into_iter().map(|witness| witness.symbols).collect::<Vec<_>>(),
            [faulty, strand]
        );
    }
}
