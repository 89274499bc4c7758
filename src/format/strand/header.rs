//! Header strands: a fountain code for one short record, readable with no parameter known.
//!
//! A header strand has no zero in its word, and two guards in every five places. Its other digits are a seed,
//! a tag, and then one random linear equation on the record each. So any prefix of any header strand is of
//! use, and a reader needs neither the length nor the place of the end.

use super::equations::Equation;
pub(crate) use super::equations::{RECORD_DIGITS, Record};
use super::{MAX_LENGTH, Shape, Tree};
use crate::support::bits::{self, next_digit};

pub(crate) const SEEDS: u32 = 3u32.pow(SEED_DIGITS as u32);
const SEED_DIGITS: usize = 9;
const TAG_DIGITS: usize = 4;
const DIGITS_PER_HASH: usize = 30;
/// "strandpk" in ASCII. Fixed for all format versions, so that any reader can at least name the version.
const MAGIC: u64 = 0x7374_7261_6e64_706b;

/// The header strands for duplication length `k`, at the greatest length.
pub(crate) fn tree(k: usize) -> Tree {
    let shape = Shape { length: MAX_LENGTH, k, t: None, cap: 0, weight: MAX_LENGTH };
    Tree::new(shape, (0..MAX_LENGTH).map(is_guard).collect(), bits::random(MAGIC, k))
}

fn is_guard(position: usize) -> bool {
    matches!(position % 5, 2 | 4)
}

/// How many header strands of this length a reader needs, allowing for their uncertain last digits.
pub(crate) fn strands_needed(length: usize) -> usize {
    let equations = (0..length).filter(|&position| !is_guard(position)).count() - SEED_DIGITS - TAG_DIGITS;
    (RECORD_DIGITS + 12).div_ceil(equations)
}

/// The bases of one header strand. `tag` tells archives in one pool apart.
pub(crate) fn encode(tree: &Tree, record: &Record, tag: u32, seed: u32, length: usize) -> Vec<u8> {
    let mut digits = (0..).map(|index| match index {
        0..SEED_DIGITS => digit_of(seed, index),
        _ => {
            let value = match index - SEED_DIGITS {
                place @ 0..TAG_DIGITS => digit_of(tag, place),
                _ => dot(&coefficients(seed, index), record),
            };
            (value + pad(seed, index)) % 3
        }
    });
    let mut node = tree.root();
    let mut next_base = |position| {
        let symbol = tree.guard(&node, position).or_else(|| digits.next().map(|digit| digit + 1));
        let base = tree.base(&node, symbol.unwrap_or(1));
        node = tree.child(&node, position, base);
        base
    };
    (0..length).map(&mut next_base).collect()
}

/// The longest prefix of some bases that is the prefix of a header strand. Its last few digits may be chance.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Prefix {
    pub(crate) bases: usize,
    digits: Vec<u8>,
    /// For each digit, the nats that speak for it.
    certainties: Vec<f32>,
}

impl Prefix {
    /// Sixty bases pass 24 guards, which chance does once in 10^19 places.
    pub(crate) const MIN_BASES: usize = 60;

    /// For bases as they were read. `None` if the prefix is too short to be sure of.
    pub(crate) fn read(tree: &Tree, bases: &[u8]) -> Option<Self> {
        symbols(tree, bases).nth(Self::MIN_BASES - 1)?;
        let length = symbols(tree, bases).count();
        let nats_a_base = 0.4 * 3f32.ln();
        Self::with_certainties(tree, bases, (0..length).rev().map(|after| after as f32 * nats_a_base))
    }

    /// For bases that a search found, with the nats that speak for each. `None` if they hold no equation.
    pub(crate) fn with_certainties(
        tree: &Tree,
        bases: &[u8],
        certainties: impl Iterator<Item = f32>,
    ) -> Option<Self> {
        let mut prefix = Self { bases: 0, digits: Vec::new(), certainties: Vec::new() };
        for (symbol, certainty) in symbols(tree, bases).zip(certainties) {
            if !is_guard(prefix.bases) {
                prefix.digits.push(symbol - 1);
                prefix.certainties.push(certainty);
            }
            prefix.bases += 1;
        }
        (prefix.digits.len() > SEED_DIGITS + TAG_DIGITS).then_some(prefix)
    }

    pub(crate) fn seed(&self) -> u32 {
        number_of(self.digits[..SEED_DIGITS].iter().copied())
    }

    pub(crate) fn tag(&self) -> u32 {
        number_of((SEED_DIGITS..SEED_DIGITS + TAG_DIGITS).map(|index| self.value(index)))
    }

    /// Whether the first equations hold for `record`.
    pub(crate) fn describes(&self, record: &Record) -> bool {
        self.first_failing(record, 16).is_none()
    }

    /// Whether a strand of `record` with an error is a likelier source than a strand of another record: the equations
    /// that hold speak for that, and the guards passed after the first that fails speak against it.
    pub(crate) fn may_misread(&self, record: &Record) -> bool {
        let speaks_for_it = |index: usize| (index - SEED_DIGITS - TAG_DIGITS) as f32 * 3f32.ln();
        self.first_failing(record, usize::MAX)
            .is_none_or(|index| speaks_for_it(index) > self.certainties[index])
    }

