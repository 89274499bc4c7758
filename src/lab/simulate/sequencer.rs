//! From one molecule to one read, or one pair.

use super::measured::{self, Bursts, SpectrumTable};
use super::mutation::{BaseBias, Substitutions, code, substitute};
use super::options::SimulateOptions;
use super::qualities::{self, Qualities};
use super::random::{BASES, Gaps, Random};
use super::synthesis::pick_duplication;
use crate::Result;
use crate::io::reads::reverse_complement;

pub(super) struct Sequencer<'a> {
    options: &'a SimulateOptions,
    pcr: Substitutions,
    errors: ErrorChain,
    spectrum: Option<Miscalls>,
    quality_model: Option<Qualities>,
    bases: Vec<u8>,
    /// Per base of the read, whether it is wrong or follows a deletion.
    at_error: Vec<bool>,
    qualities: Vec<u8>,
}

/// Substitutions that are not uniform.
struct Miscalls {
    table: SpectrumTable,
    bias: BaseBias,
}

/// A two-state chain whose long-run share of errors is `rate`, whatever the burst.
struct ErrorChain {
    rate: f64,
    /// The chance of an error after a right base.
    after_right: f64,
    /// Options that store no copies draw a number for each base instead, which their seeds' reads rest on.
    gaps: Option<Gaps>,
}

impl ErrorChain {
    fn new(options: &SimulateOptions) -> Self {
        let rate = options.proposed_error_rate();
        let after_right = (1.0 - options.burst) * rate;
        Self { rate, after_right, gaps: options.stores_copies().then(|| Gaps::new(after_right)) }
    }

    /// The place of the next error in `from..end`, if the first of those has the chance `risk`.
    #[inline]
    fn next(&self, from: usize, end: usize, risk: f64, random: &mut Random) -> Option<usize> {
        if from == end || self.rate == 0.0 {
            return None;
        }
        if random.chance(risk) {
            return Some(from);
        }
        match &self.gaps {
            Some(gaps) => gaps.first_in(from + 1..end, random),
            None => (from + 1..end).find(|_| random.chance(self.after_right)),
        }
    }
}

impl<'a> Sequencer<'a> {
    pub fn new(options: &'a SimulateOptions) -> Self {
        let pcr_rate = options.pcr_cycles as f64 * measured::PCR_SUBSTITUTIONS_PER_CYCLE;
        Self {
            options,
            pcr: Substitutions::new(Bursts::single(pcr_rate), measured::PCR_SPECTRUM),
            errors: ErrorChain::new(options),
            spectrum: options
                .spectrum
                .table()
                .map(|table| Miscalls { table, bias: BaseBias::of_spectrum(&table) }),
            quality_model: options.informative_qualities.then(|| Qualities::new(options.error_rate())),
            bases: Vec::new(),
            at_error: Vec::new(),
            qualities: Vec::new(),
        }
    }

    /// Hands `sink` one read of `molecule`, or both mates. The molecule is used up.
    pub fn sequence(
        &mut self,
        molecule: &mut Vec<u8>,
        random: &mut Random,
        mut sink: impl FnMut(&[u8], &[u8]) -> Result<()>,
    ) -> Result<()> {
        self.pcr.apply(molecule, random);
        self.read(molecule, random);
        sink(&self.bases, &self.qualities)?;
        if self.options.paired_length.is_some() {
            reverse_complement(molecule);
            self.read(molecule, random);
            sink(&self.bases, &self.qualities)?;
        }
        Ok(())
    }

    fn read(&mut self, molecule: &mut Vec<u8>, random: &mut Random) {
        let (adapter, insert_len) = (&self.options.read_through, molecule.len());
        molecule.extend(adapter.bytes().map(|base| base.to_ascii_uppercase()));
        let shortened_runs = self.copy_with_errors(molecule, random);
        molecule.truncate(insert_len);
        self.shorten_runs(shortened_runs, random);
        if let Some(cycles) = self.options.cycles() {
            let read = self.bases.len().min(cycles);
            // Past the adapter the sequencer still calls a base in every cycle.
            self.bases.resize(if adapter.is_empty() { read } else { cycles }, 0);
            random.fill_bases(&mut self.bases[read..]);
            self.at_error.resize(self.bases.len(), false);
        }
        self.qualities.clear();
        match &self.quality_model {
            Some(model) => {
                self.qualities.extend(self.at_error.iter().map(|&at_error| model.draw(at_error, random)))
            }
            None => self.qualities.resize(self.bases.len(), qualities::CONSTANT),
        }
    }

    /// Gives each base of the molecule one error at most. Returns the number of deletions that are left
    /// to be made in homopolymers.
    fn copy_with_errors(&mut self, molecule: &[u8], random: &mut Random) -> usize {
        let options = self.options;
        self.bases.clear();
        self.at_error.clear();
        let substitution = options.proposed_substitution();
        let (mut from, mut risk, mut follows_deletion, mut shortened_runs) = (0, self.errors.rate, false, 0);
        loop {
            let place = self.errors.next(from, molecule.len(), risk, random);
            self.put_right(&molecule[from..place.unwrap_or(molecule.len())], follows_deletion);
            let Some(place) = place else { return shortened_runs };
            let base = molecule[place];
            (from, risk, follows_deletion) = (place + 1, self.errors.after_right + options.burst, false);
            let kind = random.unit() * self.errors.rate;
            if kind < substitution {
                let called = self.miscall(base, random);
                self.put(called.unwrap_or(base), called.is_some());
            } else if kind < substitution + options.insertion {
                self.put(
                    if random.chance(options.run_length_share) { base } else { BASES[random.below(4)] },
                    true,
                );
                self.put(base, false);
            } else if random.chance(options.run_length_share) {
                self.put(base, false);
                shortened_runs += 1;
            } else {
                follows_deletion = true;
            }
        }
    }

    /// What `base` is read as, or `None` if the spectrum spares it this time.
    fn miscall(&self, base: u8, random: &mut Random) -> Option<u8> {
        match &self.spectrum {
            Some(Miscalls { table, bias }) => {
                bias.accepts(base, random).then(|| substitute(base, table, random))
            }
            None => Some(BASES[(code(base) + 1 + random.below(3)) % 4]),
        }
    }

    fn put(&mut self, base: u8, at_error: bool) {
        self.bases.push(base);
        self.at_error.push(at_error);
    }

    fn put_right(&mut self, bases: &[u8], follows_deletion: bool) {
        if !bases.is_empty() {
            self.bases.extend_from_slice(bases);
            self.at_error.push(follows_deletion);
            self.at_error.resize(self.bases.len(), false);
        }
    }

    fn shorten_runs(&mut self, count: usize, random: &mut Random) {
        for _ in 0..count.min(self.bases.len()) {
            // Where there is no homopolymer, any base goes, so that the rate holds.
            let place =
                pick_duplication(&self.bases, 1, random).unwrap_or_else(|| random.below(self.bases.len()));
            self.bases.remove(place);
            self.at_error.remove(place);
            if let Some(next) = self.at_error.get_mut(place) {
                *next = true;
            }
        }
    }
}
