//! Keeping a run's reads while its archive is recovered, so that a pipe too can be read a second time.

use byteorder::{ByteOrder, LittleEndian};
use rayon::prelude::*;

use crate::dna::bases::{LETTERS, from_letter};
use crate::reader::{Chunk, Sink};
use crate::support::scratch::{Budget, Spool};
use crate::{Resources, Result, Stage};

/// The bytes before a record's bases: the hash of its name, and its length.
const RECORD_HEAD: usize = 12;
/// The most chunks that are played at once, to keep all threads busy.
const WAVE: usize = 32;

/// Reads at half a byte a base, without their qualities.
pub(crate) struct Tape {
    spool: Spool,
    names: Vec<String>,
    chunks: Vec<Taped>,
}

struct Taped {
    stream: usize,
    is_in_step: bool,
    /// Each batch's offset in the spool, and its bytes.
    batches: [(u64, usize); 2],
}

/// A sink whose reads also go to a tape, if there is one.
pub(crate) struct Taping<S> {
    pub(crate) sink: S,
    pub(crate) tape: Option<Tape>,
    /// How the last wave was taped.
    outcome: Result<()>,
}

impl Tape {
    pub(crate) fn new(budget: &Budget) -> Self {
        Self { spool: Spool::new(budget), names: Vec::new(), chunks: Vec::new() }
    }

    fn record(&self, chunk: &Chunk) -> Result<Taped> {
        let (mut batches, nibble) =
            ([(0, 0); 2], |letter: u8| if letter == b'N' { 4 } else { from_letter(letter) });
        for (batch, place) in chunk.batches.iter().zip(&mut batches) {
            let mut bytes = Vec::with_capacity(batch.bases_len() / 2 + (RECORD_HEAD + 1) * batch.len());
            for (index, record) in batch.iter().enumerate() {
                bytes.extend(batch.name(index).to_le_bytes());
                bytes.extend((record.bases.len() as u32).to_le_bytes());
                let (pairs, odd) = record.bases.as_chunks();
                bytes.extend(pairs.iter().map(|&[first, second]| nibble(first) | nibble(second) << 4));
                bytes.extend(odd.iter().copied().map(nibble));
            }
            *place = (self.spool.append(&bytes)?, bytes.len());
        }
        Ok(Taped { stream: chunk.stream, is_in_step: chunk.is_in_step, batches })
    }

    fn chunk(&self, &Taped { stream, is_in_step, batches }: &Taped) -> Result<Chunk> {
        let (mut chunk, mut letters) = (Chunk { stream, is_in_step, ..Chunk::default() }, Vec::new());
        for (batch, (offset, length)) in chunk.batches.iter_mut().zip(batches) {
            let mut bytes = vec![0; length];
            self.spool.read_at(offset, &mut bytes)?;
            let mut rest = &bytes[..];
            while let Some((head, after)) = rest.split_first_chunk::<RECORD_HEAD>() {
                let bases = LittleEndian::read_u32(&head[8..]) as usize;
                let (own, after) = after.split_at(bases.div_ceil(2));
                let letter = |nibble: u8| LETTERS.get(usize::from(nibble)).copied().unwrap_or(b'N');
                letters.clear();
                letters.extend(own.iter().flat_map(|byte| [letter(byte & 15), letter(byte >> 4)]));
                batch.push_named(&letters[..bases], &[], LittleEndian::read_u64(head));
                rest = after;
            }
        }
        Ok(chunk)
    }

    /// Gives `sink` every read again, in the same chunks.
    pub(crate) fn play(&self, sink: &mut impl Sink, resources: &Resources) -> Result<()> {
        sink.add_inputs(&self.names);
        let (mut first, wave_bytes) = (0, (resources.memory / 32).min(4 << 20) as usize);
        while first < self.chunks.len() {
            let mut bytes = 0;
            let has_room = |taped: &&Taped| {
                let so_far = bytes;
                bytes += taped.batches[0].1 + taped.batches[1].1;
                so_far < wave_bytes
            };
            let wave =
                &self.chunks[first..][..self.chunks[first..].iter().take(WAVE).take_while(has_room).count()];
            sink.decode(&wave.par_iter().map(|taped| self.chunk(taped)).collect::<Result<Vec<_>>>()?);
            sink.absorb(false)?;
            first += wave.len();
            resources.report(Stage::Measuring, first as u64, Some(self.chunks.len() as u64))?;
        }
        Ok(())
    }
}

impl<S> Taping<S> {
    pub(crate) fn new(sink: S, tape: Option<Tape>) -> Self {
        Self { sink, tape, outcome: Ok(()) }
    }
}

impl<S: Sink> Sink for Taping<S> {
    fn add_inputs(&mut self, names: &[impl AsRef<str>]) -> usize {
        self.tape
            .iter_mut()
            .for_each(|tape| tape.names.extend(names.iter().map(|name| name.as_ref().to_owned())));
        self.sink.add_inputs(names)
    }

    fn decode(&mut self, chunks: &[Chunk]) {
        if let Some(tape) = &mut self.tape {
            let taped: Result<Vec<Taped>> = chunks.par_iter().map(|chunk| tape.record(chunk)).collect();
            self.outcome = taped.map(|taped| tape.chunks.extend(taped));
        }
        self.sink.decode(chunks);
    }

    fn absorb(&mut self, is_near_end: bool) -> Result<()> {
        std::mem::replace(&mut self.outcome, Ok(()))?;
        self.sink.absorb(is_near_end)
    }

    fn is_done(&self) -> bool {
        self.sink.is_done()
    }
}
