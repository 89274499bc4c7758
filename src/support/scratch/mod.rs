//! Storage that stays in memory within a budget and moves to scratch files beyond it.
//!
//! Scratch files have no name, so the system frees them however the process ends.

mod bins;
mod budget;
mod file;
mod room;
mod spool;
mod vec;

pub(crate) use bins::{Binned, Bins};
pub(crate) use budget::{Budget, Reservation};
pub(crate) use room::Room;
pub(crate) use spool::Spool;
pub(crate) use vec::ScratchVec;
