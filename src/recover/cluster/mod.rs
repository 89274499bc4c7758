//! Grouping the inserts that direct decoding left by the strand that they read.

mod distance;
mod forest;
mod link;
mod seeds;
mod unresolved;

pub(super) use distance::{Comparer, Distance, Limits, Prefix};
pub(super) use forest::{Clusters, Member};
pub(super) use seeds::{ANCHORS, chance_comparisons, selective_seed};
pub(super) use unresolved::{Label, Origin, Records, Unresolved};
