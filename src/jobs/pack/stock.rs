//! The strands of one span, which wait at two bits a base until the last of them is made.

use std::ops::Range;
use std::sync::Arc;

use super::spreading::Lot;
use crate::Result;
use crate::format::header::Header;
use crate::format::strand::Planes;
use crate::io::reads::name_of_archive;
use crate::support::scratch::{Budget, Spool};
use crate::support::simd::{Cpu, with_cpu};

/// Strands as [`Planes::store`] keeps them.
pub(crate) type StoredStrands = Vec<[u64; 2]>;

/// What all the oligos of an archive have in common.
pub(crate) struct OligoTemplate {
    pub(super) name: String,
    length: usize,
    flanks: [Vec<u8>; 2],
}

impl OligoTemplate {
    pub(crate) fn new(header: &Header, flanks: [&[u8]; 2]) -> Arc<Self> {
        let (name, length) = (name_of_archive(&header.name()), header.layout.shape.length);
        Arc::new(Self { name, length, flanks: flanks.map(<[u8]>::to_vec) })
    }

    /// The stored words of a strand.
    pub(super) fn words(&self) -> usize {
        Planes::stored_words(self.length)
    }

    pub(super) fn oligo_length(&self) -> usize {
        self.length + self.flanks[0].len() + self.flanks[1].len()
    }
}

pub(crate) struct Stock {
    spool: Spool,
    pub(super) lots: Vec<Lot>,
    /// For each lot, its label and where its strands start in the spool.
    pub(super) shelves: Vec<(Arc<OligoTemplate>, u64)>,
    end: u64,
}

impl Stock {
    pub(crate) fn new(budget: &Budget) -> Self {
        Self { spool: Spool::new(budget), lots: Vec::new(), shelves: Vec::new(), end: 0 }
    }

    /// Makes room for a lot, and returns its number.
    pub(crate) fn add(&mut self, lot: Lot, label: &Arc<OligoTemplate>) -> usize {
        self.shelves.push((Arc::clone(label), self.end));
        self.end += lot.strands() * (label.words() * size_of::<[u64; 2]>()) as u64;
        self.lots.push(lot);
        self.lots.len() - 1
    }

    /// Takes back the lots from this one on.
    pub(super) fn truncate(&mut self, lots: usize) {
        self.end = self.shelves.get(lots).map_or(self.end, |shelf| shelf.1);
        self.shelves.truncate(lots);
        self.lots.truncate(lots);
    }

    /// Gives a lot its strands, and those after it theirs if there are more.
    pub(crate) fn fill(&self, lot: usize, strands: &[[u64; 2]]) -> Result<()> {
        self.spool.write_at(self.shelves[lot].1, bytemuck::cast_slice(strands))
    }

    /// Appends some of a lot's strands to `strands`.
    pub(super) fn fetch(&self, lot: usize, places: Range<u32>, strands: &mut StoredStrands) -> Result<()> {
        let ((label, start), before) = (&self.shelves[lot], strands.len());
        strands.resize(before + places.len() * label.words(), [0; 2]);
        let offset = start + u64::from(places.start) * (label.words() * size_of::<[u64; 2]>()) as u64;
        self.spool.read_at(offset, bytemuck::cast_slice_mut(&mut strands[before..]))
    }

    /// Gives `visit` each oligo of a lot, with its number.
    pub(super) fn visit(&self, lot: usize, mut visit: impl FnMut(u64, &[u8])) -> Result<()> {
        let (label, mut strands, mut speller) = (&self.shelves[lot].0, Vec::new(), Speller::default());
        self.fetch(lot, 0..self.lots[lot].strands() as u32, &mut strands)?;
        with_cpu!(|cpu| {
            for (strand, place) in strands.chunks_exact(label.words()).zip(0..) {
                visit(self.lots[lot].number(place), speller.spell(cpu, label, strand));
            }
        });
        Ok(())
    }
}

/// Turns stored strands into letters, between their primers.
#[derive(Default)]
pub(super) struct Speller {
    planes: Planes,
    letters: Vec<u8>,
}

impl Speller {
    #[inline(always)]
    pub(super) fn spell<C: Cpu>(&mut self, cpu: C, label: &OligoTemplate, strand: &[[u64; 2]]) -> &[u8] {
        let [front, back] = &label.flanks;
        if self.planes.len() != label.length {
            self.planes.set_len(label.length);
        }
        self.planes.load(strand);
        self.letters.resize(front.len() + 64 * label.words() + back.len(), 0);
        self.planes.write_letters(cpu, &mut self.letters[front.len()..][..64 * label.words()]);
        if !(front.is_empty() && back.is_empty()) {
            self.letters[..front.len()].copy_from_slice(front);
            self.letters[front.len() + label.length..][..back.len()].copy_from_slice(back);
        }
        &self.letters[..label.oligo_length()]
    }
}
