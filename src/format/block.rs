//! Blocks: equal pieces of the stream, each with its own check.

use std::ops::Range;

use byteorder::{ByteOrder, LittleEndian};

const POINTER_BYTES: usize = 3;
/// The pointer of a block in which no frame starts.
const NO_FRAME: u32 = 0xff_ffff;
const CRC_BYTES: usize = 4;

/// The shape that all blocks of an archive share.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Geometry {
    pub(crate) blocks: u32,
    /// Data strands a block.
    pub(crate) data: u32,
    /// Parity strands a block.
    pub(crate) parity: u32,
    /// Bytes a strand; even.
    pub(crate) payload: usize,
}

impl Geometry {
    pub(crate) const MAX_DATA: u32 = 16_384;
    pub(crate) const MAX_PARITY: u32 = 32_768;
    pub(crate) const MAX_PAYLOAD: usize = 510;

    /// The fewest data strands a block with which `blocks` blocks hold the stream.
    pub(crate) fn data_strands_for(stream_len: u64, blocks: u32, payload: usize) -> u64 {
        let piece = stream_len.div_ceil(blocks.max(1).into());
        piece.saturating_add((pointer_bytes(blocks) + CRC_BYTES) as u64).div_ceil(payload.max(1) as u64)
    }

    /// Whether every field is in range and a block has room for some of the stream. Check this
    /// before anything else is done with a geometry that was read from strands.
    pub(crate) fn is_valid(&self) -> bool {
        self.blocks >= 1
            && (1..=Self::MAX_DATA).contains(&self.data)
            && self.parity <= Self::MAX_PARITY
            && (2..=Self::MAX_PAYLOAD).contains(&self.payload)
            && self.payload.is_multiple_of(2)
            && self.piece_len() > 0
    }

    /// Those of all blocks, which is the fewest that restore the archive.
    pub(crate) fn data_strands(&self) -> u64 {
        u64::from(self.blocks) * u64::from(self.data)
    }

    /// The stream bytes that all blocks hold together.
    pub(crate) fn capacity(&self) -> u64 {
        u64::from(self.blocks).saturating_mul(self.piece_len())
    }

    /// The bytes of one block: the payloads of its data strands.
    pub(crate) fn block_len(&self) -> usize {
        self.data as usize * self.payload
    }

    /// Where a block has its piece of the stream.
    pub(super) fn piece(&self) -> Range<usize> {
        pointer_bytes(self.blocks)..self.block_len().saturating_sub(CRC_BYTES)
    }

    pub(super) fn piece_len(&self) -> u64 {
        self.piece().len() as u64
    }
}

fn pointer_bytes(blocks: u32) -> usize {
    if blocks > 1 { POINTER_BYTES } else { 0 }
}

/// Whether `bytes` are block number `block` of this archive, by their CRC.
pub(crate) fn block_is_valid(geometry: &Geometry, archive_id: u32, block: u32, bytes: &[u8]) -> bool {
    bytes.len() == geometry.block_len()
        && bytes
            .split_last_chunk::<CRC_BYTES>()
            .is_some_and(|(body, stated)| crc(archive_id, block, body) == u32::from_le_bytes(*stated))
}

/// Writes the pointer and the CRC around a piece that is already in place.
pub(super) fn seal(
    geometry: &Geometry,
    archive_id: u32,
    block: u32,
    first_frame: Option<u64>,
    bytes: &mut [u8],
) {
    if geometry.blocks > 1 {
        LittleEndian::write_u24(bytes, first_frame.map_or(NO_FRAME, |at| at as u32));
    }
    let (body, check) = bytes.split_at_mut(geometry.piece().end);
    LittleEndian::write_u32(check, crc(archive_id, block, body));
}

/// A valid block with any bytes in it.
#[cfg(test)]
pub(crate) fn sealed_block(
    geometry: &Geometry,
    archive_id: u32,
    block: u32,
    byte: impl FnMut() -> u8,
) -> Vec<u8> {
    let mut bytes: Vec<u8> = std::iter::repeat_with(byte).take(geometry.block_len()).collect();
    seal(geometry, archive_id, block, None, &mut bytes);
    bytes
}

/// Where in the block's piece its first frame starts.
pub(super) fn first_frame(geometry: &Geometry, bytes: &[u8]) -> Option<u64> {
    let pointer = if geometry.blocks > 1 { LittleEndian::read_u24(bytes) } else { 0 };
    (pointer != NO_FRAME).then_some(pointer.into())
}

fn crc(archive_id: u32, block: u32, body: &[u8]) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(&archive_id.to_le_bytes());
    hasher.update(&block.to_le_bytes());
    hasher.update(body);
    hasher.finalize()
}
