//! The read files as one stream of chunks. Two files that hold each other's mates are read in step.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use super::pairing::are_mates;
use super::reads::PIECE_OVERLAP;
use super::wave::{CHUNK_READS, Chunk, Sink, WaveSize};
use crate::seqio::{Batch, ReadFile, ReadPath, Twins};
use crate::{Error, Resources, Result, Stage};

/// Later files that are opened to look for a file's mates by content.
const LOOKAHEAD: usize = 8;
/// If the whole input is no more than this many times what has been read, dear work waits for its end.
const NEAR_END: f64 = 1.3;

pub struct Source<'a> {
    /// By their places in the list that was given, and those places by the files' names.
    unopened: BTreeMap<usize, ReadPath>,
    by_name: HashMap<Vec<u8>, usize>,
    waiting: VecDeque<Opened<'a>>,
    /// One file, or two that are read in step.
    current: Vec<Opened<'a>>,
    /// The number of the first of those among the inputs, and the records that it has given.
    stream: usize,
    stream_records: u64,
    inputs: usize,
    finished_bytes: u64,
    total_bytes: Option<u64>,
    twins: Option<Twins>,
    pub warnings: Vec<String>,
    pub has_ended: bool,
}

struct Opened<'a> {
    file: ReadFile<'a>,
    /// Its first records, read to look for its mates; or a giant read that is being given out in pieces.
    head: Batch,
    /// Its name as an input. A container gives several in turn.
    name: Option<String>,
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
        Self {
            total_bytes: paths.iter().map(|path| path.size).sum(),
            twins: Twins::among(&paths.iter().map(ReadPath::shown).collect::<Vec<_>>()),
            by_name: paths.iter().map(|path| name_of(&path.shown()).to_vec()).zip(0..).collect(),
            unopened: paths.into_iter().enumerate().collect(),
            waiting: VecDeque::new(),
            current: Vec::new(),
            stream: 0,
            stream_records: 0,
            inputs: 0,
            finished_bytes: 0,
            warnings: Vec::new(),
            has_ended: false,
        }
    }

    pub fn from_file(file: ReadFile<'a>) -> Result<Self> {
        Ok(Self { total_bytes: None, waiting: [Opened::new(file)?].into(), ..Self::from_paths(Vec::new()) })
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
        self.finished_bytes + self.current.iter().map(|opened| opened.file.bytes_consumed()).sum::<u64>()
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
                _ => {}
            }
            self.current.iter_mut().for_each(|opened| wave.warnings.extend(opened.file.take_warnings()));
            let names: Vec<String> =
                self.current.iter().map(|opened| opened.file.path().display().to_string()).collect();
            let records = (first.len() + second.len()) as u64;
            let is_new = |(opened, name): (&Opened, &String)| {
                opened.name.as_ref().is_none_or(|known| known != name && records > 0)
            };
            if self.current.iter().zip(&names).any(is_new) {
                (self.stream, self.stream_records) = (self.inputs, 0);
                self.inputs += names.len();
                self.current
                    .iter_mut()
                    .zip(&names)
                    .for_each(|(opened, name)| opened.name = Some(name.clone()));
                wave.new_inputs.extend(names);
            }
            if let Some(twins) = &mut self.twins {
                let mut batches = chunk.batches.iter_mut().zip(&self.current);
                batches.try_for_each(|(batch, opened)| twins.drop_from(batch, opened.file.path()))?;
            }
            if records > 0 {
                (chunk.stream, chunk.first_record, chunk.is_in_step) =
                    (self.stream, self.stream_records, self.current.len() == 2);
                self.stream_records += chunk.batches[0].len().max(chunk.batches[1].len()) as u64;
                return Ok(true);
            }
            if !self.advance()? {
                return Ok(false);
            }
        }
    }

    /// Moves on to the next file, and to its mate if it has one.
    fn advance(&mut self) -> Result<bool> {
        self.finished_bytes = self.bytes_consumed();
        self.current.clear();
        let has_room = |waiting: &VecDeque<Opened>| {
            waiting.len() <= LOOKAHEAD && !waiting.iter().any(|opened| opened.head.has_giant())
        };
        while has_room(&self.waiting)
            && let Some((_, path)) = self.unopened.pop_first()
        {
            self.open(&path)?;
        }
        let Some(first) = self.waiting.pop_front() else { return Ok(false) };
        let siblings: Vec<_> = siblings(first.file.path()).collect();
        if let Some(path) = siblings
            .iter()
            .find_map(|name| self.by_name.get(name).and_then(|&place| self.unopened.remove(&place)))
        {
            self.open(&path)?;
        }
        let by_content = |second: &Opened| are_mates([&first.head, &second.head]);
        let by_name = |second: &Opened| siblings.iter().any(|name| name == name_of(second.file.path()));
        let mate = (self.waiting.iter().position(|second| by_name(second) && by_content(second)))
            .or_else(|| self.waiting.iter().position(by_content))
            .or_else(|| self.waiting.iter().position(by_name));
        self.current.push(first);
        self.current.extend(mate.and_then(|index| self.waiting.remove(index)));
        Ok(true)
    }

    fn open(&mut self, path: &ReadPath) -> Result<()> {
        match ReadFile::open(path)? {
            Some(file) => self.waiting.push_back(Opened::new(file)?),
            None => self.finished_bytes += path.size.unwrap_or(0),
        }
        Ok(())
    }
}

