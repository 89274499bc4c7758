//! An archive's strands: votes in, solved blocks out.

mod blocks;
mod spill;
mod table;
#[cfg(test)]
mod tests;
mod votes;

pub(super) use blocks::Store;
pub(crate) use table::{BlockSummary, StrandFate};
pub(crate) use votes::Way;
pub(super) use votes::{Ballot, Votes};
