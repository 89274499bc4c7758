//! Packs files into DNA strands and unpacks them from sequencer reads.

mod archive;
pub mod code;
mod error;
mod scratch;
mod seqio;
mod simulate;

pub use error::{Error, Result};
