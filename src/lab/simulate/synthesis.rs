//! From a strand as it was ordered to one copy of it as it is stored.

use super::measured;
use super::mutation::{Mutator, pick_duplication};
use super::options::{SimulateOptions, Synthesis};
use super::random::Gaps;
use crate::support::random::Rng;

pub(super) struct Synthesiser<'a> {
    options: &'a SimulateOptions,
    duplications: Gaps,
    /// The shares of ends that lack 0, 1, … bases.
    lost_at_an_end: &'static [f64],
    steps: Vec<Mutator>,
}

impl<'a> Synthesiser<'a> {
    pub fn new(options: &'a SimulateOptions) -> Self {
        let errors = match options.synthesis {
            Synthesis::Exact => measured::EXACT,
            Synthesis::Printed => measured::PRINTED,
            Synthesis::Photolithography => measured::PHOTOLITHOGRAPHY,
        };
        Self {
            options,
            duplications: Gaps::new(options.duplication_rate),
            lost_at_an_end: errors.lost_at_an_end,
            steps: errors.steps.iter().copied().map(Mutator::new).collect(),
        }
    }

    /// Makes `copy` the strand with its duplications, between the adapters, with the errors of synthesis.
    pub fn make(&mut self, strand: &[u8], random: &mut Rng, copy: &mut Vec<u8>) {
        let options = self.options;
        copy.clear();
        copy.extend_from_slice(strand);
        self.duplicate(copy, random);
        if !options.before.is_empty() {
            copy.splice(0..0, options.before.bytes().map(|base| base.to_ascii_uppercase()));
        }
        copy.extend(options.after.bytes().map(|base| base.to_ascii_uppercase()));
        copy.truncate(copy.len().saturating_sub(random.by_share(self.lost_at_an_end)));
        copy.drain(..random.by_share(self.lost_at_an_end).min(copy.len()));
        for step in &mut self.steps {
            step.mutate(copy, random);
        }
    }

    fn duplicate(&self, bases: &mut Vec<u8>, random: &mut Rng) {
        let (options, ordered) = (self.options, bases.len());
        let shortest = options.duplication_length;
        let draw_length = |random: &mut Rng| match options.longest_duplication {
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
        let by_rate = self.duplications.all_in(0..ordered, random).count();
        for _ in 0..options.duplications + by_rate {
            let length = draw_length(random).min(bases.len());
            let (start, end) = (random.below(bases.len() - length + 1), bases.len());
            bases.resize(end + length, 0);
            bases.copy_within(start..end, start + length);
        }
    }
}
