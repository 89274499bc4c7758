//! Libraries: sets of reads that were prepared alike. How their mates are found, what lies around their
//! strands, and which errors they have.

mod anchor;
mod flank_sets;
mod flanks;
mod late_mates;
mod learning;
mod libraries;
mod locate;
mod mates;
mod model;
mod pairing;
mod profile;

pub(super) use anchor::Anchor;
pub(super) use flank_sets::{FlankSets, Placer};
pub(super) use late_mates::{LateMates, unpaste};
pub(super) use learning::FlankLearner;
pub(crate) use learning::Reach;
pub(super) use libraries::{Libraries, Signature};
pub(super) use locate::Insert;
pub(super) use model::{ErrorModel, MAX_BAND_DUPLICATION};
pub(crate) use pairing::Chunk;
pub(super) use pairing::{Pairer, are_mates};
pub(crate) use profile::ErrorProfile;
