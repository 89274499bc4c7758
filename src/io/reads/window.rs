//! A sliding view of a mapped file or a stream.

use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
use std::sync::Arc;

use memmap2::{Mmap, MmapOptions};

use super::limits::READ;
use super::origin::Origin;
use crate::{Error, Result};

/// The most that is asked of a source at once, and so how far a pipe is read ahead.
const READ_SIZE: usize = 128 << 10;

/// A map comes into view, and is given back to the system, in steps of this size. A multiple of any page size.
const MAP_STEP: usize = 2 << 20;

/// The most that is held for a rewind. It is more than any record within the limits; only damage is longer.
const MAX_HELD: u64 = 4 * READ.max as u64;

/// How a read fails at the present end of a file that may grow.
pub(super) fn starved() -> io::Error {
    io::ErrorKind::WouldBlock.into()
}

/// Whether a growing file has no more bytes for now. Every layer can be asked again after this error.
pub(super) fn is_starved(error: &Error) -> bool {
    matches!(error, Error::Io { source, .. } if source.kind() == starved().kind())
}

/// Reads again after a signal.
pub(super) fn read_retrying(reader: &mut impl Read, out: &mut [u8]) -> io::Result<usize> {
    loop {
        match reader.read(out) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}

/// Like [`Read`], with this crate's errors.
pub(super) trait Source: Send {
    /// Returns 0 only at the end. `out` has 64 KiB or more, and so holds any BGZF block.
    fn read(&mut self, out: &mut [u8]) -> Result<usize>;
}

/// The stored bytes of a file or pipe.
struct Stored<R> {
    reader: R,
    origin: Arc<Origin>,
}

impl<R: Read + Send> Source for Stored<R> {
    fn read(&mut self, out: &mut [u8]) -> Result<usize> {
        let length = read_retrying(&mut self.reader, out).map_err(Error::io("read", self.origin.path()))?;
        self.origin.add_bytes_read(length);
        Ok(length)
    }
}

impl Source for io::Cursor<Vec<u8>> {
    fn read(&mut self, out: &mut [u8]) -> Result<usize> {
        Ok(Read::read(self, out).unwrap_or(0))
    }
}

enum Backing<'a> {
    Map { map: Mmap, released: usize },
    Stream { source: Box<dyn Source + 'a>, buffer: Vec<u8>, ended: bool },
}

/// The bytes in view are `start..end` of the backing.
pub(super) struct Window<'a> {
    backing: Backing<'a>,
    start: usize,
    end: usize,
    offset: u64,
    /// The offset that [`Self::rewind`] returns to.
    mark: Option<u64>,
}

impl<'a> Window<'a> {
    /// As much of `range` as the file has; `None` for what cannot be mapped, such as a pipe.
    pub fn map(file: &File, range: Range<u64>) -> Option<Self> {
        let end = file.metadata().ok().filter(|metadata| metadata.is_file())?.len().min(range.end);
        let length = usize::try_from(end.checked_sub(range.start)?).ok().filter(|&length| length > 0)?;
        // SAFETY: the map is only read. As with any map, another program must not shorten or rewrite the
        // file meanwhile; docs/input.md says so.
        let map = unsafe { MmapOptions::new().offset(range.start).len(length).map(file) }.ok()?;
        // Advice that is refused costs only speed.
        #[cfg(unix)]
        let _ = map.advise(memmap2::Advice::Sequential);
        Some(Self::new(Backing::Map { map, released: 0 }))
    }

    pub fn over_reader(reader: impl Read + Send + 'a, origin: &Arc<Origin>) -> Self {
        Self::over_source(Stored { reader, origin: Arc::clone(origin) })
    }

    pub fn over_bytes(bytes: Vec<u8>) -> Self {
        Self::over_source(io::Cursor::new(bytes))
    }

    pub fn over_source(source: impl Source + 'a) -> Self {
        Self::new(Backing::Stream { source: Box::new(source), buffer: Vec::new(), ended: false })
    }

