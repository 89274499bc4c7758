//! From one molecule to one read, or one pair.

use super::measured::{StepErrors, UNIFORM_SPECTRUM};
use super::mutation::Mutator;
use super::options::SimulateOptions;
use super::qualities::{self, Qualities};
use crate::Result;
use crate::io::reads::reverse_complement;
use crate::support::random::Rng;

pub(super) struct Sequencer<'a> {
    options: &'a SimulateOptions,
    pcr: Mutator,
    base_calling: Mutator,
    quality_model: Option<Qualities>,
    bases: Vec<u8>,
    qualities: Vec<u8>,
}

impl<'a> Sequencer<'a> {
    pub fn new(options: &'a SimulateOptions) -> Self {
        let base_calling = StepErrors {
            substitution: options.substitution,
            insertion: options.insertion,
            deletion: options.deletion,
            spectrum: options.spectrum.table().unwrap_or(UNIFORM_SPECTRUM),
            burst: options.burst,
            run_length_share: options.run_length_share,
            ..StepErrors::NONE
        };
        Self {
            options,
            pcr: Mutator::new(StepErrors::of_pcr(options.pcr_cycles)),
            base_calling: Mutator::new(base_calling),
            quality_model: options.informative_qualities.then(|| Qualities::new(options.error_rate())),
            bases: Vec::new(),
            qualities: Vec::new(),
        }
    }

    /// Hands `sink` one read of `molecule`, or both mates. The molecule is used up.
    pub fn sequence(
        &mut self,
        molecule: &mut Vec<u8>,
        random: &mut Rng,
        mut sink: impl FnMut(&[u8], &[u8]) -> Result<()>,
    ) -> Result<()> {
        self.pcr.mutate(molecule, random);
        self.read(molecule, random);
        sink(&self.bases, &self.qualities)?;
        if self.options.paired_length.is_some() {
            reverse_complement(molecule);
            self.read(molecule, random);
            sink(&self.bases, &self.qualities)?;
        }
        Ok(())
    }

    fn read(&mut self, molecule: &[u8], random: &mut Rng) {
        let adapter = &self.options.read_through;
        self.bases.clear();
        self.bases.extend_from_slice(molecule);
        self.bases.extend(adapter.bytes().map(|base| base.to_ascii_uppercase()));
        let at_errors = self.base_calling.mutate(&mut self.bases, random);
        if let Some(cycles) = self.options.cycles() {
            let read = self.bases.len().min(cycles);
            // Past the adapter the sequencer still calls a base in every cycle.
            self.bases.resize(if adapter.is_empty() { read } else { cycles }, 0);
            random.fill_bases(&mut self.bases[read..]);
        }
        self.qualities.resize(self.bases.len(), qualities::CONSTANT);
        if let Some(model) = &self.quality_model {
            model.draw(at_errors, &mut self.qualities, random);
        }
    }
}
