//! Reed–Solomon parity across the strands of a block, against missing and wrong strands.
//!
//! Every geometry given to this module must pass [`Geometry::is_valid`].

mod encoder;
mod field;
mod locator;
mod recurrence;
mod shard;
mod solver;
#[cfg(test)]
mod tests;

pub(crate) use encoder::ParityEncoder;

pub(crate) use solver::{Persistence, Solver};

#[cfg(doc)]
use super::Geometry;

/// Why a call into `reed-solomon-simd` cannot fail.
const FITS: &str = "a valid geometry fits the high-rate code";

/// Builds the field's tables, unless that is done. It takes some 10 ms, for which all solvers would otherwise wait.
pub(crate) fn prepare_tables() {
    reed_solomon_simd::engine::DefaultEngine::new();
}
