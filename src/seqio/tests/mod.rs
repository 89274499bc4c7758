//! Tests of whole inputs, and what they share.

mod corpus;

use std::io::Read;

use super::{Batch, ReadFile};
use crate::Result;

/// Every read of an input, and its warnings.
#[derive(Debug, PartialEq)]
struct Outcome {
    reads: Batch,
    warnings: Vec<String>,
}

fn drain(mut file: ReadFile<'_>) -> Result<Outcome> {
    let mut reads = Batch::default();
    loop {
        let before = reads.len();
        file.fill(&mut reads, 7)?;
        if reads.len() == before {
            return Ok(Outcome { reads, warnings: file.take_warnings() });
        }
    }
}

fn read(input: impl Read + Send) -> Result<Outcome> {
    drain(ReadFile::from_reader("input", input)?)
}
