//! The sequences that were ordered.

use crate::support::scratch::{Budget, ScratchVec};
use crate::{Error, Result};

/// Designs as bases from 0 to 3, and [degenerate](super::degenerate) symbols.
pub(crate) struct Designs {
    symbols: ScratchVec<u8>,
    ends: ScratchVec<u64>,
    longest: usize,
    are_degenerate: bool,
}

impl Designs {
    /// The most bases of a design, so that a place in it takes 15 bits.
    pub(crate) const LONGEST: usize = 30_000;

    pub(crate) fn new(budget: &Budget) -> Self {
        Self {
            symbols: ScratchVec::new(budget),
            ends: ScratchVec::new(budget),
            longest: 0,
            are_degenerate: false,
        }
    }

    /// Adds a design of up to [`Self::LONGEST`] symbols.
    pub(crate) fn push(&mut self, symbols: &[u8]) -> Result<()> {
        if self.len() == u32::MAX {
            let (what, limit) = ("the number of designs".into(), u32::MAX.into());
            return Err(Error::Limit { what, value: limit + 1, limit, advice: "measure a part of the pool" });
        }
        self.longest = self.longest.max(symbols.len());
        self.are_degenerate |= symbols.iter().fold(0, |bits, symbol| bits | symbol) > 3;
        self.symbols.extend_from_slice(symbols)?;
        self.ends.push(self.symbols.len() as u64)
    }

    pub(crate) fn len(&self) -> u32 {
        self.ends.len() as u32
    }

    pub(crate) fn bases(&self) -> usize {
        self.symbols.len()
    }

    pub(super) fn longest(&self) -> usize {
        self.longest
    }

    /// Whether any has a degenerate symbol.
    pub(super) fn are_degenerate(&self) -> bool {
        self.are_degenerate
    }

    /// The symbols of all designs, one after another.
    pub(super) fn end_to_end(&self) -> &[u8] {
        &self.symbols
    }

    /// The design that has this place of [`Self::end_to_end`], and the place within it.
    pub(super) fn locate(&self, place: usize) -> (u32, usize) {
        let design = self.ends.partition_point(|&end| end <= place as u64);
        (design as u32, place - design.checked_sub(1).map_or(0, |before| self.ends[before] as usize))
    }

    #[inline]
    pub(crate) fn get(&self, design: u32) -> &[u8] {
        let start = design.checked_sub(1).map_or(0, |before| self.ends[before as usize]);
        &self.symbols[start as usize..self.ends[design as usize] as usize]
    }
}
