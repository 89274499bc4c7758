//! Finding the design that a sequence is, base for base.

use xxhash_rust::xxh3::xxh3_64;

use super::degenerate::ANY;
use super::designs::Designs;
use crate::Result;
use crate::dna::symbols::is_unknown;
use crate::support::bits;
use crate::support::scratch::{Budget, ScratchVec};

/// A hash table with linear probing, half full.
pub(super) struct Exact {
    /// The low bits of a design's hash, and one more than its number; or zeros.
    slots: ScratchVec<[u32; 2]>,
    /// For each length, whether a design has it. Raw reads then need no hash.
    lengths: Vec<bool>,
}

/// Reads have an N for every degenerate letter.
fn as_read(symbol: u8) -> u8 {
    if is_unknown(symbol) { ANY } else { symbol }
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
            let alike = exact.probed(hash).take_while(|&slot| exact.slots[slot][1] != 0);
            let has_room = alike.filter(|&slot| exact.slots[slot][0] == hash as u32).count() < 2;
            let free = exact.probed(hash).find(|&slot| exact.slots[slot][1] == 0);
            if let Some(slot) = free.filter(|_| has_room) {
                exact.slots[slot] = [hash as u32, design + 1];
            }
            exact.lengths[symbols.len()] = true;
        }
        Ok(exact)
    }

    fn probed(&self, hash: u64) -> impl Iterator<Item = usize> + use<> {
        let first = bits::scale(hash, self.slots.len() as u64) as usize;
        (first..self.slots.len()).chain(0..first)
    }

    /// The design that has these symbols, if just one has. They have no qualities.
    pub(super) fn find(&self, symbols: &[u8], designs: &Designs) -> Option<u32> {
        let hash = self.lengths.get(symbols.len())?.then(|| hash_of(symbols, designs))?;
        let filled = self.probed(hash).map(|slot| self.slots[slot]).take_while(|slot| slot[1] != 0);
        let mut equal =
            filled.filter(|slot| slot[0] == hash as u32).map(|slot| slot[1] - 1).filter(|&design| {
                let own = designs.get(design);
                own == symbols || own.iter().copied().map(as_read).eq(symbols.iter().copied().map(as_read))
            });
        equal.next().filter(|_| equal.next().is_none())
    }
}
