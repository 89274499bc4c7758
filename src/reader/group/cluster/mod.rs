//! Grouping the inserts that direct decoding left by the strand that they read.
//!
//! Inserts are only ever read in order, and what must meet is sorted into bins first. So memory holds a few bytes for each.

mod context;
mod distance;
mod forest;
mod link;
mod partitions;
mod record;
mod seeds;
mod unresolved;

pub use distance::{Comparer, Distance, Limits, Prefix};
pub use forest::Clusters;
pub use link::{Inserts, Likeness, Passes};
pub use partitions::{LARGEST_BATCH, Partitions, QueuedCluster};
pub use record::{InsertSource, Label, Record};
pub use seeds::{ANCHORS, SHORTEST_SEED, chance_comparisons, selective_seed};
pub use unresolved::{Cuts, Unresolved};
