//! Inserts cut from reads and waiting to be clustered: four bit planes each, in records of one size.

use crate::Result;
use crate::recover::input::{End, check_count};
use crate::scratch::{Budget, ScratchVec};
use crate::simd::{Cpu, Plain, with_cpu};
use crate::strand::planes_at;

/// What is known about an insert besides its bases.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label {
    pub origin: Origin,
    pub ends: [End; 2],

    /// Whether its flanks showed that it runs in the strand's direction.
    pub is_forward: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Origin {
    /// The insert's strand is beyond doubt. It is here so that the other reads of that strand need no search.
    Known { archive: usize, slot: u64 },
    /// The insert was cut from this read of the backlog, by this set of flanks.
    Waiting { read: u32, flanks: usize },
}

/// A [`Label`] and a length as a record's first words hold them.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Head {
    /// The read's number, or the low bits of the slot.
    source: u32,
    /// The flanks, or the archive.
    owner: u16,
    len: u16,
    missing: [u16; 2],
    high_slot: u16,
    flags: u16,
}

const HEAD_WORDS: usize = size_of::<Head>() / 8;
const OPEN: [u16; 2] = [1, 2];
const FORWARD: u16 = 4;
const KNOWN: u16 = 8;

/// Records that one task has made and not yet added.
#[derive(Clone, Debug, Default)]
pub struct Records {
    words: Vec<u64>,
    plane_words: usize,
}

pub struct Unresolved {
    words: ScratchVec<u64>,
    plane_words: usize,
    budget: Budget,
}

/// One record.
#[derive(Clone, Copy)]
pub struct Record<'a> {
    words: &'a [u64],
    plane_words: usize,
}

impl Label {
    pub fn known(archive: usize, slot: u64, is_forward: bool) -> Self {
        Self { origin: Origin::Known { archive, slot }, ends: [End::EXACT; 2], is_forward }
    }

    fn head(&self, len: usize) -> Head {
        let (source, owner, kind) = match self.origin {
            Origin::Known { archive, slot } => (slot, archive, KNOWN),
            Origin::Waiting { read, flanks } => (read.into(), flanks, 0),
        };
        let open = OPEN[0] * u16::from(self.ends[0].is_open) + OPEN[1] * u16::from(self.ends[1].is_open);
        Head {
            source: source as u32,
            owner: owner as u16,
            len: len as u16,
            missing: self.ends.map(|end| end.missing.max(0) as u16),

            high_slot: (source >> 32) as u16,
            flags: kind | open | (FORWARD * u16::from(self.is_forward)),
        }
    }
}

impl Records {
    /// An insert that is much longer than a strand loses its end.
    pub fn push(&mut self, symbols: &[u8], mut label: Label) {
        let kept = &symbols[..symbols.len().min(64 * self.plane_words)];
        label.ends[1].is_open |= kept.len() < symbols.len();
        self.words.extend(bytemuck::cast::<_, [u64; HEAD_WORDS]>(label.head(kept.len())));
        let start = self.words.len();
        self.words.resize(start + 4 * self.plane_words, 0);
        with_cpu!(|cpu| for word in 0..self.plane_words {
            let (first, second) = (planes_at(cpu, kept, 64 * word), planes_at(cpu, kept, 64 * word + 32));
            for plane in 0..4 {
                self.words[start + plane * self.plane_words + word] =
                    u64::from(first[plane]) | u64::from(second[plane]) << 32;
            }
        });
    }

    /// Adds `first` to the number of every read, for reads that were numbered before they were in the backlog.
    pub fn renumber(&mut self, first: u32) {
        for record in self.words.chunks_exact_mut(HEAD_WORDS + 4 * self.plane_words) {
            let head: &mut Head =
                bytemuck::from_bytes_mut(bytemuck::cast_slice_mut(&mut record[..HEAD_WORDS]));
            head.source += if head.flags & KNOWN == 0 { first } else { 0 };
        }
    }
}

impl Unresolved {
    pub fn new(strand_length: usize, budget: &Budget) -> Self {
        let plane_words = (strand_length + strand_length / 7).div_ceil(64);
        Self { words: ScratchVec::new(budget), plane_words, budget: budget.clone() }
    }

    /// Drops all but the known strands, and makes room for strands of this length.
    pub fn restart(&mut self, strand_length: usize) -> Result<()> {
        let old = std::mem::replace(self, Self::new(strand_length, &self.budget));
        for record in (0..old.len() as u32).map(|index| old.get(index)) {
            if matches!(record.label().origin, Origin::Known { .. }) {
                let mut records = self.records();
                records.push(&record.symbols(Plain), record.label());
                self.add(&records)?;
            }
        }
        Ok(())
    }

