//! Unpacking: from paths, from an iterable, or read by read.

use std::ffi::OsString;
use std::io::Cursor;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{SyncSender, TrySendError, sync_channel};
use std::time::Duration;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;

use super::reads::{OwnedRead, Pieces, PyRead};
use super::worker::{Worker, arguments, run_on};
use crate::{Result, Standing};

/// Reads go to the reader in pieces of this size, of which so many may wait: more than its largest wave.
const PIECE_BYTES: usize = 1 << 20;
const WAITING_PIECES: usize = 24;
const FULL_PAUSE: Duration = Duration::from_millis(4);
/// Reads that an [`Unpacker`] collects before it starts a thread for them.
const BATCH_READS: usize = 8192;

#[pyclass(frozen, module = "strandpack._native")]
pub(super) struct Recovery(Arc<crate::Recovery>);

#[pymethods]
impl Recovery {
    #[staticmethod]
    fn from_paths(py: Python<'_>, paths: Vec<PathBuf>, words: Vec<OsString>) -> PyResult<Self> {
        run_on(py, words, move |arguments| crate::Recovery::from_files(&paths, &arguments.unpack_options()?))
            .map(Self::new)
    }

    /// From the bytes of a read file.
    #[staticmethod]
    fn from_bytes(py: Python<'_>, bytes: PyBackedBytes, words: Vec<OsString>) -> PyResult<Self> {
        run_on(py, words, move |arguments| {
            crate::Recovery::from_reader(&bytes[..], &arguments.unpack_options()?)
        })
        .map(Self::new)
    }

    #[staticmethod]
    fn from_reads(reads: &Bound<'_, PyAny>, words: Vec<OsString>) -> PyResult<Self> {
        let arguments = arguments(words);
        let options = arguments.unpack_options()?;
        on_reads(reads, arguments.is_interrupted, move |pieces| {
            crate::Recovery::from_reader(pieces, &options)
        })
        .map(Self::new)
    }

    /// As JSON, in words and as a page.
    fn report(&self) -> (String, String, String) {
        let report = self.0.report();
        (report.to_json(), report.to_string(), report.to_html())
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

    /// As CSV.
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

/// Runs `work` on the reads as FASTQ while this thread takes them from Python. The work may stop that early.
pub(super) fn on_reads<T: Send + 'static>(
    reads: &Bound<'_, PyAny>,
    is_interrupted: Arc<AtomicBool>,
    work: impl FnOnce(Pieces) -> Result<T> + Send + 'static,
) -> PyResult<T> {
    let (sender, coming) = sync_channel(WAITING_PIECES);
    let worker = Worker::start(is_interrupted, move || work(Pieces { coming, current: Cursor::default() }))?;
    send_as_fastq(reads, sender)?;
    worker.wait(reads.py())
}

/// Until the reads end, or the reader hangs up.
fn send_as_fastq(reads: &Bound<'_, PyAny>, sender: SyncSender<Vec<u8>>) -> PyResult<()> {
    let (py, mut items) = (reads.py(), reads.try_iter()?.peekable());
    while items.peek().is_some() {
        let mut piece = Vec::with_capacity(PIECE_BYTES + PIECE_BYTES / 8);
        while piece.len() < PIECE_BYTES
            && let Some(item) = items.next()
        {
            PyRead::new(&item?)?.inspect(|read| read.write_fastq(&mut piece));
        }
        loop {
            py.check_signals()?;
            // Other Python threads get their turn here too.
            match py.detach(|| sender.try_send(piece)) {
                Ok(()) => break,
                Err(TrySendError::Disconnected(_)) => return Ok(()),
                Err(TrySendError::Full(back)) => piece = back,
            }
            py.detach(|| std::thread::sleep(FULL_PAUSE));
        }
    }
    Ok(())
}

#[pyclass(module = "strandpack._native")]
pub(super) struct Unpacker {
    /// `None` once it has finished, failed or been interrupted. The lock only makes it shareable.
    inner: Option<std::sync::Mutex<crate::Unpacker>>,
    waiting: Vec<(OwnedRead, Option<OwnedRead>)>,
    is_interrupted: Arc<AtomicBool>,
}

#[pymethods]
impl Unpacker {
    #[new]
    fn new(words: Vec<OsString>) -> PyResult<Self> {
        let arguments = arguments(words);
        let inner = Some(crate::Unpacker::new(&arguments.unpack_options()?)?.into());
        Ok(Self { inner, waiting: Vec::new(), is_interrupted: arguments.is_interrupted })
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
