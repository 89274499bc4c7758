//! Direct decoding: reads that are exact, or that algebra mends. All others are cut out for clustering.

mod algebra;
mod anywhere;
mod decoder;
mod mending;
mod misplaced;
mod near_repeats;
mod stage;
#[cfg(test)]
mod tests;

pub use algebra::{Algebra, Voter};
pub use anywhere::Window;
pub use stage::DirectDecoding;
