//! The read files as one stream of chunks. Two files that hold each other's mates are read in step.

use std::sync::atomic::{AtomicBool, Ordering};

use super::lineup::Lineup;
use super::opened::Opened;
use super::wave::{Chunk, Sink, WaveSize};
use crate::io::reads::{OrderedSequences, ReadFile, ReadPath};
use crate::{Error, Resources, Result, Stage};

/// If the whole input is no more than this many times what has been read, dear work waits for its end.
const NEAR_END: f64 = 1.3;

pub struct Source<'a> {
    lineup: Lineup<'a>,
    /// One file, or two that are read in step.
    current: Vec<Opened<'a>>,
    /// The number of the first of those among the inputs, and the records that it has given.
    stream: usize,
    stream_records: u64,
    inputs: usize,
    total_bytes: Option<u64>,
    /// Whether the files have ended, and only reads that the intake held back are left.
    is_past_files: bool,
    pub warnings: Vec<String>,
    pub has_ended: bool,
}

/// Chunks that are decoded side by side.
#[derive(Default)]
struct Wave {
    chunks: Vec<Chunk>,
    /// How many of them are filled.
    len: usize,
    new_inputs: Vec<String>,
    warnings: Vec<String>,
    is_last: bool,
    is_near_end: bool,
    /// An error counts only once its wave is needed.
    failure: Option<Error>,
}

impl<'a> Source<'a> {
    pub fn from_paths(paths: Vec<ReadPath>) -> Self {
        Self::new(paths.iter().map(|path| path.size).sum(), Lineup::new(paths, None))
    }

    pub fn from_file(file: ReadFile<'a>) -> Result<Self> {
        Ok(Self::new(None, Lineup::new(Vec::new(), Some(file))))
    }

    fn new(total_bytes: Option<u64>, lineup: Lineup<'a>) -> Self {
        Self {
            lineup,
            current: Vec::new(),
            stream: 0,
            stream_records: 0,
            inputs: 0,
            total_bytes,
            is_past_files: false,
            warnings: Vec::new(),
            has_ended: false,
        }
    }

    /// For a caller that only wants the data, and counts no molecules: nothing is read ahead for its mates' sake.
    pub fn count_nothing(&mut self) {
        self.lineup.seeks_mates_in_archives = false;
    }

    /// Lets a copy of these designs be known for the order that it is.
    pub fn set_designs(&mut self, designs: OrderedSequences) {
        self.lineup.intake.set_designs(designs);
    }

    /// Whether what has been given is an order, as the input has no run.
    pub fn is_order(&self) -> bool {
        self.lineup.gave_order
    }

