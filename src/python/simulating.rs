//! Simulated reads, piece by piece or into a file.

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Mutex;
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use super::values::fields;
use super::worker::{PAUSE, Worker, run_request};
use crate::SimulateSummary;
use crate::jobs::request::{READS_NAME, Request};
use crate::support::workers::lock;

/// Pieces of some 64 kB that the simulator may be ahead by.
const WAITING_PIECES: usize = 8;

/// Gives what is written to a function, which returns false to stop it.
struct Handing<F>(F);

impl<F: FnMut(&[u8]) -> io::Result<bool>> Write for Handing<F> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0(bytes)?.then_some(bytes.len()).ok_or_else(|| io::Error::other("interrupted"))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A simulator that runs while its reads are taken. Dropping it ends that.
#[pyclass(module = "strandpack._native")]
pub(super) struct Simulation {
    pieces: Mutex<Receiver<Vec<u8>>>,
    worker: Option<Worker<SimulateSummary>>,
}

#[pymethods]
impl Simulation {
    #[new]
    fn new(strands: PyBackedBytes, request: Request) -> PyResult<Self> {
        let (options, (sender, pieces)) = (request.simulate_options()?, sync_channel(WAITING_PIECES));
        let send = move |bytes: &[u8]| Ok(sender.send(bytes.to_vec()).is_ok());
        let worker = Worker::start(request.resources.is_interrupted, move || {
            crate::simulate(&strands[..], Handing(send), &options)
        })?;
        Ok(Self { pieces: pieces.into(), worker: Some(worker) })
    }

    /// The next piece of the FASTQ text; empty at its end.
    fn next_piece(&self, py: Python<'_>) -> PyResult<String> {
        loop {
            py.check_signals()?;
            match py.detach(|| lock(&self.pieces).recv_timeout(PAUSE)) {
                Err(RecvTimeoutError::Timeout) => {}
                piece => return Ok(String::from_utf8_lossy(&piece.unwrap_or_default()).into_owned()),
            }
        }
    }

    /// After the last piece: the warnings, or the error that ended it.
    fn finish(&mut self, py: Python<'_>) -> PyResult<Vec<String>> {
        self.worker.take().map_or(Ok(Vec::new()), |worker| Ok(worker.wait(py)?.warnings))
    }
}

/// Returns the fields of the summary. The `source` of the strands, if they are from a file, is never replaced.
#[pyfunction]
pub(super) fn simulate_file(
    py: Python<'_>,
    strands: PyBackedBytes,
    source: Option<PathBuf>,
    output: PathBuf,
    request: Request,
) -> PyResult<Bound<'_, PyAny>> {
    let summary = run_request(py, request, move |request| {
        let options = request.simulate_options()?;
        request.create_reads(&output, source)?.fill(READS_NAME, |file| {
            let write =
                |bytes: &[u8]| file.write_all(bytes).map(|()| request.resources.check_interruption().is_ok());
            crate::simulate(&strands[..], Handing(write), &options)
        })
    })?;
    fields(py, &summary)
}
