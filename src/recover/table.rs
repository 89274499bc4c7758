//! The strands of one block, as far as they are known.

use crate::archive::Geometry;

/// A strand that many reads agree on can still be outvoted, since they may be copies of one faulty molecule.
const MAX_WEIGHT: u16 = 60;
/// Strands below this weight are tried, but not counted on.
const TRUSTED_WEIGHT: u16 = 4;

/// How a strand was decoded, easiest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Way {
    Exact,
    Repaired,
    Searched,
}

/// One vote for a strand's payload.
#[derive(Clone, Copy, Debug, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(super) struct Vote {
    pub(super) block: u32,
    pub(super) index: u32,
    /// About the evidence in nats; zero only counts reads.
    pub(super) weight: u16,
    pub(super) reads: u8,
    pub(super) way: u8,
}

pub(super) struct Table {
    pub(super) payloads: Vec<u8>,
    /// Zero for a missing strand.
    pub(super) weights: Vec<u16>,
    depths: Vec<u8>,
    ways: Vec<u8>,
    pub(super) found: u32,
    /// Votes that changed a payload.
    pub(super) changes: u32,
}

/// What is left of a table for the report.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct BlockSummary {
    /// Exact, repaired and searched strands.
    pub(crate) by_way: [u32; 3],
    pub(crate) wrong: u32,
    pub(crate) is_solved: bool,
}

impl Table {
    pub(super) fn bytes(geometry: &Geometry) -> u64 {
        u64::from(geometry.data + geometry.parity) * (geometry.payload as u64 + 4)
    }

    pub(super) fn new(geometry: &Geometry) -> Self {
        let slots = (geometry.data + geometry.parity) as usize;
        let (depths, ways) = (vec![0; slots], vec![0; slots]);
        Self {
            payloads: vec![0; slots * geometry.payload],
            weights: vec![0; slots],
            depths,
            ways,
            found: 0,
            changes: 0,
        }
    }

    /// A running majority: agreeing votes add up, and opposing ones cancel.
    #[inline]
    pub(super) fn add(&mut self, vote: &Vote, payload: &[u8]) {
        let index = vote.index as usize;
        let (held, weight) =
            (&mut self.payloads[index * payload.len()..][..payload.len()], &mut self.weights[index]);
        if vote.weight == 0 || (*weight > 0 && held == payload) {
            *weight = (*weight + vote.weight).min(MAX_WEIGHT);
            self.depths[index] = self.depths[index].saturating_add(vote.reads);
            self.ways[index] = self.ways[index].min(vote.way);
        } else if vote.weight > *weight {
            self.found += u32::from(*weight == 0);
            self.changes += 1;
            held.copy_from_slice(payload);
            *weight = vote.weight - *weight;
            (self.depths[index], self.ways[index]) = (vote.reads, vote.way);
        } else {
            *weight = (*weight - vote.weight).max(1);
        }
    }

    pub(super) fn holds_other(&self, index: u32, payload: &[u8]) -> bool {
        self.weights[index as usize] > 0
            && !self.payloads[index as usize * payload.len()..].starts_with(payload)
    }

    /// `wrong` is known for a solved block only. Adds each strand's depth to `histogram`.
    pub(super) fn summarise(mut self, wrong: Option<&[u32]>, histogram: &mut [u64; 256]) -> BlockSummary {
        let mut summary = BlockSummary { is_solved: wrong.is_some(), ..BlockSummary::default() };
        for &index in wrong.unwrap_or_default() {
            summary.wrong += 1;
            self.weights[index as usize] = 0;
        }
        let least = if summary.is_solved { 1 } else { TRUSTED_WEIGHT };
        for ((&weight, &depth), &way) in self.weights.iter().zip(&self.depths).zip(&self.ways) {
            summary.by_way[usize::from(way)] += u32::from(weight >= least);
            histogram[if weight >= least { usize::from(depth.max(1)) } else { 0 }] += 1;
        }
        summary
    }
}

impl BlockSummary {
    pub(crate) fn found(&self) -> u32 {
        self.by_way.iter().sum()
    }
}
