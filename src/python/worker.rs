//! Long work runs on a thread of its own, so that Python's thread is free to notice Ctrl-C.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::Result;
use crate::jobs::request::Request;
use crate::support::workers::lock;

/// The time between two looks for a signal: too short for a person to notice.
pub(super) const PAUSE: Duration = Duration::from_millis(40);
/// How long interrupted work gets to clean up before Python goes on without it.
const GRACE: Duration = Duration::from_millis(400);

/// Work on its own thread. Dropping this stops the work.
pub(super) struct Worker<T> {
    result: Mutex<Receiver<Result<T>>>,
    is_interrupted: Option<Arc<AtomicBool>>,
}

impl<T: Send + 'static> Worker<T> {
    /// The work must fail soon after `is_interrupted` is set.
    pub(super) fn start(
        is_interrupted: Arc<AtomicBool>,
        work: impl FnOnce() -> Result<T> + Send + 'static,
    ) -> PyResult<Self> {
        let (sender, result) = channel();
        std::thread::Builder::new().spawn(move || sender.send(work()).is_ok())?;
        Ok(Self { result: Mutex::new(result), is_interrupted: Some(is_interrupted) })
    }

    /// Waits without the GIL.
    pub(super) fn wait(mut self, py: Python<'_>) -> PyResult<T> {
        loop {
            match py.detach(|| lock(&self.result).recv_timeout(PAUSE)) {
                Ok(result) => {
                    self.is_interrupted = None;
                    return Ok(result?);
                }
                Err(RecvTimeoutError::Timeout) => py.check_signals()?,
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(PyRuntimeError::new_err(
                        "strandpack met a bug; please report the message above",
                    ));
                }
            }
        }
    }
}

impl<T> Drop for Worker<T> {
    fn drop(&mut self) {
        if let Some(is_interrupted) = &self.is_interrupted {
            is_interrupted.store(true, Ordering::Relaxed);
            let _ = lock(&self.result).recv_timeout(GRACE);
        }
    }
}

/// Runs the `job` that a request is for, and stops it after Ctrl-C.
pub(super) fn run_request<T: Send + 'static>(
    py: Python<'_>,
    request: Request,
    job: impl FnOnce(&Request) -> Result<T> + Send + 'static,
) -> PyResult<T> {
    Worker::start(Arc::clone(&request.resources.is_interrupted), move || job(&request))?.wait(py)
}

/// Runs work that cannot be stopped. After Ctrl-C it runs to its end unheard.
pub(super) fn run<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> PyResult<T> {
    Worker::start(Arc::default(), work)?.wait(py)
}
