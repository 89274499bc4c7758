//! Direct decoding: reads that are exact, or that algebra mends. All others are cut out for clustering.

mod algebra;
mod anywhere;
mod decoder;
mod near_repeats;

pub(super) use algebra::{Algebra, Voter};
pub(super) use decoder::{Decoder, Harvest, Mood, Waiter};
