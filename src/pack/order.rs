//! Strands to the lines of an order sheet.

use std::io::{self, Write};

use super::encoder::Encoder;
use crate::archive::numbering::OrderNumbers;
use crate::seqio::{Records, SheetWriter};
use crate::simd::with_cpu;
use crate::strand::{Planes, Screen};

/// Text goes out in pieces of exactly this size. They stay in the cache and fill whole pages of the file,
/// which takes the system a third of the time of larger or ragged writes.
const PIECE_BYTES: usize = 128 << 10;

/// Spells the strands of an archive in order, with the header strands among them.
pub(super) struct Order<'a> {
    output: &'a mut (dyn Write + Send),
    numbers: OrderNumbers,
    header_strands: &'a [Vec<u8>],
    headers_written: usize,
    /// The numbers of the next strand, and of the next header strand.
    number: u64,
    header_number: u64,
    records: Records,
    screen: Screen,
    strand: Planes,
    text: Vec<u8>,
}

impl<'a> Order<'a> {
    pub(super) fn new(encoder: &'a Encoder, sheet: &SheetWriter, output: &'a mut (dyn Write + Send)) -> Self {
        let mut text = Vec::new();
        sheet.preamble(&mut text);
        let mut strand = Planes::default();
        strand.set_len(encoder.header.layout.shape.length);
        let (header_strands, screen) = (&encoder.header_strands[..], encoder.sieve.screen.clone());
        let numbers = encoder.design.numbers;
        Self {
            output,
            numbers,
            header_strands,
            headers_written: 0,
            number: 1,
            header_number: numbers.of_header_strand(0),
            records: sheet.records(1),
            screen,
            strand,
            text,
        }
    }

    /// Adds the next strands, as [`Planes::store`] keeps them.
    pub(super) fn write(&mut self, strands: &[[u64; 2]]) -> io::Result<()> {
        with_cpu!(|cpu| {
            for stored in strands.chunks_exact(self.strand.words()) {
                while self.number == self.header_number {
                    self.write_header_strand();
                }
                self.strand.load(stored);
                self.records.push(self.screen.spell(cpu, &self.strand), &mut self.text);
                self.number += 1;
                while self.text.len() >= PIECE_BYTES {
                    self.output.write_all(&self.text[..PIECE_BYTES])?;
                    self.text.drain(..PIECE_BYTES);
                }
            }
            Ok(())
        })
    }

    fn write_header_strand(&mut self) {
        self.records.push(&self.header_strands[self.headers_written], &mut self.text);
        self.number += 1;
        self.headers_written += 1;
        let has_more = self.headers_written < self.header_strands.len();
        self.header_number =
            if has_more { self.numbers.of_header_strand(self.headers_written as u64) } else { u64::MAX };
    }

    pub(super) fn finish(mut self) -> io::Result<()> {
        while self.number == self.header_number {
            self.write_header_strand();
        }
        self.output.write_all(&self.text)?;
        self.output.flush()
    }
}
