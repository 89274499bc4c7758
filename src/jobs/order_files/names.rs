//! The names of an order's files: `order.csv`, or `order_1.csv` and so on, and `order.primers.csv`.

use std::ffi::{OsStr, OsString};
use std::fs;
use std::path::{Path, PathBuf};

use crate::io::files::{folded_locally, folder_of};
use crate::jobs::output::{has_extension, is_stdout};
use crate::jobs::pack::digits_for;

pub(crate) struct OrderNames {
    /// The name that the user gave.
    pub(crate) path: PathBuf,
    stem: OsString,
    /// The extensions, with their dots. A compressed file has two, as in `.csv.gz`.
    extensions: OsString,
}

impl OrderNames {
    pub(crate) fn new(path: &Path) -> Self {
        let (inner, mut extensions) = (without_compression(path), OsString::new());
        for extension in inner.extension().into_iter().chain(path.extension().filter(|_| inner != path)) {
            extensions.extend([OsStr::new("."), extension]);
        }
        Self { path: path.to_owned(), stem: inner.file_stem().unwrap_or_default().to_owned(), extensions }
    }

    /// Whether other files can lie beside this output, as they cannot beside a pipe or a device.
    pub(crate) fn is_file(&self) -> bool {
        !is_stdout(&self.path) && self.path.metadata().map_or(true, |found| found.is_file())
    }

    pub(crate) fn primer_sheet(&self) -> PathBuf {
        self.with_ending(".primers.csv", OsStr::new(""))
    }

    /// The file of one of so many `pools`.
    pub(crate) fn pool(&self, pool: u64, pools: u64) -> PathBuf {
        self.with_ending(&format!("_{pool:0digits$}", digits = digits_for(pools)), &self.extensions)
    }

    fn with_ending(&self, ending: &str, extensions: &OsStr) -> PathBuf {
        self.path
            .with_file_name([&self.stem, OsStr::new(ending), extensions].into_iter().collect::<OsString>())
    }

    /// If the last part of `path` is like a pool's name: the digits of its number, and that number.
    pub(crate) fn number_in(&self, path: &Path) -> Option<(usize, u64)> {
        let [name, stem, extensions] = [path.file_name()?, &self.stem, &self.extensions].map(folded_locally);
        let digits = name.strip_prefix(&stem)?.strip_prefix('_')?.strip_suffix(&extensions)?;
        Some((digits.len(), digits.parse().ok().filter(|_| !digits.starts_with('+'))?))
    }

    /// The files on disk that are named like pools, in the order of [`Self::number_in`].
    pub(crate) fn numbered_files(&self) -> Vec<((usize, u64), PathBuf)> {
        let entries = fs::read_dir(folder_of(&self.path)).into_iter().flatten().flatten();
        let paths = entries.map(|entry| self.path.with_file_name(entry.file_name()));
        let mut files: Vec<_> = paths
            .filter_map(|path| Some((self.number_in(&path).filter(|_| path.is_file())?, path)))
            .collect();
        files.sort();
        files
    }
}

/// The `path` without a last `.gz` or `.zip`.
pub(crate) fn without_compression(path: &Path) -> PathBuf {
    if has_extension(path, &["gz", "zip"]) { path.with_extension("") } else { path.to_owned() }
}
