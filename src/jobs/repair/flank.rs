//! Holding a primer against the bases that reads have beside one end of a strand.
//!
//! It goes outwards base by base, and only the reads that have agreed so far vote on the next. So no alignment is
//! needed, and an error in a read costs only that read's further votes.

use crate::dna::bases::{LETTERS, from_letter};
use crate::format::loss::chance_of_fewer;

/// The reads share a base if this many of the votes are for it. That holds up to about 20 % errors.
const SHARED: f64 = 0.75;
/// A primer's base with fewer of the votes is not in the reads. Unrelated bases give it 0.25; a higher bar would
/// refuse a true base that a sequencer often misreads.
const ABSENT: f64 = 0.4;
/// Votes count only if chance would give them more seldom than this.
const BEYOND_CHANCE: f64 = 1e-4;
/// The reads have ended if fewer of them go on. Those few have an inserted base, or were passed over by a trimmer.
const GOING_ON: f64 = 0.2;

/// Stretches of reads, each from the strand outwards; sorted.
pub(super) struct Flank(Vec<Vec<u8>>);

/// What the reads say of a primer.
#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Comparison {
    /// The primer's bases that the reads show.
    pub(super) confirmed: usize,
    /// Whether the reads have other bases in the place of one of the primer's.
    pub(super) is_contradicted: bool,
    /// The letters that the reads share before the whole primer, 5' to 3'.
    pub(super) beyond: Vec<u8>,
    /// Whether the reads end with those letters.
    pub(super) reads_end_there: bool,
}

/// The stretches by their base at one place.
struct BaseVotes<'a>([&'a [Vec<u8>]; 4]);

impl Flank {
    pub(super) fn new(mut stretches: Vec<Vec<u8>>) -> Self {
        stretches.sort_unstable();
        Self(stretches)
    }

    /// The letters that the reads share next to the strand, as a primer there would be ordered.
    pub(super) fn shared(&self) -> Vec<u8> {
        self.compare(b"").beyond
    }

    /// `primer` is as it is ordered, so its last base is next to the strand.
    pub(super) fn compare(&self, primer: &[u8]) -> Comparison {
        let (mut comparison, mut agreeing) = (Comparison::default(), &self.0[..]);
        for (place, &letter) in primer.iter().rev().enumerate() {
            let Some(votes) = BaseVotes::at(agreeing, place) else { return comparison };
            let base = usize::from(from_letter(letter));
            if votes.rule_out(base) {
                return Comparison { is_contradicted: true, ..comparison };
            }
            comparison.confirmed += usize::from(votes.are_for(base, 0.5));
            agreeing = votes.0[base];
        }
        for place in primer.len().. {
            let votes = BaseVotes::at(agreeing, place);
            comparison.reads_end_there = votes.is_none();
            let Some((base, votes)) = votes.and_then(|votes| Some((votes.shared()?, votes))) else { break };
            comparison.beyond.insert(0, LETTERS[base]);
            agreeing = votes.0[base];
        }
        comparison
    }
}

impl<'a> BaseVotes<'a> {
    /// The `stretches` are sorted, and equal before `place`. `None` if they end there.
    fn at(stretches: &'a [Vec<u8>], place: usize) -> Option<Self> {
        let start = |base: u8| stretches.partition_point(|stretch| stretch.get(place) < Some(&base));
        let votes = Self([0, 1, 2, 3].map(|base| &stretches[start(base)..start(base + 1)]));
        (votes.all() as f64 > GOING_ON * stretches.len() as f64).then_some(votes)
    }

    fn all(&self) -> u64 {
        self.0.iter().map(|own| own.len() as u64).sum()
    }

    /// Whether `base` has this `share` of the votes, and more than unrelated reads would give it.
    fn are_for(&self, base: usize, share: f64) -> bool {
        let (own, all) = (self.0[base].len() as u64, self.all());
        own as f64 >= share * all as f64 && chance_of_fewer(all, all - own + 1, 0.25) < BEYOND_CHANCE
    }

    fn shared(&self) -> Option<usize> {
        (0..4).find(|&base| self.are_for(base, SHARED))
    }

    fn rule_out(&self, base: usize) -> bool {
        let (own, all) = (self.0[base].len() as u64, self.all());
        self.shared().is_some_and(|shared| shared != base)
            || (own as f64) < ABSENT * all as f64 && chance_of_fewer(all, own + 1, 0.5) < BEYOND_CHANCE
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PRIMER: &[u8] = b"GTCACTATCGCCTACTTGGG";

    /// Reads that have `letters` before the strand and `junk` random bases before those, with one base in 20 misread.
    fn flank(letters: &[u8], junk: usize) -> Flank {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut stretch = || {
            let bases = letters.iter().rev().map(|&letter| Some(from_letter(letter))).chain(vec![None; junk]);
            bases.map(|base| base.filter(|_| rng.u8(..15) > 0).unwrap_or_else(|| rng.u8(..4))).collect()
        };
        Flank::new((0..300).map(|_| stretch()).collect())
    }

    #[test]
    fn a_primer_is_confirmed_as_far_as_the_reads_go() {
        for cropped in [0, 8, 20] {
            let comparison = flank(&PRIMER[cropped..], 0).compare(PRIMER);
            assert_eq!((comparison.confirmed, comparison.is_contradicted), (20 - cropped, false));
        }
        for junk in [0, 9] {
            let Comparison { beyond, reads_end_there, .. } = flank(PRIMER, junk).compare(&PRIMER[5..]);
            assert_eq!((&beyond[..], reads_end_there), (&PRIMER[..5], junk == 0));
        }
    }

    #[test]
    fn any_one_wrong_base_is_contradicted_and_so_is_a_primer_where_the_reads_have_junk() {
        let reads = flank(PRIMER, 5);
        for place in 0..PRIMER.len() {
            let mut mistyped = PRIMER.to_vec();
            mistyped[place] = LETTERS[usize::from(from_letter(PRIMER[place]) ^ 1)];
            assert!(reads.compare(&mistyped).is_contradicted, "{place}");
        }
        assert!(flank(b"", 30).compare(PRIMER).is_contradicted && flank(b"", 30).shared().is_empty());
    }
}
