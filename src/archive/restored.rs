//! Solved blocks, gathered until the stream can be read.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::block::{self, Geometry};
use super::contents::Contents;
use super::damaged;
use crate::Result;
use crate::scratch::{Budget, Spool};

/// Takes memory and disk for the blocks it is given, never for those the geometry only claims.
pub(crate) struct Restored {
    geometry: Geometry,
    budget: Budget,
    spool: Arc<Spool>,
    pieces: Mutex<BTreeMap<u64, Piece>>,
}

#[derive(Clone, Copy)]
struct Piece {
    spool_offset: u64,
    first_frame: Option<u64>,
}

impl Restored {
    pub(crate) fn new(geometry: Geometry, budget: &Budget) -> Self {
        Self {
            geometry,
            budget: budget.clone(),
            spool: Arc::new(Spool::new(budget)),
            pieces: Mutex::default(),
        }
    }

    /// Keeps a block that passed [`block::block_is_valid`]. A block given twice keeps its last bytes.
    pub(crate) fn put_block(&self, block: u32, bytes: &[u8]) -> Result<()> {
        let geometry = &self.geometry;
        if !geometry.is_valid() || block >= geometry.blocks || bytes.len() != geometry.block_len() {
            return Err(damaged(format!("block {block} does not have the shape that the header states")));
        }
        let spool_offset = self.spool.append(&bytes[geometry.piece()])?;
        self.pieces()
            .insert(block.into(), Piece { spool_offset, first_frame: block::first_frame(geometry, bytes) });
        Ok(())
    }

    /// With every block, checks the hash and all rules of the stream; otherwise finds what is whole.
    pub(crate) fn open(&self) -> Result<Contents> {
        if !self.geometry.is_valid() {
            return Err(damaged("the header states an impossible shape of blocks"));
        }
        let pieces = self.pieces().clone();
        Contents::open(
            Stored { geometry: self.geometry, spool: Arc::clone(&self.spool), pieces },
            &self.budget,
        )
    }

    fn pieces(&self) -> MutexGuard<'_, BTreeMap<u64, Piece>> {
        self.pieces.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The stream, with holes where blocks are missing.
pub(super) struct Stored {
    geometry: Geometry,
    spool: Arc<Spool>,
    pieces: BTreeMap<u64, Piece>,
}

impl Stored {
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
