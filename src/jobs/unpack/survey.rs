//! What became of every strand of a pool that is restored, for those who order strands again.

use super::header_margin::header_report;
use super::outcome::Outcome;
use super::recount::Recount;
use super::remake::Remade;
use crate::Result;
use crate::format::header::Header;
use crate::jobs::report::HeaderReport;
use crate::lab::mapping::{Designs, Tape};
use crate::reader::{BlockSummary, Findings, KnownArchive, Store};

/// What a run keeps for a survey.
pub(super) struct Kept {
    pub(super) reads: Tape,
    pub(super) strands: Designs,
    /// The numbers of the archives that the user does not mean.
    pub(super) aside: Vec<usize>,
}

pub(crate) struct Survey<'a> {
    pub(crate) reads: &'a Tape,
    /// All that were worked on, by id.
    pub(crate) archives: Vec<Surveyed<'a>>,
}

pub(crate) struct Surveyed<'a> {
    pub(crate) header: Header,
    /// Those that were packed, without what is within folders.
    pub(crate) names: Vec<String>,
    /// If so, it is restored.
    pub(crate) is_meant: bool,
    pub(crate) blocks: &'a [BlockSummary],
    known: &'a KnownArchive,
    store: &'a Store,
    remade: &'a Remade,
    recount: &'a Recount,
    strands: &'a Designs,
}

/// A data or parity strand.
#[derive(Clone, Copy)]
pub(crate) struct Sighting {
    pub(crate) reads: u32,
    /// Known if the reads gave the strand.
    pub(crate) salt: Option<u32>,
}

impl<'a> Survey<'a> {
    pub(super) fn new(
        findings: &'a Findings,
        outcomes: &[Outcome],
        recount: &'a Recount,
        kept: &'a Kept,
    ) -> Self {
        let surveyed = |remade: &'a Remade| {
            let known = &findings.archives[remade.number];
            let decoded = known.decoded.as_ref()?;
            Some(Surveyed {
                header: remade.header,
                names: outcomes[remade.number].names().map(str::to_owned).collect(),
                is_meant: !kept.aside.contains(&remade.number),
                blocks: &decoded.blocks,
                store: decoded.store.as_ref()?,
                known,
                remade,
                recount,
                strands: &kept.strands,
            })
        };
        let mut archives: Vec<Surveyed> = recount.archives.iter().filter_map(surveyed).collect();
        archives.sort_by_key(|archive| archive.header.name());
        Self { reads: &kept.reads, archives }
    }
}

impl Surveyed<'_> {
    pub(crate) fn sighting(&self, slot: u64) -> Sighting {
        let slot = &self.remade.slots[slot as usize];
        Sighting {
            reads: self.recount.reads_of(slot).unwrap_or(0),
            salt: slot.notes.way().map(|_| slot.notes.salt.into()),
        }
    }

    /// The payloads of a block's data and parity strands.
    pub(crate) fn payloads(&self, block: u32) -> Result<Vec<u8>> {
        Ok(self.store.strands(block)?.1)
    }

    /// The bases of the strands that the reads gave.
    pub(crate) fn strands_found(&self) -> impl Iterator<Item = &[u8]> {
        let found = self.remade.slots.iter().filter(|slot| slot.notes.way().is_some());
        found.filter_map(|slot| Some(self.strands.get(slot.design(&self.recount.mapped.counts)?)))
    }

    pub(crate) fn header_report(&self) -> HeaderReport {
        header_report(self.known, self.remade.number, self.header.layout.shape.length, Some(self.recount))
    }

    /// The reads of the header strand with this seed.
    pub(crate) fn header_reads(&self, seed: u32) -> u32 {
        let counted = self.remade.design_of_seed(seed).map(|design| self.recount.records_of(design));
        counted.or_else(|| Some(self.known.header_reads.get(&seed)?.exact as u32)).unwrap_or(0)
    }
}
