//! Output files that get their name only when they are complete.

use std::collections::BTreeSet;
use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, BufWriter, ErrorKind, IntoInnerError, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::{NamedTempFile, TempPath};

use super::errors::{refusal, unwritable};
use super::finishing;
use super::protected::{Protected, folder_of};
use super::write_behind::WriteBehind;
use crate::support::printable::shown;
use crate::{Error, Result};

/// The temporary names now on disk; `None` once the process is being stopped.
static TEMPORARY_NAMES: Mutex<Option<BTreeSet<PathBuf>>> = Mutex::new(Some(BTreeSet::new()));

/// While the guard lives, [`remove_staged_files`] waits, and with it the end of the process. `None` if it has run.
#[cfg(any(test, feature = "cli"))]
pub(super) fn hold_off_signals() -> Option<MutexGuard<'static, ()>> {
    static NAMING: Mutex<()> = Mutex::new(());
    Some(NAMING.lock().unwrap_or_else(PoisonError::into_inner)).filter(|_| temporary_names().is_some())
}

/// For a signal handler's thread, just before it exits: removes unfinished files and allows no new ones.
#[cfg(any(test, feature = "cli"))]
pub(crate) fn remove_staged_files() {
    let _naming = hold_off_signals();
    remove_all(temporary_names().take().unwrap_or_default());
}

#[cfg(any(test, feature = "cli"))]
fn remove_all(paths: impl IntoIterator<Item = PathBuf>) {
    for path in paths {
        // Nothing can be done about a failure here.
        let _ = fs::remove_file(path);
    }
}

/// Whether `path` is an unfinished output, as one inside an input folder is while that is packed.
pub(super) fn is_staged(path: &Path) -> bool {
    temporary_names().iter().flatten().any(|staged| staged.file_name() == path.file_name())
}

fn temporary_names() -> MutexGuard<'static, Option<BTreeSet<PathBuf>>> {
    TEMPORARY_NAMES.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A buffered output. Dropped without [`Self::commit`], it leaves nothing.
pub(crate) struct StagedFile {
    file: BufWriter<File>,
    behind: WriteBehind,
    place: Place,
    path: PathBuf,
    replace: bool,
}

/// A file that is complete, and waits under a hidden name.
#[cfg(any(test, feature = "cli"))]
pub(super) struct FinishedFile {
    hidden: TemporaryName,
    pub(super) path: PathBuf,
    pub(super) replaces: bool,
}

enum Place {
    /// A device, pipe or open descriptor.
    Final,
    /// A file with no name yet, which not even a kill leaves behind.
    #[cfg(target_os = "linux")]
    Unnamed,
    Temporary(TemporaryName),
}

impl StagedFile {
    /// Fails now, before any work is done, if `path` may not be written.
    #[cfg(any(test, feature = "cli"))]
    pub(crate) fn create(path: &Path, force: bool, inputs: &[PathBuf]) -> Result<Self> {
        Self::create_as(path, force, inputs, false)
    }

    /// Fails if `path` may not be written. Nothing is opened.
    pub(crate) fn check(path: &Path, force: bool, inputs: &[PathBuf]) -> Result<()> {
        let target = fs::metadata(path).ok();
        let ends_in_name = path
            .file_name()
            .is_some_and(|name| path.as_os_str().as_encoded_bytes().ends_with(name.as_encoded_bytes()));
        if !ends_in_name || target.as_ref().is_some_and(Metadata::is_dir) {
            return Err(refusal(path, "names a folder, but the output is one file; give the file's name"));
        }
        if existing(path)?.is_some() && !target.as_ref().is_some_and(is_stream) {
            Protected::new(inputs).check(path)?;
            if !(force || target.is_some() && is_descriptor(path)) {
                return Err(Error::OutputExists { path: shown(path) });
            }
        }
        Ok(())
    }

