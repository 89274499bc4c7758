//! Measuring a run.

use pyo3::prelude::*;

use super::source::{Feed, PySource};
use super::values::fields;
use crate::jobs::request::Request;

/// Returns the fields, the words, the page, the text of the channel file, and the table of strands as CSV.
#[pyfunction]
pub(super) fn measure<'py>(
    py: Python<'py>,
    reads: PySource<'py>,
    request: Request,
) -> PyResult<(Bound<'py, PyAny>, String, String, String, String)> {
    let (options, mut table) = (request.measure_options()?, Vec::new());
    let run = reads.run(py, request.resources, move |feed| match feed {
        Feed::Paths(paths) => crate::measure_files(&paths, &options),
        Feed::Stream(stream) => crate::measure(stream, &options),
    })?;
    run.write_strands(&mut table)?;
    let table = String::from_utf8_lossy(&table).into_owned();
    Ok((fields(py, &run)?, run.to_string(), run.to_html(), run.channel.to_json(), table))
}
