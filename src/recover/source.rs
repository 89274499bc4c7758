//! The read files as one stream of chunks, with mates side by side.

use std::collections::VecDeque;

use super::mates::Merger;
use super::reads::Reads;
use crate::Result;
use crate::seqio::{Batch, ReadFile, ReadPath};
use crate::simd::with_cpu;

const CHUNK_READS: usize = 1024;
/// Reads looked at to tell whether a file holds mates.
const HEAD_READS: usize = 96;
/// How many later files may hold a file's mates.
const LOOKAHEAD: usize = 8;

pub(crate) struct Source<'a> {
    unopened: VecDeque<ReadPath>,
    waiting: VecDeque<Opened<'a>>,
    /// One file, or two that hold mates.
    current: Vec<Opened<'a>>,
    merger: Option<Merger>,
    finished_bytes: u64,
    pub(crate) total_bytes: Option<u64>,
    pub(crate) inputs: Vec<Input>,
    pub(crate) warnings: Vec<String>,
    pub(crate) records: u64,
    pub(crate) has_ended: bool,
}

/// What was read from one file.
pub(crate) struct Input {
    pub(crate) path: String,
    pub(crate) records: u64,
    pub(crate) is_paired: bool,
}

struct Opened<'a> {
    file: ReadFile<'a>,
    head: Batch,
    input: usize,
}

/// Records that one thread takes from the source and turns into reads without holding it.
#[derive(Default)]
pub(crate) struct Chunk {
    batches: [Batch; 2],
    merger: Option<Merger>,
    is_interleaved: bool,
}

impl<'a> Source<'a> {
    pub(crate) fn from_paths(paths: Vec<ReadPath>) -> Self {
        Self {
            total_bytes: paths.iter().map(|path| path.size).sum(),
            unopened: paths.into(),
            waiting: VecDeque::new(),
            current: Vec::new(),
            merger: None,
            finished_bytes: 0,
            inputs: Vec::new(),
            warnings: Vec::new(),
            records: 0,
            has_ended: false,
        }
    }

    pub(crate) fn from_file(file: ReadFile<'a>) -> Result<Self> {
        let mut source = Self { total_bytes: None, ..Self::from_paths(Vec::new()) };
        source.enqueue(file)?;
        Ok(source)
    }

    pub(crate) fn bytes_consumed(&self) -> u64 {
        self.finished_bytes + self.current.iter().map(|opened| opened.file.bytes_consumed()).sum::<u64>()
    }

    /// False at the end of the last file.
    pub(crate) fn fill(&mut self, chunk: &mut Chunk) -> Result<bool> {
        loop {
            chunk.batches.iter_mut().for_each(Batch::clear);
            for (opened, batch) in self.current.iter_mut().zip(&mut chunk.batches) {
                if opened.head.is_empty() {
                    opened.file.fill(batch, CHUNK_READS)?;
                } else {
                    *batch = std::mem::take(&mut opened.head);
                }
                self.warnings.extend(opened.file.take_warnings());
                self.inputs[opened.input].records += batch.len() as u64;
                self.records += batch.len() as u64;
            }
            if chunk.batches.iter().any(|batch| !batch.is_empty()) {
                chunk.merger.clone_from(&self.merger);
                chunk.is_interleaved = self.current.len() == 1;
                return Ok(true);
            }
            if !self.advance()? {
                self.has_ended = true;
                return Ok(false);
            }
        }
    }

    fn enqueue(&mut self, mut file: ReadFile<'a>) -> Result<()> {
        let mut head = Batch::default();
        file.fill(&mut head, HEAD_READS)?;
        self.inputs.push(Input { path: file.path().display().to_string(), records: 0, is_paired: false });
        self.waiting.push_back(Opened { file, head, input: self.inputs.len() - 1 });
        Ok(())
    }

    /// Moves on to the next file, and to its mate if it has one.
    fn advance(&mut self) -> Result<bool> {
        self.finished_bytes = self.bytes_consumed();
        self.current.clear();
        while self.waiting.len() <= LOOKAHEAD {
            let Some(path) = self.unopened.pop_front() else { break };
            match ReadFile::open(&path)? {
                Some(file) => self.enqueue(file)?,
                None => self.finished_bytes += path.size.unwrap_or(0),
            }
        }
        let Some(first) = self.waiting.pop_front() else { return Ok(false) };
        let mate = self.waiting.iter().enumerate().find_map(|(index, second)| {
            Some((index, Merger::detect(first.head.iter().zip(second.head.iter()))?))
        });
        self.merger = match mate {
            Some((index, merger)) => {
                self.current.extend(self.waiting.remove(index));
                Some(merger)
            }
            None => Merger::detect(first.head.iter().step_by(2).zip(first.head.iter().skip(1).step_by(2))),
        };
        self.current.insert(0, first);
        self.current.iter().for_each(|opened| self.inputs[opened.input].is_paired = self.merger.is_some());
        Ok(true)
    }
}

impl Chunk {
    pub(crate) fn write_reads(&mut self, reads: &mut Reads) {
        reads.clear();
        let [first, second] = &self.batches;
        with_cpu!(|cpu| {
            let mut merged = [0, 0];
            if let Some(merger) = &mut self.merger {
                let pairs = if self.is_interleaved { first.len() / 2 } else { first.len().min(second.len()) };
                for pair in 0..pairs {
                    match self.is_interleaved {
                        true => merger.merge(cpu, first.get(2 * pair), first.get(2 * pair + 1), reads),
                        false => merger.merge(cpu, first.get(pair), second.get(pair), reads),
                    }
                }
                merged = if self.is_interleaved { [2 * pairs, 0] } else { [pairs, pairs] };
            }
            for (batch, merged) in self.batches.iter().zip(merged) {
                reads.append(batch, merged);
            }
        });
    }
}
