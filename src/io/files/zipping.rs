//! Writing zip files, for orders and for workbooks.

use std::io::{self, Read, Write};

use flate2::write::DeflateEncoder;
use flate2::{Compression, CrcWriter};
use rawzip::time::UtcDateTime;
use rawzip::{CompressionMethod, DataDescriptorOutput, ZipArchiveWriter};

/// Bases gain little from a higher level, which is several times slower.
const LEVEL: u32 = 3;
/// The start of 2000, in Unix time. With a fixed date, the same content gives the same bytes.
const DATE: i64 = 946_684_800;

/// The content of one member, which is compressed into a store as it comes.
pub(crate) struct ZipMember<W: Write>(CrcWriter<DeflateEncoder<W>>);

pub(crate) struct ZipWriter<W>(ZipArchiveWriter<W>);

impl<W: Write> ZipMember<W> {
    pub(crate) fn new(store: W) -> Self {
        Self(CrcWriter::new(DeflateEncoder::new(store, Compression::new(LEVEL))))
    }

    /// The store, and what [`ZipWriter::add`] needs to know of its content.
    pub(crate) fn finish(self) -> io::Result<(W, DataDescriptorOutput)> {
        let (checksum, mut encoder) = (self.0.crc().sum(), self.0.into_inner());
        encoder.try_finish()?;
        let description = DataDescriptorOutput::new(checksum, encoder.total_in());
        Ok((encoder.finish()?, description))
    }
}

impl<W: Write> Write for ZipMember<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl<W: Write> ZipWriter<W> {
    pub(crate) fn new(output: W) -> Self {
        Self(ZipArchiveWriter::new(output))
    }

    /// Adds a member from the bytes that a [`ZipMember`] has stored.
    pub(crate) fn add(
        &mut self,
        name: &str,
        mut stored: impl Read,
        description: DataDescriptorOutput,
    ) -> io::Result<()> {
        let member = self.0.new_file(name).compression_method(CompressionMethod::DEFLATE);
        let (mut member, _) = member.last_modified(UtcDateTime::from_unix(DATE)).start().map_err(failure)?;
        io::copy(&mut stored, &mut member)?;
        member.finish(description).map(drop).map_err(failure)
    }

    pub(crate) fn finish(self) -> io::Result<W> {
        self.0.finish().map_err(failure)
    }
}

/// A failed write keeps its kind, by which a full disk is told.
fn failure(error: rawzip::Error) -> io::Error {
    match error.into_kind() {
        rawzip::ErrorKind::IO(error) => error,
        other => io::Error::other(other.to_string()),
    }
}
