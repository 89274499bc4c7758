//! Choosing errors by their rates, for synthesis, PCR and the sequencer alike.

use std::ops::Range;

use super::edits::{Edits, code, substitute};
use super::measured::{SpectrumTable, StepErrors};
use super::random::Gaps;
use crate::dna::bases::LETTERS;
use crate::lab::channel::Kind;
use crate::support::random::Rng;

/// How events are shared among the four bases. Places are proposed at the rate of the likeliest base, and each
/// base accepts its part of them.
pub(super) struct BaseBias {
    accepted: [f64; 4],
    /// Proposals for each event, where the bases are equally frequent.
    pub proposals: f64,
}

impl BaseBias {
    pub fn new(shares: [f64; 4]) -> Self {
        let most = shares.into_iter().fold(0.0, f64::max);
        Self {
            accepted: shares.map(|share| share / most),
            proposals: 4.0 * most / shares.iter().sum::<f64>(),
        }
    }

    pub fn of_spectrum(spectrum: &SpectrumTable) -> Self {
        Self::new(spectrum.map(|row| row.iter().sum()))
    }

    #[inline]
    pub fn accepts(&self, base: u8, random: &mut Rng) -> bool {
        random.chance(self.accepted[code(base)])
    }
}

/// Gives sequences the errors of one [`StepErrors`].
///
/// Events follow a two-state chain, whose long-run rate is the same whatever the burst.
pub(super) struct Mutator {
    rates: StepErrors,
    bias: BaseBias,
    /// Proposed substitutions per base, some of which `bias` declines.
    substitutions: f64,
    /// Events per base, with all proposed substitutions.
    events: f64,
    /// Where events fall that no burst has brought.
    gaps: Gaps,
    /// The chance that an event brings another at the next base.
    brings_another: f64,
    edits: Edits,
}

impl Mutator {
    pub fn new(rates: StepErrors) -> Self {
        let bias = BaseBias::of_spectrum(&rates.spectrum);
        let substitutions = rates.substitution * bias.proposals;
        let events = substitutions + rates.insertion + rates.deletion;
        let after_no_event = (1.0 - rates.burst) * events;
        Self {
            rates,
            bias,
            substitutions,
            events,
            gaps: Gaps::new(after_no_event),
            brings_another: if rates.burst > 0.0 { rates.burst / (1.0 - after_no_event) } else { 0.0 },
            edits: Edits::default(),
        }
    }

    /// Returns the places of the bases that are now wrong or follow a deletion. One may lie just past the end.
    pub fn mutate(&mut self, bases: &mut Vec<u8>, random: &mut Rng) -> &[usize] {
        let runs_to_shorten = self.choose_edits(bases, random);
        self.edits.apply(bases);
        for _ in 0..runs_to_shorten.min(bases.len()) {
            // Where there is no homopolymer, any base goes, so that the rate holds.
            let at = pick_duplication(bases, 1, random).unwrap_or_else(|| random.below(bases.len()));
            self.edits.delete_one_more(bases, at);
        }
        self.edits.at_errors()
    }

    /// Returns the number of deletions that are left to be made in homopolymers.
    fn choose_edits(&mut self, bases: &[u8], random: &mut Rng) -> usize {
        let StepErrors { insertion, lengths, ref spectrum, run_length_share, .. } = self.rates;
        let (mut runs_to_shorten, mut deleted_up_to) = (0, 0);
        // The first base may be in a burst too, or it would have fewer errors than the others.
        let mut event = self.next_event(0..bases.len(), self.brings_another * self.events, random);
        while let Some(start) = event {
            let (kind, length) = (random.unit() * self.events, 1 + random.by_share(lengths));
            if kind < self.substitutions {
                if self.bias.accepts(bases[start], random) {
                    for (at, &base) in (start..start + length).zip(&bases[start..]) {
                        self.edits.add(at, Kind::Substitution, substitute(base, spectrum, random));
                    }
                }
            } else if kind < self.substitutions + insertion {
                for _ in 0..length {
                    let letter =
                        if random.chance(run_length_share) { bases[start] } else { LETTERS[random.below(4)] };
                    self.edits.add(start, Kind::Insertion, letter);
                }
            } else if random.chance(run_length_share) {
                runs_to_shorten += length;
            } else {
                // A deletion that starts within another lengthens it, so that the rate holds.
                let first = deleted_up_to.max(start);
                deleted_up_to = first + length;
                (first..deleted_up_to).for_each(|at| self.edits.add(at, Kind::Deletion, 0));
            }
            event = self.next_event(start + 1..bases.len(), self.brings_another, random);
        }
        runs_to_shorten
    }

    /// The first of `places` that has an event, if a burst brings one to the very first with the chance `in_burst`.
    #[inline]
    fn next_event(&self, places: Range<usize>, in_burst: f64, random: &mut Rng) -> Option<usize> {
        if !places.is_empty() && random.chance(in_burst) {
            return Some(places.start);
        }
        self.gaps.first_in(places, random)
    }
}

/// The start of the second copy of a random duplication of `length` bases, if there is any.
pub(super) fn pick_duplication(bases: &[u8], length: usize, random: &mut Rng) -> Option<usize> {
    let mut copies = (length..(bases.len() + 1).saturating_sub(length)).filter(|&copy| {
        bases[copy] == bases[copy - length] && bases[copy - length..copy] == bases[copy..copy + length]
    });
    copies.nth(random.below(copies.clone().count()))
}
