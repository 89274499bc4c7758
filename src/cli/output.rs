//! Where a command's data goes: standard output, or a file that appears only when it is complete.

use std::fs::File;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::files::StagedFile;
use crate::seqio::WorkbookWriter;
use crate::{Error, Result};

const STDOUT_NAME: &str = "standard output";

pub(super) struct Output {
    name: PathBuf,
    sink: Sink,
}

enum Sink {
    Stdout(BufWriter<Box<dyn Write + Send>>),
    File(StagedFile),
    Gzip(Box<GzEncoder<StagedFile>>),
    Workbook(StagedFile, Box<WorkbookWriter>),
}

impl Output {
    /// Fails now if `path` may not be written. A name that ends in `.gz` gets gzip.
    pub(super) fn create(path: &Path, force: bool, inputs: &[PathBuf]) -> Result<Self> {
        let mut output = Self::create_plain(path, force, inputs)?;
        output.sink = match output.sink {
            Sink::File(file) if is_gzip(path) => {
                Sink::Gzip(Box::new(GzEncoder::new(file, Compression::new(3))))
            }
            sink => sink,
        };
        Ok(output)
    }

    /// As [`Self::create`], for CSV text. A name that ends in `.xlsx` gets a workbook.
    pub(super) fn create_table(path: &Path, force: bool, inputs: &[PathBuf]) -> Result<Self> {
        let mut output = Self::create(path, force, inputs)?;
        output.sink = match output.sink {
            Sink::File(file) if is_workbook(path) => {
                let workbook = WorkbookWriter::new()
                    .map_err(Error::io("make a scratch file in", std::env::temp_dir()))?;
                Sink::Workbook(file, Box::new(workbook))
            }
            sink => sink,
        };
        Ok(output)
    }

    /// As [`Self::create`], for bytes that are compressed already if the name calls for it.
    pub(super) fn create_plain(path: &Path, force: bool, inputs: &[PathBuf]) -> Result<Self> {
        if is_stdout(path) {
            return Self::stdout();
        }
        Ok(Self { name: path.to_owned(), sink: Sink::File(StagedFile::create(path, force, inputs)?) })
    }

    /// A second handle, because `io::Stdout` searches all that it writes for newlines.
    pub(super) fn stdout() -> Result<Self> {
        #[cfg(unix)]
        let handle = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned();
        #[cfg(windows)]
        let handle = std::os::windows::io::AsHandle::as_handle(&io::stdout()).try_clone_to_owned();
        let file = File::from(handle.map_err(Error::io("write", STDOUT_NAME))?);
        // The console of Windows takes UTF-16, which only `io::Stdout` makes.
        let is_console = cfg!(windows) && file.is_terminal();
        let writer: Box<dyn Write + Send> = if is_console { Box::new(io::stdout()) } else { Box::new(file) };
        Ok(Self { name: STDOUT_NAME.into(), sink: Sink::Stdout(BufWriter::with_capacity(1 << 16, writer)) })
    }

    pub(super) fn name(&self) -> &Path {
        &self.name
    }

    /// Lets `write` fill the output, then completes it. Errors about `placeholder` get the output's name.
    pub(super) fn fill<T>(
        mut self,
        placeholder: &str,
        write: impl FnOnce(&mut (dyn Write + Send)) -> Result<T>,
    ) -> Result<T> {
        let result = self.write(placeholder, write)?;
        self.commit().map(|()| result)
    }

    /// As [`Self::fill`], but a file appears only with [`Self::commit`].
    pub(super) fn write<T>(
        &mut self,
        placeholder: &str,
        write: impl FnOnce(&mut (dyn Write + Send)) -> Result<T>,
    ) -> Result<T> {
        let writer: &mut (dyn Write + Send) = match &mut self.sink {
            Sink::Stdout(writer) => writer,
            Sink::File(writer) => writer,
            Sink::Gzip(writer) => writer,
            Sink::Workbook(_, writer) => writer,
        };
        write(writer).map_err(|error| renamed(error, placeholder, &self.name))
    }

    pub(super) fn commit(self) -> Result<()> {
        let unwritable = Error::io("write", &self.name);
        match self.sink {
            Sink::Stdout(mut writer) => writer.flush().map_err(unwritable),
            Sink::File(file) => file.commit(),
            Sink::Gzip(encoder) => encoder.finish().map_err(unwritable)?.commit(),
            Sink::Workbook(mut file, workbook) => {
                workbook.finish().and_then(|bytes| file.write_all(&bytes)).map_err(unwritable)?;
                file.commit()
            }
        }
    }

    pub(super) fn fill_with(self, bytes: &[u8]) -> Result<()> {
        self.fill("", |writer| writer.write_all(bytes).map_err(Error::io("write", "")))
    }
}

/// Writes to standard output.
pub(super) fn print(data: impl AsRef<[u8]>) -> Result<()> {
    Output::stdout()?.fill_with(data.as_ref())
}

pub(super) fn is_stdout(path: &Path) -> bool {
    ["-", "/dev/stdout", "/dev/fd/1"].iter().any(|name| path.as_os_str() == *name)
}

pub(super) fn is_gzip(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"))
}

pub(super) fn is_workbook(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("xlsx"))
}

/// The library knows readers and writers only by a `placeholder`.
pub(super) fn renamed(mut error: Error, placeholder: &str, name: &Path) -> Error {
    if let Error::Io { path, .. } | Error::Input { path, .. } = &mut error
        && path.as_os_str() == placeholder
    {
        *path = name.to_owned();
    }
    error
}
