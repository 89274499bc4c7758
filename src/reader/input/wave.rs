//! Reads are decoded in waves of chunks. Neither threads nor memory have a say in their sizes, so they change no result.

use crate::Result;
use crate::io::reads::Batch;

/// Records that one task takes from a file: about a millisecond of work. Even, so that mates stay together.
pub const CHUNK_READS: usize = 1024;
/// The records of the first wave. The first waves double, as the header may be in any of them.
const FIRST_WAVE: u64 = 2048;
/// Later waves have a sixteenth of the records so far, so that little is read beyond what is needed, and at least these.
const SMALL_WAVE: u64 = 4096;
/// The most records of a wave. Larger waves would leave threads idle little less often.
const LARGEST_WAVE: u64 = 49_152;
/// The most chunks of a wave, for inputs of many small files.
const MOST_CHUNKS: usize = 64;
/// Two waves are held at once, with qualities and what is kept of them: some 50 MB.
const LARGEST_WAVE_BASES: u64 = 8 << 20;

/// The next records of one input, or of two that are read in step.
#[derive(Debug, Default)]
pub struct Chunk {
    pub batches: [Batch; 2],
    /// The number of the first input; the second follows it.
    pub stream: usize,
    pub is_in_step: bool,
    /// How many records the first input gave before this chunk.
    pub first_record: u64,
}

/// What was read from one input.
#[derive(Clone, Debug, Default)]
pub struct Input {
    pub name: String,
    pub records: u64,
    pub is_paired: bool,
    /// Reads that were joined to a mate which they do not overlap.
    pub joined: u64,
}

impl Input {
    /// Appends an input for each name, and returns the number of the first.
    pub fn add(inputs: &mut Vec<Self>, names: &[impl AsRef<str>]) -> usize {
        inputs.extend(names.iter().map(|name| Self { name: name.as_ref().to_owned(), ..Self::default() }));
        inputs.len() - names.len()
    }
}

/// What takes the waves.
pub trait Sink: Send {
    /// Inputs are numbered in the order in which they are added. Returns the number of the first new one.
    fn add_inputs(&mut self, names: &[impl AsRef<str>]) -> usize;
    /// Decodes a wave on all threads. [`Self::absorb`] must follow.
    fn decode(&mut self, chunks: &[Chunk]);
    /// Lets the decoded wave take effect. `is_near_end` says that dear work should wait for the few reads left.
    fn absorb(&mut self, is_near_end: bool) -> Result<()>;
    /// Whether more reads would change nothing.
    fn is_done(&self) -> bool;
}

/// Waves start small, so that little is read beyond what is needed, and grow with the input.
#[derive(Default)]
pub struct WaveSize {
    earlier_records: u64,
    records: u64,
    bases: u64,
}

impl WaveSize {
    pub fn add(&mut self, records: usize, bases: usize) {
        self.records += records as u64;
        self.bases += bases as u64;
    }

    pub fn records(&self) -> u64 {
        self.records
    }

    pub fn is_full(&self, chunks: usize) -> bool {
        let least = self.earlier_records.clamp(FIRST_WAVE, SMALL_WAVE);
        let most_records = (self.earlier_records / 16).clamp(least, LARGEST_WAVE);
        self.records >= most_records || self.bases >= LARGEST_WAVE_BASES || chunks >= MOST_CHUNKS
    }

    pub fn next_wave(&mut self) {
        self.earlier_records += std::mem::take(&mut self.records);
        self.bases = 0;
    }
}
