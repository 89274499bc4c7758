//! One thread's votes for strands, handed to the store a chunk at a time.

use super::table::{Vote, Way};
use crate::archive::Geometry;

pub(super) struct Votes {
    pub(super) votes: Vec<Vote>,
    pub(super) payloads: Vec<u8>,
    pub(super) twins: Vec<Twins>,
    geometry: Geometry,
}

/// The two readings of a read that decodes both ways round, as a weak check allows now and then.
/// The wrong one is likely to claim a slot that is taken.
pub(super) type Twins = [(Vote, Vec<u8>); 2];

impl Votes {
    pub(super) fn new(geometry: Geometry) -> Self {
        Self { votes: Vec::new(), payloads: Vec::new(), twins: Vec::new(), geometry }
    }

    #[inline(always)]
    pub(super) fn push(&mut self, slot: u64, payload: &[u8], weight: u16, reads: u32, way: Way) {
        let strands = u64::from(self.geometry.data + self.geometry.parity);
        let (block, index) = ((slot / strands) as u32, (slot % strands) as u32);
        self.add(Vote { block, index, weight, reads: reads.min(255) as u8, way: way as u8 }, payload);
    }

    #[inline(always)]
    pub(super) fn add(&mut self, vote: Vote, payload: &[u8]) {
        self.votes.push(vote);
        self.payloads.extend_from_slice(payload);
    }

    /// Counts more reads for a strand that is known.
    pub(super) fn push_reads(&mut self, slot: u64, reads: u32) {
        self.push(slot, &[0; Geometry::MAX_PAYLOAD][..self.geometry.payload], 0, reads, Way::Searched);
    }

    /// Holds the last two votes back, as readings of one read.
    pub(super) fn make_twins(&mut self) {
        let mut pop =
            || Some((self.votes.pop()?, self.payloads.split_off(self.votes.len() * self.geometry.payload)));
        let twins = pop().zip(pop());
        self.twins.extend(twins.map(<[_; 2]>::from));
    }
}
