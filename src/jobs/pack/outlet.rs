//! Where an order's text goes: into one output or a file for each pool, plain or wrapped, straight or by way of a check.

use std::io::{self, Read, Write};

use flate2::Compression;
use flate2::write::GzEncoder;

use super::PackOptions;
use super::digest::Digest;
use super::held::{HeldText, unwritable};
use crate::io::files::{ZipMember, ZipWriter};
use crate::io::reads::WorkbookWriter;
use crate::support::scratch::Budget;
use crate::{Error, OptionName, Result};

/// Higher levels take several times as long on DNA, and save little.
pub(crate) const GZIP_LEVEL: u32 = 3;
/// Text goes out in pieces of exactly this size. They fill whole pages of the file, which takes the system a third
/// of the time of larger or ragged writes.
const PIECE_BYTES: usize = 128 << 10;

/// The destination of an order.
pub(crate) struct Outlet<'a> {
    /// Takes an order of one file.
    pub(crate) writer: &'a mut (dyn Write + Send),
    pub(crate) pool_files: Option<&'a mut dyn PoolFiles>,
    /// Whether to compress with gzip. It is done here, and not by the writer, so that a check sees the bytes as stored.
    pub(crate) gzip: bool,
}

/// Takes an order of several files, and is told of one of a single file too.
pub(crate) trait PoolFiles: Send {
    /// Fails now if so many `files` cannot be written.
    fn expect(&mut self, files: u64) -> Result<()>;
    fn write_next(&mut self, bytes: &mut dyn Read) -> Result<()>;
}

impl<'a> Outlet<'a> {
    pub(crate) fn plain(writer: &'a mut (dyn Write + Send)) -> Self {
        Self { writer, pool_files: None, gzip: false }
    }

    /// The same outlet, for a shorter time.
    pub(crate) fn reborrow(&mut self) -> Outlet<'_> {
        let pool_files = self.pool_files.as_mut().map(|files| &mut **files as &mut dyn PoolFiles);
        Outlet { writer: self.writer, pool_files, gzip: self.gzip }
    }
}

/// What the text of the current file passes through.
enum Wrapping {
    None,
    Gzip(Box<GzEncoder<Vec<u8>>>),
    Workbook(Box<WorkbookWriter>),
    Zip(Box<ZipMember<HeldText>>),
}

/// Writes an order's rows span by span, as one file or a file for each pool.
pub(super) struct Printer<'a> {
    outlet: Outlet<'a>,
    is_workbook: bool,
    /// For zip files, the extension of their members.
    zipped_as: Option<&'static str>,
    /// The order's name, which the members of zip files have.
    name: String,
    /// How many files are complete.
    files_done: u64,
    /// The row of titles that starts a file; empty once an order of one file has had it.
    titles: &'static [u8],
    budget: Budget,
    wrapping: Wrapping,
    /// The bytes of this span, if they must wait to be checked or cut into files.
    held: Option<HeldText>,
    /// Where each file of this span starts in `held`.
    file_starts: Vec<u64>,
    /// Whether this span is read back before it goes out.
    is_checked: bool,
    /// Text that does not yet fill a piece of [`PIECE_BYTES`].
    unfinished_piece: Vec<u8>,
}

impl<'a> Printer<'a> {
    pub(super) fn new(
        mut outlet: Outlet<'a>,
        options: &PackOptions,
        files: u64,
        budget: &Budget,
    ) -> Result<Self> {
        match &mut outlet.pool_files {
            Some(pool_files) => pool_files.expect(files)?,
            None if files == 1 => {}
            None => {
                let reason = format!(
                    "{files} pools need a file each; write to a file, or give {}, which names them",
                    OptionName::Format.with_word("idt")
                );
                return Err(Error::option(OptionName::PoolSize, reason));
            }
        }
        outlet.pool_files.take_if(|_| files == 1);
        Ok(Self {
            outlet,
            zipped_as: options.zip.then(|| options.format.extension()),
            name: String::new(),
            files_done: 0,
            is_workbook: options.workbook,
            titles: options.format.titles(),
            budget: budget.clone(),
            wrapping: Wrapping::None,
            held: None,
            file_starts: Vec::new(),
            is_checked: false,
            unfinished_piece: Vec::new(),
        })
    }

    pub(super) fn start_span(&mut self, name: &str, is_checked: bool) -> Result<()> {
        name.clone_into(&mut self.name);
        self.held = (is_checked || self.outlet.pool_files.is_some()).then(|| HeldText::new(&self.budget));
        self.is_checked = is_checked;
        self.file_starts.clear();
        self.start_file()
    }

    /// Adds rows of the span's `pool`.
    pub(super) fn print(&mut self, pool: u64, text: &[u8]) -> Result<()> {
        if self.outlet.pool_files.is_some() && pool == self.file_starts.len() as u64 {
            self.end_file()?;
            self.start_file()?;
        }
        match &mut self.wrapping {
            Wrapping::None => self.emit(text),
            Wrapping::Gzip(encoder) => {
                let bytes = encoder.write_all(text).map(|()| std::mem::take(encoder.get_mut()));
                bytes.and_then(|bytes| self.emit(&bytes))
            }
            Wrapping::Workbook(workbook) => workbook.write_all(text),
            Wrapping::Zip(member) => member.write_all(text),
        }
        .map_err(unwritable)
    }

