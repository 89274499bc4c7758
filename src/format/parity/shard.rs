//! Payloads as shards of whole 64-byte vectors, the only layout that `reed-solomon-simd` promises to keep.
//!
//! A payload is groups of 64 bytes and one shorter group, each with the low bytes of its columns before the
//! high bytes. In a shard the high bytes of the shorter group, too, start at byte 32 of their vector.

use super::field::{LANES, Lanes};

pub(super) const VECTOR_BYTES: usize = size_of::<Lanes>();

/// Converts payloads of one length to shards and back.
pub(super) struct Shard {
    payload: usize,
    bytes: Vec<u8>,
}

impl Shard {
    pub(super) fn new(payload: usize) -> Self {
        Self { payload, bytes: vec![0; payload.next_multiple_of(VECTOR_BYTES)] }
    }

    pub(super) fn len(&self) -> usize {
        self.bytes.len()
    }

    /// The shard of payload number `index`. Its spare columns hold anything, as no column affects another.
    #[inline]
    pub(super) fn of<'a>(&'a mut self, payloads: &'a [u8], index: usize) -> &'a [u8] {
        let (whole, half) = self.whole_and_half();
        let from = &payloads[index * self.payload..];
        if half == 0 {
            return &from[..whole];
        }
        if whole > 0 {
            self.bytes[..whole].copy_from_slice(&from[..whole]);
        }
        copy_columns::<LANES>(&from[whole..], half, &mut self.bytes[whole..]);
        copy_columns::<LANES>(&from[whole + half..], half, &mut self.bytes[whole + LANES..]);
        &self.bytes
    }

    /// The inverse of [`Self::of`].
    #[inline]
    pub(super) fn write_payload(&self, shard: &[u8], payload: &mut [u8]) {
        let (whole, half) = self.whole_and_half();
        let (front, high) = payload.split_at_mut(whole + half);
        front.copy_from_slice(&shard[..whole + half]);
        if half > 0 {
            high.copy_from_slice(&shard[whole + LANES..][..half]);
        }
    }

    /// The bytes in groups of 64, and half of the rest.
    fn whole_and_half(&self) -> (usize, usize) {
        let rest = self.payload % VECTOR_BYTES;
        (self.payload - rest, rest / 2)
    }
}

/// Copies `count` bytes, and up to `MOVE` in all where there are that many: a fixed size is one instruction.
#[inline(always)]
pub(super) fn copy_columns<const MOVE: usize>(from: &[u8], count: usize, to: &mut [u8]) {
    match from.first_chunk::<MOVE>() {
        Some(bytes) => to[..MOVE].copy_from_slice(bytes),
        None => to[..count].copy_from_slice(&from[..count]),
    }
}
