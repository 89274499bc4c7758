//! Where a job's data goes: standard output, or a file that appears only when it is complete.

use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::io::files::{FileSet, StagedFile, folded_locally};
use crate::io::reads::WorkbookWriter;
use crate::jobs::pack::GZIP_LEVEL;
use crate::support::printable::shown;
use crate::{Error, Result};

/// What messages call standard output.
const STDOUT_NAME: &str = "standard output";
/// Extensions that promise a container or a workbook. Plain text under such a name would be refused by whoever gets it.
const CONTAINERS: [&str; 14] =
    ["gz", "zip", "bz2", "xz", "zst", "7z", "rar", "tar", "tgz", "xlsx", "xls", "xlsm", "xlsb", "ods"];

/// An output that is being written, with its name for messages.
pub(crate) struct Output {
    name: PathBuf,
    sink: Destination,
}

enum Destination {
    Stdout(BufWriter<Box<dyn Write + Send>>),
    File(StagedFile),
    Gzip(Box<GzEncoder<StagedFile>>),
    Workbook(StagedFile, Box<WorkbookWriter>),
}

impl Output {
    /// Fails now if `path` may not be written. A name that ends in `.gz` gets gzip.
    pub(crate) fn create(path: &Path, force: bool, inputs: &[PathBuf]) -> Result<Self> {
        check_is_written(path, &["gz"], path)?;
        let mut output = Self::create_plain(path, force, inputs)?;
        output.sink = match output.sink {
            Destination::File(file) if has_extension(path, &["gz"]) => {
                Destination::Gzip(Box::new(GzEncoder::new(file, Compression::new(GZIP_LEVEL))))
            }
            sink => sink,
        };
        Ok(output)
    }

    /// As [`Self::create`], for CSV text. A name that ends in `.xlsx` gets a workbook.
    pub(crate) fn create_table(path: &Path, force: bool, inputs: &[PathBuf]) -> Result<Self> {
        if !has_extension(path, &["xlsx"]) {
            return Self::create(path, force, inputs);
        }
        let mut output = Self::create_plain(path, force, inputs)?;
        output.sink = match output.sink {
            Destination::File(file) => Destination::Workbook(
                file,
                Box::new(WorkbookWriter::new().map_err(Error::io("write", path))?),
            ),
            sink => sink,
        };
        Ok(output)
    }

    /// As [`Self::create`], for bytes that are compressed already if the name calls for it.
    pub(crate) fn create_plain(path: &Path, force: bool, inputs: &[PathBuf]) -> Result<Self> {
        if is_stdout(path) {
            return Self::stdout();
        }
        Ok(Self { name: path.to_owned(), sink: Destination::File(StagedFile::create(path, force, inputs)?) })
    }

    /// Standard output through a second handle, because `io::Stdout` searches all that it writes for newlines.
    pub(crate) fn stdout() -> Result<Self> {
        #[cfg(unix)]
        let handle = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned();
        #[cfg(windows)]
        let handle = std::os::windows::io::AsHandle::as_handle(&io::stdout()).try_clone_to_owned();
        let file = File::from(handle.map_err(Error::io("write", STDOUT_NAME))?);
        // The console of Windows takes UTF-16, which only `io::Stdout` makes.
        let is_console = cfg!(windows) && file.is_terminal();
        let writer: Box<dyn Write + Send> = if is_console { Box::new(io::stdout()) } else { Box::new(file) };
        Ok(Self {
            name: STDOUT_NAME.into(),
            sink: Destination::Stdout(BufWriter::with_capacity(1 << 16, writer)),
        })
    }

    /// What the output at `path` is called in messages.
    pub(crate) fn name_of(path: &Path) -> PathBuf {
        if is_stdout(path) { STDOUT_NAME.into() } else { shown(path) }
    }

    pub(crate) fn name(&self) -> &Path {
        &self.name
    }

