//! The archive: files to a stream of frames, the stream to blocks, blocks to parity, and back.
//!
//! `format-spec/stream.md` and `format-spec/blocks.md` define the bytes.

mod block;
mod compression;
mod contents;
mod draft;
mod extract;
mod frame;
mod hash;
pub(crate) mod header;
mod index;
mod inputs;
mod limits;
mod manifest;
mod name;
pub(crate) mod parity;
mod protected;
mod reader;
mod restored;
mod source;
mod staging;
mod stream;
#[cfg(test)]
mod tests;
mod varint;
mod write_behind;

pub(crate) use block::{Geometry, block_is_valid};
pub(crate) use compression::Compression;
pub(crate) use contents::Contents;
pub(crate) use draft::Draft;
pub(crate) use inputs::Inputs;
pub(crate) use manifest::Entry;
pub(crate) use restored::Restored;
#[cfg(any(test, feature = "cli"))]
pub(crate) use staging::{StagedFile, remove_staged_files};
pub(crate) use stream::Stream;

fn damaged(reason: impl Into<String>) -> crate::Error {
    crate::Error::Damaged { reason: reason.into() }
}
