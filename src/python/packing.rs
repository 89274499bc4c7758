//! Packing, planning and simulating. Plans go to Python as JSON.

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;

use super::worker::run_on;
use crate::cli::embedded::Arguments;
use crate::files::Inputs;
use crate::pack::{Outlet, pack_stream};
use crate::report::json::to_json;
use crate::{Error, Format, PackOptions, PoolOptions, PoolPlan, Result};

/// The strands, one a line, and the plan.
type Packed = (String, String);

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
    Ok((String::from_utf8_lossy(&text).into_owned(), to_json(&plan)))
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
            crate::pack::pack_paths(&paths, outlet, options, pool)
        })
    })
}

#[pyfunction]
pub(super) fn pack_files(py: Python<'_>, words: Vec<OsString>) -> PyResult<String> {
    run_on(py, words, |arguments| Ok(to_json(&arguments.pack()?)))
}

/// The plan as JSON, and in words.
#[pyfunction]
pub(super) fn plan(py: Python<'_>, words: Vec<OsString>) -> PyResult<(String, String)> {
    run_on(py, words, |arguments| arguments.plan().map(|advice| (to_json(&advice), advice.to_string())))
}

/// The reads as FASTQ, and the warnings.
#[pyfunction]
pub(super) fn simulate(
    py: Python<'_>,
    strands: PyBackedBytes,
    words: Vec<OsString>,
) -> PyResult<(Py<PyBytes>, Vec<String>)> {
    let (reads, warnings) = run_on(py, words, move |arguments| {
        let mut reads = Interruptible { bytes: Vec::new(), is_interrupted: &arguments.is_interrupted };
        let summary = crate::simulate(&strands[..], &mut reads, &arguments.simulate_options()?)?;
        Ok((reads.bytes, summary.warnings))
    })?;
    Ok((PyBytes::new(py, &reads).unbind(), warnings))
}

struct Interruptible<'a> {
    bytes: Vec<u8>,
    is_interrupted: &'a AtomicBool,
}

impl Write for Interruptible<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.is_interrupted.load(Ordering::Relaxed) {
            return Err(io::Error::other("interrupted"));
        }
        self.bytes.try_reserve(bytes.len())?;
        self.bytes.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