    /// Lets `write` fill the output, then completes it. Errors about `placeholder` get the output's name.
    pub(crate) fn fill<T>(
        mut self,
        placeholder: &str,
        write: impl FnOnce(&mut (dyn Write + Send)) -> Result<T>,
    ) -> Result<T> {
        let result = self.write(placeholder, write)?;
        self.finish()?.map_or(Ok(()), StagedFile::commit).map(|()| result)
    }

    /// As [`Self::fill`], but the output is not complete until [`Self::add_to`].
    pub(crate) fn write<T>(
        &mut self,
        placeholder: &str,
        write: impl FnOnce(&mut (dyn Write + Send)) -> Result<T>,
    ) -> Result<T> {
        let writer: &mut (dyn Write + Send) = match &mut self.sink {
            Destination::Stdout(writer) => writer,
            Destination::File(writer) => writer,
            Destination::Gzip(writer) => writer,
            Destination::Workbook(_, writer) => writer,
        };
        write(writer).map_err(|error| renamed(error, placeholder, &self.name))
    }

    /// As [`Self::write`], for a function whose errors are all of the output.
    pub(crate) fn write_io(
        &mut self,
        write: impl FnOnce(&mut (dyn Write + Send)) -> io::Result<()>,
    ) -> Result<()> {
        self.write("", |writer| write(writer).map_err(Error::io("write", "")))
    }

    /// Completes the output. A file appears only with the others of `set`.
    pub(crate) fn add_to(self, set: &mut FileSet) -> Result<()> {
        self.finish()?.map_or(Ok(()), |file| set.add(file))
    }

    fn finish(self) -> Result<Option<StagedFile>> {
        match self.sink {
            Destination::Stdout(mut writer) => writer.flush().map(|()| None),
            Destination::File(file) => Ok(Some(file)),
            Destination::Gzip(encoder) => encoder.finish().map(Some),
            Destination::Workbook(mut file, workbook) => {
                workbook.finish().and_then(|bytes| file.write_all(&bytes)).map(|()| Some(file))
            }
        }
        .map_err(Error::io("write", &self.name))
    }

    pub(crate) fn fill_with(self, bytes: &[u8]) -> Result<()> {
        self.fill("", |writer| writer.write_all(bytes).map_err(Error::io("write", "")))
    }
}

/// Writes to standard output.
pub(crate) fn print(data: impl AsRef<[u8]>) -> Result<()> {
    Output::stdout()?.fill_with(data.as_ref())
}

pub(crate) fn is_stdout(path: &Path) -> bool {
    ["-", "/dev/stdout", "/dev/fd/1"].iter().any(|name| path.as_os_str() == *name)
}

/// The `extensions` are in lower case, and the name may be in any.
pub(crate) fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|own| extensions.iter().any(|extension| own.eq_ignore_ascii_case(extension)))
}

/// Refuses the `output` if `name`, which is its own or that of its content, promises a container that is not `written`.
pub(crate) fn check_is_written(name: &Path, written: &[&str], output: &Path) -> Result<()> {
    if !has_extension(name, &CONTAINERS) || has_extension(name, written) {
        return Ok(());
    }
    let reason = "this kind of file is not written; give a plain name or one that ends in .gz, for a table .xlsx, or for an order .zip";
    Err(Error::Input { path: shown(output), reason: reason.to_owned() })
}

/// Whether two names are spellings of one output, which need not exist yet.
pub(crate) fn is_same_output(one: &Path, other: &Path) -> bool {
    let in_real_folder = |path: &Path| {
        let path = std::path::absolute(path).ok()?;
        Some(fs::canonicalize(path.parent()?).ok()?.join(folded_locally(path.file_name()?)))
    };
    let place = |path: &Path| {
        if is_stdout(path) { "-".into() } else { in_real_folder(path).unwrap_or(path.to_owned()) }
    };
    place(one) == place(other)
}

/// The `error` with a file's `name`, where it has the `placeholder` by which a job knows a reader or a writer.
pub(crate) fn renamed(mut error: Error, placeholder: &str, name: &Path) -> Error {
    if let Error::Io { path, .. } | Error::Input { path, .. } = &mut error
        && path.as_os_str() == placeholder
    {
        *path = name.to_owned();
    }
    error
}
