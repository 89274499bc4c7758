//! The few bytes that open each frame of the stream.

use bytes::{Buf, BufMut};

use super::damaged;
use super::limits::{self, Side};
use super::varint::{self, Fault};
use crate::Result;

pub(super) const END_TAG: u8 = 1;
/// How much of the stream's hash the end frame holds.
pub(super) const HASH_BYTES: usize = 16;
pub(super) const END_BYTES: u64 = 1 + HASH_BYTES as u64;
pub(super) const MAX_HEAD_BYTES: usize = 3 * varint::MAX_BYTES;

/// Which run of bytes a frame holds a piece of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Part {
    Content = 2,
    Manifest = 4,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Head {
    pub(super) part: Part,
    pub(super) compressed: bool,
    /// Where the piece starts in its part.
    pub(super) offset: u64,
    /// The length of the piece.
    pub(super) size: u64,
    /// The length of the body that follows the head.
    pub(super) stored: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Parsed {
    Frame {
        head: Head,
        head_len: usize,
    },
    End,
    /// The bytes end inside the head.
    Cut,
}

impl Head {
    pub(super) fn raw(part: Part, offset: u64, size: u64) -> Self {
        Self { part, compressed: false, offset, size, stored: size }
    }

    fn write(self, out: &mut impl BufMut) {
        varint::write(self.stored << 3 | self.part as u64 | u64::from(self.compressed), out);
        varint::write(self.offset, out);
        if self.compressed {
            varint::write(self.size, out);
        }
    }

    pub(super) fn to_bytes(self) -> Vec<u8> {
        let mut out = Vec::with_capacity(MAX_HEAD_BYTES);
        self.write(&mut out);
        out
    }

    /// The length of head and body together.
    pub(super) fn frame_len(self) -> u64 {
        self.to_bytes().len() as u64 + self.stored
    }

    pub(super) fn parse(mut bytes: impl Buf) -> Result<Parsed> {
        if bytes.chunk().first() == Some(&END_TAG) {
            return Ok(Parsed::End);
        }
        let available = bytes.remaining();
        let head = match Self::read_fields(&mut bytes) {
            Ok(head) => head,
            Err(Fault::Cut) => return Ok(Parsed::Cut),
            Err(Fault::Malformed) => return Err(damaged("a frame has a malformed head")),
        };
        limits::FRAME.check(head.size.max(head.stored), Side::Unpack)?;
        let limit = if head.part == Part::Content { limits::CONTENT } else { limits::MANIFEST };
        limit.check(head.offset + head.size, Side::Unpack)?;
        Ok(Parsed::Frame { head, head_len: available - bytes.remaining() })
    }

    fn read_fields(bytes: &mut impl Buf) -> Result<Self, Fault> {
        let tag = varint::read(bytes)?;
        let part = match tag & 6 {
            2 => Part::Content,
            4 => Part::Manifest,
            _ => return Err(Fault::Malformed),
        };
        let (compressed, stored) = (tag & 1 == 1, tag >> 3);
        let offset = varint::read(bytes)?;
        let size = if compressed { varint::read(bytes)? } else { stored };
        if size == 0 || stored == 0 {
            return Err(Fault::Malformed);
        }
        Ok(Self { part, compressed, offset, size, stored })
    }
}
