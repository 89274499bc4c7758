//! The molecules of a bounded sample of the designs, each with its errors. They show what a design's reads share.

use std::ops::Range;

use super::designs::Designs;
use super::edits::Event;
use super::molecules::Molecule;
use crate::bits;
use crate::channel::Span;

/// The bases of the sampled designs together, and the molecules that are kept of each: a bit each in a word.
const SAMPLED_BASES: usize = 2_500_000;
const KEPT_MOLECULES: usize = 64;
/// However noisy the reads are, the sample holds about so many errors at most, at 4 bytes each.
const MOST_EVENTS: usize = 24 << 20;

/// One molecule of a design.
#[derive(Clone, Debug)]
pub(crate) struct Trace {
    pub(crate) read: [Range<u16>; 2],
    pub(crate) span: Span,
    pub(crate) events: Box<[Event]>,
}

pub(crate) struct Sample {
    /// Every so-manieth design is sampled.
    step: u32,
    /// For each of those, the molecules seen so far, and a fair choice of them.
    traces: Vec<(u64, Vec<Trace>)>,
    events: usize,
}

impl Sample {
    pub(super) fn new(designs: &Designs) -> Self {
        // A step that is odd does not fall in with designs that alternate.
        let step = designs.bases().div_ceil(SAMPLED_BASES) as u32 | 1;
        Self { step, traces: vec![(0, Vec::new()); designs.len().div_ceil(step) as usize], events: 0 }
    }

    pub(super) fn add(&mut self, molecule: Molecule) {
        if !molecule.design.is_multiple_of(self.step) {
            return;
        }
        let (seen, kept) = &mut self.traces[(molecule.design / self.step) as usize];
        *seen += 1;
        let read = molecule.read.map(|part| part.start as u16..part.end as u16);
        let trace = Trace { read, span: molecule.span, events: molecule.events.into() };
        if kept.len() < KEPT_MOLECULES && self.events < MOST_EVENTS {
            self.events += trace.events.len();
            kept.push(trace);
        } else if let Some(old) =
            kept.get_mut(bits::scale(bits::random(molecule.design.into(), *seen as usize), *seen) as usize)
        {
            *old = trace;
        }
    }

    /// Each sampled design that has any molecule.
    pub(crate) fn designs(&self) -> impl Iterator<Item = (u32, &[Trace])> + Clone {
        let numbered =
            self.traces.iter().enumerate().map(|(rank, (_, kept))| (rank as u32 * self.step, &kept[..]));
        numbered.filter(|(_, kept)| !kept.is_empty())
    }
}
