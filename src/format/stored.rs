//! The stream as solved blocks give it.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use super::block::Geometry;
use super::damaged;
use crate::Result;
use crate::support::scratch::Spool;

/// One block's share of the stream.
#[derive(Clone, Copy)]
pub(super) struct Piece {
    pub(super) spool_offset: u64,
    pub(super) first_frame: Option<u64>,
}

/// The stream, with holes where blocks are missing.
pub(super) struct Stored {
    geometry: Geometry,
    spool: Arc<Spool>,
    pieces: BTreeMap<u64, Piece>,
}

impl Stored {
    /// `pieces` are by block number.
    pub(super) fn new(geometry: Geometry, spool: Arc<Spool>, pieces: BTreeMap<u64, Piece>) -> Self {
        Self { geometry, spool, pieces }
    }

    pub(super) fn is_complete(&self) -> bool {
        self.pieces.len() == self.geometry.blocks as usize
    }

    pub(super) fn capacity(&self) -> u64 {
        self.geometry.capacity()
    }

    /// How many bytes from `position` on, up to `most`, come before the next hole.
    pub(super) fn available(&self, position: u64, most: u64) -> u64 {
        let piece_len = self.geometry.piece_len();
        let mut end = position;
        while end - position < most && self.pieces.contains_key(&(end / piece_len)) {
            end += piece_len - end % piece_len;
        }
        (end - position).min(most)
    }

    pub(super) fn has(&self, position: u64, len: u64) -> bool {
        self.available(position, len) == len
    }

    pub(super) fn read_at(&self, mut position: u64, mut out: &mut [u8]) -> Result<()> {
        let piece_len = self.geometry.piece_len();
        while !out.is_empty() {
            let piece =
                self.pieces.get(&(position / piece_len)).ok_or_else(|| damaged("a frame is cut short"))?;
            let within = position % piece_len;
            let (part, rest) = out.split_at_mut(out.len().min((piece_len - within) as usize));
            self.spool.read_at(piece.spool_offset + within, part)?;
            (position, out) = (position + part.len() as u64, rest);
        }
        Ok(())
    }

    /// The span of each block that starts at or after `position`, and its first frame as it states it.
    pub(super) fn pointers(&self, position: u64) -> impl Iterator<Item = (Range<u64>, Option<u64>)> {
        let piece_len = self.geometry.piece_len();
        self.pieces.range(position.div_ceil(piece_len)..).map(move |(block, piece)| {
            let start = block * piece_len;
            (start..start + piece_len, piece.first_frame.map(|at| start + at))
        })
    }
}
