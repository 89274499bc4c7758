//! The strands of one block, as far as they are known.

use super::votes::{Vote, Way};
use crate::archive::Geometry;

/// A strand that many reads agree on can still be outvoted, since they may be copies of one faulty molecule.
const MAX_WEIGHT: u16 = 60;
/// Strands below this weight are tried, but not counted on.
const TRUSTED_WEIGHT: u16 = 4;
/// What the strands found so far can say about a candidate at most: for it if its slot is one of few that are free,
/// and against it if the slot is taken. Neither outweighs a strand's own checks, as those strands may be wrong.
pub const FREE_SLOT_NATS: f64 = 2.5;
const TAKEN_SLOT_NATS: f64 = 6.0;

pub(super) struct BlockTable {
    pub(super) payloads: Vec<u8>,
    /// Zero for a missing strand.
    pub(super) weights: Vec<u16>,
    depths: Vec<u8>,
    ways: Vec<u8>,
    pub(super) found: u32,
    /// Votes that changed a payload.
    pub(super) changes: u32,
}

/// What became of one strand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StrandFate {
    Missing,
    /// Decoded, but shown wrong by parity.
    Wrong,
    /// `reads` stops at 255.
    Found {
        way: Way,
        reads: u8,
    },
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
    /// Every strand, if that was asked for.
    pub strands: Vec<StrandFate>,
}

impl BlockTable {
    pub(super) fn bytes(geometry: &Geometry) -> u64 {
        u64::from(geometry.data + geometry.parity) * (geometry.payload as u64 + 4)
    }

    pub(super) fn new(geometry: &Geometry) -> Self {
        let slots = (geometry.data + geometry.parity) as usize;
        let (payloads, weights) = (vec![0; slots * geometry.payload], vec![0; slots]);
        Self { payloads, weights, depths: vec![0; slots], ways: vec![0; slots], found: 0, changes: 0 }
    }

    /// A running majority: agreeing votes add up, and opposing ones cancel. A tie goes to the later vote, which
    /// may rest on more reads.
    #[inline]
    pub(super) fn add(&mut self, vote: &Vote, payload: &[u8]) {
        let index = usize::from(vote.index);
        let (held, weight) =
            (&mut self.payloads[index * payload.len()..][..payload.len()], &mut self.weights[index]);
        if vote.weight == 0 || (*weight > 0 && held == payload) {
            *weight = (*weight + vote.weight).min(MAX_WEIGHT);
            self.depths[index] = self.depths[index].saturating_add(vote.reads);
            self.ways[index] = self.ways[index].min(vote.way);
        } else if vote.weight >= *weight {
            self.found += u32::from(*weight == 0);
            self.changes += 1;
            held.copy_from_slice(payload);
            *weight = (vote.weight - *weight).max(1);
            (self.depths[index], self.ways[index]) = (vote.reads, vote.way);
        } else {
            *weight -= vote.weight;
        }
    }

    pub(super) fn holds_other(&self, index: u16, payload: &[u8]) -> bool {
        let index = usize::from(index);
        self.weights[index] > 0 && !self.payloads[index * payload.len()..].starts_with(payload)
    }

    pub(super) fn nats_for(&self, index: u16, payload: &[u8]) -> f64 {
        let free = 1.0 - f64::from(self.found) / self.weights.len() as f64;
        let against = if self.holds_other(index, payload) { self.weights[usize::from(index)] } else { 0 };
        (-free.ln()).min(FREE_SLOT_NATS) - f64::from(against).min(TAKEN_SLOT_NATS)
    }

    /// `wrong` is known for a solved block only.
    pub(super) fn summarise(&self, wrong: Option<&[u32]>, lists_strands: bool) -> BlockSummary {
        let least = if wrong.is_some() { 1 } else { TRUSTED_WEIGHT };
        let fate = |((&weight, &depth), &way): ((&u16, &u8), &u8)| match weight >= least {
            true => StrandFate::Found { way: Way::ALL[usize::from(way)], reads: depth.max(1) },
            false => StrandFate::Missing,
        };
        let mut strands: Vec<_> = self.weights.iter().zip(&self.depths).zip(&self.ways).map(fate).collect();
        wrong.unwrap_or_default().iter().for_each(|&index| strands[index as usize] = StrandFate::Wrong);

        let (mut by_way, mut depths) = ([0; 4], [0; 256]);
        for strand in &strands {
            match *strand {
                StrandFate::Found { way, reads } => {
                    by_way[way as usize] += 1;
                    depths[usize::from(reads)] += 1;
                }
                _ => depths[0] += 1,
            }
        }
        BlockSummary {
            by_way,
            wrong: wrong.map_or(0, |wrong| wrong.len() as u32),
            is_solved: wrong.is_some(),
            depths: depths[..=depths.iter().rposition(|&strands| strands > 0).unwrap_or(0)].to_vec(),
            strands: if lists_strands { strands } else { Vec::new() },
        }
    }
}

impl BlockSummary {
    pub fn found(&self) -> u32 {
        self.by_way.iter().sum()
    }
}
