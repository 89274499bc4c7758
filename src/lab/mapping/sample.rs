//! The molecules of a bounded sample of the designs, each with its errors. They show what a design's reads share.

use std::ops::Range;

use super::designs::Designs;
use super::edits::Event;
use super::molecules::Molecule;
use crate::lab::channel::Span;
use crate::support::bits;

/// The bases of the sampled designs together. More would show rarer patterns, and take more memory.
const SAMPLED_BASES: usize = 2_500_000;
/// The most molecules that are kept of a design, so that a set of them is one bit each in a word.
const KEPT_MOLECULES: usize = 64;
/// However noisy the reads are, the sample holds about so many errors at most, at 4 bytes each.
const MOST_EVENTS: usize = 24 << 20;

/// One molecule of a design.
#[derive(Clone, Debug)]
pub(crate) struct Trace {
    pub(crate) read: [Range<u16>; 2],
    pub(crate) span: Span,
    pub(super) is_reversed: bool,
    pub(super) lacks_cycles: bool,
    pub(crate) events: Box<[Event]>,
}

pub(super) struct Sampled {
    pub(super) design: u32,
    /// The bases of the design that the traces are of: all, unless the run was trimmed.
    pub(super) part: Range<usize>,
    /// The molecules of the design so far.
    seen: u64,
    /// A fair choice of those molecules.
    pub(super) traces: Vec<Trace>,
}

pub(crate) struct Sample {
    /// Every so-manieth design is sampled.
    step: u32,
    pub(super) sampled: Vec<Sampled>,
    events: usize,
}

impl Trace {
    pub(super) fn hull(&self) -> Range<usize> {
        self.read[0].start.into()..self.read[0].end.max(self.read[1].end).into()
    }
}

impl Sample {
    pub(super) fn new(designs: &Designs) -> Self {
        // A step that is odd does not fall in with designs that alternate.
        let step = designs.bases().div_ceil(SAMPLED_BASES) as u32 | 1;
        let sampled =
            |design| Sampled { design, part: 0..designs.get(design).len(), seen: 0, traces: Vec::new() };
        Self { step, sampled: (0..designs.len()).step_by(step as usize).map(sampled).collect(), events: 0 }
    }

    pub(super) fn add(&mut self, molecule: Molecule) {
        if !molecule.design.is_multiple_of(self.step) {
            return;
        }
        let Sampled { seen, traces: kept, .. } = &mut self.sampled[(molecule.design / self.step) as usize];
        *seen += 1;
        let read = molecule.read.map(|part| part.start as u16..part.end as u16);
        let trace = Trace {
            read,
            span: molecule.span,
            is_reversed: molecule.is_reversed,
            lacks_cycles: molecule.lacks_cycles,
            events: molecule.events.into(),
        };
        if kept.len() < KEPT_MOLECULES && self.events < MOST_EVENTS {
            self.events += trace.events.len();
            kept.push(trace);
        } else if let Some(old) =
            kept.get_mut(bits::scale(bits::random(molecule.design.into(), *seen as usize), *seen) as usize)
        {
            *old = trace;
        }
    }

    /// Each sampled design that has any molecule, with the bases of it that its traces are of.
    pub(crate) fn designs<'a>(
        &'a self,
        designs: &'a Designs,
    ) -> impl Iterator<Item = (u32, &'a [u8], &'a [Trace])> {
        let read = self.sampled.iter().filter(|own| !own.traces.is_empty());
        read.map(|own| (own.design, &designs.get(own.design)[own.part.clone()], &own.traces[..]))
    }
}
