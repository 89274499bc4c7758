//! Repairing a stored pool.

use std::path::PathBuf;

use pyo3::prelude::*;

use super::source::{Feed, PySource};
use super::values::{ReportParts, fields, report_parts};
use crate::jobs::request::Request;

/// What `strandpack.Repair` is made of: the fields, the words, and with no output the strands, one a line.
type RepairParts<'py> = (Bound<'py, PyAny>, String, String);

/// Returns the report on the reads, and the repair if the data is back.
#[pyfunction]
pub(super) fn repair<'py>(
    py: Python<'py>,
    reads: PySource<'py>,
    output: Option<PathBuf>,
    request: Request,
) -> PyResult<(ReportParts<'py>, Option<RepairParts<'py>>)> {
    let ((recovery, repaired), lines) = reads.run(py, request.resources.clone(), move |feed| {
        let (paths, mut lines) =
            (if let Feed::Paths(paths) = &feed { paths.clone() } else { Vec::new() }, Vec::new());
        Ok((request.repair(&paths, output.as_deref(), &mut lines, |options| feed.recover(options))?, lines))
    })?;
    let repair = match repaired {
        Some((repair, _)) => {
            Some((fields(py, &repair)?, repair.to_string(), String::from_utf8_lossy(&lines).into_owned()))
        }
        None => None,
    };
    Ok((report_parts(py, recovery.report())?, repair))
}
