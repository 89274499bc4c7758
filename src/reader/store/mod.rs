//! An archive's strands: votes in, solved blocks out.

mod blocks;
mod shares;
mod spill;
mod standing;
mod table;
#[cfg(test)]
mod tests;
mod votes;

pub use blocks::Store;
pub use shares::{Share, carry_over};
pub use standing::FREE_SLOT_NATS;
pub use table::{BlockSummary, StrandNotes};
pub use votes::{Ballot, Votes, Way};
