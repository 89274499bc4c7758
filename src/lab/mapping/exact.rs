//! Finding the design that a sequence is, base for base.

use xxhash_rust::xxh3::xxh3_64;

use super::designs::Designs;
use crate::Result;
use crate::dna::symbols::{N, is_unknown};
use crate::support::bits;
use crate::support::scratch::{Budget, ScratchVec};

/// A hash table of whole designs, with linear probing, half full.
pub(super) struct Exact {
    slots: ScratchVec<HashSlot>,
    /// For each length, whether a design has it. Raw reads then need no hash.
    lengths: Vec<bool>,
}

#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct HashSlot {
    /// The low bits of the design's hash.
    check: u32,
    /// The design's number from 1, so that 0 is a free slot.
    design: u32,
}

/// Reads have an N for every degenerate letter.
fn as_read(symbol: u8) -> u8 {
    if is_unknown(symbol) { N } else { symbol }
}

fn hash_of(symbols: &[u8], designs: &Designs) -> u64 {
    match designs.are_degenerate() {
        true => xxh3_64(&symbols.iter().copied().map(as_read).collect::<Vec<u8>>()),
        false => xxh3_64(symbols),
    }
}

impl Exact {
    pub(super) fn new(designs: &Designs, budget: &Budget) -> Result<Self> {
        let slots = ScratchVec::zeroed(2 * designs.len() as usize + 1, budget)?;
        let mut exact = Self { slots, lengths: vec![false; Designs::LONGEST + 1] };
        for design in 0..designs.len() {
            let (symbols, hash) = (designs.get(design), hash_of(designs.get(design), designs));
            // Of designs that read alike, two are enough to show that a read is of neither alone.
            let free = exact.probed(hash).find(|&slot| exact.slots[slot].design == 0);
            if let Some(slot) = free
                && exact.with_hash(hash).count() < 2
            {
                exact.slots[slot] = HashSlot { check: hash as u32, design: design + 1 };
            }
            exact.lengths[symbols.len()] = true;
        }
        Ok(exact)
    }

    fn probed(&self, hash: u64) -> impl Iterator<Item = usize> + use<> {
        let first = bits::scale(hash, self.slots.len() as u64) as usize;
        (first..self.slots.len()).chain(0..first)
    }

    /// The designs that may have this hash.
    fn with_hash(&self, hash: u64) -> impl Iterator<Item = u32> {
        let filled = self.probed(hash).map(|slot| self.slots[slot]).take_while(|slot| slot.design != 0);
        filled.filter(move |slot| slot.check == hash as u32).map(|slot| slot.design - 1)
    }

    /// The design that has these symbols, if just one has. They have no qualities.
    pub(super) fn find(&self, symbols: &[u8], designs: &Designs) -> Option<u32> {
        let hash = self.lengths.get(symbols.len())?.then(|| hash_of(symbols, designs))?;
        let mut equal = self.with_hash(hash).filter(|&design| {
            let own = designs.get(design);
            own == symbols || own.iter().copied().map(as_read).eq(symbols.iter().copied().map(as_read))
        });
        equal.next().filter(|_| equal.next().is_none())
    }
}
