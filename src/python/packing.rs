//! Packing and planning. Plans go to Python as JSON.

use std::ffi::OsString;
use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use super::worker::run_on;
use crate::cli::embedded::Arguments;
use crate::io::files::Inputs;
use crate::jobs::pack::{Outlet, pack_stream};
use crate::jobs::report::json::to_json;
use crate::{Error, Format, PackOptions, PoolOptions, PoolPlan, Result};

/// A plan as JSON, and in words.
type Planned = (String, String);
/// The strands, one a line, and their plan.
type Packed = (String, Planned);

fn described(plan: &PoolPlan, output: &str) -> Planned {
    (to_json(plan), crate::jobs::plan::overview::short_form(plan, output).join("\n"))
}

fn pack_to_lines(
    arguments: &Arguments,
    pack: impl FnOnce(Outlet, &PackOptions, &PoolOptions) -> Result<PoolPlan>,
) -> Result<Packed> {
    let ((mut options, pool), mut text) = (arguments.pack_options()?, Vec::new());
    if options.format != Format::Txt {
        return Err(Error::parameter("--format", "a list of strands has none; pack_files writes files"));
    }
    options.verify = crate::Verification::Auto;
    let plan = pack(Outlet::plain(&mut text), &options, &pool)?;
    Ok((String::from_utf8_lossy(&text).into_owned(), described(&plan, "a list")))
}

#[pyfunction]
pub(super) fn pack_bytes(py: Python<'_>, data: PyBackedBytes, words: Vec<OsString>) -> PyResult<Packed> {
    run_on(py, words, move |arguments| {
        pack_to_lines(arguments, |outlet, options, pool| {
            pack_stream(Inputs::Reader(Box::new(&data[..])), outlet, options, pool)
        })
    })
}

#[pyfunction]
pub(super) fn pack_paths(py: Python<'_>, paths: Vec<PathBuf>, words: Vec<OsString>) -> PyResult<Packed> {
    run_on(py, words, move |arguments| {
        pack_to_lines(arguments, |outlet, options, pool| {
            crate::jobs::pack::pack_paths(&paths, outlet, options, pool)
        })
    })
}

#[pyfunction]
pub(super) fn pack_files(py: Python<'_>, words: Vec<OsString>) -> PyResult<Planned> {
    run_on(py, words, move |arguments| arguments.pack().map(|(packed, name)| described(&packed, &name)))
}

#[pyfunction]
pub(super) fn plan(py: Python<'_>, words: Vec<OsString>) -> PyResult<Planned> {
    run_on(py, words, |arguments| arguments.plan().map(|advice| (to_json(&advice), advice.to_string())))
}
