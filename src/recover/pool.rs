//! Strands cut from reads, waiting to be clustered: four bit planes each, in records of one size.

use super::witness::Witness;
use crate::scratch::{Budget, ScratchVec};
use crate::simd::Cpu;
use crate::strand::planes_at;
use crate::{Error, Result, bits};

/// What is known about a pooled read besides its bases.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Label {
    pub(super) open: [bool; 2],
    /// Whether its flanks showed that it runs in the strand's direction.
    pub(super) is_forward: bool,
    /// Input records that it stands for and that have not been counted yet.
    pub(super) records: u32,
    /// The slot of its strand, if that is beyond doubt.
    pub(super) slot: Option<u64>,
}

/// Records that one thread has made and not yet added.
#[derive(Clone, Debug)]
pub(super) struct Records {
    words: Vec<u64>,
    plane_words: usize,
}

pub(crate) struct Pool {
    words: ScratchVec<u64>,
    plane_words: usize,
}

/// One pooled read.
#[derive(Clone, Copy)]
pub(super) struct Pooled<'a> {
    record: &'a [u64],
    plane_words: usize,
}

impl Records {
    /// A read that is much longer than a strand loses its end.
    #[inline(always)]
    pub(super) fn push<C: Cpu>(&mut self, cpu: C, symbols: &[u8], label: Label) {
        let kept = &symbols[..symbols.len().min(64 * self.plane_words)];
        let flags = [label.open[0], label.open[1] || kept.len() < symbols.len(), label.is_forward];
        let flags = flags.iter().rev().fold(0, |bits, &flag| bits << 1 | u64::from(flag));
        let slot = label.slot.map_or(0, |slot| slot + 1);
        self.words.push(kept.len() as u64 | flags << 12 | u64::from(label.records) << 15 | slot << 17);
        let start = self.words.len();
        self.words.resize(start + 4 * self.plane_words, 0);
        for word in 0..self.plane_words {
            let (first, second) = (planes_at(cpu, kept, 64 * word), planes_at(cpu, kept, 64 * word + 32));
            for plane in 0..4 {
                self.words[start + plane * self.plane_words + word] =
                    u64::from(first[plane]) | u64::from(second[plane]) << 32;
            }
        }
    }

    pub(super) fn clear(&mut self) {
        self.words.clear();
    }
}

impl Pool {
    pub(crate) fn new(strand_length: usize, budget: &Budget) -> Self {
        Self { words: ScratchVec::new(budget), plane_words: (strand_length + strand_length / 7).div_ceil(64) }
    }

    pub(super) fn records(&self) -> Records {
        Records { words: Vec::new(), plane_words: self.plane_words }
    }

    fn stride(&self) -> usize {
        1 + 4 * self.plane_words
    }

    pub(crate) fn len(&self) -> usize {
        self.words.len() / self.stride()
    }

    pub(super) fn add(&mut self, records: &Records) -> Result<()> {
        let reads = (self.len() + records.words.len() / self.stride()) as u64;
        if reads > u32::MAX.into() {
            let (what, advice) = ("the number of inexact reads".into(), "give a part of the reads");
            return Err(Error::Limit { what, value: reads, limit: u32::MAX.into(), advice });
        }
        self.words.extend_from_slice(&records.words)
    }

    /// Puts the one record of `records` in the place of a read.
    pub(super) fn replace(&mut self, read: u32, records: &Records) {
        let stride = self.stride();
        self.words[read as usize * stride..][..stride].copy_from_slice(&records.words);
    }

    #[inline(always)]
    pub(super) fn get(&self, read: u32) -> Pooled<'_> {
        Pooled {
            record: &self.words[read as usize * self.stride()..][..self.stride()],
            plane_words: self.plane_words,
        }
    }
}

impl<'a> Pooled<'a> {
    #[inline(always)]
    pub(super) fn len(self) -> usize {
        (self.record[0] & 0xfff) as usize
    }

    #[inline(always)]
    pub(super) fn label(self) -> Label {
        let field = |at: usize, count: usize| self.record[0] >> at & bits::low_mask(count);
        Label {
            open: [field(12, 1) == 1, field(13, 1) == 1],
            is_forward: field(14, 1) == 1,
            records: field(15, 2) as u32,
            slot: field(17, 47).checked_sub(1),
        }
    }

    /// Plane 0 or 1 of the bases, and at least one more word of no meaning.
    #[inline(always)]
    pub(super) fn plane(self, plane: usize) -> &'a [u64] {
        &self.record[1 + plane * self.plane_words..]
    }

    #[inline(always)]
    pub(super) fn witness<C: Cpu>(self, cpu: C, is_reversed: bool) -> Witness {
        let mut symbols = vec![0; self.len().next_multiple_of(32)];
        for (index, chunk) in symbols.as_chunks_mut::<32>().0.iter_mut().enumerate() {
            for plane in (0..4).rev() {
                chunk.iter_mut().for_each(|symbol| *symbol <<= 1);
                cpu.add_bits(chunk, (self.plane(plane)[index / 2] >> (index % 2 * 32)) as u32);
            }
        }
        symbols.truncate(self.len());
        let mut witness = Witness::new(symbols, self.label().open);
        if is_reversed {
            witness.reverse_complement();
        }
        witness
    }
}
