//! Direct decoding: reads that are exact, or that algebra mends. All others are cut out for clustering.

mod algebra;
mod anywhere;
mod decoder;
mod near_repeats;
mod stage;

pub(super) use algebra::{Algebra, Voter};
pub(crate) use stage::Input;
pub(super) use stage::{DirectDecoding, Learners};
