//! Unpacking: from paths, from an iterable, or read by read.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use super::reads::{OwnedRead, PyRead};
use super::source::PySource;
use super::values::{ReportParts, report_parts};
use super::worker::Worker;
use crate::jobs::request::Request;
use crate::{Result, Standing};

/// Reads that an [`Unpacker`] collects before it starts a thread for them.
const BATCH_READS: usize = 8192;

#[pyclass(frozen, module = "strandpack._native")]
pub(super) struct Recovery(Arc<crate::Recovery>);

#[pymethods]
impl Recovery {
    #[new]
    fn from_source(py: Python<'_>, reads: PySource<'_>, request: Request) -> PyResult<Self> {
        let options = request.unpack_options()?;
        reads.run(py, request.resources, move |feed| feed.recover(&options)).map(Self::new)
    }

    fn report<'py>(&self, py: Python<'py>) -> PyResult<ReportParts<'py>> {
        report_parts(py, self.0.report())
    }

    fn is_single_file(&self) -> bool {
        self.0.is_single_file()
    }

    fn read<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        let read = |recovery: &crate::Recovery| {
            let mut data = Vec::new();
            recovery.write_to(&mut data).map(|()| data)
        };
        Ok(PyBytes::new(py, &self.run(py, read)?))
    }

    /// The table of strands, as CSV.
    fn strand_table(&self, py: Python<'_>) -> PyResult<String> {
        self.run(py, |recovery| {
            let mut table = Vec::new();
            recovery.write_strands(&mut table).map(|()| String::from_utf8_lossy(&table).into_owned())
        })
    }

    fn extract(&self, py: Python<'_>, output: PathBuf, force: bool) -> PyResult<()> {
        self.run(py, move |recovery| recovery.extract(output, force))
    }

    fn extract_all(&self, py: Python<'_>, folder: PathBuf, force: bool) -> PyResult<Vec<(String, PathBuf)>> {
        self.run(py, move |recovery| recovery.extract_all(folder, force))
    }

    fn salvage(&self, py: Python<'_>, output: PathBuf, force: bool) -> PyResult<()> {
        self.run(py, move |recovery| recovery.salvage(output, force))
    }
}

impl Recovery {
    fn new(recovery: crate::Recovery) -> Self {
        Self(Arc::new(recovery))
    }

    fn run<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&crate::Recovery) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let recovery = Arc::clone(&self.0);
        let is_interrupted = Arc::clone(&recovery.resources.is_interrupted);
        // An extraction that Ctrl-C has stopped may be made again.
        is_interrupted.store(false, Ordering::Relaxed);
        Worker::start(is_interrupted, move || work(&recovery))?.wait(py)
    }
}

#[pyclass(module = "strandpack._native")]
pub(super) struct Unpacker {
    /// The library's unpacker; `None` once it has finished, failed or been interrupted. The lock only makes it shareable.
    inner: Option<std::sync::Mutex<crate::Unpacker>>,
    waiting: Vec<(OwnedRead, Option<OwnedRead>)>,
    is_interrupted: Arc<AtomicBool>,
}

#[pymethods]
impl Unpacker {
    #[new]
    fn new(request: Request) -> PyResult<Self> {
        let inner = Some(crate::Unpacker::new(&request.unpack_options()?)?.into());
        Ok(Self { inner, waiting: Vec::new(), is_interrupted: request.resources.is_interrupted })
    }

    fn push(&mut self, read: &Bound<'_, PyAny>, mate: Option<&Bound<'_, PyAny>>) -> PyResult<()> {
        self.inner.as_ref().ok_or_else(spent)?;
        let mate = mate.map(PyRead::new).transpose()?.flatten().map(|mate| mate.to_owned());
        self.waiting.extend(PyRead::new(read)?.map(|read| (read.to_owned(), mate)));
        if self.waiting.len() >= BATCH_READS {
            self.keeping(read.py(), |_| Ok(()))?;
        }
        Ok(())
    }

    /// The fields of [`Standing`], in their order.
    fn standing(&mut self, py: Python<'_>) -> PyResult<(u64, bool, u64, u64, u64, Option<u64>)> {
        let Standing { reads, is_complete, archives, strands_found, strands_needed, reads_to_go } =
            self.keeping(py, crate::Unpacker::standing)?;
        Ok((reads, is_complete, archives, strands_found, strands_needed, reads_to_go))
    }

    fn finish(&mut self, py: Python<'_>) -> PyResult<Recovery> {
        self.spending(py, crate::Unpacker::finish).map(Recovery::new)
    }
}

impl Unpacker {
    /// Hands the waiting reads, and then the unpacker, to `work`.
    fn spending<T: Send + 'static>(
        &mut self,
        py: Python<'_>,
        work: impl FnOnce(crate::Unpacker) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let mut unpacker = self.inner.take().and_then(|inner| inner.into_inner().ok()).ok_or_else(spent)?;
        let waiting = std::mem::take(&mut self.waiting);
        let push_and_work = move || {
            for (read, mate) in &waiting {
                unpacker.push(mate.as_ref().map_or(read.raw(), |mate| read.raw().with_mate(mate.raw())))?;
            }
            work(unpacker)
        };
        Worker::start(Arc::clone(&self.is_interrupted), push_and_work)?.wait(py)
    }

    /// As [`Self::spending`], for work after which the unpacker takes more reads.
    fn keeping<T: Send + 'static>(
        &mut self,
        py: Python<'_>,
        work: fn(&mut crate::Unpacker) -> Result<T>,
    ) -> PyResult<T> {
        let (result, unpacker) =
            self.spending(py, move |mut unpacker| Ok((work(&mut unpacker)?, unpacker)))?;
        self.inner = Some(unpacker.into());
        Ok(result)
    }
}

fn spent() -> PyErr {
    PyValueError::new_err("this Unpacker has finished or was interrupted; make a new one")
}
