//! From groups of reads to strands: by a vote, by a draft, and by searches of rising width.

mod assembly;
mod climb;
mod clusters;
mod groups;
mod joining;
mod linking;
mod lone_cluster;
mod pace;
mod searcher;
mod sites;

pub use assembly::Assembly;
pub use climb::Climb;
pub use groups::Groups;
pub use linking::Clustering;
pub use lone_cluster::ClusterDecoder;
