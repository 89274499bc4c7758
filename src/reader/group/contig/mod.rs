//! Contigs: the reads of one strand, laid out by their local overlaps, and their consensus.
//!
//! Whitening makes every word of some 15 bases all but unique in a pool, so reads that share such a seed are of one
//! strand. A read joins a contig for as far as it agrees with it, and is clipped beyond. Primers, adapters and vector
//! are repeats, at which a contig ends.

mod clips;
mod draft;
mod forks;
mod fragments;
mod grower;
mod member;
mod taken;
#[cfg(test)]
mod tests;

pub use clips::Clips;
pub use fragments::Fragments;
pub use grower::{Contig, Grower};
pub use member::Member;
pub use taken::{FirstSeed, Taken};
