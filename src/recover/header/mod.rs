//! Header discovery: finding header strands with nothing known, and solving them for their archives' records.

mod candidates;
mod discovery;
mod hit;
mod noisy;
mod scanner;
mod solving;

pub(super) use discovery::{Discovery, Need, Scan};
pub(crate) use discovery::{HeaderReads, Unsolved};
pub(super) use scanner::{Provenance, Scanner};
