//! Reading an archive back from its text, before anyone pays for it.

use std::io::Write;

use super::PackOptions;
use super::digest::{failure, read_batches};
use super::encoder::Encoder;
use super::held::{HeldText, unwritable};
use super::stock::Stock;
use crate::dna::bases;
use crate::format::parity::ParityEncoder;
use crate::format::strand::{Planes, Workspace};
use crate::support::simd::{Cpu, with_cpu};
use crate::{Recovery, Result, UnpackOptions};

/// Below this many strands, starting the reader's threads takes longer than they save.
const THREADED_STRANDS: u64 = 10_000;

/// Writes one archive's oligos, one a line, in the order of their numbers.
pub(super) fn write_in_turn(spans: &[Stock], archive: usize, output: &mut dyn Write) -> Result<()> {
    let lots = |of_header: bool| {
        let all = spans.iter().flat_map(|stock| stock.lots.iter().enumerate().map(move |lot| (stock, lot)));
        all.filter(move |(_, (_, lot))| lot.archive == archive && lot.block.is_none() == of_header)
    };
    let mut header_lines = Vec::new();
    for (stock, (lot, _)) in lots(true) {
        stock.visit(lot, |number, oligo| header_lines.push((number, [oligo, b"\n"].concat())))?;
    }
    let (mut header_lines, mut text) = (header_lines.into_iter().peekable(), Vec::new());
    for (stock, (lot, _)) in lots(false) {
        text.clear();
        stock.visit(lot, |number, oligo| {
            while let Some((_, line)) = header_lines.next_if(|&(before, _)| before < number) {
                text.extend(line);
            }
            text.extend_from_slice(oligo);
            text.push(b'\n');
        })?;
        output.write_all(&text).map_err(unwritable)?;
    }
    header_lines.try_for_each(|(_, line)| output.write_all(&line)).map_err(unwritable)
}

/// Whether `text` holds exactly the archive that `encoder` made, and the reader restores it.
///
/// The reader alone cannot show the first: parity mends a bad strand, and with few guards it takes some
/// sound strands for wrong because they also decode backwards.
pub(super) fn verify(encoder: &Encoder, text: &HeldText, options: &PackOptions) -> Result<()> {
    let (strands, data) =
        rayon::join(|| check_strands(encoder, text, options), || check_data(encoder, text, options));
    strands.and(data)
}

fn check_data(encoder: &Encoder, text: &HeldText, options: &PackOptions) -> Result<()> {
    let mut reader = UnpackOptions { resources: options.resources.clone(), ..UnpackOptions::default() };
    if encoder.header.layout.slots < THREADED_STRANDS {
        reader.resources.threads = 1;
    }
    let recovery = Recovery::from_reader(text.reader(), &reader)?;
    recovery.verify().map_err(|error| failure(format!("the reader says \"{error}\"")))?;
    let id = encoder.header.name();
    match &recovery.report().archive {
        Some(archive) if archive.id == id => Ok(()),
        _ => Err(failure(format!("the reader restores another archive than {id}"))),
    }
}

fn check_strands(encoder: &Encoder, text: &HeldText, options: &PackOptions) -> Result<()> {
    let mut proof = Proofreader::new(encoder, options);
    read_batches(text.reader(), |batch| {
        with_cpu!(|cpu| batch.iter().try_for_each(|record| proof.take(cpu, record.bases)))
    })?;
    match proof.number == encoder.header.layout.slots + encoder.header_oligos.len() as u64 {
        true => Ok(()),
        false => Err(failure(format!("the text ends after strand {}", proof.number))),
    }
}

/// Follows the oligos in the order of their numbers.
struct Proofreader<'a> {
    encoder: &'a Encoder<'a>,
    front: &'a [u8],
    back: &'a [u8],
    /// Oligos taken so far, and the data and parity strands among them.
    number: u64,
    slot: u64,
    bases: Vec<u8>,
    planes: Planes,
    work: Workspace,
    /// The payloads of the current block's strands.
    payloads: Vec<u8>,
    parity_encoder: ParityEncoder,
}

impl<'a> Proofreader<'a> {
    fn new(encoder: &'a Encoder<'a>, options: &'a PackOptions) -> Self {
        let [front, back] = options.flanks();
        Self {
            encoder,
            front,
            back,
            number: 0,
            slot: 0,
            bases: Vec::new(),
            planes: Planes::default(),
            work: encoder.codec.workspace(),
            payloads: Vec::new(),
            parity_encoder: ParityEncoder::new(&encoder.header.geometry),
        }
    }

    #[inline(always)]
    fn take<C: Cpu>(&mut self, cpu: C, oligo: &[u8]) -> Result<()> {
        let rank = (self.number - self.slot) as usize;
        self.number += 1;
        let has_more = self.slot < self.encoder.header.layout.slots;
        let is_exact = match has_more && self.number == self.encoder.design.numbers.of_slot(self.slot) {
            true => self.decode(cpu, oligo) == Some(self.slot),
            false if self.encoder.header_oligos.get(rank).is_some_and(|header| header == oligo) => {
                return Ok(());
            }
            false => false,
        };
        if !is_exact {
            return Err(failure(format!("strand {} is not exact, or not in its place", self.number)));
        }
        self.slot += 1;
        self.payloads.extend_from_slice(&self.work.payload);
        let geometry = &self.encoder.header.geometry;
        let block_strands = (geometry.data + geometry.parity) as usize;
        if self.payloads.len() == block_strands * geometry.payload {
            self.end_block((self.slot / block_strands as u64 - 1) as u32)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn decode<C: Cpu>(&mut self, cpu: C, oligo: &[u8]) -> Option<u64> {
        let letters = oligo.strip_prefix(self.front)?.strip_suffix(self.back)?;
        if memchr::memchr(b'N', letters).is_some() {
            return None;
        }
        self.bases.clear();
        self.bases.extend(letters.iter().map(|&letter| bases::from_letter(letter)));
        self.planes.read(cpu, &self.bases);
        self.encoder.codec.decode(&self.planes, &mut self.work)
    }

    fn end_block(&mut self, block: u32) -> Result<()> {
        let (mut data, mut parity) = ([Vec::new()], [Vec::new(), Vec::new()]);
        self.encoder.read_block(block, &mut data[0])?;
        self.parity_encoder.encode(&data, &mut parity);
        if self.payloads.strip_prefix(&data[0][..]) != Some(&parity[0]) {
            return Err(failure(format!(
                "a strand of block {} carries other bytes than were packed",
                block + 1
            )));
        }
        self.payloads.clear();
        Ok(())
    }
}
