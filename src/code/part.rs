//! A code of one weight. The channel keeps the weight, so any such codes of different weights make a code.

use std::sync::OnceLock;

use num_bigint::BigUint;

use super::runs::RunForm;
use super::space::Space;
use crate::Result;

pub(super) trait Part: Send + Sync + std::panic::RefUnwindSafe + std::panic::UnwindSafe {
    fn weight(&self) -> usize;

    fn size(&self) -> &BigUint;

    /// The one class that all codewords have, if there is one.
    fn class(&self) -> Option<&[u64]> {
        None
    }

    /// `message` is below `size`.
    fn encode(&self, space: &Space, message: &BigUint) -> Result<RunForm>;

    /// `word` has this weight and is `excess` blocks longer than a codeword.
    fn decode(&self, space: &Space, word: RunForm, excess: i64) -> Result<BigUint>;
}

/// `OnceLock::get_or_init` for a builder that can fail.
pub(super) fn built<T>(cell: &OnceLock<T>, build: impl FnOnce() -> Result<T>) -> Result<&T> {
    match cell.get() {
        Some(value) => Ok(value),
        None => build().map(|value| cell.get_or_init(|| value)),
    }
}
