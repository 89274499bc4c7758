//! From reads to blocks.
//!
//! ```text
//! source → library (mates, flanks) → direct ───────────────────→ store
//!                    ↑                  └ backlog → cluster ─┬→ search ↗
//!                  header                        └ assemble ─┘
//! ```
//!
//! [`driver`] has the stages in order, [`pace`] when each is due, and [`params`] every tuned number.

mod align;
mod archive_finder;
mod assemble;
mod backlog;
mod cluster;
mod direct;
mod driver;
mod feeder;
mod findings;
mod header;
mod library;
mod lone_cluster;
mod pace;
mod params;
mod reads;
mod recovering;
mod search;
mod settings;
mod shares;
mod source;
mod state;
mod store;
mod strays;
mod symptoms;
#[cfg(test)]
mod testing;
mod wave;

pub(crate) use direct::Input;
pub(crate) use driver::Driver;
pub(crate) use feeder::Feeder;
pub(crate) use findings::{Decoded, Findings, KnownArchive};
pub(crate) use library::ErrorProfile;
pub(crate) use lone_cluster::ClusterDecoder;
pub(crate) use recovering::Breakage;
pub use settings::Effort;
pub(crate) use settings::{Settings, Wanted};
pub(crate) use shares::carry_over;
pub(crate) use source::Source;
pub(crate) use store::{BlockSummary, StrandFate, Way};
pub(crate) use strays::STRAY_SAMPLE;
