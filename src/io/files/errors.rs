//! Errors that name a path.

use std::io;
use std::path::Path;

use crate::Error;
use crate::support::printable::shown;

pub(super) fn refusal(path: &Path, reason: &str) -> Error {
    Error::Input { path: shown(path), reason: reason.to_owned() }
}

pub(super) fn unreadable(path: &Path) -> impl FnOnce(io::Error) -> Error {
    move |source| Error::io("read", shown(path))(source)
}

pub(super) fn unwritable(path: &Path) -> impl FnOnce(io::Error) -> Error {
    move |source| Error::io("write", shown(path))(source)
}
