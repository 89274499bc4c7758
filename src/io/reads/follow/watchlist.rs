//! Finds the files that have appeared, changed or gone, by looking.
//!
//! The system's notifications would miss what another machine writes to a network share. To keep looking
//! cheap, a folder is listed only when it has changed, and a scan checks a bounded number of files.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::fs::{self, Metadata};
use std::io::ErrorKind;
use std::ops::Bound;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use crate::io::reads::files::list_folder;
use crate::{Error, Result};

/// A scan checks this many of the files that changed last, and as many others in turn. It covers the files
/// of two flow cells with 96 barcodes each, and takes a few milliseconds.
pub(in crate::io::reads) const FILES_A_SCAN: usize = 256;

/// Time stamps can be as coarse as two seconds, so a folder can change again under the same one.
const SETTLING_TIME: Duration = Duration::from_secs(3);

pub(super) enum Change {
    /// The file is new, or longer.
    Grown(PathBuf),
    /// The file changed without growing.
    Rewritten(PathBuf),
    Gone(PathBuf),
    /// A folder cannot be listed.
    Unlisted(Error),
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Stamp {
    size: u64,
    modified: Option<SystemTime>,
}

impl Stamp {
    fn of(metadata: &Metadata) -> Self {
        Self { size: metadata.len(), modified: metadata.modified().ok() }
    }
}

struct WatchedFile {
    stamp: Stamp,
    /// The number of its last change, among those of all files.
    change: u64,
}

struct Folder {
    /// Its path without links.
    real_path: PathBuf,
    stamp: Stamp,
    /// When the stamp was first seen; `None` once the folder has been listed well after that.
    unsettled_since: Option<Instant>,
    has_failed: bool,
}

#[derive(Default)]
pub(super) struct Watchlist {
    pub named: Vec<PathBuf>,
    folders: BTreeMap<PathBuf, Folder>,
    real_folders: HashSet<PathBuf>,
    files: BTreeMap<PathBuf, WatchedFile>,
    /// The files that changed last, by the number of the change.
    active: BTreeMap<u64, PathBuf>,
    change_count: u64,
    /// The last of the files that were checked in turn.
    last_in_turn: PathBuf,
    changes: Vec<Change>,
}

impl Watchlist {
    pub fn new(paths: &[PathBuf]) -> Result<Self> {
        for path in paths {
            let is_stdin = path.as_os_str() == "-";
            match (!is_stdin).then(|| fs::metadata(path)).transpose().map_err(Error::io("read", path))? {
                Some(metadata) if metadata.is_dir() => drop(list_folder(path)?),
                Some(metadata) if metadata.is_file() => {}
                _ => {
                    let reason = "only files and folders can be watched; give a pipe without --watch";
                    return Err(Error::Input { path: path.clone(), reason: reason.to_owned() });
                }
            }
        }
        Ok(Self { named: paths.to_vec(), ..Self::default() })
    }

    pub fn is_named(&self, path: &Path) -> bool {
        self.named.iter().any(|named| named == path)
    }

    /// The files with the times of their last changes, and the folders with none.
    pub fn entries(&self) -> impl Iterator<Item = (&Path, Option<SystemTime>)> {
        let files = self.files.iter().map(|(path, file)| (&**path, file.stamp.modified));
        files.chain(self.folders.keys().map(|path| (&**path, None)))
    }

    /// The changes since the last scan. One that is not `thorough` may leave some to a later scan.
    pub fn scan(&mut self, thorough: bool) -> Vec<Change> {
        for path in self.files_to_check(thorough) {
            self.check_file(path);
        }
        let mut folders: Vec<PathBuf> = self.folders.keys().rev().cloned().collect();
        for path in self.named.clone() {
            self.discover(path, &mut folders);
        }
        while let Some(folder) = folders.pop() {
            let mut found = Vec::new();
            for path in self.entries_if_changed(&folder, thorough) {
                self.discover(path, &mut found);
            }
            folders.extend(found.into_iter().rev());
        }
        std::mem::take(&mut self.changes)
    }

