//! Packing and planning.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use super::values::fields;
use super::worker::run_request;
use crate::Format;
use crate::io::files::Inputs;
use crate::jobs::order_files::OrderForm;
use crate::jobs::pack::{Outlet, pack_paths, pack_stream};
use crate::jobs::plan::overview::short_form;
use crate::jobs::request::Request;

/// What `strandpack.Plan` is made of: the fields and the words.
type PlanParts<'py> = (Bound<'py, PyAny>, String);

/// What is packed into a list of strands.
#[derive(FromPyObject)]
pub(super) enum Data {
    Bytes(PyBackedBytes),
    Paths(Vec<PathBuf>),
}

/// Returns the strands, one a line, and their plan.
#[pyfunction]
pub(super) fn pack(py: Python<'_>, data: Data, request: Request) -> PyResult<(String, PlanParts<'_>)> {
    let (plan, lines) = run_request(py, request, move |request| {
        let ((options, pool), mut lines) = (request.pack_options(OrderForm::plain(Format::Txt))?, Vec::new());
        let outlet = Outlet::plain(&mut lines);
        let plan = match &data {
            Data::Bytes(bytes) => pack_stream(Inputs::Reader(Box::new(&bytes[..])), outlet, &options, &pool)?,
            Data::Paths(paths) => pack_paths(paths, outlet, &options, &pool)?,
        };
        Ok((plan, String::from_utf8_lossy(&lines).into_owned()))
    })?;
    Ok((lines, (fields(py, &plan)?, short_form(&plan, "a list").join("\n"))))
}

#[pyfunction]
pub(super) fn pack_files(
    py: Python<'_>,
    inputs: Vec<PathBuf>,
    output: PathBuf,
    request: Request,
) -> PyResult<PlanParts<'_>> {
    let (plan, summary) = run_request(py, request, move |request| request.pack_order(&inputs, &output))?;
    Ok((fields(py, &plan)?, summary.join("\n")))
}

#[pyfunction]
pub(super) fn plan(py: Python<'_>, inputs: Vec<PathBuf>, request: Request) -> PyResult<PlanParts<'_>> {
    let advice = run_request(py, request, move |request| request.plan(&inputs))?;
    Ok((fields(py, &advice)?, advice.to_string()))
}
