//! The content to be packed, a frame's worth at a time.

use super::manifest::Manifest;
use crate::Result;

/// How many bytes the packer puts in a frame.
pub(crate) const CHUNK_BYTES: usize = 1 << 20;

/// The content of one frame. Its buffers are reused.
#[derive(Default)]
pub(crate) struct Chunk {
    pub(crate) offset: u64,
    pub(crate) bytes: Vec<u8>,
    /// Where files end in `bytes`, rising.
    pub(crate) file_ends: Vec<usize>,
    /// The body of its frame, if that is compressed.
    pub(super) compressed: Vec<u8>,
}

/// Supplies the bytes of all files of an archive, one file after another.
pub(crate) trait ChunkReader: Send {
    /// The bytes that it will supply in all, unless some come from a pipe.
    fn total(&self) -> Option<u64>;

    /// The bytes read so far.
    fn position(&self) -> u64;

    /// Makes `chunk` the next [`CHUNK_BYTES`] bytes, or as many as are left.
    fn read_chunk(&mut self, chunk: &mut Chunk) -> Result<()>;

    /// The list of the files, whose sizes are final once all is read.
    fn manifest(&self) -> &Manifest;

    /// One line for each thing that was left out.
    fn warnings(&self) -> &[String];

    /// Makes `batch` the next `count` chunks, or as many as are left.
    fn read_batch(&mut self, batch: &mut Vec<Chunk>, count: usize) -> Result<()> {
        batch.resize_with(count, Chunk::default);
        for index in 0..count {
            self.read_chunk(&mut batch[index])?;
            if batch[index].bytes.is_empty() {
                batch.truncate(index);
                break;
            }
        }
        Ok(())
    }
}
