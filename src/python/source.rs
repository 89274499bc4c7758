//! Where a job's reads come from: files, the bytes of one, or Python's objects.

use std::io::{self, Cursor, Read};
use std::path::PathBuf;
use std::sync::mpsc::{Receiver, SyncSender, TrySendError, sync_channel};
use std::time::Duration;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyIterator;

use super::reads::PyRead;
use super::worker::Worker;
use crate::{Recovery, Resources, Result, UnpackOptions};

/// Reads go to the job as FASTQ in pieces of this size, so that threads seldom meet.
const PIECE_BYTES: usize = 1 << 20;
/// The pieces that may wait for the job: more than the reader's largest wave.
const WAITING_PIECES: usize = 24;
/// How long Python's thread sleeps while that many pieces wait.
const FULL_PAUSE: Duration = Duration::from_millis(4);

/// The reads as the package's `as_source` hands them over.
#[derive(FromPyObject)]
pub(super) enum PySource<'py> {
    Bytes(PyBackedBytes),
    Records(Bound<'py, PyIterator>),
    Paths(Vec<PathBuf>),
}

/// A job's reads, for a thread that does not hold the GIL.
pub(super) enum Feed {
    Paths(Vec<PathBuf>),
    Stream(Box<dyn Read + Send>),
}

impl PySource<'_> {
    /// Runs a job that has these `resources`. This thread takes records from Python meanwhile, until the job has enough.
    pub(super) fn run<T: Send + 'static>(
        self,
        py: Python<'_>,
        resources: Resources,
        job: impl FnOnce(Feed) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let (sender, coming) = sync_channel(WAITING_PIECES);
        let (feed, records) = match self {
            Self::Paths(paths) => (Feed::Paths(paths), None),
            Self::Bytes(bytes) => (Feed::Stream(Box::new(Cursor::new(bytes))), None),
            Self::Records(records) => {
                (Feed::Stream(Box::new(Pieces { coming, current: Cursor::default() })), Some(records))
            }
        };
        let worker = Worker::start(resources.is_interrupted, move || job(feed))?;
        records.map_or(Ok(()), |records| send_as_fastq(records, sender))?;
        worker.wait(py)
    }
}

impl Feed {
    pub(super) fn recover(self, options: &UnpackOptions) -> Result<Recovery> {
        match self {
            Self::Paths(paths) => Recovery::from_files(&paths, options),
            Self::Stream(stream) => Recovery::from_reader(stream, options),
        }
    }
}

/// Sends the `records` until they end, or the job hangs up.
fn send_as_fastq(records: Bound<'_, PyIterator>, sender: SyncSender<Vec<u8>>) -> PyResult<()> {
    let (py, mut items) = (records.py(), records.peekable());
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

/// Pieces of text from another thread, as one stream.
struct Pieces {
    coming: Receiver<Vec<u8>>,
    current: Cursor<Vec<u8>>,
}

impl Read for Pieces {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        loop {
            let length = self.current.read(out)?;
            match (length == 0 && !out.is_empty()).then(|| self.coming.recv()) {
                Some(Ok(piece)) => self.current = Cursor::new(piece),
                _ => return Ok(length),
            }
        }
    }
}
