//! Text that is held back from the output.

use std::io::{self, Read, Write};
use std::ops::Range;

use crate::Error;
use crate::support::scratch::{Budget, Spool};

/// Stands for the output in errors, since a writer has no name.
pub(crate) const OUTPUT_NAME: &str = "the output";

/// The error of a failed write to the output. A scratch file's failure keeps its own words.
pub(super) fn unwritable(error: io::Error) -> Error {
    error.downcast().unwrap_or_else(Error::io("write", OUTPUT_NAME))
}

/// Bytes that wait to be written, and can be read any number of times.
pub(super) struct HeldText(Spool);

impl HeldText {
    pub(super) fn new(budget: &Budget) -> Self {
        Self(Spool::new(budget))
    }

    pub(super) fn reader(&self) -> impl Read + Send {
        self.part(0..self.len())
    }

    pub(super) fn len(&self) -> u64 {
        self.0.len()
    }

    pub(super) fn part(&self, range: Range<u64>) -> impl Read + Send {
        HeldReader { spool: &self.0, range }
    }
}

impl Write for HeldText {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.append(bytes).map(|_| bytes.len()).map_err(io::Error::other)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

struct HeldReader<'a> {
    spool: &'a Spool,
    range: Range<u64>,
}

impl Read for HeldReader<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = (self.range.end - self.range.start).min(out.len() as u64) as usize;
        self.spool.read_at(self.range.start, &mut out[..count]).map_err(io::Error::other)?;
        self.range.start += count as u64;
        Ok(count)
    }
}
