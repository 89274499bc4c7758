//! From reads to blocks.
//!
//! ```text
//! source, mates → hunt (sighting, suspects) → flanks → locate → intake ─────────────→ store (table)
//!                                                        pool → cluster → resolve (beam) ↗
//! ```

mod align;
mod beam;
mod channel;
mod cluster;
mod distance;
mod flanks;
mod hunt;
mod intake;
mod lattice;
mod locate;
mod mates;
mod pool;
mod reader;
mod reads;
mod resolve;
mod rounds;
mod sighting;
mod source;
mod store;
mod survey;
mod suspects;
mod table;
mod tally;
mod votes;
mod witness;

pub(crate) use hunt::Found;
pub(crate) use reader::{Decoded, Findings, recover};
pub(crate) use source::Source;
pub(crate) use tally::Tally;
