//! The one model of how a strand gives a read, and the search that it drives.
//!
//! An observation is a stretch of a read with its place on a strand. It has errors at its library's rates, an N in it
//! says nothing, and unless flanks fix its ends it may enter and leave the strand anywhere.

mod beam;
mod emissions;
mod observation;
mod pair_hmm;
mod profile;
mod rates;
#[cfg(test)]
mod tests;

pub use beam::{Beam, Breadth, Problem};
pub use observation::{Observation, SURE_JUNK, unread_positions, with_doubt};
pub use profile::ErrorProfile;
pub use rates::{ErrorModel, MAX_BAND_DUPLICATION};
