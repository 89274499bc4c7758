//! Strands to the lines of an order sheet.

use std::io::{self, Write};

use super::encoder::Encoder;
use crate::seqio::{Format, Records, SheetWriter};
use crate::simd::with_cpu;
use crate::strand::{Planes, Screen};

/// Text goes out in pieces of exactly this size. They stay in the cache and fill whole pages of the file,
/// which takes the system a third of the time of larger or ragged writes.
const PIECE_BYTES: usize = 128 << 10;

/// Spells the strands of an archive in order, with the header strands among them.
pub(super) struct Order<'a> {
    output: &'a mut (dyn Write + Send),
    /// Those not yet written, each with the slot that it goes before.
    header_strands: &'a [(u64, Vec<u8>)],
    slot: u64,
    records: Records,
    screen: Screen,
    strand: Planes,
    text: Vec<u8>,
}

impl<'a> Order<'a> {
    pub(super) fn new(encoder: &'a Encoder, format: Format, output: &'a mut (dyn Write + Send)) -> Self {
        let (sheet, mut text) = (SheetWriter::new(format, &encoder.header.name()), Vec::new());
        sheet.preamble(&mut text);
        let mut strand = Planes::default();
        strand.set_len(encoder.header.layout.shape.length);
        let (header_strands, screen) = (&encoder.header_strands[..], encoder.screen().clone());
        Self { output, header_strands, slot: 0, records: sheet.records(1), screen, strand, text }
    }

    /// Adds the next strands, as [`Planes::store`] keeps them.
    pub(super) fn write(&mut self, strands: &[[u64; 2]]) -> io::Result<()> {
        with_cpu!(|cpu| {
            for stored in strands.chunks_exact(self.strand.words()) {
                while let Some((_, letters)) =
                    self.header_strands.first().filter(|(slot, _)| *slot == self.slot)
                {
                    self.records.push(letters, &mut self.text);
                    self.header_strands = &self.header_strands[1..];
                }
                self.strand.load(stored);
                self.records.push(self.screen.spell(cpu, &self.strand), &mut self.text);
                self.slot += 1;
                while self.text.len() >= PIECE_BYTES {
                    self.output.write_all(&self.text[..PIECE_BYTES])?;
                    self.text.drain(..PIECE_BYTES);
                }
            }
            Ok(())
        })
    }

    pub(super) fn finish(self) -> io::Result<()> {
        self.output.write_all(&self.text)?;
        self.output.flush()
    }
}
