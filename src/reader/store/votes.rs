//! Votes for strands, collected by one task and handed to the stores in input order.

use crate::format::Geometry;
use crate::format::strand::MAX_SALTS;

/// How a strand was decoded, easiest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Way {
    Exact,
    Repaired,
    Searched,
    Assembled,
}

impl Way {
    pub const ALL: [Self; 4] = [Self::Exact, Self::Repaired, Self::Searched, Self::Assembled];
}

/// What speaks for a strand.
#[derive(Clone, Copy, Debug)]
pub struct Ballot {
    /// About the evidence in nats; zero only counts reads.
    pub weight: u8,
    pub reads: u32,
    pub way: Way,
    /// The salt that the strand was made with, which its payload does not show.
    pub salt: u16,
}

/// One vote for a strand's payload.
#[derive(Clone, Copy, Debug, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Vote {
    pub block: u32,
    pub index: u16,
    pub archive: u16,
    /// The strand's salt, and above its 13 bits the [`Way`].
    salt_and_way: u16,
    pub weight: u8,
    pub reads: u8,
}

/// The low bits of [`Vote::salt_and_way`] that hold the salt.
const SALT_BITS: u32 = MAX_SALTS.ilog2() + 1;

impl Vote {
    pub(super) fn salt(&self) -> u16 {
        self.salt_and_way % (1 << SALT_BITS)
    }

    pub(super) fn way(&self) -> u8 {
        (self.salt_and_way >> SALT_BITS) as u8
    }
}

/// A vote that is held back, with its payload.
#[derive(Clone, Debug)]
pub struct HeldVote {
    pub vote: Vote,
    pub payload: Vec<u8>,
}

#[derive(Default)]
pub struct Votes {
    pub votes: Vec<Vote>,
    pub payloads: Vec<u8>,
    /// The two readings of each read that decodes both ways round, as a weak check allows now and then.
    pub ambiguous: Vec<[HeldVote; 2]>,
}

impl Votes {
    #[inline(always)]
    pub fn push(&mut self, archive: usize, geometry: &Geometry, slot: u64, payload: &[u8], ballot: Ballot) {
        let strands = u64::from(geometry.data + geometry.parity);
        let (block, index) = ((slot / strands) as u32, (slot % strands) as u16);
        let (reads, salt_and_way) =
            (ballot.reads.min(255) as u8, ballot.salt | (ballot.way as u16) << SALT_BITS);
        self.votes.push(Vote {
            block,
            index,
            archive: archive as u16,
            salt_and_way,
            weight: ballot.weight,
            reads,
        });
        self.payloads.extend_from_slice(payload);
    }

    /// Counts more reads for a strand that is known.
    pub fn push_reads(&mut self, archive: usize, geometry: &Geometry, slot: u64, reads: u32) {
        let ballot = Ballot { weight: 0, reads, way: Way::Assembled, salt: 0 };
        self.push(archive, geometry, slot, &[0; Geometry::MAX_PAYLOAD][..geometry.payload], ballot);
    }

    /// Holds the last two votes back, as readings of one read in its two orientations.
    pub fn make_ambiguous(&mut self, geometry: &Geometry) {
        let mut pop = || {
            let vote = self.votes.pop()?;
            Some(HeldVote { vote, payload: self.payloads.split_off(self.payloads.len() - geometry.payload) })
        };
        let readings = pop().zip(pop());
        self.ambiguous.extend(readings.map(<[_; 2]>::from));
    }

    pub fn clear(&mut self) {
        self.votes.clear();
        self.payloads.clear();
        self.ambiguous.clear();
    }
}