impl<'a> Opened<'a> {
    fn new(mut file: ReadFile<'a>) -> Result<Self> {
        let mut head = Batch::default();
        file.fill(&mut head, CHUNK_READS)?;
        Ok(Self { file, head, name: None })
    }

    fn fill(&mut self, batch: &mut Batch) -> Result<()> {
        if self.head.is_empty() {
            self.file.fill(batch, CHUNK_READS)?;
            if !batch.has_giant() {
                return Ok(());
            }
            self.head = std::mem::take(batch);
        }
        match self.head.has_giant() {
            true => self.head.split_off_piece(batch, PIECE_OVERLAP),
            false => *batch = std::mem::take(&mut self.head),
        }
        Ok(())
    }
}

fn name_of(path: &Path) -> &[u8] {
    path.as_os_str().as_encoded_bytes()
}

/// The paths that a file of this one's mates may have. They differ in `R1` and `R2`, or in a last `_1` and `_2`.
fn siblings(path: &Path) -> impl Iterator<Item = Vec<u8>> {
    let name = name_of(path);
    let marks_mate = |&at: &usize| {
        let is_number = !name.get(at + 1).is_some_and(u8::is_ascii_digit);
        let is_last = name.get(at + 1).is_none_or(|&next| next == b'.');
        let follows = |marks: &[u8]| at > 0 && marks.contains(&name[at - 1]);
        b"12".contains(&name[at]) && is_number && (follows(b"Rr") || is_last && follows(b"_."))
    };
    // A folder's name may have such a mark too, which may be that of a run.
    let marks: Vec<usize> = (0..name.len()).rev().filter(marks_mate).take(4).collect();
    (1..1 << marks.len()).map(move |changed: usize| {
        let mut sibling = name.to_vec();
        let places = marks.iter().enumerate().filter(|(mark, _)| changed >> mark & 1 == 1);
        places.for_each(|(_, &at)| sibling[at] ^= b'1' ^ b'2');
        sibling
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_paths_of_mates_are_told_from_those_of_runs_and_parts() {
        let judged =
            |(first, second): (&str, &str)| siblings(Path::new(first)).any(|name| name == second.as_bytes());
        assert!(
            [("a_R1_001.fq", "a_R2_001.fq"), ("R1/a_R1.fq", "R2/a_R2.fq"), ("SRR5_1.fq", "SRR5_2.fq")]
                .into_iter()
                .all(judged)
        );
        assert!(
            ![("run1.fq", "run2.fq"), ("a_R1_001.fq", "a_R1_002.fq"), ("R11.fq", "R21.fq")]
                .into_iter()
                .any(judged)
        );
    }
}
