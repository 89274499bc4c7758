//! What reads of known strands teach: each library's errors, and the flanks by which strands are cut out of reads.

mod anchor;
mod flank_learner;
mod flank_sets;
mod flanks;
mod libraries;
mod locator;

pub use anchor::Anchor;
pub use flank_learner::FlankLearner;
pub use flank_sets::{FlankSets, Placer};
pub use libraries::{Libraries, Signature};
pub use locator::{Insert, Locator};
