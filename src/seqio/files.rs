//! From the paths a user gives to the files to read.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::fs::{self, Metadata};
use std::path::{Path, PathBuf};

use crate::{Error, Result};

/// A file that may hold reads.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct ReadPath {
    /// `-` is standard input.
    pub path: PathBuf,
    /// Whether the user named it, as opposed to a folder above it.
    pub named: bool,
    /// Its stored size; `None` for a pipe.
    pub size: Option<u64>,
}

impl ReadPath {
    pub(crate) fn is_stdin(&self) -> bool {
        self.path.as_os_str() == "-"
    }

    /// Whether the name promises reads, as in `a.fastq.gz`. The content still decides what they are.
    pub(super) fn has_read_extension(&self) -> bool {
        let name = self.path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let mut extensions =
            name.rsplit('.').skip_while(|part| ["gz", "bgz", "zst", "bz2", "xz"].contains(part));
        !name.starts_with('.')
            && extensions
                .next()
                .is_some_and(|last| ["fastq", "fq", "fasta", "fa", "fna", "bam"].contains(&last))
    }
}

/// Lists the files under `paths`: in the order given, folders in sorted order, each file once.
/// Nothing is opened, so a pipe keeps its content.
pub(crate) fn find_read_files(paths: &[PathBuf]) -> Result<Vec<ReadPath>> {
    let mut search = Search::default();
    for path in paths {
        if path.as_os_str() != "-" {
            search.visit(path, &fs::metadata(path).map_err(Error::io("read", path))?, true)?;
        } else if !search.files.iter().any(ReadPath::is_stdin) {
            search.files.push(ReadPath { path: path.clone(), named: true, size: None });
        }
    }
    Ok(search.files)
}

#[derive(Default)]
struct Search {
    files: Vec<ReadPath>,
    /// Everything visited, with its index in `files` unless it is a folder.
    seen: HashMap<Identity, Option<usize>>,
}

impl Search {
    fn visit(&mut self, path: &Path, metadata: &Metadata, named: bool) -> Result<()> {
        // A pipe or device that nobody named could block for ever.
        if !(named || metadata.is_dir() || metadata.is_file()) {
            return Ok(());
        }
        match self.seen.entry(identity(path, metadata)) {
            Entry::Occupied(entry) => {
                if let Some(index) = *entry.get() {
                    self.files[index].named |= named;
                }
            }
            Entry::Vacant(entry) if metadata.is_dir() => {
                entry.insert(None);
                self.visit_folder(path)?;
            }
            Entry::Vacant(entry) => {
                entry.insert(Some(self.files.len()));
                let size = metadata.is_file().then_some(metadata.len());
                self.files.push(ReadPath { path: path.to_owned(), named, size });
            }
        }
        Ok(())
    }

    fn visit_folder(&mut self, folder: &Path) -> Result<()> {
        let mut paths: Vec<PathBuf> = fs::read_dir(folder)
            .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect())
            .map_err(Error::io("list", folder))?;
        paths.sort();
        // Only root can list the lost+found at the top of a disk.
        for path in paths.iter().filter(|path| !path.ends_with("lost+found")) {
            match fs::metadata(path) {
                Ok(metadata) => self.visit(path, &metadata, false)?,
                // A link that leads nowhere, or a file that a running sequencer has just moved.
                Err(error) if path.is_symlink() || error.kind() == std::io::ErrorKind::NotFound => {}
                Err(error) => return Err(Error::io("read", path)(error)),
            }
        }
        Ok(())
    }
}

#[cfg(unix)]
type Identity = (u64, u64);

#[cfg(unix)]
fn identity(_path: &Path, metadata: &Metadata) -> Identity {
    use std::os::unix::fs::MetadataExt;
    (metadata.dev(), metadata.ino())
}

#[cfg(not(unix))]
type Identity = PathBuf;

#[cfg(not(unix))]
fn identity(path: &Path, _metadata: &Metadata) -> Identity {
    fs::canonicalize(path).unwrap_or_else(|_| path.to_owned())
}
