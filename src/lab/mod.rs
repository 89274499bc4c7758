//! The bench in software: primers, what a route does to strands, comparing reads with designs, and simulating a run.

pub(crate) mod channel;
pub(crate) mod mapping;
pub(crate) mod primers;
pub(crate) mod simulate;
