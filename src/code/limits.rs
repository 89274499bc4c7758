//! The ranges of the parameters, checked in one place.

use std::ops::RangeInclusive;

use crate::{Error, Result};

/// The longest codeword, and so the largest weight.
pub const MAX_LENGTH: usize = 4096;

/// The most errors that a code with a finite t corrects.
pub const MAX_ERRORS: usize = 256;

pub(super) fn check(name: &'static str, value: usize, range: RangeInclusive<usize>) -> Result<()> {
    if range.contains(&value) {
        return Ok(());
    }
    let reason = match range.into_inner() {
        (least, usize::MAX) => format!("{value} is too small; use at least {least}"),
        (least, most) => format!("{value} is out of range; use {least} to {most}"),
    };
    Err(Error::parameter(name, reason))
}