    /// What was passed over, and the next step, for an input that has given no read.
    pub fn reason_for_no_reads(&self) -> Option<&'static str> {
        self.lineup.intake.reason_for_no_reads()
    }

    /// Gives the driver reads until they end or it has enough.
    ///
    /// While one wave is decoded the next is parsed. While its output takes effect, which is work for one thread,
    /// another starts on the wave after that. Where a wave ends does not depend on when it was parsed.
    pub fn feed(&mut self, driver: &mut impl Sink, resources: &Resources) -> Result<()> {
        let (mut wave, mut next, mut size) = (Wave::default(), Wave::default(), WaveSize::default());
        self.fill(&mut wave, &mut size, resources, || false);
        loop {
            wave.failure.take().map_or(Ok(()), Err)?;
            driver.add_inputs(&std::mem::take(&mut wave.new_inputs));
            self.warnings.append(&mut wave.warnings);
            let Wave { is_last, is_near_end, .. } = wave;
            let fill_next = || {
                if !is_last {
                    self.fill(&mut next, &mut size, resources, || false)
                }
            };
            rayon::join(fill_next, || driver.decode(&wave.chunks[..wave.len]));

            (wave.len, wave.is_last) = (0, is_last || next.is_last || next.failure.is_some());
            let is_absorbed = AtomicBool::new(false);
            let absorb = || {
                let absorbed = driver.absorb(is_near_end);
                is_absorbed.store(true, Ordering::Relaxed);
                absorbed
            };
            let fill_ahead =
                || self.fill(&mut wave, &mut size, resources, || is_absorbed.load(Ordering::Relaxed));
            rayon::join(absorb, fill_ahead).0?;
            self.has_ended = is_last;
            if is_last || driver.is_done() {
                return Ok(());
            }
            std::mem::swap(&mut wave, &mut next);
        }
    }

    /// Goes on filling `wave` until it is full or `should_pause`.
    fn fill(
        &mut self,
        wave: &mut Wave,
        size: &mut WaveSize,
        resources: &Resources,
        should_pause: impl Fn() -> bool,
    ) {
        if wave.len == 0 {
            size.next_wave();
        }
        while !(size.is_full(wave.len) || wave.is_last || wave.failure.is_some() || should_pause()) {
            wave.chunks.resize_with(wave.chunks.len().max(wave.len + 1), Chunk::default);
            match self.fill_chunk(wave) {
                Ok(true) => {
                    wave.chunks[wave.len]
                        .batches
                        .iter()
                        .for_each(|batch| size.add(batch.len(), batch.bases_len()));
                    wave.len += 1;
                }
                Ok(false) => wave.is_last = true,
                Err(error) => wave.failure = Some(error),
            }
        }
        let done = self.bytes_consumed();
        wave.is_near_end =
            wave.is_last || self.total_bytes.is_some_and(|total| done as f64 * NEAR_END > total as f64);
        wave.failure = wave.failure.take().or(resources.report(Stage::Reading, done, self.total_bytes).err());
    }

    fn bytes_consumed(&self) -> u64 {
        let files = self.current.iter().filter_map(|opened| opened.file.as_ref());
        self.lineup.finished_bytes + files.map(ReadFile::bytes_consumed).sum::<u64>()
    }

    /// Fills the wave's next chunk. False at the end of the last file.
    fn fill_chunk(&mut self, wave: &mut Wave) -> Result<bool> {
        loop {
            let chunk = &mut wave.chunks[wave.len];
            let [first, second] = &mut chunk.batches;
            first.clear();
            second.clear();
            match &mut self.current[..] {
                [a, b] => <[_; 2]>::from(rayon::join(|| a.fill(first), || b.fill(second)))
                    .into_iter()
                    .collect::<Result<()>>()?,
                [only] => only.fill(first)?,
                _ if self.is_past_files => self.lineup.intake.release_parents(first)?,
                _ => {}
            }
            let has_records = !(first.is_empty() && second.is_empty());
            for (batch, opened) in chunk.batches.iter_mut().zip(&mut self.current) {
                self.lineup.intake.sift(&mut opened.arrival, batch)?;
                wave.warnings.extend(opened.file.iter_mut().flat_map(ReadFile::take_warnings));
            }
            wave.warnings.extend(self.lineup.warnings.drain(..).chain(self.lineup.intake.take_notes()));
            let longest = chunk.batches[0].len().max(chunk.batches[1].len());
            if longest > 0 {
                (chunk.stream, chunk.first_record, chunk.is_in_step) =
                    (self.stream, self.stream_records, self.current.len() == 2);
                self.stream_records += longest as u64;
                return Ok(true);
            } else if self.is_past_files {
                return Ok(false);
            } else if !has_records {
                self.advance(wave)?;
            }
        }
    }

    /// Moves on to the next file, and to its mate if it has one.
    fn advance(&mut self, wave: &mut Wave) -> Result<()> {
        self.current.drain(..).try_for_each(|opened| self.lineup.close(opened.file))?;
        self.current = self.lineup.next()?;
        self.is_past_files = self.current.is_empty();
        if !self.is_past_files {
            (self.stream, self.stream_records) = (self.inputs, 0);
            self.inputs += self.current.len();
            wave.new_inputs
                .extend(self.current.iter().map(|opened| opened.arrival.path.display().to_string()));
        }
        Ok(())
    }
}
