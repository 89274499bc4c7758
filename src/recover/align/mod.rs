//! Comparing sequences: one bit-parallel edit distance, one dynamic programme, a consensus built on that,
//! and a quick one that needs no alignment.

mod consensus;
mod majority;
pub(super) mod myers;
mod pairwise;

pub(super) use consensus::{Column, consensus};
pub(super) use majority::Majority;
pub(super) use pairwise::{Alignment, Edit, Free};
