//! How often reads differ from their designs. Reports and measurements both give this.

use serde::Serialize;

/// Errors per base, in the reads whose strands are known.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ErrorRates {
    /// Those reads.
    pub reads: u64,
    /// Substitutions. An N is none.
    pub substitution: f64,
    /// Inserted bases.
    pub insertion: f64,
    /// Deleted bases.
    pub deletion: f64,
    /// Those insertions that lengthen a homopolymer.
    pub run_lengthened: f64,
    /// Those deletions that shorten one.
    pub run_shortened: f64,
    /// Substitution, insertion and deletion rates at each position of the strand.
    pub by_position: Vec<[f64; 3]>,
}
