//! The inputs of a command, which no output may replace.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use super::name::is_stdin;
use crate::support::printable::shown;
use crate::{Error, Result};

/// Equal for all names of one file.
#[cfg(unix)]
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct FileId(u64, u64);

#[cfg(unix)]
impl FileId {
    /// Of whatever has the name `path`, even a link.
    pub(super) fn of_entry(path: &Path) -> Option<Self> {
        fs::symlink_metadata(path).ok().map(Self::from_metadata)
    }

    fn of_target(path: &Path) -> Option<Self> {
        fs::metadata(path).ok().map(Self::from_metadata)
    }

    fn of_stdin() -> Option<Self> {
        let descriptor = std::os::fd::AsFd::as_fd(&std::io::stdin()).try_clone_to_owned().ok()?;
        fs::File::from(descriptor).metadata().ok().map(Self::from_metadata)
    }

    fn from_metadata(metadata: fs::Metadata) -> Self {
        use std::os::unix::fs::MetadataExt;
        Self(metadata.dev(), metadata.ino())
    }
}

/// Equal for all names of one file, hard links aside.
#[cfg(not(unix))]
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct FileId(PathBuf, Option<std::time::SystemTime>);

#[cfg(not(unix))]
impl FileId {
    pub(super) fn of_entry(path: &Path) -> Option<Self> {
        Self::of_target(path)
    }

    fn of_target(path: &Path) -> Option<Self> {
        Some(Self(fs::canonicalize(path).ok()?, fs::metadata(path).ok()?.modified().ok()))
    }

    fn of_stdin() -> Option<Self> {
        None
    }
}

pub(super) struct Protected(HashSet<FileId>);

impl Protected {
    pub(super) fn new(inputs: &[PathBuf]) -> Self {
        let id = |path: &PathBuf| if is_stdin(path) { FileId::of_stdin() } else { FileId::of_target(path) };
        Self(inputs.iter().filter_map(id).collect())
    }

    /// Refuses an existing `path` that is an input, or a file in an input folder, under any name.
    pub(super) fn check(&self, path: &Path) -> Result<()> {
        let is_input = |path: &Path| FileId::of_target(path).is_some_and(|id| self.0.contains(&id));
        let in_input = |path: &Path| fs::canonicalize(path).is_ok_and(|real| real.ancestors().any(is_input));
        if is_input(path) || in_input(path) || in_input(folder_of(path)) {
            return Err(Error::OutputIsInput { path: shown(path) });
        }
        Ok(())
    }
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
