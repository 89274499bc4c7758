//! The strands of one block, as far as they are known.

use super::votes::{Vote, Way};
use crate::format::Geometry;

/// A strand that many reads agree on can still be outvoted, since they may be copies of one faulty molecule.
pub(super) const MAX_WEIGHT: u16 = 60;
/// Strands below this weight are tried, but not counted on.
const TRUSTED_WEIGHT: u16 = 4;

pub(super) struct BlockTable {
    pub(super) payloads: Vec<u8>,
    /// The weight of the votes for each payload; zero for a missing strand.
    pub(super) weights: Vec<u16>,
    notes: Vec<StrandNotes>,
    /// Votes that changed a payload.
    pub(super) changes: u32,
}

/// What the votes said about one strand besides its payload.
#[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct StrandNotes {
    pub salt: u16,
    /// The strand's reads, up to 255; 0 unless the strand was found.
    reads: u8,
    /// A [`Way`], or [`WRONG`].
    way: u8,
}

/// In place of a [`Way`]: decoded, but shown wrong by parity.
const WRONG: u8 = u8::MAX;

impl StrandNotes {
    /// `None` for a strand that is missing or wrong.
    pub fn way(self) -> Option<Way> {
        (self.reads > 0).then(|| Way::ALL[usize::from(self.way)])
    }

    pub fn is_wrong(self) -> bool {
        self.way == WRONG
    }
}

/// What is left of a table for the report.
#[derive(Clone, Debug, Default)]
pub struct BlockSummary {
    /// Strands by their [`Way`].
    pub by_way: [u32; 4],
    pub wrong: u32,
    pub is_solved: bool,
    /// Strands by their reads, from 0; empty beyond the deepest.
    pub depths: Vec<u32>,
}

impl BlockTable {
    pub(super) fn bytes(geometry: &Geometry) -> u64 {
        u64::from(geometry.data + geometry.parity) * (geometry.payload as u64 + 6)
    }

    pub(super) fn new(geometry: &Geometry) -> Self {
        let slots = (geometry.data + geometry.parity) as usize;
        let (payloads, weights) = (vec![0; slots * geometry.payload], vec![0; slots]);
        Self { payloads, weights, notes: vec![StrandNotes::default(); slots], changes: 0 }
    }

    /// A running majority: agreeing votes add up, and opposing ones cancel. A tie goes to the later vote, which
    /// may rest on more reads.
    #[inline]
    pub(super) fn add(&mut self, vote: &Vote, payload: &[u8]) {
        let index = usize::from(vote.index);
        let (held, weight) =
            (&mut self.payloads[index * payload.len()..][..payload.len()], &mut self.weights[index]);
        let (notes, added) = (&mut self.notes[index], u16::from(vote.weight));
        if added == 0 || (*weight > 0 && held == payload) {
            *weight = (*weight + added).min(MAX_WEIGHT);
            (notes.reads, notes.way) = (notes.reads.saturating_add(vote.reads), notes.way.min(vote.way()));
        } else if added >= *weight {
            self.changes += 1;
            held.copy_from_slice(payload);
            *weight = (added - *weight).max(1);
            *notes = StrandNotes { salt: vote.salt(), reads: vote.reads, way: vote.way() };
        } else {
            *weight -= added;
        }
    }

    /// The notes on each strand. `wrong` is known for a solved block only.
    pub(super) fn notes(&self, wrong: Option<&[u32]>) -> Vec<StrandNotes> {
        let least = if wrong.is_some() { 1 } else { TRUSTED_WEIGHT };
        let of = |(&weight, &notes): (&u16, &StrandNotes)| StrandNotes {
            reads: if weight >= least { notes.reads.max(1) } else { 0 },
            ..notes
        };
        let mut strands: Vec<_> = self.weights.iter().zip(&self.notes).map(of).collect();
        wrong.unwrap_or_default().iter().for_each(|&index| {
            strands[index as usize] = StrandNotes { way: WRONG, ..StrandNotes::default() }
        });
        strands
    }
}

impl BlockSummary {
    pub(super) fn new(strands: &[StrandNotes], is_solved: bool) -> Self {
        let mut summary = Self { is_solved, depths: vec![0; 256], ..Self::default() };
        for strand in strands {
            strand.way().inspect(|&way| summary.by_way[way as usize] += 1);
            summary.wrong += u32::from(strand.is_wrong());
            summary.depths[usize::from(strand.reads)] += 1;
        }
        summary.depths.truncate(summary.depths.iter().rposition(|&strands| strands > 0).unwrap_or(0) + 1);
        summary.depths.shrink_to_fit();
        summary
    }

    pub fn found(&self) -> u32 {
        self.by_way.iter().sum()
    }
}