    pub(super) fn create_as(path: &Path, force: bool, inputs: &[PathBuf], executable: bool) -> Result<Self> {
        Self::check(path, force, inputs)?;
        match fs::metadata(path).ok() {
            Some(target) if is_descriptor(path) || !target.is_file() => {
                // Appending keeps what a shell's `>>` meant to keep.
                let file = OpenOptions::new().write(true).append(target.is_file()).open(path);
                Ok(Self::new(file.map_err(unwritable(path))?, Place::Final, path, false))
            }
            _ => Self::beside(path, force, executable),
        }
    }

    /// Stages a file in the folder of `path`, without following or checking what is there.
    pub(super) fn beside(path: &Path, replace: bool, executable: bool) -> Result<Self> {
        let mode = if executable { 0o777 } else { 0o666 };
        #[cfg(target_os = "linux")]
        if let Some(file) = unnamed::create(folder_of(path), mode) {
            return Ok(Self::new(file, Place::Unnamed, path, replace));
        }
        Self::under_temporary_name(path, replace, mode)
    }

    #[cfg_attr(not(unix), expect(unused_variables))]
    fn under_temporary_name(path: &Path, replace: bool, mode: u32) -> Result<Self> {
        let mut options = OpenOptions::new();
        options.write(true).create_new(true);
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, mode);
        let (file, name) = TemporaryName::make(path, |name| options.open(name)).map_err(unwritable(path))?;
        Ok(Self::new(file, Place::Temporary(name), path, replace))
    }

    fn new(file: File, place: Place, path: &Path, replace: bool) -> Self {
        Self {
            file: BufWriter::new(file),
            behind: WriteBehind::default(),
            place,
            path: path.to_owned(),
            replace,
        }
    }

    /// Gives the file its name, in one step.
    pub(crate) fn commit(self) -> Result<()> {
        let (path, replace) = (self.path.clone(), self.replace);
        let named = self.close(true).and_then(|hidden| {
            hidden.map_or(Ok(()), |hidden| finishing::rename(hidden.path, &path, replace))
        });
        named.map_err(not_named(&path))
    }

    /// For a file that is to be named with others. `None` for one that was written in place.
    #[cfg(any(test, feature = "cli"))]
    pub(super) fn finish(self) -> Result<Option<FinishedFile>> {
        let (path, replaces) = (self.path.clone(), self.replace);
        let hidden = self.close(false).map_err(unwritable(&path))?;
        Ok(hidden.map(|hidden| FinishedFile { hidden, path, replaces }))
    }

    /// Stores the file and returns its hidden name, unless it has its own by then. One with no name is given its own
    /// at once if it `may_appear` and that name is free.
    #[cfg_attr(not(target_os = "linux"), expect(unused_variables))]
    fn close(self, may_appear: bool) -> io::Result<Option<TemporaryName>> {
        let file = self.file.into_inner().map_err(IntoInnerError::into_error)?;
        let hidden = match self.place {
            Place::Final => return Ok(None),
            #[cfg(target_os = "linux")]
            Place::Unnamed => {
                match may_appear.then(|| unnamed::link(&file, &self.path)) {
                    Some(Err(error)) if self.replace && error.kind() == ErrorKind::AlreadyExists => {}
                    Some(result) => return result.map(|()| None),
                    None => {}
                }
                // Only a file that replaces another must be on disk first.
                if self.replace {
                    finishing::sync(&file)?;
                }
                return Ok(Some(TemporaryName::make(&self.path, |name| unnamed::link(&file, name))?.1));
            }
            Place::Temporary(name) => name,
        };
        // The file is closed on return: some shares do not rename one that is open.
        finishing::sync(&file).map(|()| Some(hidden))
    }
}

#[cfg(any(test, feature = "cli"))]
impl FinishedFile {
    /// Gives the file its name, which must be free, and returns that.
    pub(super) fn name(self) -> Result<PathBuf> {
        finishing::rename(self.hidden.path, &self.path, false).map_err(not_named(&self.path))?;
        Ok(self.path)
    }
}

fn not_named(path: &Path) -> impl FnOnce(io::Error) -> Error {
    move |error| match error.kind() {
        ErrorKind::AlreadyExists => Error::OutputExists { path: shown(path) },
        _ => unwritable(path)(error),
    }
}

impl Write for StagedFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes).inspect(|&written| self.behind.advance(self.file.get_ref(), written))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

