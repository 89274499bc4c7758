//! Comparing sequences: one bit-parallel edit distance, one dynamic programme, and a consensus built on that.

mod consensus;
pub(super) mod myers;
mod pairwise;

pub(super) use consensus::{Column, consensus};
pub(super) use pairwise::{Alignment, Edit, Free};
