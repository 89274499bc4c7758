//! Making an archive's strands again, from its data and from what the reader noted of each.

use std::ops::Range;

use rayon::prelude::*;

use crate::Result;
use crate::format::header::Header;
use crate::format::numbering::{header_seeds, order_numbers};
use crate::format::strand::{BATCH, Codec, header};
use crate::lab::mapping::Designs;
use crate::reader::{KnownArchive, Store, StrandNotes};
use crate::support::scratch::{Budget, ScratchVec};

/// A strand that was not decoded may have any salt. It is made with each up to so many beyond the highest that its
/// block shows.
const SPARE_SALTS: u32 = 2;
/// The most salts that such a strand is made with, as each costs an encoding and a design to map onto.
const MOST_SALTS: u32 = 48;
/// Seeds that are tried for each header strand: the packer skips those that break its limits.
const SEEDS_A_HEADER: usize = 4;
/// Header strands are checked against the default GC limits, to tell one that was never ordered from a lost one.
const USUAL_GC: [f64; 2] = [0.4, 0.6];

/// One archive's part of some designs.
pub(super) struct Remade {
    /// Among the archives of the findings.
    pub(super) number: usize,
    pub(super) header: Header,
    /// The first of these are header strands.
    pub(super) designs: Range<u32>,
    /// For each of those: its seed, and whether it has a usual GC content.
    seeds: Vec<(u32, bool)>,
    pub(super) slots: ScratchVec<Slot>,
}

/// One data or parity strand.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(super) struct Slot {
    pub(super) notes: StrandNotes,
    /// The designs that the strand may be: none if its payload is not known, and several if only its salt is not.
    first: u32,
    candidates: u16,
    /// Non-zero if it surely is one of them.
    is_sure: u16,
}

impl Slot {
    /// The design that the strand is, as far as the `counts` of reads tell.
    pub(super) fn design(&self, counts: &[[u32; 2]]) -> Option<u32> {
        let best = (self.first..self.first + u32::from(self.candidates))
            .rev()
            .max_by_key(|&design| counts[design as usize])?;
        (self.is_sure != 0 || counts[best as usize][0] > 0).then_some(best)
    }
}

impl Remade {
    /// Appends the archive's strands to `designs`.
    pub(super) fn new(
        number: usize,
        known: &KnownArchive,
        store: &Store,
        designs: &mut Designs,
        budget: &Budget,
    ) -> Result<Option<Self>> {
        let Some(decoded) = &known.decoded else { return Ok(None) };
        let (header, first) = (decoded.header, designs.len());
        let mut remade =
            Self { number, header, designs: first..first, seeds: Vec::new(), slots: ScratchVec::new(budget) };
        remade.add_header_strands(known, designs)?;
        let codec = Codec::new(header.layout)?;
        for (block, summary) in (0..).zip(&decoded.blocks) {
            remade.add_block(&codec, store.strands(block)?, summary.is_solved, designs)?;
        }
        remade.designs.end = designs.len();
        Ok(Some(remade))
    }

    fn add_header_strands(&mut self, known: &KnownArchive, designs: &mut Designs) -> Result<()> {
        let (shape, record) = (self.header.layout.shape, self.header.to_record());
        let ordered = order_numbers(&self.header).header_strands() as usize
            + if self.has_trailing_headers() { 256 } else { 0 };
        let seen =
            header_seeds(&self.header).enumerate().filter(|(_, seed)| known.header_reads.contains_key(seed));
        // One misread seed may lie anywhere, so the middle one says how far the packer went.
        let seen: Vec<usize> = seen.map(|(step, _)| step).collect();
        let tree = header::tree(shape.k);
        for seed in header_seeds(&self.header)
            .take(SEEDS_A_HEADER * ordered.max(seen.get(seen.len() / 2).copied().unwrap_or(0)))
        {
            let bases = header::encode(&tree, &record, self.header.tag(), seed, shape.length);
            let gc = bases.iter().filter(|base| matches!(base, 1 | 2)).count() as f64 / shape.length as f64;
            self.seeds.push((seed, (USUAL_GC[0]..=USUAL_GC[1]).contains(&gc)));
            designs.push(&bases)?;
        }
        Ok(())
    }

    /// Strands with many guards get further header strands, whose number the header does not show.
    fn has_trailing_headers(&self) -> bool {
        3 * self.header.layout.guards > self.header.layout.shape.length
    }

    fn add_block(
        &mut self,
        codec: &Codec,
        (notes, payloads): (Vec<StrandNotes>, Vec<u8>),
        is_solved: bool,
        designs: &mut Designs,
    ) -> Result<()> {
        let layout = self.header.layout;
        let highest =
            notes.iter().filter(|notes| notes.way().is_some()).map(|notes| u32::from(notes.salt)).max();
        let possible = (highest.unwrap_or(0) + 1 + SPARE_SALTS).min(layout.salts);
        let mut messages = Vec::new();
        for (notes, payload) in notes.into_iter().zip(payloads.chunks_exact(layout.payload)) {
            let (salts, is_sure) = match notes.way() {
                Some(_) => (notes.salt.into()..u32::from(notes.salt) + 1, true),
                None => (0..if is_solved { possible.min(MOST_SALTS) } else { 0 }, possible <= MOST_SALTS),
            };
            let (slot, first) =
                (self.slots.len() as u64, designs.len().saturating_add(messages.len() as u32));
            self.slots.push(Slot {
                notes,
                first,
                candidates: salts.len() as u16,
                is_sure: is_sure.into(),
            })?;
            messages.extend(salts.map(|salt| ((slot, salt), payload)));
        }
        let encode = |work: &mut _, batch: &[_]| {
            codec.encode(batch, work).iter().flat_map(|strand| strand.to_symbols()).collect()
        };
        let batches: Vec<Vec<u8>> =
            messages.par_chunks(BATCH).with_min_len(64).map_init(|| codec.workspace(), encode).collect();
        batches
            .iter()
            .flat_map(|strands| strands.chunks_exact(layout.shape.length))
            .try_for_each(|strand| designs.push(strand))
    }

    pub(super) fn design_of_seed(&self, seed: u32) -> Option<u32> {
        self.seeds.iter().zip(self.designs.clone()).find(|(own, _)| own.0 == seed).map(|(_, design)| design)
    }

    /// The header strands that were ordered, each as its seed and its design. The header does not state the packer's
    /// limits: so those that were read count, and of the others the first that have a usual GC content.
    pub(super) fn header_strands(&self, counts: &[[u32; 2]]) -> Vec<(u32, u32)> {
        let all = || {
            self.seeds
                .iter()
                .zip(self.designs.clone())
                .map(|(&(seed, is_usual), design)| (seed, design, is_usual, counts[design as usize][0] > 0))
        };
        let mut count = order_numbers(&self.header).header_strands() as usize;
        if self.has_trailing_headers() {
            let until_last_read = all().rev().skip_while(|&(.., is_read)| !is_read);
            count = count.max(until_last_read.filter(|&(.., is_usual, is_read)| is_usual || is_read).count());
        }
        let mut unread = count.saturating_sub(all().filter(|&(.., is_read)| is_read).count());
        let ordered = all().filter(|&(.., is_usual, is_read)| {
            let is_guessed = !is_read && is_usual && unread > 0;
            unread -= usize::from(is_guessed);
            is_guessed || is_read
        });
        ordered.map(|(seed, design, ..)| (seed, design)).take(count).collect()
    }
}