    /// The digit of the first equation that does not hold for `record`, among the first `count`.
    fn first_failing(&self, record: &Record, count: usize) -> Option<usize> {
        (SEED_DIGITS + TAG_DIGITS..self.digits.len()).take(count).find(|&index| {
            let (coefficients, value) = self.equation(index);
            dot(&coefficients, record) != value
        })
    }

    /// Those on the record, each with the nats that speak for it.
    pub(crate) fn equations(&self) -> impl Iterator<Item = (Equation, f32)> {
        (SEED_DIGITS + TAG_DIGITS..self.digits.len()).map(|index| {
            let (coefficients, value) = self.equation(index);
            (Equation::new(&coefficients, value), self.certainties[index])
        })
    }

    fn equation(&self, index: usize) -> (Record, u8) {
        (coefficients(self.seed(), index), self.value(index))
    }

    fn value(&self, index: usize) -> u8 {
        (self.digits[index] + 3 - pad(self.seed(), index)) % 3
    }
}

/// The word's symbols, for as long as `bases` are those of a header strand.
fn symbols(tree: &Tree, bases: &[u8]) -> impl Iterator<Item = u8> {
    let mut node = tree.root();
    bases.iter().take(MAX_LENGTH).enumerate().map_while(move |(position, base)| {
        let symbol = tree.symbol(&node, base & 3);
        let is_valid = symbol != 0 && tree.guard(&node, position).is_none_or(|guard| guard == symbol);
        is_valid.then(|| node = tree.child(&node, position, base & 3)).map(|()| symbol)
    })
}

/// One of the five hashes of a strand's digit number `index`.
fn hash(seed: u32, index: usize, part: usize) -> u64 {
    bits::random(MAGIC ^ u64::from(seed), 5 * index + part)
}

fn coefficients(seed: u32, index: usize) -> Record {
    let mut coefficients = [0; RECORD_DIGITS];
    for (part, digits) in coefficients.chunks_mut(DIGITS_PER_HASH).enumerate() {
        let mut hash = hash(seed, index, part);
        digits.fill_with(|| next_digit(&mut hash));
    }
    coefficients
}

fn pad(seed: u32, index: usize) -> u8 {
    next_digit(&mut hash(seed, index, 4))
}

fn dot(a: &Record, b: &Record) -> u8 {
    (a.iter().zip(b).map(|(&a, &b)| u16::from(a * b)).sum::<u16>() % 3) as u8
}

fn digit_of(number: u32, place: usize) -> u8 {
    (number / 3u32.pow(place as u32) % 3) as u8
}

fn number_of(digits: impl DoubleEndedIterator<Item = u8>) -> u32 {
    digits.rev().fold(0, |number, digit| number * 3 + u32::from(digit))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// From the equations farthest from their prefixes' ends.
    fn solve(prefixes: &[&Prefix]) -> Option<Record> {
        let mut equations: Vec<_> = prefixes.iter().flat_map(|prefix| prefix.equations()).collect();
        equations.sort_by(|a, b| b.1.total_cmp(&a.1));
        crate::format::strand::equations::solve(equations.into_iter().map(|(equation, _)| equation))
    }

    #[test]
    fn any_few_strands_give_the_record_whatever_follows_them() {
        let mut rng = fastrand::Rng::with_seed(3);
        for (k, length) in [(1, 80), (1, 110), (1, 150), (3, 123), (32, 300), (2, 2000)] {
            let tree = tree(k);
            for _ in 0..20 {
                let record = std::array::from_fn(|_| rng.u8(..3));
                let read = |_| {
                    let mut read = encode(&tree, &record, 77, rng.u32(..SEEDS), length);
                    read.extend((0..20).map(|_| rng.u8(..4)));
                    Prefix::read(&tree, &read).unwrap()
                };
                let prefixes: Vec<_> = (0..strands_needed(length)).map(read).collect();
                assert!(prefixes.iter().all(|p| p.bases >= length && p.tag() == 77 && p.describes(&record)));
                assert_eq!(
                    solve(&prefixes.iter().collect::<Vec<_>>()),
                    Some(record),
                    "k {k}, length {length}"
                );
            }
        }
    }

    #[test]
    fn one_short_strand_is_not_enough_and_random_bases_are_no_prefix() {
        let tree = tree(1);
        let prefix = Prefix::read(&tree, &encode(&tree, &[1; RECORD_DIGITS], 0, 5, 150)).unwrap();
        assert_eq!((prefix.seed(), solve(&[&prefix])), (5, None));
        assert_eq!(Prefix::read(&tree, &[1, 2, 3, 0].repeat(40)), None);
    }

    #[test]
    fn a_late_error_in_a_short_prefix_is_no_sign_of_another_archive() {
        let mut rng = fastrand::Rng::with_seed(9);
        let [own, other]: [Record; 2] = [(); 2].map(|()| std::array::from_fn(|_| rng.u8(..3)));
        let tree = tree(1);
        for seed in 0..50 {
            let strand = encode(&tree, &own, 25, seed, 150);
            let [short, long] = [62, 150].map(|bases| {
                let mut prefix = Prefix::read(&tree, &strand[..bases]).unwrap();
                prefix.digits[26] = (prefix.digits[26] + 1) % 3;
                prefix
            });
            assert!(!short.describes(&own) && short.may_misread(&own));
            assert!(!short.may_misread(&other) && !long.may_misread(&own));
        }
    }
}
