//! The bytes of a file that may yet grow.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::io::reads::window::starved;

/// How a read fails if the file is no longer the one that was being read.
pub(super) const REWRITTEN: ErrorKind = ErrorKind::InvalidData;

/// Enough to reach past a line of qualities, which can be alike in two files, to the bases of an oligo.
const TAIL_LENGTH: usize = 1024;

/// Closes the file at its present end, and goes on from there at the next read.
pub(super) struct GrowingFile {
    path: PathBuf,
    file: Option<File>,
    offset: u64,
    /// The last bytes read, which must still be there when the file is opened again.
    tail: Vec<u8>,
    is_complete: Arc<AtomicBool>,
}

impl GrowingFile {
    pub fn new(path: &Path, is_complete: &Arc<AtomicBool>) -> Self {
        Self {
            path: path.to_owned(),
            file: None,
            offset: 0,
            tail: Vec::new(),
            is_complete: Arc::clone(is_complete),
        }
    }

    fn reopen(&self) -> io::Result<File> {
        let mut file = File::open(&self.path)?;
        file.seek(SeekFrom::Start(self.offset - self.tail.len() as u64))?;
        let mut tail = Vec::with_capacity(self.tail.len());
        (&file).take(self.tail.len() as u64).read_to_end(&mut tail)?;
        if tail == self.tail { Ok(file) } else { Err(REWRITTEN.into()) }
    }
}

impl Read for GrowingFile {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let mut file = self.file.take().map_or_else(|| self.reopen(), Ok)?;
        let length = file.read(out)?;
        if length == 0 {
            return if self.is_complete.load(Relaxed) { Ok(0) } else { Err(starved()) };
        }
        let added = &out[length.saturating_sub(TAIL_LENGTH)..length];
        self.tail.drain(..(self.tail.len() + added.len()).saturating_sub(TAIL_LENGTH));
        self.tail.extend(added);
        self.offset += length as u64;
        self.file = Some(file);
        Ok(length)
    }
}