/// A hidden name beside the final one, removed on drop or by [`remove_staged_files`].
pub(super) struct TemporaryName {
    pub(super) path: TempPath,
    _listed: Listed,
}

struct Listed(PathBuf);

impl TemporaryName {
    pub(super) fn make<T>(
        beside: &Path,
        create: impl FnMut(&Path) -> io::Result<T>,
    ) -> io::Result<(T, Self)> {
        let mut names = temporary_names();
        let names = names.as_mut().ok_or(ErrorKind::Interrupted)?;
        let made = tempfile::Builder::new().prefix(".strandpack-").make_in(folder_of(beside), create);
        let (made, path) = made.map(NamedTempFile::into_parts)?;
        names.insert(path.to_path_buf());
        Ok((made, Self { _listed: Listed(path.to_path_buf()), path }))
    }
}

impl Drop for Listed {
    fn drop(&mut self) {
        temporary_names().iter_mut().for_each(|names| _ = names.remove(&self.0));
    }
}

#[cfg(target_os = "linux")]
mod unnamed {
    use std::fs::File;
    use std::io;
    use std::os::fd::AsRawFd;
    use std::path::{Path, PathBuf};

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    /// `None` where the file system has no such files, or there is no `/proc` to name them through.
    pub(super) fn create(folder: &Path, mode: u32) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        let file = File::from(rustix::fs::open(folder, flags, Mode::from_raw_mode(mode)).ok()?);
        descriptor_path(&file).exists().then_some(file)
    }

    pub(super) fn link(file: &File, path: &Path) -> io::Result<()> {
        Ok(rustix::fs::linkat(CWD, descriptor_path(file), CWD, path, AtFlags::SYMLINK_FOLLOW)?)
    }

    fn descriptor_path(file: &File) -> PathBuf {
        format!("/proc/self/fd/{}", file.as_raw_fd()).into()
    }
}

/// Whether writing to it overwrites nothing: a terminal, a pipe, `/dev/null`, but not a disk.
fn is_stream(target: &Metadata) -> bool {
    #[cfg(unix)]
    if std::os::unix::fs::FileTypeExt::is_block_device(&target.file_type()) {
        return false;
    }
    !target.is_file()
}

/// Whether `path` leads to a descriptor of this process, as `/dev/stdout` does.
fn is_descriptor(path: &Path) -> bool {
    const MAX_LINKS: usize = 40;
    let Ok(descriptors) = fs::canonicalize("/dev/fd") else { return false };
    std::iter::successors(Some(path.to_owned()), |hop| Some(folder_of(hop).join(fs::read_link(hop).ok()?)))
        .take(MAX_LINKS)
        .any(|hop| fs::canonicalize(folder_of(&hop)).is_ok_and(|folder| folder == descriptors))
}

/// What has the name `path` now; a link is not followed.
pub(super) fn existing(path: &Path) -> Result<Option<Metadata>> {
    match fs::symlink_metadata(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        result => result.map(Some).map_err(unwritable(path)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn temporary_names_go_on_commit_on_drop_and_on_a_signal() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out");
        let on_disk =
            || fs::read_dir(folder.path()).unwrap().map(|entry| entry.unwrap().path()).collect::<Vec<_>>();
        let stage = |replace| StagedFile::under_temporary_name(&path, replace, 0o666).unwrap();

        let interrupted = stage(false);
        let listed: Vec<_> = on_disk().into_iter().filter(|path| is_staged(path)).collect();
        assert_eq!(listed.len(), 1);
        remove_all(listed.clone());
        // Windows lists a removed file until it is closed.
        assert!(interrupted.commit().is_err() && on_disk().is_empty() && !is_staged(&listed[0]));

        drop(stage(false));
        stage(false).commit().unwrap();
        assert!(matches!(stage(false).commit(), Err(Error::OutputExists { .. })));
        let mut file = stage(true);
        file.write_all(b"new").unwrap();
        file.commit().unwrap();
        assert_eq!((on_disk(), fs::read(&path).unwrap()), (vec![path.clone()], b"new".to_vec()));
    }
}
