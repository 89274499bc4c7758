//! From the paths a user gives to the files to read.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::fs::{self, Metadata};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::container;
use super::left_out::LeftOut;
use super::pipes::Pipe;
use super::read_file::ReadFile;
use super::read_path::{Access, ReadPath};
use crate::{Error, Result};

/// Lists the files under `paths`: in the order given, folders in sorted order, each file once.
/// An archive with an index is listed like a folder. No pipe is opened, so each keeps its content.
pub(crate) fn find_read_files(paths: &[PathBuf]) -> Result<Vec<ReadPath>> {
    Ok(find_files(paths)?.into_iter().flat_map(|file| members(&file).unwrap_or_else(|| vec![file])).collect())
}

/// As [`find_read_files`], but an archive stays one file.
pub(super) fn find_files(paths: &[PathBuf]) -> Result<Vec<ReadPath>> {
    let mut search = FolderWalk::default();
    for path in paths {
        if path.as_os_str() != "-" {
            search.visit(path, &fs::metadata(path).map_err(Error::io("read", path))?, true)?;
        } else if !search.files.iter().any(ReadPath::is_stdin) {
            search.files.push(ReadPath::new(path, true, None, &search.unreadable));
        }
    }
    group_pipes(&mut search.files);
    Ok(search.files)
}

/// The entries of a folder, in sorted order.
pub(super) fn list_folder(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut paths: Vec<PathBuf> = fs::read_dir(folder)
        .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect())
        .map_err(Error::io("list", folder))?;
    // Only root can list the lost+found at the top of a disk.
    paths.retain(|path| !path.ends_with("lost+found"));
    paths.sort();
    Ok(paths)
}

fn group_pipes(files: &mut [ReadPath]) {
    let pipes: Vec<&mut ReadPath> = files.iter_mut().filter(|file| file.size.is_none()).collect();
    if pipes.len() > 1 {
        let group = Pipe::group(pipes.iter().map(|file| file.path.clone()).collect());
        pipes.into_iter().zip(group).for_each(|(file, pipe)| file.access = Access::Pipe(pipe));
    }
}

/// The members of an archive, if each can be opened alone.
fn members(archive: &ReadPath) -> Option<Vec<ReadPath>> {
    archive.size?;
    let members: Vec<ReadPath> = container::index(&archive.path)?
        .into_iter()
        .map(|member| ReadPath {
            named: false,
            size: Some(member.range.end - member.range.start),
            access: Access::Member(member),
            ..archive.clone()
        })
        .collect();
    // A named archive without reads stays whole, so that opening it gives the error.
    let may_hold_reads = |member: &ReadPath| {
        let trial = ReadPath { unreadable: Arc::default(), ..member.clone() };
        ReadFile::open(&trial).map_or(true, |file| file.is_some_and(|file| !file.has_ended()))
    };
    (!members.is_empty() && (!archive.named || members.iter().any(may_hold_reads))).then_some(members)
}

#[derive(Default)]
struct FolderWalk {
    files: Vec<ReadPath>,
    /// Everything visited, with its index in `files` unless it is a folder.
    seen: HashMap<Identity, Option<usize>>,
    unreadable: Arc<LeftOut>,
}

impl FolderWalk {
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
                self.files.push(ReadPath::new(path, named, size, &self.unreadable));
            }
        }
        Ok(())
    }

    fn visit_folder(&mut self, folder: &Path) -> Result<()> {
        for path in &list_folder(folder)? {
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
