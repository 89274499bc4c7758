//! Measuring a run.

use std::ffi::OsString;
use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use super::unpacking::on_reads;
use super::worker::{arguments, run_on};
use crate::Measurement;

/// The figures as JSON, in words and as a page, the text of the channel file, and the table of strands as CSV.
type Measured = (String, String, String, String, String);

fn texts(run: Measurement) -> PyResult<Measured> {
    let mut table = Vec::new();
    run.write_strands(&mut table)?;
    let table = String::from_utf8_lossy(&table).into_owned();
    Ok((run.to_json(), run.to_string(), run.to_html(), run.channel.to_json(), table))
}

#[pyfunction]
pub(super) fn measure_paths(py: Python<'_>, paths: Vec<PathBuf>, words: Vec<OsString>) -> PyResult<Measured> {
    run_on(py, words, move |arguments| crate::measure_files(&paths, &arguments.measure_options()?))
        .and_then(texts)
}

/// From the bytes of a read file.
#[pyfunction]
pub(super) fn measure_bytes(
    py: Python<'_>,
    bytes: PyBackedBytes,
    words: Vec<OsString>,
) -> PyResult<Measured> {
    run_on(py, words, move |arguments| crate::measure(&bytes[..], &arguments.measure_options()?))
        .and_then(texts)
}

#[pyfunction]
pub(super) fn measure_reads(reads: &Bound<'_, PyAny>, words: Vec<OsString>) -> PyResult<Measured> {
    let arguments = arguments(words);
    let options = arguments.measure_options()?;
    on_reads(reads, arguments.is_interrupted, move |pieces| crate::measure(pieces, &options)).and_then(texts)
}
