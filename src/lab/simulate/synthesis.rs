//! From a strand as it was ordered to one copy of it as it is stored.

use super::measured::{self, SynthesisErrors};
use super::mutation::{Indels, Substitutions};
use super::options::{SimulateOptions, Synthesis};
use super::random::Random;

pub(super) struct Synthesiser<'a> {
    options: &'a SimulateOptions,
    errors: Option<Errors>,
}

struct Errors {
    lost_at_an_end: &'static [f64],
    substitutions: Substitutions,
    deletions: Indels,
    insertions: Indels,
}

impl<'a> Synthesiser<'a> {
    pub fn new(options: &'a SimulateOptions) -> Self {
        let errors = match options.synthesis {
            Synthesis::Exact => None,
            Synthesis::Printed => Some(Errors::new(&measured::PRINTED)),
            Synthesis::Photolithography => Some(Errors::new(&measured::PHOTOLITHOGRAPHY)),
        };
        Self { options, errors }
    }

    /// Makes `copy` the strand with its duplications, between the adapters, with the errors of synthesis.
    pub fn make(&self, strand: &[u8], random: &mut Random, copy: &mut Vec<u8>) {
        let options = self.options;
        copy.clear();
        copy.extend_from_slice(strand);
        self.duplicate(copy, random);
        if !options.before.is_empty() {
            copy.splice(0..0, options.before.bytes().map(|base| base.to_ascii_uppercase()));
        }
        copy.extend(options.after.bytes().map(|base| base.to_ascii_uppercase()));
        if let Some(errors) = &self.errors {
            errors.apply(copy, random);
        }
    }

    fn duplicate(&self, bases: &mut Vec<u8>, random: &mut Random) {
        let (options, ordered) = (self.options, bases.len());
        let shortest = options.duplication_length;
        let draw_length = |random: &mut Random| match options.longest_duplication {
            Some(longest) if longest > shortest => shortest + random.below(longest - shortest + 1),
            _ => shortest,
        };
        for _ in 0..options.removals {
            let length = draw_length(random);
            let Some(repeat) = pick_duplication(bases, length, random) else { break };
            bases.drain(repeat..repeat + length);
        }
        if bases.len() < shortest {
            return;
        }
        let trials = if options.duplication_rate > 0.0 { ordered } else { 0 };
        let by_rate = (0..trials).filter(|_| random.chance(options.duplication_rate)).count();
        for _ in 0..options.duplications + by_rate {
            let length = draw_length(random).min(bases.len());
            let (start, end) = (random.below(bases.len() - length + 1), bases.len());
            bases.resize(end + length, 0);
            bases.copy_within(start..end, start + length);
        }
    }
}

impl Errors {
    fn new(measured: &SynthesisErrors) -> Self {
        Self {
            lost_at_an_end: measured.lost_at_an_end,
            substitutions: Substitutions::new(measured.substitutions, measured.spectrum),
            deletions: Indels::new(measured.deletions),
            insertions: Indels::new(measured.insertions),
        }
    }

    fn apply(&self, bases: &mut Vec<u8>, random: &mut Random) {
        bases.truncate(bases.len().saturating_sub(random.by_share(self.lost_at_an_end)));
        bases.drain(..random.by_share(self.lost_at_an_end).min(bases.len()));
        self.substitutions.apply(bases, random);
        self.deletions.delete(bases, random);
        self.insertions.insert(bases, random);
    }
}

/// The start of the second copy of a random duplication of `length` bases, if there is any.
pub(super) fn pick_duplication(bases: &[u8], length: usize, random: &mut Random) -> Option<usize> {
    let mut copies = (length..(bases.len() + 1).saturating_sub(length)).filter(|&copy| {
        bases[copy] == bases[copy - length] && bases[copy - length..copy] == bases[copy..copy + length]
    });
    copies.nth(random.below(copies.clone().count()))
}
