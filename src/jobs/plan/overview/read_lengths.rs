//! The read lengths that cover an oligo.

use serde::Serialize;

use crate::jobs::plan::choice::MATE_OVERLAP;

/// The shortest reads that span the oligo, primers included, whichever end they start from.
#[derive(Serialize)]
pub(super) struct ReadLengths {
    pub(super) single: usize,
    /// The bases of each mate.
    pub(super) paired: usize,
}

impl ReadLengths {
    pub(super) fn covering(oligo_length: usize) -> Self {
        Self { single: oligo_length, paired: (oligo_length + MATE_OVERLAP).div_ceil(2) }
    }
}