    fn new(backing: Backing<'a>) -> Self {
        Self { backing, start: 0, end: 0, offset: 0, mark: None }
    }

    pub fn is_mapped(&self) -> bool {
        matches!(self.backing, Backing::Map { .. })
    }

    /// The bytes in view.
    #[inline]
    pub fn data(&self) -> &[u8] {
        match &self.backing {
            Backing::Map { map, .. } => &map[self.start..self.end],
            Backing::Stream { buffer, .. } => &buffer[self.start..self.end],
        }
    }

    /// How many bytes have been consumed.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    #[inline]
    pub fn consume(&mut self, length: usize) {
        assert!(length <= self.end - self.start);
        self.start += length;
        self.offset += length as u64;
    }

    /// Keeps the bytes of a stream from here on, until the next mark.
    pub fn mark(&mut self) {
        self.mark = Some(self.offset);
    }

    /// Brings the bytes since the mark back into view.
    pub fn rewind(&mut self) {
        let held = self.held();
        self.start -= held;
        self.offset -= held as u64;
    }

    fn held(&self) -> usize {
        self.mark.map_or(0, |mark| (self.offset - mark) as usize)
    }

    /// Brings more bytes into view; false at the end. The caller bounds memory by consuming.
    pub fn extend(&mut self) -> Result<bool> {
        if self.held() as u64 > MAX_HELD {
            self.mark();
        }
        let held = self.held();
        let added = match &mut self.backing {
            Backing::Map { map, released } => {
                let consumed = self.start - self.start % MAP_STEP;
                release(map, *released, consumed);
                *released = consumed;
                MAP_STEP.min(map.len() - self.end)
            }
            Backing::Stream { ended: true, .. } => 0,
            Backing::Stream { source, buffer, ended } => {
                let kept = self.start - held..self.end;
                // Moving no more than was consumed keeps the copying linear.
                if kept.start >= kept.len() {
                    (self.start, self.end) = (held, kept.len());
                    buffer.copy_within(kept, 0);
                    // What a giant line has made the buffer grow by is given back.
                    if buffer.len() > 8 * (self.end + READ_SIZE) {
                        buffer.truncate(self.end + READ_SIZE);
                        buffer.shrink_to_fit();
                    }
                }
                if buffer.len() < self.end + READ_SIZE / 2 {
                    let length = self.end + READ_SIZE;
                    if length > buffer.capacity() {
                        buffer.reserve_exact(length + length / 4 - buffer.len());
                    }
                    buffer.resize(length, 0);
                }
                let room = READ_SIZE.min(buffer.len() - self.end);
                let added = source.read(&mut buffer[self.end..][..room]).inspect_err(|_| {
                    // Thousands of starved files can be waiting, and each should keep only what it needs.
                    *buffer = buffer[self.start - held..self.end].to_vec();
                    (self.start, self.end) = (held, buffer.len());
                })?;
                *ended = added == 0;
                added
            }
        };
        self.end += added;
        Ok(added > 0)
    }

    /// The bytes in view, which are at least `length` unless the input ends first.
    pub fn require(&mut self, length: usize) -> Result<&[u8]> {
        while self.end - self.start < length && self.extend()? {}
        Ok(self.data())
    }

    /// Consumes `length` bytes without holding them; false if the input ends first.
    pub fn skip(&mut self, mut length: u64) -> Result<bool> {
        loop {
            let step = length.min((self.end - self.start) as u64);
            self.consume(step as usize);
            length -= step;
            if length == 0 || !self.extend()? {
                return Ok(length == 0);
            }
        }
    }
}

/// Drops the pages of `from..to` from resident memory.
#[cfg(unix)]
fn release(map: &Mmap, from: usize, to: usize) {
    if to > from {
        // SAFETY: the map is a read-only view of a file, so a dropped page would be read again unchanged.
        let _ = unsafe { map.unchecked_advise_range(memmap2::UncheckedAdvice::DontNeed, from, to - from) };
    }
}

#[cfg(not(unix))]
fn release(_map: &Mmap, _from: usize, _to: usize) {}
