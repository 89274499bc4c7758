//! Grouping the waiting reads by the strand that they read.
//!
//! A contig needs only local overlaps, and so takes any read. A cluster is the fast path for whole strands.

pub mod cluster;
pub mod contig;