    /// A span that is checked goes out only if its files hold the `expected` oligos.
    pub(super) fn end_span(&mut self, expected: impl FnOnce() -> Result<Digest>) -> Result<()> {
        self.end_file()?;
        if let Some(held) = self.held.take() {
            let ends = self.file_starts[1..].iter().copied().chain([held.len()]);
            let files = self.file_starts.iter().zip(ends).map(|(&start, end)| start..end);
            if self.is_checked {
                expected()?.check(files.clone().map(|file| held.part(file)))?;
            }
            for mut bytes in files.map(|file| io::BufReader::with_capacity(PIECE_BYTES, held.part(file))) {
                match &mut self.outlet.pool_files {
                    Some(pool_files) => pool_files.write_next(&mut bytes)?,
                    None => io::copy(&mut bytes, self.outlet.writer).map(drop).map_err(unwritable)?,
                }
            }
        }
        self.outlet.writer.flush().map_err(unwritable)
    }

    fn start_file(&mut self) -> Result<()> {
        self.file_starts.push(self.held.as_ref().map_or(0, |held| held.len()));
        self.wrapping = if self.is_workbook {
            Wrapping::Workbook(Box::new(WorkbookWriter::new().map_err(unwritable)?))
        } else if self.zipped_as.is_some() {
            Wrapping::Zip(Box::new(ZipMember::new(HeldText::new(&self.budget))))
        } else if self.outlet.gzip {
            Wrapping::Gzip(Box::new(GzEncoder::new(Vec::new(), Compression::new(GZIP_LEVEL))))
        } else {
            Wrapping::None
        };
        let titles =
            if self.outlet.pool_files.is_some() { self.titles } else { std::mem::take(&mut self.titles) };
        self.print(0, titles)
    }

    fn end_file(&mut self) -> Result<()> {
        self.files_done += 1;
        match std::mem::replace(&mut self.wrapping, Wrapping::None) {
            Wrapping::None => Ok(()),
            Wrapping::Gzip(encoder) => encoder.finish().and_then(|bytes| self.emit(&bytes)),
            Wrapping::Workbook(workbook) => workbook.finish().and_then(|bytes| self.emit(&bytes)),
            Wrapping::Zip(member) => self.emit_zip(*member),
        }
        .map_err(unwritable)?;
        self.outlet.writer.write_all(&std::mem::take(&mut self.unfinished_piece)).map_err(unwritable)
    }

    fn emit_zip(&mut self, member: ZipMember<HeldText>) -> io::Result<()> {
        let pool = if self.outlet.pool_files.is_some() {
            format!("_pool{}", self.files_done)
        } else {
            String::new()
        };
        let name = format!("{}{pool}.{}", self.name, self.zipped_as.unwrap_or_default());
        let output: &mut dyn Write = match &mut self.held {
            Some(held) => held,
            None => self.outlet.writer,
        };
        let (mut zip, (stored, description)) = (ZipWriter::new(output), member.finish()?);
        zip.add(&name, io::BufReader::with_capacity(PIECE_BYTES, stored.reader()), description)?;
        zip.finish().map(drop)
    }

    fn emit(&mut self, bytes: &[u8]) -> io::Result<()> {
        if let Some(held) = &mut self.held {
            return held.write_all(bytes);
        }
        let (topping, rest) = bytes.split_at(bytes.len().min(PIECE_BYTES - self.unfinished_piece.len()));
        self.unfinished_piece.extend_from_slice(topping);
        if self.unfinished_piece.len() == PIECE_BYTES {
            let (pieces, left) = rest.as_chunks::<PIECE_BYTES>();
            self.outlet.writer.write_all(&self.unfinished_piece)?;
            pieces.iter().try_for_each(|piece| self.outlet.writer.write_all(piece))?;
            left.clone_into(&mut self.unfinished_piece);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_check_sees_the_stored_bytes_and_can_hold_them_back() {
        let oligos = [b"ACGTTGCA".repeat(12), b"GATTACA".repeat(12)];
        let printed = |[gzip, workbook, zip]: [bool; 3], expected: Option<&[Vec<u8>]>| {
            let (mut bytes, options) = (
                Vec::new(),
                PackOptions { workbook, zip, format: crate::Format::Txt, ..PackOptions::default() },
            );
            let outlet = Outlet { gzip, ..Outlet::plain(&mut bytes) };
            let mut printer = Printer::new(outlet, &options, 1, &Budget::new(0)).unwrap();
            printer.start_span("order", expected.is_some()).unwrap();
            oligos.iter().for_each(|oligo| printer.print(0, &[oligo, &b"\n"[..]].concat()).unwrap());
            let mut digest = Digest::default();
            expected.unwrap_or_default().iter().rev().for_each(|oligo| digest.add(oligo));
            (printer.end_span(|| Ok(digest)).is_ok(), bytes)
        };
        for (kind, start) in [&b"\x1f\x8b"[..], b"PK", b"PK", b"AC"].into_iter().enumerate() {
            let wrapping = [0, 1, 2].map(|own| own == kind);
            let direct = printed(wrapping, None);
            assert!(direct.1.starts_with(start) && printed(wrapping, Some(&oligos)) == direct);
            for other in [&oligos[..1], &[oligos[0].clone(), oligos[0].clone()]] {
                assert_eq!(printed(wrapping, Some(other)), (false, Vec::new()));
            }
        }
    }
}
