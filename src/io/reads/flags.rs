//! What SAM and BAM records share: the FLAG field, and bases stored as `=`.

use std::fmt::Display;

use super::bases::reverse_complement;
use super::batch::Batch;
use super::origin::Origin;

const REVERSED: u16 = 0x10;
const SECONDARY: u16 = 0x100;
const SUPPLEMENTARY: u16 = 0x800;

/// Bits that say nothing of the read, reserved ones included, are ignored.
#[derive(Clone, Copy)]
pub(super) struct Flags(pub u16);

impl Flags {
    /// Other records repeat a read, or part of it.
    pub fn is_primary(self) -> bool {
        self.0 & (SECONDARY | SUPPLEMENTARY) == 0
    }

    /// Commits the pending read in the direction it was sequenced in.
    pub fn commit(self, batch: &mut Batch, name: u64) {
        if self.0 & REVERSED != 0 {
            let (bases, qualities) = batch.pending_mut();
            reverse_complement(bases);
            qualities.reverse();
        }
        batch.commit(name);
    }
}

/// Warns once that a file has `=` for bases.
#[derive(Default)]
pub(super) struct ReferenceBases {
    noted: bool,
}

impl ReferenceBases {
    pub fn note(&mut self, origin: &Origin, place: impl Display) {
        if !std::mem::replace(&mut self.noted, true) {
            origin.note(format_args!(
                "{place}: bases that match the reference are stored as '=', as `samtools calmd -e` writes \
                 them, and are read as N; give the reads as they were before that step"
            ));
        }
    }
}
