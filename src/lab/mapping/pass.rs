//! One pass over all the reads of a run. Chunks are mapped side by side and summed in input order.

use std::collections::BTreeMap;
use std::ops::Range;

use rayon::prelude::*;

use super::designs::Designs;
use super::index::Index;
use super::molecules::{Molecule, molecules};
use super::reference::Reference;
use super::rescue::{Rescue, Rescued};
use super::sample::Sample;
use super::tally::{Tally, rounded};
use crate::Result;
use crate::reader::{Chunk, Input, Sink};
use crate::support::scratch::{Budget, ScratchVec};

/// Designs that are looked at for near-identical ones.
const TWIN_SAMPLE: u32 = 2000;
/// Where a design has so many molecules of its own, a rival that is as plentiful has none one time in twenty.
const TELLING_MOLECULES: u32 = 3;

/// Maps the reads that it is given, and keeps their sums.
pub(crate) struct Pass<'a> {
    designs: &'a Designs,
    index: Index,
    rescue: Rescue,
    /// The designs of each tally.
    groups: Vec<Range<u32>>,
    wave: Vec<Vec<Molecule>>,
    mapped: Mapped,
}

/// What a pass found.
pub(crate) struct Mapped {
    pub(crate) inputs: Vec<Input>,
    /// All records by their length, which is [rounded] from 1000 on.
    pub(crate) read_lengths: BTreeMap<u32, u64>,
    /// For each design, the molecules that it fits best, and the records that hold them.
    pub(crate) counts: ScratchVec<[u32; 2]>,
    /// For each design, one more than the number of a design that it has tied with for a molecule; or 0.
    rivals: ScratchVec<u32>,
    /// One tally for each group of designs.
    pub(crate) tallies: Vec<Tally>,
    pub(crate) sample: Option<Sample>,
    pub(crate) rescued: Rescued,
}

impl Mapped {
    /// The molecules that a design fits best. `None` if it has none, but has tied for one with a design that has
    /// hardly any either: then the reads do not tell whether it is there.
    pub(crate) fn molecules_of(&self, design: u32) -> Option<u32> {
        let [molecules, _] = self.counts[design as usize];
        let rival = self.rivals[design as usize].checked_sub(1);
        (molecules > 0 || rival.is_none_or(|rival| self.counts[rival as usize][0] >= TELLING_MOLECULES))
            .then_some(molecules)
    }
}

impl<'a> Pass<'a> {
    /// The `groups` of designs follow one another, and hold all. With `keeps_sample`, some designs' molecules are kept.
    pub(crate) fn new(
        designs: &'a Designs,
        groups: Vec<Range<u32>>,
        keeps_sample: bool,
        budget: &Budget,
    ) -> Result<Self> {
        let mapped = Mapped {
            inputs: Vec::new(),
            read_lengths: BTreeMap::new(),
            counts: ScratchVec::zeroed(designs.len() as usize, budget)?,
            rivals: ScratchVec::zeroed(designs.len() as usize, budget)?,
            tallies: vec![Tally::default(); groups.len()],
            sample: keeps_sample.then(|| Sample::new(designs)),
            rescued: Rescued::default(),
        };
        Ok(Self {
            designs,
            index: Index::new(designs, budget)?,
            rescue: Rescue::new(budget),
            groups,
            wave: Vec::new(),
            mapped,
        })
    }

    /// The share of the designs that are so like another that a noisy read could be of either.
    pub(crate) fn twins(&self) -> f64 {
        let sample =
            (0..self.designs.len()).step_by(self.designs.len().div_ceil(TWIN_SAMPLE).max(1) as usize);
        sample.clone().filter(|&design| self.index.has_twin(design, self.designs)).count() as f64
            / sample.len().max(1) as f64
    }

    pub(crate) fn finish(self) -> Mapped {
        self.mapped
    }
}

impl Sink for Pass<'_> {
    fn add_inputs(&mut self, names: &[impl AsRef<str>]) -> usize {
        Input::add(&mut self.mapped.inputs, names)
    }

    fn decode(&mut self, chunks: &[Chunk]) {
        let reference = Reference { designs: self.designs, index: &self.index };
        let rescued: Vec<Rescued>;
        (self.wave, rescued) =
            chunks.par_iter().with_max_len(1).map(|chunk| molecules(chunk, reference, &self.rescue)).unzip();
        rescued.into_iter().for_each(|of_chunk| self.mapped.rescued.add(of_chunk));
        for (chunk, molecules) in chunks.iter().zip(&self.wave) {
            let is_paired =
                molecules.iter().filter(|molecule| molecule.records > 1).count() * 4 > molecules.len();
            for (input, batch) in self.mapped.inputs.iter_mut().skip(chunk.stream).zip(&chunk.batches) {
                input.records += batch.records() as u64;
                input.is_paired |= is_paired && !batch.is_empty();
            }
            for length in chunk.batches.iter().flat_map(|batch| batch.iter()).map(|record| record.bases.len())
            {
                *self
                    .mapped
                    .read_lengths
                    .entry(if length < 1000 { length as u32 } else { rounded(length) })
                    .or_default() += 1;
            }
        }
    }

    fn absorb(&mut self, _: bool) -> Result<()> {
        self.rescue.check()?;
        let Mapped { counts, rivals, tallies, sample, .. } = &mut self.mapped;
        for molecule in self.wave.drain(..).flatten() {
            if let Some(&rival) = molecule.rivals.first() {
                rivals[molecule.design as usize] = rival + 1;
                molecule.rivals.iter().for_each(|&rival| rivals[rival as usize] = molecule.design + 1);
            } else {
                let [molecules, records] = &mut counts[molecule.design as usize];
                (*molecules, *records) =
                    (molecules.saturating_add(1), records.saturating_add(molecule.records.into()));
            }
            let group = self.groups.partition_point(|group| group.end <= molecule.design);
            tallies[group].add(&molecule, self.designs.get(molecule.design), self.designs.are_degenerate());
            if let Some(sample) = sample {
                sample.add(molecule);
            }
        }
        Ok(())
    }

    fn is_done(&self) -> bool {
        false
    }
}
