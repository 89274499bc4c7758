//! This crate's errors as Python's. The package words them, so that all its messages have one style.

use std::io;

use pyo3::prelude::*;

use crate::Error;

fn number_of(error: &io::Error) -> Option<i32> {
    error.raw_os_error().or_else(|| error.get_ref()?.source()?.downcast_ref::<io::Error>()?.raw_os_error())
}

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        let (kind, number, path) = match &error {
            Error::Io { source, path, .. } => ("io", number_of(source), Some(path)),
            Error::OutputExists { path } => ("exists", None, Some(path)),
            Error::Input { path, .. } | Error::OutputIsInput { path } => ("value", None, Some(path)),
            _ => ("value", None, None),
        };
        let path = path.map(|path| path.display().to_string());
        Python::attach(|py| {
            let made = py.import("strandpack._errors").and_then(|module| {
                module.call_method1("from_native", (kind, error.to_string(), number, path))
            });
            made.map_or_else(|failure| failure, PyErr::from_value)
        })
    }
}
