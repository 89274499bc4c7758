//! Ranges of the content, read from their frames.

use std::collections::VecDeque;
use std::ops::Range;

use rayon::ThreadPool;
use rayon::prelude::*;

use super::index::Frame;
use super::stored::Stored;
use crate::{Resources, Result};

/// Raw frames are copied in pieces that stay in the processor's cache.
const RAW_BUFFER_BYTES: usize = 1 << 18;
/// The most frames that are inflated ahead, which bounds the memory.
const MAX_FRAMES_AHEAD: usize = 16;

/// Quick when ranges are asked for in rising order.
pub(crate) struct ContentReader<'a> {
    stream: &'a Stored,
    frames: &'a [Frame],
    /// Expands frames. The sink runs on the caller's thread, so a writer need not be `Send`.
    pool: ThreadPool,
    /// Compressed frames expanded ahead of need, with their offsets.
    expanded: VecDeque<(u64, Vec<u8>)>,
    raw: Vec<u8>,
    resources: Resources,
}

impl<'a> ContentReader<'a> {
    pub(super) fn new(stream: &'a Stored, frames: &'a [Frame], resources: &Resources) -> Result<Self> {
        let (pool, resources) = (resources.thread_pool()?, resources.clone());
        Ok(Self { stream, frames, pool, expanded: VecDeque::new(), raw: Vec::new(), resources })
    }

    /// Hands a range that [`is_readable`] accepts to `sink`, in pieces.
    pub(crate) fn copy(
        &mut self,
        range: Range<u64>,
        mut sink: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        // An empty file has no frame.
        self.resources.check_interruption()?;
        for (index, piece) in overlaps(self.frames, range) {
            self.resources.check_interruption()?;
            let frame = &self.frames[index];
            if frame.is_compressed() {
                sink(&self.expand(index)?[piece.start as usize..piece.end as usize])?;
                continue;
            }
            self.raw.resize(RAW_BUFFER_BYTES, 0);
            for start in piece.clone().step_by(RAW_BUFFER_BYTES) {
                let buffer = &mut self.raw[..RAW_BUFFER_BYTES.min((piece.end - start) as usize)];
                self.stream.read_at(frame.body + start, buffer)?;
                sink(buffer)?;
            }
        }
        Ok(())
    }

    fn expand(&mut self, index: usize) -> Result<&[u8]> {
        while self.expanded.front().is_some_and(|(offset, _)| *offset != self.frames[index].offset) {
            self.expanded.pop_front();
        }
        if self.expanded.is_empty() {
            let ahead = (2 * self.pool.current_num_threads()).min(MAX_FRAMES_AHEAD);
            let expansions = (self.frames[index..].par_iter().take(ahead).enumerate())
                .filter(|(later, frame)| {
                    *later == 0 || frame.is_compressed() && frame.is_readable(self.stream)
                })
                .map(|(_, frame)| Ok((frame.offset, frame.read(self.stream)?)));
            self.expanded = self.pool.install(|| expansions.collect::<Result<_>>())?;
        }
        Ok(&self.expanded[0].1)
    }
}

/// Whether every byte of `range` can be had. Raw frames serve in part, compressed ones only whole.
pub(super) fn is_readable(stream: &Stored, frames: &[Frame], range: Range<u64>) -> bool {
    let pieces = overlaps(frames, range.clone()).filter(|(index, piece)| {
        let frame = &frames[*index];
        if frame.is_compressed() {
            frame.is_readable(stream)
        } else {
            stream.has(frame.body + piece.start, piece.end - piece.start)
        }
    });
    pieces.map(|(_, piece)| piece.end - piece.start).sum::<u64>() == range.end - range.start
}

/// The frames that hold some of `range`, each with that stretch counted from the frame's start.
fn overlaps(frames: &[Frame], range: Range<u64>) -> impl Iterator<Item = (usize, Range<u64>)> {
    let first = frames.partition_point(|frame| frame.end() <= range.start);
    (first..).zip(&frames[first..]).map_while(move |(index, frame)| {
        let (start, end) = (range.start.max(frame.offset), range.end.min(frame.end()));
        (start < end).then(|| (index, start - frame.offset..end - frame.offset))
    })
}
