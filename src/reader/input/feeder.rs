//! Collecting reads that are handed over in memory into waves for the driver.

use super::wave::{CHUNK_READS, Chunk, Sink, WaveSize};
use crate::Result;
use crate::io::reads::Batch;

#[derive(Default)]
pub struct Feeder {
    chunks: Vec<Chunk>,
    /// For each input, the chunk that it is filling, and the records that it has given.
    streams: Vec<Stream>,
    size: WaveSize,
    calls: u64,
}

#[derive(Clone, Copy, Default)]
struct Stream {
    chunk: Option<usize>,
    records: u64,
}

impl Feeder {
    /// Lets `fill` add reads of one input, or of two in step, and gives it a number of its own.
    /// True if a wave is full.
    pub fn add(&mut self, stream: usize, is_in_step: bool, fill: impl FnOnce(&mut [Batch; 2], u64)) -> bool {
        self.streams.resize(self.streams.len().max(stream + 1), Stream::default());
        let Stream { chunk, records } = &mut self.streams[stream];
        let index =
            chunk.filter(|&index| self.chunks[index].batches[0].len() < CHUNK_READS).unwrap_or_else(|| {
                self.chunks.push(Chunk { stream, is_in_step, first_record: *records, ..Chunk::default() });
                self.chunks.len() - 1
            });
        let batches = &mut self.chunks[index].batches;
        let totals =
            |batches: &[Batch; 2]| [Batch::len, Batch::bases_len].map(|of| of(&batches[0]) + of(&batches[1]));
        let (before, first_before) = (totals(batches), batches[0].len());
        fill(batches, self.calls);
        let after = totals(batches);
        self.size.add(after[0] - before[0], after[1] - before[1]);
        (*chunk, *records, self.calls) =
            (Some(index), *records + (batches[0].len() - first_before) as u64, self.calls + 1);
        self.size.is_full(self.chunks.len())
    }

    /// Records that the driver has not had yet.
    pub fn waiting(&self) -> u64 {
        self.size.records()
    }

    pub fn flush(&mut self, driver: &mut impl Sink) -> Result<()> {
        self.streams.iter_mut().for_each(|stream| stream.chunk = None);
        self.size.next_wave();
        let chunks = std::mem::take(&mut self.chunks);
        if chunks.is_empty() {
            return Ok(());
        }
        driver.decode(&chunks);
        driver.absorb(false)
    }
}
