//! Keyword options on their way in, and results on their way out.

use pyo3::prelude::*;
use pyo3::types::PyDict;
use serde::Serialize;
use strum::VariantArray;

use crate::jobs::report::Report;
use crate::jobs::request::Request;
use crate::{Error, OptionName};

/// A request comes as a dictionary of keywords and their values. `None` leaves an option at its default.
impl FromPyObject<'_, '_> for Request {
    type Error = PyErr;

    fn extract(options: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let (options, mut request) = (options.cast::<PyDict>()?, Self::default());
        for &option in OptionName::VARIANTS {
            if let Some(value) = options.get_item(option.keyword())?.filter(|value| !value.is_none()) {
                let advice =
                    format!("it takes no {}; give a number, a string or a path", value.get_type().name()?);
                request.values.insert(option, value.extract().map_err(|_| Error::option(option, advice))?);
            }
        }
        Ok(request)
    }
}

/// A result as the dictionary that `json.loads` makes of the command's JSON.
pub(super) fn fields<'py>(py: Python<'py>, result: &impl Serialize) -> PyResult<Bound<'py, PyAny>> {
    // By way of JSON's data model, a tuple is a list and a share of nothing is `None`, as they are in the command's.
    let value = serde_json::to_value(result).expect("plain structs always serialise");
    Ok(pythonize::pythonize(py, &value)?)
}

/// What `strandpack.Report` is made of: the fields, the words and the page.
pub(super) type ReportParts<'py> = (Bound<'py, PyAny>, String, String);

pub(super) fn report_parts<'py>(py: Python<'py>, report: &Report) -> PyResult<ReportParts<'py>> {
    Ok((fields(py, report)?, report.to_string(), report.to_html()))
}
