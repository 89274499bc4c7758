//! Counting every read against its archive's own strands, whether or not it decoded.

use super::remake::{Remade, Slot};
use crate::lab::mapping::{Designs, Mapped, Pass, Tally, Tape};
use crate::reader::Findings;
use crate::support::scratch::Budget;
use crate::{Resources, Result};

pub(super) struct Recount {
    pub(super) archives: Vec<Remade>,
    pub(super) mapped: Mapped,
}

/// What the reads are summed for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    /// A tally for each archive.
    Report,
    /// One tally for all, and a sample.
    Channel,
}

impl Recount {
    /// For those archives that were worked on and that `is_wanted` takes. Also returns their strands.
    pub(super) fn new(
        findings: &Findings,
        is_wanted: impl Fn(usize) -> bool,
        purpose: Purpose,
        tape: &Tape,
        (resources, budget): (&Resources, &Budget),
    ) -> Result<(Self, Designs)> {
        let (mut designs, mut archives) = (Designs::new(budget), Vec::new());
        for (number, known) in findings.archives.iter().enumerate().filter(|&(number, _)| is_wanted(number)) {
            if let Some(store) = known.decoded.as_ref().and_then(|decoded| decoded.store.as_ref()) {
                archives.extend(Remade::new(number, known, store, &mut designs, budget)?);
            }
        }
        let groups = match purpose {
            Purpose::Report => archives.iter().map(|archive| archive.designs.clone()).collect(),
            Purpose::Channel => std::iter::once(0..designs.len()).collect(),
        };
        let mut pass = Pass::new(&designs, groups, purpose == Purpose::Channel, budget)?;
        if !archives.is_empty() {
            tape.play(&mut pass, resources)?;
        }
        let mapped = pass.finish();
        Ok((Self { archives, mapped }, designs))
    }

    /// For the report, by an archive's number in the findings.
    pub(super) fn of(&self, number: usize) -> Option<(&Remade, &Tally)> {
        let index = self.archives.binary_search_by_key(&number, |archive| archive.number).ok()?;
        Some((&self.archives[index], &self.mapped.tallies[index]))
    }

    pub(super) fn records_of(&self, design: u32) -> u32 {
        self.mapped.counts[design as usize][1]
    }

    /// A strand's input records; `None` where the strand is not known. One that was decoded has at least one.
    pub(super) fn reads_of(&self, slot: &Slot) -> Option<u32> {
        Some(self.records_of(slot.design(&self.mapped.counts)?).max(slot.notes.way().is_some().into()))
    }
}
