//! Seeded primer pairs that work in one PCR programme and keep clear of each other.

use std::ops::RangeInclusive;

use super::distance::{BothWays, PrimerPattern};
use super::earlier::EarlierPools;
use super::limits::StrandLimits;
use super::melting::melting_temperature;
use super::pair::{Primers, gc_count};
use super::structure::{ends_in_hairpin, form_dimer, starts_pair_up};
use super::words::Words;
use crate::dna::bases::{LETTERS, reverse_complement_letters};
use crate::support::random::Rng;

/// The bases in a designed primer: the usual length for PCR.
const LENGTH: usize = 20;
/// The melting temperature in °C: the middle of Primer3's 57 to 63, so that all pairs share an annealing temperature.
const MELTING: RangeInclusive<f64> = 58.5..=61.5;
/// G and C bases in a primer. With fewer than 10 hardly any is warm enough.
const GC_BASES: RangeInclusive<usize> = 9..=12;
/// The longest run of one base in a primer, as in a strand by default.
const MAX_RUN: usize = 3;
/// The fewest edits between any two primers, so that a PCR for one does not copy the other.
pub(super) const FEWEST_EDITS: usize = 6;
/// The edits between the first primers. Later ones get fewer, as [`PATIENCE`] says.
const MOST_EDITS: usize = 11;
/// After so many sound primers in a row that are too close to another, one edit less will do. That keeps
/// 9 edits for some 70 pairs, 8 for 300 and 7 beyond, in two seconds for 500. A fifth of it gives two thirds
/// as many pairs at each distance.
const PATIENCE: u32 = 500;
/// Draws in a row, a second or two of work, after which no further primer is to be expected.
const MOST_DRAWS: u32 = 500_000;
/// So many bases at a primer's 3' end occur nowhere else in any primer. It is less than a tail, so that a
/// primer and the first base or two of a strand never spell another's tail, which would waste many salts.
const UNIQUE_END: usize = 10;

/// Gives pair after pair. The first ones do not depend on how many follow.
pub(super) struct Designer<'a> {
    rng: Rng,
    limits: StrandLimits,
    gc_bases: RangeInclusive<usize>,
    earlier: &'a EarlierPools,
    /// All primers so far, the earlier pools' too.
    primers: Vec<BothWays>,
    words: Words<UNIQUE_END>,
    ends: Words<UNIQUE_END>,
    edits: usize,
}

impl<'a> Designer<'a> {
    pub(super) fn new(seed: u64, limits: &StrandLimits, earlier: &'a EarlierPools) -> Self {
        let is_allowed = |&bases: &usize| limits.gc.contains(&(100.0 * bases as f64 / LENGTH as f64));
        let gc_bases = match (GC_BASES.clone().find(is_allowed), GC_BASES.clone().rfind(is_allowed)) {
            (Some(fewest), Some(most)) if most > *GC_BASES.start() => fewest..=most,
            _ => GC_BASES,
        };
        let mut designer = Self {
            rng: Rng::with_seed(seed),
            limits: StrandLimits { max_homopolymer: limits.max_homopolymer.min(MAX_RUN), ..limits.clone() },
            gc_bases,
            earlier,
            primers: Vec::new(),
            words: Words::default(),
            ends: Words::default(),
            edits: MOST_EDITS,
        };
        earlier.primers.iter().for_each(|primer| designer.keep_clear_of(primer));
        designer
    }

    fn keep_clear_of(&mut self, primer: &[u8]) {
        self.primers.push(BothWays::new(primer));
        self.words.add_all(primer);
        self.ends.add_end(primer);
    }

    /// A primer that can share a PCR with `mate`.
    fn primer(&mut self, mate: &[u8]) -> Option<Vec<u8>> {
        let mut too_close = 0;
        for _ in 0..MOST_DRAWS {
            let Some(primer) = self.draw() else { continue };
            let goes_with = |other: &[u8]| !form_dimer(&primer, other) && !starts_pair_up(&primer, other);
            if !(self.is_sound(&primer)
                && goes_with(&primer)
                && goes_with(mate)
                && self.has_unique_end(&primer))
            {
                continue;
            }
            if self.is_far_enough(&primer) {
                self.keep_clear_of(&primer);
                return Some(primer.to_vec());
            }
            too_close += 1;
            if too_close % PATIENCE == 0 && self.edits > FEWEST_EDITS {
                self.edits -= 1;
            }
        }
        None
    }

    /// Random bases with no hairpin and no long run. One random primer in a hundred has neither, so each
    /// base is chosen among those that still fit.
    fn draw(&mut self) -> Option<[u8; LENGTH]> {
        let mut primer = [0; LENGTH];
        for place in 0..LENGTH {
            let mut letters = LETTERS;
            self.rng.shuffle(&mut letters);
            // A G or C clamps the 3' end. A run there would leave the strand fewer bases to start with.
            let is_last = place == LENGTH - 1;
            let longest_run = if is_last { 1 } else { self.limits.max_homopolymer };
            letters.into_iter().filter(|letter| !is_last || matches!(letter, b'G' | b'C')).find(
                |&letter| {
                    primer[place] = letter;
                    let run = primer[..=place].iter().rev().take_while(|&&other| other == letter).count();
                    run <= longest_run && !ends_in_hairpin(&primer[..=place])
                },
            )?;
        }
        Some(primer)
    }

    fn is_sound(&self, primer: &[u8]) -> bool {
        self.gc_bases.contains(&gc_count(primer))
            // A stickier 3' end primes in wrong places too.
            && gc_count(&primer[LENGTH - 5..]) <= 3
            && melting_temperature(primer).is_some_and(|degrees| MELTING.contains(&degrees))
            && self.limits.motif_fault(primer).is_none()
    }

    /// Its own reverse complement cannot hold the end, as that would be a dimer.
    fn has_unique_end(&self, primer: &[u8]) -> bool {
        let end = &primer[LENGTH - UNIQUE_END..];
        primer[..LENGTH - 1].windows(UNIQUE_END).all(|word| word != end)
            && !self.words.has_end_of(primer)
            && !self.ends.occur_in(primer)
            && !self.earlier.holds_tail_of(primer)
    }

    fn is_far_enough(&self, primer: &[u8]) -> bool {
        let pattern = PrimerPattern::new(primer);
        pattern.edits_to(&reverse_complement_letters(primer)) >= self.edits
            && self.primers.iter().all(|other| pattern.distance(other) >= self.edits)
    }
}

impl Iterator for Designer<'_> {
    type Item = Primers;

    fn next(&mut self) -> Option<Primers> {
        let forward = self.primer(&[])?;
        let reverse = self.primer(&forward)?;
        Some(Primers::new(forward, reverse))
    }
}
