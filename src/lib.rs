//! Packs files into DNA strands and unpacks them from sequencer reads.

mod archive;
mod bits;
pub mod code;
mod error;
mod scratch;
mod seqio;
mod simd;
mod simulate;

pub use error::{Error, Result};
