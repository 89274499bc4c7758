//! Comparing sequences: one bit-parallel edit distance, one dynamic programme, a consensus built on that,
//! and a quick one that needs no alignment; and a sequence with itself, for its tandem repeats.

mod consensus;
mod majority;
pub(super) mod myers;
mod pairwise;
mod repeats;

pub(super) use consensus::{Column, consensus};
pub(super) use majority::Majority;
pub(super) use pairwise::{Alignment, Edit, Free};
pub(super) use repeats::{Undoer, cut_sure_repeats};
