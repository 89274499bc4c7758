//! Repairing a stored pool.

use std::ffi::OsString;
use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use super::unpacking::on_reads;
use super::worker::{arguments, run_on};
use crate::cli::embedded::Arguments;
use crate::jobs::pack::Outlet;
use crate::jobs::repair::reorder;
use crate::jobs::report::json::to_json;
use crate::{Error, Format, Recovery, Result, UnpackOptions};

/// The report as JSON, in words and as a page. If the data is back, also the repair as JSON and in words, and its strands.
type Repaired = ((String, String, String), Option<(String, String, String)>);

/// With no `output`, the strands are returned, one a line.
fn repair(
    arguments: &Arguments,
    (output, reads): (Option<PathBuf>, &[PathBuf]),
    recover: impl FnOnce(&UnpackOptions) -> Result<Recovery>,
) -> Result<Repaired> {
    let prepared = output.map(|path| arguments.prepare_repair(&path, reads)).transpose()?;
    let options = prepared
        .as_ref()
        .map_or_else(|| arguments.repair_options(), |prepared| Ok(prepared.options.clone()))?;
    if prepared.is_none() && options.format != Format::Txt {
        return Err(Error::parameter("--format", "a list of strands has none; name an output"));
    }
    let (recovery, mut strands) = (options.recover(recover)?, Vec::new());
    let repair = match prepared {
        _ if recovery.verify().is_err() => None,
        Some(prepared) => Some(prepared.write(&recovery)?.0),
        None => Some(reorder(&recovery, Outlet::plain(&mut strands), &options)?),
    };
    let (report, strands) = (recovery.report(), String::from_utf8_lossy(&strands).into_owned());
    Ok((
        (report.to_json(), report.to_string(), report.to_html()),
        repair.map(|repair| (to_json(&repair), repair.to_string(), strands)),
    ))
}

#[pyfunction]
pub(super) fn repair_paths(
    py: Python<'_>,
    output: Option<PathBuf>,
    paths: Vec<PathBuf>,
    words: Vec<OsString>,
) -> PyResult<Repaired> {
    run_on(py, words, move |arguments| {
        repair(arguments, (output, &paths), |options| Recovery::from_files(&paths, options))
    })
}

/// From the bytes of a read file.
#[pyfunction]
pub(super) fn repair_bytes(
    py: Python<'_>,
    output: Option<PathBuf>,
    bytes: PyBackedBytes,
    words: Vec<OsString>,
) -> PyResult<Repaired> {
    run_on(py, words, move |arguments| {
        repair(arguments, (output, &[]), |options| Recovery::from_reader(&bytes[..], options))
    })
}

#[pyfunction]
pub(super) fn repair_reads(
    output: Option<PathBuf>,
    reads: &Bound<'_, PyAny>,
    words: Vec<OsString>,
) -> PyResult<Repaired> {
    let arguments = arguments(words);
    on_reads(reads, arguments.is_interrupted.clone(), move |pieces| {
        repair(&arguments, (output, &[]), |options| Recovery::from_reader(pieces, options))
    })
}