    /// Drops a file that is gone, so that one which takes its name counts as new.
    pub fn forget(&mut self, path: &Path) {
        if let Some(file) = self.files.remove(path) {
            self.active.remove(&file.change);
        }
    }

    fn files_to_check(&mut self, thorough: bool) -> BTreeSet<PathBuf> {
        let later = self.files.range::<Path, _>((Bound::Excluded(&*self.last_in_turn), Bound::Unbounded));
        let count = if thorough { self.files.len() } else { self.files.len().min(FILES_A_SCAN) };
        let in_turn: Vec<PathBuf> =
            later.chain(&self.files).take(count).map(|(path, _)| path.clone()).collect();
        self.last_in_turn = in_turn.last().cloned().unwrap_or_default();
        in_turn.into_iter().chain(self.active.values().cloned()).collect()
    }

    fn check_file(&mut self, path: PathBuf) {
        match fs::metadata(&path) {
            Ok(metadata) if metadata.is_file() => self.update_file(path, Stamp::of(&metadata)),
            // A share that does not answer has lost no file.
            Err(error) if !is_gone(&error) => {}
            _ => {
                self.forget(&path);
                self.changes.push(Change::Gone(path));
            }
        }
    }

    fn update_file(&mut self, path: PathBuf, stamp: Stamp) {
        let before = self.files.get(&path).map(|file| file.stamp);
        if before == Some(stamp) {
            return;
        }
        self.forget(&path);
        self.change_count += 1;
        self.files.insert(path.clone(), WatchedFile { stamp, change: self.change_count });
        self.active.insert(self.change_count, path.clone());
        if self.active.len() > FILES_A_SCAN {
            self.active.pop_first();
        }
        let has_grown = before.is_none_or(|before| before.size < stamp.size);
        self.changes.push(if has_grown { Change::Grown(path) } else { Change::Rewritten(path) });
    }

    /// Takes up a file or folder unless it is known. A pipe or device is left alone, as it could block.
    fn discover(&mut self, path: PathBuf, new_folders: &mut Vec<PathBuf>) {
        if self.files.contains_key(&path) || self.folders.contains_key(&path) {
            return;
        }
        let Ok(metadata) = fs::metadata(&path) else { return };
        let stamp = Stamp::of(&metadata);
        if metadata.is_file() {
            self.update_file(path, stamp);
        } else if metadata.is_dir()
            && let Ok(real_path) = fs::canonicalize(&path)
            && self.real_folders.insert(real_path.clone())
        {
            let folder =
                Folder { real_path, stamp, unsettled_since: Some(Instant::now()), has_failed: false };
            self.folders.insert(path.clone(), folder);
            new_folders.push(path);
        }
    }

    fn entries_if_changed(&mut self, path: &Path, thorough: bool) -> Vec<PathBuf> {
        let Some(folder) = self.folders.get_mut(path) else { return Vec::new() };
        match fs::metadata(path) {
            Ok(metadata) if metadata.is_dir() => {
                if std::mem::replace(&mut folder.stamp, Stamp::of(&metadata)) != folder.stamp {
                    folder.unsettled_since = Some(Instant::now());
                }
            }
            Err(error) if !is_gone(&error) => {}
            _ => {
                self.real_folders.remove(&folder.real_path);
                self.folders.remove(path);
                return Vec::new();
            }
        }
        if !(thorough || folder.has_failed || folder.unsettled_since.is_some()) {
            return Vec::new();
        }
        folder.unsettled_since.take_if(|since| since.elapsed() > SETTLING_TIME);
        let entries = list_folder(path);
        let had_failed = std::mem::replace(&mut folder.has_failed, entries.is_err());
        entries.unwrap_or_else(|error| {
            if !had_failed && path.is_dir() {
                self.changes.push(Change::Unlisted(error));
            }
            Vec::new()
        })
    }
}

fn is_gone(error: &std::io::Error) -> bool {
    matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory)
}
