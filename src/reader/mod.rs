//! From reads to blocks.
//!
//! ```text
//! input → direct ──────────────────────────────→ store
//!           ↑ └ backlog → group (clusters, contigs) → solve ↗
//!     header, learn
//! ```
//!
//! [`driver`] has the loop, [`steps`] what it can do, and [`ledger`] what each step has cost and gained.

mod archive;
mod breakage;
mod direct;
mod driver;
mod findings;
mod goal;
mod group;
mod header;
mod input;
mod ladder;
mod learn;
mod ledger;
mod model;
mod settings;
mod situation;
mod solve;
mod state;
mod steps;
mod store;
mod switch;
#[cfg(test)]
pub(crate) mod testing;
mod workspace;

pub(crate) use breakage::Breakage;
pub(crate) use driver::Driver;
pub(crate) use findings::{Decoded, Findings, KnownArchive, ReadTraits};
pub(crate) use goal::{Goal, Probe};
pub(crate) use header::STRAY_SAMPLE;
pub(crate) use input::{Chunk, Feeder, Input, Sink, Source, append_symbols};
pub use settings::Effort;
pub(crate) use settings::{Settings, Wanted};
pub(crate) use solve::ClusterDecoder;
pub(crate) use store::{BlockSummary, Store, StrandNotes, Way, carry_over};
