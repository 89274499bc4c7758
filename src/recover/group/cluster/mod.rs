//! Grouping the inserts that direct decoding left by the strand that they read.

mod distance;
mod forest;
mod link;
mod seeds;
mod unresolved;

pub use distance::{Comparer, Distance, Limits, Prefix};
pub use forest::{Clusters, Member};
pub use seeds::{ANCHORS, SHORTEST_SEED, chance_comparisons, selective_seed};
pub use unresolved::{Label, Origin, Records, Unresolved};
