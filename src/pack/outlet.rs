//! Where an archive's text goes: straight out, or by way of a check.

use std::io::{self, Read, Write};

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::scratch::{Budget, Spool};
use crate::{Error, Result};

/// Stands for the output in errors, since a writer has no name.
pub(crate) const OUTPUT_NAME: &str = "the output";
const GZIP_LEVEL: u32 = 3;
const COPY_BYTES: usize = 128 << 10;

pub(crate) struct Outlet<'a> {
    pub(crate) writer: &'a mut (dyn Write + Send),
    /// Each archive becomes one gzip member. It is done here so that a check sees the bytes as stored.
    pub(crate) gzip: bool,
}

impl<'a> Outlet<'a> {
    pub(crate) fn plain(writer: &'a mut (dyn Write + Send)) -> Self {
        Self { writer, gzip: false }
    }

    pub(super) fn write<T>(&mut self, write: impl FnOnce(&mut (dyn Write + Send)) -> Result<T>) -> Result<T> {
        if !self.gzip {
            return write(self.writer);
        }
        let mut member = GzEncoder::new(&mut self.writer, Compression::new(GZIP_LEVEL));
        let written = write(&mut member)?;
        member.finish().and_then(|writer| writer.flush()).map_err(unwritable)?;
        Ok(written)
    }

    /// As [`Self::write`], but the bytes go out only once `check` has accepted them.
    pub(super) fn write_checked<T>(
        &mut self,
        budget: &Budget,
        write: impl FnOnce(&mut (dyn Write + Send)) -> Result<T>,
        check: impl FnOnce(&T, &Held) -> Result<()>,
    ) -> Result<T> {
        let mut held = Held::new(budget);
        let written = Outlet { writer: &mut held, gzip: self.gzip }.write(write)?;
        check(&written, &held)?;
        let mut bytes = io::BufReader::with_capacity(COPY_BYTES, held.reader());
        io::copy(&mut bytes, self.writer).and_then(|_| self.writer.flush()).map_err(unwritable)?;
        Ok(written)
    }
}

/// For `map_err`. A scratch file's failure keeps its own words.
pub(super) fn unwritable(error: io::Error) -> Error {
    error.downcast().unwrap_or_else(Error::io("write", OUTPUT_NAME))
}

/// Bytes that wait to be written, and can be read any number of times.
pub(super) struct Held(Spool);

impl Held {
    pub(super) fn new(budget: &Budget) -> Self {
        Self(Spool::new(budget))
    }

    pub(super) fn reader(&self) -> impl Read + Send {
        HeldReader { spool: &self.0, position: 0 }
    }
}

impl Write for Held {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.append(bytes).map(|_| bytes.len()).map_err(io::Error::other)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

struct HeldReader<'a> {
    spool: &'a Spool,
    position: u64,
}

impl Read for HeldReader<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = (self.spool.len() - self.position).min(out.len() as u64) as usize;
        self.spool.read_at(self.position, &mut out[..count]).map_err(io::Error::other)?;
        self.position += count as u64;
        Ok(count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_check_sees_the_stored_bytes_and_can_hold_them_back() {
        let write = |output: &mut (dyn Write + Send)| output.write_all(b"ACGT\n").map_err(unwritable);
        for gzip in [false, true] {
            let (mut direct, mut checked, mut seen) = (Vec::new(), Vec::new(), Vec::new());
            Outlet { writer: &mut direct, gzip }.write(write).unwrap();
            let mut outlet = Outlet { writer: &mut checked, gzip };
            let budget = Budget::new(0);
            assert!(outlet.write_checked(&budget, write, |_, _| Err(Error::Uncorrectable)).is_err());
            let look =
                |_: &(), held: &Held| held.reader().read_to_end(&mut seen).map(drop).map_err(unwritable);
            outlet.write_checked(&budget, write, look).unwrap();
            assert!(checked == direct && seen == direct && direct.starts_with(b"\x1f\x8b") == gzip);
        }
    }
}
