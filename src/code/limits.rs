//! The ranges of the parameters, checked in one place.

use std::ops::RangeInclusive;

use crate::{Error, Result};

/// The longest codeword, and so the largest weight.
pub const MAX_LENGTH: usize = 4096;

/// The most errors that a code with a finite t corrects.
pub const MAX_ERRORS: usize = 256;

/// The most memory that the tables of a literal code, or one exhaustive check, may take: 1 GiB.
pub const MAX_TABLE_BYTES: u128 = 1 << 30;

pub(super) fn check_table(bytes: u128) -> Result<()> {
    if bytes > MAX_TABLE_BYTES {
        return Err(Error::TableTooLarge { bytes, limit: MAX_TABLE_BYTES });
    }
    Ok(())
}

pub(super) fn check_q(q: usize) -> Result<()> {
    check("q", q, 2..=256)
}

pub(super) fn check_t(t: usize) -> Result<()> {
    check("t", t, 1..=MAX_ERRORS)
}

pub(super) fn check_positive(name: &'static str, value: usize) -> Result<()> {
    check(name, value, 1..=usize::MAX)
}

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
