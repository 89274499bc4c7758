//! From groups of reads to strands: by a vote, by a draft, and by searches of rising width.

mod assembly;
mod climb;
mod clusters;
mod joining;
mod linking;
mod lone_cluster;
mod searcher;
mod sites;

pub use assembly::Assembly;
pub use climb::{Climb, Groups};
pub use linking::Clustering;
pub use lone_cluster::ClusterDecoder;
