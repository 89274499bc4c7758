//! The archive's format: a manifest and content to a stream of frames, the stream to blocks, blocks to parity,
//! and back. Nothing here knows of a file system.
//!
//! `format-spec/stream.md` and `format-spec/blocks.md` define the bytes.

mod block;
mod chunk;
mod compression;
mod contents;
mod draft;
mod frame;
mod hash;
pub(crate) mod header;
mod index;
pub(crate) mod limits;
pub(crate) mod loss;
mod manifest;
pub(crate) mod numbering;
pub(crate) mod parity;
mod reader;
mod restored;
mod stored;
pub(crate) mod strand;
mod stream;
#[cfg(test)]
pub(crate) mod tests;
mod varint;

#[cfg(test)]
pub(crate) use block::sealed_block;
pub(crate) use block::{Geometry, block_is_valid};
pub(crate) use chunk::{CHUNK_BYTES, Chunk, ChunkReader};
pub(crate) use compression::Compression;
pub(crate) use contents::Contents;
pub(crate) use draft::Draft;
pub(crate) use manifest::{Entry, Kind, Manifest};
pub(crate) use reader::ContentReader;
pub(crate) use restored::Restored;
pub(crate) use stream::Stream;

fn damaged(reason: impl Into<String>) -> crate::Error {
    crate::Error::Damaged { reason: reason.into() }
}
