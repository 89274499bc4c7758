//! Solved blocks, gathered until the stream can be read.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::block::{self, Geometry};
use super::contents::Contents;
use super::damaged;
use super::stored::{Piece, Stored};
use crate::Result;
use crate::support::scratch::{Budget, Spool};

/// Takes memory and disk for the blocks it is given, never for those the geometry only claims.
pub(crate) struct Restored {
    geometry: Geometry,
    budget: Budget,
    spool: Arc<Spool>,
    pieces: Mutex<BTreeMap<u64, Piece>>,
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
        Contents::open(Stored::new(self.geometry, Arc::clone(&self.spool), pieces), &self.budget)
    }

    fn pieces(&self) -> MutexGuard<'_, BTreeMap<u64, Piece>> {
        self.pieces.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
