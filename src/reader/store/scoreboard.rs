//! How the votes on a block's strands stand, at two bytes a strand. It is always in memory, so that the search is
//! told the same wherever the votes themselves are kept.

use super::table::MAX_WEIGHT;
use super::votes::Vote;

/// The most that speaks for a candidate whose slot is one of few that are free. It stays below a strand's own checks,
/// as the strands in the other slots may be wrong.
pub const FREE_SLOT_NATS: f64 = 2.5;
/// The most that speaks against a candidate whose slot another payload has taken.
const TAKEN_SLOT_NATS: f64 = 6.0;
/// The low bits of a slot hold its weight, and the others a hash of its payload.
const WEIGHT: u16 = 63;
/// The weight of one read that passes strong checks.
const SURE_WEIGHT: u16 = 16;

#[derive(Default)]
pub(super) struct Scoreboard {
    /// Empty until the first vote, and again once the block is solved.
    slots: Vec<u16>,
    pub(super) found: u32,
}

#[inline(always)]
fn hash(payload: &[u8]) -> u16 {
    xxhash_rust::xxh3::xxh3_64(payload) as u16 & !WEIGHT
}

impl Scoreboard {
    pub(super) fn new(strands: u32) -> Self {
        Self { slots: vec![0; strands as usize], found: 0 }
    }

    /// Keeps the same running majority as the block's table.
    #[inline(always)]
    pub(super) fn add(&mut self, vote: &Vote, payload: &[u8]) {
        let (slot, hash) = (&mut self.slots[usize::from(vote.index)], hash(payload));
        let (weight, added) = (*slot & WEIGHT, u16::from(vote.weight));
        self.found += u32::from(weight == 0 && added > 0);
        *slot = match *slot & !WEIGHT == hash {
            true => hash | (weight + added).min(MAX_WEIGHT),
            false if added >= weight.max(1) => hash | (added - weight).clamp(1, MAX_WEIGHT),
            false => *slot - added,
        };
    }

    pub(super) fn is_sure_of(&self, index: u16) -> bool {
        self.slots.get(usize::from(index)).is_some_and(|slot| slot & WEIGHT >= SURE_WEIGHT)
    }

    /// The weight of the strand's payload, if that is another.
    pub(super) fn against(&self, index: u16, payload: &[u8]) -> u16 {
        let slot = self.slots.get(usize::from(index)).filter(|&slot| slot & !WEIGHT != hash(payload));
        slot.map_or(0, |slot| slot & WEIGHT)
    }

    pub(super) fn nats_for(&self, index: u16, payload: &[u8]) -> f64 {
        let free = 1.0 - f64::from(self.found) / self.slots.len().max(1) as f64;
        (-free.ln()).min(FREE_SLOT_NATS) - f64::from(self.against(index, payload)).min(TAKEN_SLOT_NATS)
    }
}
