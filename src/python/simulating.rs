//! Simulated reads, piece by piece or into a file.

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Mutex;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use super::worker::{PAUSE, Worker, arguments, run_on};
use crate::SimulateSummary;
use crate::cli::embedded::Arguments;
use crate::jobs::report::json::to_json;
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
    fn new(strands: PyBackedBytes, words: Vec<OsString>) -> PyResult<Self> {
        let (arguments, (sender, pieces)) = (arguments(words), sync_channel(WAITING_PIECES));
        let (options, send) =
            (arguments.simulate_options()?, move |bytes: &[u8]| Ok(sender.send(bytes.to_vec()).is_ok()));
        let worker = Worker::start(arguments.is_interrupted, move || {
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

/// Returns the summary as JSON. The `inputs` are never replaced.
#[pyfunction]
pub(super) fn simulate_file(
    py: Python<'_>,
    strands: PyBackedBytes,
    output: PathBuf,
    force: bool,
    inputs: Vec<PathBuf>,
    words: Vec<OsString>,
) -> PyResult<String> {
    run_on(py, words, move |arguments| {
        let options = arguments.simulate_options()?;
        Arguments::write_reads(&output, force, &inputs, |file| {
            let write = |bytes: &[u8]| {
                file.write_all(bytes).map(|()| !arguments.is_interrupted.load(Ordering::Relaxed))
            };
            crate::simulate(&strands[..], Handing(write), &options).map(|summary| to_json(&summary))
        })
    })
}
