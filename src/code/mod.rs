//! Duplication-correcting codes.

mod field;
mod limits;
mod locator;
mod power_sums;
mod repair;

pub use limits::{MAX_ERRORS, MAX_LENGTH};
pub use num_bigint::BigUint;
pub(crate) use power_sums::PowerSums;
pub(crate) use repair::Repair;
