//! Repairing a stored pool.

use std::path::PathBuf;

use pyo3::prelude::*;

use super::source::{Feed, PySource};
use super::values::{ReportParts, fields, report_parts};
use crate::jobs::request::{Repaired, Request};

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
    let (recovery, repaired) = reads.run(py, request.resources.clone(), move |feed| {
        let paths = if let Feed::Paths(paths) = &feed { paths.clone() } else { Vec::new() };
        request.repair(&paths, output.as_deref(), |options| feed.recover(options))
    })?;
    let repair = match repaired {
        Some(Repaired { repair, lines, .. }) => {
            Some((fields(py, &repair)?, repair.to_string(), String::from_utf8_lossy(&lines).into_owned()))
        }
        None => None,
    };
    Ok((report_parts(py, recovery.report())?, repair))
}
