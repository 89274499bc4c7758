//! This crate's errors as Python's.

use std::io;

use pyo3::PyErr;
use pyo3::exceptions::{PyFileExistsError, PyOSError, PyValueError};

use crate::Error;

/// `errno.EEXIST`, which is the same on Linux, macOS and Windows.
const FILE_EXISTS: i32 = 17;

/// The system's number for an error, which may be wrapped in another.
fn number_of(error: &io::Error) -> Option<i32> {
    error.raw_os_error().or_else(|| error.get_ref()?.source()?.downcast_ref::<io::Error>()?.raw_os_error())
}

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        let message = error.to_string();
        match &error {
            Error::OutputExists { .. } => PyFileExistsError::new_err((FILE_EXISTS, message)),
            // Given a number, `OSError` becomes the subclass for it, such as `FileNotFoundError`.
            Error::Io { source, .. } => match number_of(source) {
                Some(number) => PyOSError::new_err((number, message)),
                None => PyOSError::new_err(message),
            },
            _ => PyValueError::new_err(message),
        }
    }
}
