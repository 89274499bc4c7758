//! Files turned into frames, before the number of blocks is known.

use rayon::prelude::*;

use super::chunk::{CHUNK_BYTES, Chunk, ChunkReader};
use super::compression::{Compression, SMALL_INPUT_BYTES, Shrinker};
use super::frame::{END_BYTES, Head, Part};
use super::manifest::Manifest;
use super::stream::{Frames, Stream};
use crate::Result;
use crate::support::scratch::Budget;

/// Raw frames are cut at file boundaries about this far apart, so that a lost block takes few
/// neighbouring files with it.
const RAW_CUT_BYTES: usize = 32 << 10;
/// One chunk more than a small input fills, so the first batch shows whether the input is small.
const MIN_BATCH: usize = SMALL_INPUT_BYTES as usize / CHUNK_BYTES + 1;
/// The most chunks that are compressed at once, which bounds the memory.
const MAX_BATCH: usize = 16;

pub(crate) struct Draft {
    manifest: Frames,
    content: Frames,
    content_bytes: u64,
    file_count: u64,
    warnings: Vec<String>,
}

impl Draft {
    /// Reads and compresses everything. `progress` gets the bytes done and, unless a pipe is read, the total.
    pub(crate) fn build(
        mut input: impl ChunkReader,
        compression: Compression,
        budget: &Budget,
        progress: &(dyn Fn(u64, Option<u64>) -> Result<()> + Sync),
    ) -> Result<Self> {
        compression.validate()?;
        let total = input.total();
        progress(0, total)?;

        let mut content = Frames::new(budget);
        let batch_len = (2 * rayon::current_num_threads()).min(MAX_BATCH);
        let (mut batch, mut next) = (Vec::new(), Vec::new());
        input.read_batch(&mut batch, batch_len.max(MIN_BATCH))?;
        let shrinker = Shrinker::new(compression, input.position() <= SMALL_INPUT_BYTES);
        while !batch.is_empty() {
            let done = input.position();
            let (read, stored) = rayon::join(
                || input.read_batch(&mut next, batch_len),
                || store(&mut batch, Part::Content, &shrinker, &mut content),
            );
            read.and(stored)?;
            progress(done, total)?;
            std::mem::swap(&mut batch, &mut next);
        }

        Ok(Self {
            manifest: manifest_frames(input.manifest(), compression, budget)?,
            content,
            content_bytes: input.position(),
            file_count: input.manifest().entries.iter().filter(|entry| !entry.is_folder).count() as u64,
            warnings: input.warnings().to_vec(),
        })
    }

    /// The length of the stream that [`Self::finish`] gives.
    pub(crate) fn stream_len(&self, several_blocks: bool) -> u64 {
        let copies = 1 + u64::from(self.repeats_manifest(several_blocks));
        copies * self.manifest.len() + self.content.len() + END_BYTES
    }

    /// The stream length for `size` incompressible bytes that have no name.
    pub(crate) fn stream_len_for_size(size: u64) -> u64 {
        let chunk = CHUNK_BYTES as u64;
        let manifest_len = Manifest::nameless(size).to_bytes().len() as u64;
        let head_len = |offset, size| Head::raw(Part::Content, offset, size).to_bytes().len() as u64;
        let (full, rest) = (size / chunk, size % chunk);
        // An offset takes one more byte from each power of 128 on.
        let longer_offsets: u64 =
            (1..=9).map(|n| full.saturating_sub((1u64 << (7 * n)).div_ceil(chunk))).sum();
        let heads =
            full * head_len(0, chunk) + longer_offsets + u64::from(rest > 0) * head_len(size - rest, rest);
        size.saturating_add(Head::raw(Part::Manifest, 0, manifest_len).frame_len() + heads + END_BYTES)
    }

    pub(crate) fn finish(self, several_blocks: bool) -> Result<Stream> {
        let repeats_manifest = self.repeats_manifest(several_blocks);
        Stream::new(self.manifest, self.content, repeats_manifest)
    }

    pub(crate) fn content_bytes(&self) -> u64 {
        self.content_bytes
    }

    pub(crate) fn file_count(&self) -> u64 {
        self.file_count
    }

    /// One line for each link or special file that was left out.
    pub(crate) fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// A second copy helps only where some file can outlive the first block.
    fn repeats_manifest(&self, several_blocks: bool) -> bool {
        several_blocks && self.file_count > 1
    }
}

fn manifest_frames(manifest: &Manifest, compression: Compression, budget: &Budget) -> Result<Frames> {
    let bytes = manifest.to_bytes();
    let shrinker = Shrinker::new(compression, bytes.len() as u64 <= SMALL_INPUT_BYTES);
    let mut frames = Frames::new(budget);
    for (offset, piece) in (0..).step_by(CHUNK_BYTES).zip(bytes.chunks(CHUNK_BYTES)) {
        let chunk = Chunk { offset, bytes: piece.to_vec(), ..Chunk::default() };
        store(&mut [chunk], Part::Manifest, &shrinker, &mut frames)?;
    }
    Ok(frames)
}

fn store(batch: &mut [Chunk], part: Part, shrinker: &Shrinker, frames: &mut Frames) -> Result<()> {
    let encoded: Result<Vec<_>> = batch.par_iter_mut().map(|chunk| encode(chunk, part, shrinker)).collect();
    frames.extend(&encoded?.concat())
}

/// One compressed frame, or raw frames if they are no longer.
fn encode<'a>(chunk: &'a mut Chunk, part: Part, shrinker: &Shrinker) -> Result<Vec<(Head, &'a [u8])>> {
    let Chunk { offset, bytes, file_ends, compressed } = chunk;
    let whole = Head::raw(part, *offset, bytes.len() as u64);
    if let Some(body) = shrinker.shrink(bytes, compressed)? {
        let head = Head { compressed: true, stored: body.len() as u64, ..whole };
        if head.frame_len() < whole.frame_len() {
            return Ok(vec![(head, body)]);
        }
    }
    file_ends.dedup();
    let mut frames = Vec::new();
    let mut start = 0;
    for (index, &end) in file_ends.iter().chain([&bytes.len()]).enumerate() {
        // A file that goes on in the next chunk counts as large.
        let next_is_small = file_ends.get(index + 1).is_some_and(|next| next - end < RAW_CUT_BYTES);
        if end > start && (end - start >= RAW_CUT_BYTES || !next_is_small) {
            frames.push((Head::raw(part, *offset + start as u64, (end - start) as u64), &bytes[start..end]));
            start = end;
        }
    }
    Ok(frames)
}
