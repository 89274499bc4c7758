//! An archive's strands: votes in, solved blocks out.

mod blocks;
mod scoreboard;
mod shares;
mod spill;
mod table;
#[cfg(test)]
mod tests;
mod votes;

pub use blocks::Store;
pub use scoreboard::FREE_SLOT_NATS;
pub use shares::{Share, carry_over};
pub use table::{BlockSummary, StrandNotes};
pub use votes::{Ballot, Votes, Way};