    pub fn records(&self) -> Records {
        Records { words: Vec::new(), plane_words: self.plane_words }
    }

    #[inline(always)]
    fn stride(&self) -> usize {
        HEAD_WORDS + 4 * self.plane_words
    }

    pub fn len(&self) -> usize {
        self.words.len() / self.stride()
    }

    pub fn add(&mut self, records: &Records) -> Result<()> {
        check_count(self.len() + records.words.len() / self.stride())?;
        self.words.extend_from_slice(&records.words)
    }

    /// Puts the records in the places of these.
    pub fn replace(&mut self, indices: impl Iterator<Item = u32>, records: &Records) {
        let stride = self.stride();
        for (index, record) in indices.zip(records.words.chunks_exact(stride)) {
            self.words[index as usize * stride..][..stride].copy_from_slice(record);
        }
    }

    /// Brings these records into the cache. Loads that miss it cost far less side by side than between other work.
    pub fn fetch(&self, indices: &[u32]) {
        let (words, stride) = (&self.words[..], self.stride());
        let ends = |index: usize| words[index * stride] | words[(index + 1) * stride - 1];
        std::hint::black_box(indices.iter().fold(0, |any, &index| any | ends(index as usize)));
    }

    #[inline(always)]
    pub fn get(&self, index: u32) -> Record<'_> {
        Record {
            words: &self.words[index as usize * self.stride()..][..self.stride()],
            plane_words: self.plane_words,
        }
    }
}

impl<'a> Record<'a> {
    #[inline(always)]
    fn head(self) -> &'a Head {
        bytemuck::from_bytes(bytemuck::cast_slice(&self.words[..HEAD_WORDS]))
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        self.head().len.into()
    }

    #[inline(always)]
    pub fn label(self) -> Label {
        let Head { source, owner, missing, high_slot, flags, .. } = *self.head();

        Label {
            origin: match flags & KNOWN {
                0 => Origin::Waiting { read: source, flanks: owner.into() },
                _ => Origin::Known {
                    archive: owner.into(),
                    slot: u64::from(high_slot) << 32 | u64::from(source),
                },
            },
            ends: [0, 1].map(|end| End { missing: missing[end].into(), is_open: flags & OPEN[end] != 0 }),

            is_forward: flags & FORWARD != 0,
        }
    }

    /// Plane 0 or 1 of the bases, followed by at least one more word of no meaning; or plane 2 or 3, of the quality bins.
    #[inline(always)]
    pub(super) fn plane(self, plane: usize) -> &'a [u64] {
        &self.words[HEAD_WORDS + plane * self.plane_words..]
    }

    #[inline(always)]
    pub fn symbols<C: Cpu>(self, cpu: C) -> Vec<u8> {
        let mut symbols = vec![0; self.len().next_multiple_of(32)];
        for (index, chunk) in symbols.as_chunks_mut::<32>().0.iter_mut().enumerate() {
            for plane in (0..4).rev() {
                chunk.iter_mut().for_each(|symbol| *symbol <<= 1);
                cpu.add_bits(chunk, (self.plane(plane)[index / 2] >> (index % 2 * 32)) as u32);
            }
        }
        symbols.truncate(self.len());
        symbols
    }
}

#[cfg(test)]
impl Unresolved {
    /// These inserts, each as the read with its number.
    pub fn of(inserts: &[Vec<u8>], strand_length: usize) -> Self {
        let mut unresolved = Self::new(strand_length, &Budget::new(1 << 24));
        let mut records = unresolved.records();
        for (symbols, read) in inserts.iter().zip(0..) {
            let origin = Origin::Waiting { read, flanks: 0 };
            records.push(symbols, Label { origin, ..Label::known(0, 0, false) });
        }
        unresolved.add(&records).unwrap();
        unresolved
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_and_symbols_come_back_and_only_known_strands_outlive_a_restart() {
        let symbols: Vec<u8> = (0..140).map(|at| at % 15).collect();
        let origin = Origin::Waiting { read: 7, flanks: 300 };
        let waiting = Label { origin, ends: [End::open(9), End::EXACT], is_forward: true };
        let known = Label::known(500, 3 << 32 | 5, false);
        let mut unresolved = Unresolved::of(&[], 150);
        let mut records = unresolved.records();
        [waiting, known].into_iter().for_each(|label| records.push(&symbols, label));
        unresolved.add(&records).unwrap();
        assert_eq!((unresolved.get(0).label(), unresolved.get(0).symbols(Plain)), (waiting, symbols.clone()));
        unresolved.restart(400).unwrap();
        assert_eq!(
            (unresolved.len(), unresolved.get(0).label(), unresolved.get(0).symbols(Plain)),
            (1, known, symbols)
        );
    }
}
