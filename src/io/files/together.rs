//! Several files that get their names together or not at all.

use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use super::errors::unwritable;
use super::finishing;
use super::staging::{FinishedFile, StagedFile, TemporaryName, existing, hold_off_signals};
use crate::Result;

/// Dropped without [`Self::commit`], it leaves nothing and removes nothing.
#[derive(Default)]
pub(crate) struct FileSet {
    /// These are closed, so that their number is not limited by that of open files.
    finished: Vec<FinishedFile>,
    last: Option<StagedFile>,
    stale: Vec<PathBuf>,
}

/// An earlier file under a hidden name, and the name that it had.
struct SetAside(TemporaryName, PathBuf);

impl FileSet {
    /// Takes a file that is written in full. The files are named in reverse, so the first appears last.
    pub(crate) fn add(&mut self, file: StagedFile) -> Result<()> {
        if let Some(earlier) = self.last.replace(file) {
            self.finished.extend(earlier.finish()?);
        }
        Ok(())
    }

    /// The file at `path` is to go when the others come.
    pub(crate) fn remove(&mut self, path: PathBuf) {
        self.stale.push(path);
    }

    /// All earlier files are set aside before a new one is named, so not even a kill leaves a mix of the two.
    /// After an error, they are as they were.
    pub(crate) fn commit(mut self) -> Result<()> {
        match self.last {
            Some(only) if self.finished.is_empty() && self.stale.is_empty() => return only.commit(),
            Some(last) => self.finished.extend(last.finish()?),
            None => {}
        }
        let _naming =
            hold_off_signals().ok_or_else(|| unwritable(Path::new("."))(ErrorKind::Interrupted.into()))?;
        let (mut aside, mut named) = (Vec::new(), Vec::new());
        let replaced = self.finished.iter().filter(|file| file.replaces).map(|file| &file.path);
        let set_aside = replaced
            .chain(&self.stale)
            .try_for_each(|path| SetAside::new(path).map(|file| aside.extend(file)));
        let outcome = set_aside.and_then(|()| {
            self.finished.into_iter().rev().try_for_each(|file| file.name().map(|path| named.push(path)))
        });
        if outcome.is_err() {
            named.iter().for_each(|path| drop(fs::remove_file(path)));
            aside.into_iter().for_each(SetAside::put_back);
        }
        outcome
    }
}

impl SetAside {
    /// `None` if there is no file at `path`. Dropping it removes the file.
    fn new(path: &Path) -> Result<Option<Self>> {
        if existing(path)?.is_none_or(|found| found.is_dir()) {
            return Ok(None);
        }
        let (_, name) =
            TemporaryName::make(path, |name| File::create_new(name).map(drop)).map_err(unwritable(path))?;
        finishing::move_over(path, &name.path).map_err(unwritable(path))?;
        Ok(Some(Self(name, path.to_owned())))
    }

    fn put_back(mut self) {
        // If this fails too, a hidden file is still better than none.
        self.0.path.disable_cleanup(true);
        let _ = finishing::move_over(&self.0.path, &self.1);
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn a_file_that_cannot_be_named_leaves_all_as_it_was() {
        let folder = tempfile::tempdir().unwrap();
        let path = |name: &str| folder.path().join(name);
        let on_disk = || {
            let entries = fs::read_dir(folder.path()).unwrap().map(|entry| entry.unwrap());
            let text = |entry: fs::DirEntry| {
                format!(
                    "{}={}",
                    entry.file_name().display(),
                    fs::read_to_string(entry.path()).unwrap_or_default()
                )
            };
            let mut files: Vec<String> = entries.map(text).collect();
            files.sort();
            files
        };
        let staged = || {
            let mut set = FileSet::default();
            for name in ["a", "b", "c"] {
                let mut file = StagedFile::create(&path(name), true, &[]).unwrap();
                file.write_all(b"new").unwrap();
                set.add(file).unwrap();
            }
            set.remove(path("stale"));
            set
        };
        ["b", "stale"].iter().for_each(|name| fs::write(path(name), "old").unwrap());
        drop(staged());
        assert_eq!(on_disk(), ["b=old", "stale=old"]);

        let set = staged();
        fs::create_dir(path("a")).unwrap();
        assert!(set.commit().is_err());
        assert_eq!(on_disk(), ["a=", "b=old", "stale=old"]);

        fs::remove_dir(path("a")).unwrap();
        staged().commit().unwrap();
        assert_eq!(on_disk(), ["a=new", "b=new", "c=new"]);
    }
}
