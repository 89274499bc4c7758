//! An archive's strands: votes in, solved blocks out.

mod blocks;
mod shares;
mod spill;
mod table;
#[cfg(test)]
mod tests;
mod votes;

pub use blocks::Store;
pub use shares::{Share, carry_over};
pub use table::{BlockSummary, FREE_SLOT_NATS, StrandNotes};
pub use votes::{Ballot, Votes, Way};
