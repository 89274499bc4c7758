//! Strands from reads that hold only parts of them.
//!
//! Whitening makes every word of some 15 bases all but unique in a pool, so the reads that share such seeds are
//! of one strand. Primers, adapters and vector are the repeats, and reads are cut where they run into one.

mod assembly;
mod contig;
mod fragments;
mod graph;
mod joining;
mod measure;
mod strands;
mod tails;

pub(super) use assembly::Assembly;
