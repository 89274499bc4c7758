//! The finished stream, handed out block by block.

use rayon::prelude::*;

use super::block::{self, Geometry};
use super::frame::{END_BYTES, END_TAG, HASH_BYTES, Head};
use super::hash::hash;
use crate::support::scratch::{Budget, ScratchVec, Spool};
use crate::{Error, Result};

/// Frames one after another, and where each starts.
pub(super) struct Frames {
    bytes: Spool,
    starts: ScratchVec<u64>,
}

impl Frames {
    pub(super) fn new(budget: &Budget) -> Self {
        Self { bytes: Spool::new(budget), starts: ScratchVec::new(budget) }
    }

    pub(super) fn len(&self) -> u64 {
        self.bytes.len()
    }

    pub(super) fn extend(&mut self, frames: &[(Head, &[u8])]) -> Result<()> {
        let (first, mut end) = (self.starts.len(), self.len());
        for (head, _) in frames {
            self.starts.push(end)?;
            end += head.frame_len();
        }
        frames.par_iter().zip(&self.starts[first..]).try_for_each(|((head, body), &start)| {
            let head = head.to_bytes();
            self.bytes.write_at(start, &head)?;
            self.bytes.write_at(start + head.len() as u64, body)
        })
    }
}

pub(crate) struct Stream {
    manifest: Frames,
    content: Frames,
    repeats_manifest: bool,
    hash: [u8; 32],
}

impl Stream {
    pub(super) fn new(manifest: Frames, content: Frames, repeats_manifest: bool) -> Result<Self> {
        let mut stream = Self { manifest, content, repeats_manifest, hash: [0; 32] };
        stream.hash = hash(stream.end_frame_start(), &|at, out| stream.read_at(at, out))?;
        Ok(stream)
    }

    pub(crate) fn len(&self) -> u64 {
        self.end_frame_start() + END_BYTES
    }

    /// BLAKE3 of everything before the end frame.
    pub(crate) fn hash(&self) -> [u8; 32] {
        self.hash
    }

    /// Replaces `out` with the payloads of a block's data strands.
    pub(crate) fn read_block(
        &self,
        geometry: &Geometry,
        archive_id: u32,
        block: u32,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        if !geometry.is_valid() || geometry.capacity() < self.len() || block >= geometry.blocks {
            let reason = format!("{geometry:?} has no block {block} of a stream of {} bytes", self.len());
            return Err(Error::parameter("geometry", reason));
        }
        let start = u64::from(block) * geometry.piece_len();
        out.resize(geometry.block_len(), 0);
        self.read_at(start, &mut out[geometry.piece()])?;
        let first_frame = self.next_frame(start).map(|at| at - start).filter(|&at| at < geometry.piece_len());
        block::seal(geometry, archive_id, block, first_frame, out);
        Ok(())
    }

    /// The runs of frames before the end frame, each with its position.
    fn sections(&self) -> impl Iterator<Item = (u64, &Frames)> {
        let Self { manifest, content, .. } = self;
        let all = [(0, manifest), (manifest.len(), content), (manifest.len() + content.len(), manifest)];
        all.into_iter().take(2 + usize::from(self.repeats_manifest))
    }

    fn end_frame_start(&self) -> u64 {
        self.sections().map(|(_, frames)| frames.len()).sum()
    }

    /// The first frame that starts at or after `position`.
    fn next_frame(&self, position: u64) -> Option<u64> {
        self.sections()
            .find_map(|(base, Frames { starts, .. })| {
                starts.get(starts.partition_point(|start| base + start < position)).map(|start| base + start)
            })
            .or(Some(self.end_frame_start()).filter(|&start| start >= position))
    }

    /// Fills `out`, with zeros past the end frame.
    fn read_at(&self, mut position: u64, mut out: &mut [u8]) -> Result<()> {
        for (base, frames) in self.sections() {
            let count = (base + frames.len()).saturating_sub(position).min(out.len() as u64);
            if count > 0 {
                let (part, rest) = out.split_at_mut(count as usize);
                frames.bytes.read_at(position - base, part)?;
                (position, out) = (position + count, rest);
            }
        }
        let skipped = position.saturating_sub(self.end_frame_start()).min(END_BYTES) as usize;
        let end_frame = [END_TAG].into_iter().chain(self.hash.into_iter().take(HASH_BYTES));
        out.fill(0);
        out.iter_mut().zip(end_frame.skip(skipped)).for_each(|(place, byte)| *place = byte);
        Ok(())
    }
}
