//! Comparing a run's reads with the strands that were ordered.
//!
//! ```text
//! reads + designs → seeds → pieces → placements → molecules → tally
//! ```

mod designs;
mod edits;
mod ends;
mod index;
mod likely;
mod mapper;
mod molecules;
mod pass;
mod rescue;
mod sample;
mod tally;
mod tape;
#[cfg(test)]
mod tests;

pub(crate) use designs::Designs;
pub(crate) use edits::Event;
pub(crate) use pass::{Mapped, Pass};
pub(crate) use sample::Trace;
pub(crate) use tally::{Tally, rounded};
pub(crate) use tape::{Tape, Taping};
