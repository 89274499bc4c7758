//! Decoding one stretch of a read as a strand: as it is, then with duplications undone.

use crate::code::Repair;
use crate::format::strand::{Planes, Workspace, Workspaces};
use crate::reader::archive::Archive;
use crate::reader::store::{Ballot, Votes, Way};
use crate::support::simd::{Cpu, Plain, with_cpu};

/// A read that passes checks of this strength is beyond doubt. Below it, the read's cluster is searched all the same.
const SURE_NATS: f32 = 16.0;
/// A read that passes checks of this strength is not tried as its reverse complement, which would hardly ever pass too.
const ONE_WAY_NATS: f32 = 20.0;
/// The least checking that vouches for a repair at a place that no flanks have shown.
pub(super) const LEAST_REPAIR_NATS: f32 = 8.0;

/// One task's buffers.
#[derive(Default)]
pub struct Algebra {
    /// The stretch as it is, and reversed.
    planes: [Planes; 2],
    workspaces: Workspaces,
    was_reversed: bool,
}

/// Where the votes for one read go, and what they say about it.
pub struct Voter<'a> {
    /// `None` if the read has voted before.
    pub votes: Option<&'a mut Votes>,
    pub reads: u32,
    /// The easiest way that the read can count as.
    pub way: Way,
    /// Evidence used up by trying many places.
    pub spent_nats: f32,
}

/// A strand read without search.
#[derive(Clone, Copy, Debug)]
pub struct Hit {
    pub archive: usize,
    pub slot: u64,
    pub is_reversed: bool,
    pub repair: Option<Repair>,
    pub is_sure: bool,
}

impl Voter<'_> {
    #[inline(always)]
    fn vote(&mut self, archive: &Archive, slot: u64, work: &Workspace, nats: f32, way: Way) {
        if let Some(votes) = &mut self.votes {
            let ballot = Ballot {
                weight: nats.clamp(2.0, ONE_WAY_NATS) as u8,
                salt: work.salt,
                reads: self.reads,
                way: way.max(self.way),
            };
            votes.push(archive.number, &archive.header.geometry, slot, &work.payload, ballot);
        }
    }
}

impl Algebra {
    /// The quick case: an exact strand that runs the way the last one did, in an archive with strong checks.
    #[inline(always)]
    pub(super) fn decode_plain<C: Cpu>(
        &mut self,
        cpu: C,
        archive: &Archive,
        symbols: &[u8],
        voter: &mut Voter,
    ) -> bool {
        if archive.check_nats < ONE_WAY_NATS || symbols.len() != archive.shape().length {
            return false;
        }
        let [forward, reversed] = &mut self.planes;
        forward.read(cpu, symbols);
        if self.was_reversed {
            reversed.set_to_reverse_complement(forward);
        }
        let work = self.workspaces.of(&archive.codec);
        let Some(slot) = archive.codec.decode(&self.planes[usize::from(self.was_reversed)], work) else {
            return false;
        };
        voter.vote(archive, slot, work, ONE_WAY_NATS, Way::Exact);
        true
    }

    /// Votes for what it finds. `is_reversed` is `None` where that is not known. Without `repairs` it takes only an
    /// exact strand.
    pub(super) fn decode(
        &mut self,
        archive: &Archive,
        symbols: &[u8],
        is_reversed: Option<bool>,
        repairs: bool,
        voter: &mut Voter,
    ) -> Option<Hit> {
        let shape = archive.shape();
        let reach = shape.t.map_or(7 * shape.length, |t| t * shape.k);
        if symbols.len().abs_diff(shape.length) > reach || shape.t.is_none() && symbols.len() < shape.length {
            return None;
        }
        with_cpu!(|cpu| self.decode_on(cpu, archive, symbols, is_reversed, repairs, voter))
    }

    #[inline(always)]
    fn decode_on<C: Cpu>(
        &mut self,
        cpu: C,
        archive: &Archive,
        symbols: &[u8],
        is_reversed: Option<bool>,
        repairs: bool,
        voter: &mut Voter,
    ) -> Option<Hit> {
        let first = is_reversed.unwrap_or(self.was_reversed);
        let directions = &[first, !first][..2 - usize::from(is_reversed.is_some())];
        self.planes[0].read(cpu, symbols);
        let (work, mut has_reversed) = (self.workspaces.of(&archive.codec), false);
        let ways = [(Way::Exact, archive.check_nats), (Way::Repaired, archive.repair_nats)];
        for &(way, nats) in &ways[..1 + usize::from(repairs)] {
            let (mut hit, nats): (Option<Hit>, f32) = (None, nats - voter.spent_nats);
            for &is_reversed in directions {
                let [forward, reversed] = &mut self.planes;
                if is_reversed && !std::mem::replace(&mut has_reversed, true) {
                    reversed.set_to_reverse_complement(forward);
                }
                let planes = &self.planes[usize::from(is_reversed)];
                let decoded = match way {
                    Way::Exact => archive.codec.decode(planes, work).map(|slot| (slot, None)),
                    _ => archive.codec.repair(cpu, planes, work).map(|(slot, repair)| (slot, Some(repair))),
                };
                let Some((slot, repair)) = decoded else { continue };
                self.was_reversed = is_reversed;
                voter.vote(archive, slot, work, nats, way);
                if let Some(votes) = voter.votes.as_mut().filter(|_| hit.is_some()) {
                    votes.make_ambiguous(&archive.header.geometry);
                }
                let is_sure = nats >= SURE_NATS && hit.is_none();
                hit = Some(Hit { archive: archive.number, slot, is_reversed, repair, is_sure });
                if way == Way::Exact && nats >= ONE_WAY_NATS {
                    break;
                }
            }
            if hit.is_some() {
                return hit;
            }
        }
        None
    }

    /// The strand that `read`, in its direction, is a copy of with duplications.
    #[cold]
    pub fn repaired(&mut self, archive: &Archive, read: &[u8]) -> Option<Vec<u8>> {
        self.planes[0].read(Plain, read);
        let work = self.workspaces.of(&archive.codec);
        archive.codec.repair(Plain, &self.planes[0], work).map(|_| work.strand.to_symbols())
    }
}
