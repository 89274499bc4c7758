//! The read lengths that cover an oligo.

use serde::Serialize;

/// Mates that overlap by this much still overlap where synthesis has added a few bases.
const OVERLAP: usize = 12;

/// The shortest reads that span the oligo, primers included, whichever end they start from.
#[derive(Serialize)]
pub(super) struct ReadLengths {
    pub(super) single: usize,
    /// Of each mate.
    pub(super) paired: usize,
}

impl ReadLengths {
    pub(super) fn covering(oligo_length: usize) -> Self {
        Self { single: oligo_length, paired: (oligo_length + OVERLAP).div_ceil(2) }
    }
}
