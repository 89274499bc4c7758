//! From one strand to one read, or one pair.

use super::SimulateOptions;
use super::qualities::{self, Qualities};
use super::random::Random;
use crate::Result;
use crate::seqio::reverse_complement;

const BASES: &[u8; 4] = b"ACGT";

pub(super) struct Sequencer<'a> {
    options: &'a SimulateOptions,
    random: Random,
    quality_model: Option<Qualities>,
    /// What the sequencer is given: the strand with its duplications, between the adapters.
    molecule: Vec<u8>,
    bases: Vec<u8>,
    /// Per base of the read, whether it is wrong or follows a deletion.
    at_error: Vec<bool>,
    qualities: Vec<u8>,
}

impl<'a> Sequencer<'a> {
    pub fn new(options: &'a SimulateOptions, random: Random) -> Self {
        Self {
            options,
            random,
            quality_model: options.informative_qualities.then(|| Qualities::new(options.error_rate())),
            molecule: Vec::new(),
            bases: Vec::new(),
            at_error: Vec::new(),
            qualities: Vec::new(),
        }
    }

    /// Hands `sink` one read of `strand`, or both mates.
    pub fn sequence(
        &mut self,
        strand: &[u8],
        mut sink: impl FnMut(&[u8], &[u8]) -> Result<()>,
    ) -> Result<()> {
        self.make_molecule(strand);
        self.read_molecule();
        sink(&self.bases, &self.qualities)?;
        if self.options.paired_length.is_some() {
            reverse_complement(&mut self.molecule);
            self.read_molecule();
            sink(&self.bases, &self.qualities)?;
        }
        Ok(())
    }

    fn make_molecule(&mut self, strand: &[u8]) {
        let Self { options, random, molecule, .. } = self;
        let length = options.duplication_length;
        molecule.clear();
        molecule.extend_from_slice(strand);
        for _ in 0..options.removals {
            let Some(copy) = pick_duplication(molecule, length, random) else { break };
            molecule.drain(copy..copy + length);
        }
        if molecule.len() >= length {
            let by_rate = strand.iter().filter(|_| random.chance(options.duplication_rate)).count();
            for _ in 0..options.duplications + by_rate {
                let (start, end) = (random.below(molecule.len() - length + 1), molecule.len());
                molecule.resize(end + length, 0);
                molecule.copy_within(start..end, start + length);
            }
        }
        molecule.splice(0..0, options.before.bytes().map(|base| base.to_ascii_uppercase()));
        molecule.extend(options.after.bytes().map(|base| base.to_ascii_uppercase()));
        if random.chance(options.reversed) {
            reverse_complement(molecule);
        }
    }

    fn read_molecule(&mut self) {
        let shortened_runs = self.copy_with_errors();
        for _ in 0..shortened_runs.min(self.bases.len()) {
            // Where there is no homopolymer, any base goes, so that the rate holds.
            let place = pick_duplication(&self.bases, 1, &mut self.random)
                .unwrap_or_else(|| self.random.below(self.bases.len()));
            self.bases.remove(place);
            self.at_error.remove(place);
            if let Some(next) = self.at_error.get_mut(place) {
                *next = true;
            }
        }
        self.bases.truncate(self.options.paired_length.unwrap_or(usize::MAX));
        self.qualities.clear();
        let at_error = &self.at_error[..self.bases.len()];
        match &self.quality_model {
            Some(model) => {
                self.qualities.extend(at_error.iter().map(|&at_error| model.draw(at_error, &mut self.random)))
            }
            None => self.qualities.resize(at_error.len(), qualities::CONSTANT),
        }
    }

    /// Gives each base of the molecule one error at most. Returns the number of deletions that are left
    /// to be made in homopolymers.
    fn copy_with_errors(&mut self) -> usize {
        let Self { options, random, molecule, bases, at_error, .. } = self;
        bases.clear();
        at_error.clear();
        let mut put = |base, is_wrong| {
            bases.push(base);
            at_error.push(is_wrong);
        };
        // A two-state chain whose long-run share of errors is `rate`, whatever the burst.
        let rate = options.error_rate();
        let after_right = (1.0 - options.burst) * rate;
        let (mut risk, mut follows_deletion, mut shortened_runs) = (rate, false, 0);
        for &base in molecule.iter() {
            if !random.chance(risk) {
                put(base, std::mem::take(&mut follows_deletion));
                risk = after_right;
                continue;
            }
            risk = after_right + options.burst;
            follows_deletion = false;
            let kind = random.unit() * rate;
            if kind < options.substitution {
                let code = BASES.iter().position(|&other| other == base).unwrap_or(0);
                put(BASES[(code + 1 + random.below(3)) % 4], true);
            } else if kind < options.substitution + options.insertion {
                put(
                    if random.chance(options.run_length_share) { base } else { BASES[random.below(4)] },
                    true,
                );
                put(base, false);
            } else if random.chance(options.run_length_share) {
                put(base, false);
                shortened_runs += 1;
            } else {
                follows_deletion = true;
            }
        }
        shortened_runs
    }
}

/// The start of the second copy of a random duplication of `length` bases, if there is any.
fn pick_duplication(bases: &[u8], length: usize, random: &mut Random) -> Option<usize> {
    let mut copies = (length..(bases.len() + 1).saturating_sub(length)).filter(|&copy| {
        bases[copy] == bases[copy - length] && bases[copy - length..copy] == bases[copy..copy + length]
    });
    copies.nth(random.below(copies.clone().count()))
}
