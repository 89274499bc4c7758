//! Comparing a run's reads with the strands that were ordered.
//!
//! ```text
//! reads + designs → seeds → pieces → each read's best designs → mates → molecules → tally
//! ```

mod contest;
mod degenerate;
mod designs;
mod edits;
mod ends;
mod error_rates;
mod exact;
mod fit;
mod index;
mod likely;
mod mapper;
mod mates;
mod molecules;
mod pass;
mod reference;
mod rescue;
mod sample;
mod tally;
mod tape;
#[cfg(test)]
mod tests;
mod trimmed;
mod votes;

pub(crate) use degenerate::{complement, symbol_of};
pub(crate) use designs::Designs;
pub(crate) use edits::Event;
pub use error_rates::ErrorRates;
pub(crate) use pass::{Mapped, Pass};
pub(crate) use sample::Trace;
pub(crate) use tally::{Tally, rounded};
pub(crate) use tape::{Tape, Taping};
pub(crate) use trimmed::cut_unread_ends;
