//! Writing entries to disk, and nowhere but under the output.

use std::fs;
use std::io::{ErrorKind, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::errors::{refusal, unwritable};
use super::name;
use super::protected::{FileId, Protected};
use super::staging::{StagedFile, existing};
use crate::format::{ContentReader, Contents, Entry};
use crate::support::printable::{printable, shown};
use crate::{Error, Resources, Result};

/// Where an archive is extracted to, and what may be replaced there.
#[derive(Clone, Copy)]
pub(crate) struct Destination<'a> {
    /// The file, for an archive of one file; otherwise the folder.
    pub(crate) out: &'a Path,
    /// Whether existing files are replaced.
    pub(crate) force: bool,
    /// These, and the files in those that are folders, are never replaced.
    pub(crate) inputs: &'a [PathBuf],
}

/// Renamed entries that a warning names; the rest are counted.
const LISTED_RENAMINGS: usize = 10;

/// An entry, its place in the content, and its path on this system.
type Item<'a> = (&'a Entry, Range<u64>, PathBuf);

fn local_paths(contents: &Contents) -> Vec<Vec<u8>> {
    name::LOCAL.paths(&contents.entries().iter().map(|entry| &*entry.stored_path).collect::<Vec<_>>())
}

/// Warnings of the names that this system cannot hold.
pub(crate) fn renamings(contents: &Contents) -> Vec<String> {
    let is_renamed = |(entry, local): &(&Entry, Vec<u8>)| {
        name::split_last(&entry.stored_path).1 != name::split_last(local).1
    };
    let mut renamed = contents.entries().iter().zip(local_paths(contents)).filter(is_renamed);
    let word = |(entry, local): (&Entry, Vec<u8>)| {
        format!("this system cannot hold the name {}, so {} stands for it", entry.path, printable(&local))
    };
    let mut warnings: Vec<String> = renamed.by_ref().take(LISTED_RENAMINGS).map(word).collect();
    warnings.extend(
        Some(renamed.count())
            .filter(|&more| more > 0)
            .map(|more| format!("{more} more names are changed likewise")),
    );
    warnings
}

/// The output to use when none is named: the file's own name, or `.` for a tree. Standard input has none.
pub(crate) fn default_name(contents: &Contents) -> Option<PathBuf> {
    match contents.entries() {
        [] => None,
        [only] if !only.is_folder => match &*only.stored_path {
            b"" => None,
            b"-" => Some("./-".into()),
            _ => Some(name::to_path(&local_paths(contents)[0])),
        },
        _ => Some(".".into()),
    }
}

/// Whether `path` is a folder, or is written as one.
pub(crate) fn names_folder(path: &Path) -> bool {
    path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator)
}

/// Writes every whole entry.
pub(crate) fn extract(
    contents: &Contents,
    destination: Destination<'_>,
    resources: &Resources,
) -> Result<()> {
    let Destination { out, force, inputs } = destination;
    let paths = local_paths(contents).into_iter().zip(contents.entries()).filter(|(_, entry)| entry.whole);
    let whole: Vec<Item> = (contents.whole_entries().zip(paths))
        .map(|((entry, range), (path, _))| (entry, range, out.join(name::to_path(&path))))
        .collect();
    let mut reader = contents.reader(resources)?;
    match &*whole {
        [] => Ok(()),
        [(entry, range, _)] if contents.is_single_file() => {
            fill(StagedFile::create_as(out, force, inputs, entry.executable)?, out, range, &mut reader)
        }
        _ => write_tree(&whole, reader, destination),
    }
}

fn write_tree(items: &[Item<'_>], mut reader: ContentReader<'_>, destination: Destination<'_>) -> Result<()> {
    let Destination { out, force, inputs } = destination;
    // The user named `out`, so it alone may be a link.
    if existing(out)?.is_some() && !out.is_dir() {
        return Err(refusal(
            out,
            "is not a folder, and the archive holds a folder or several files; name a folder",
        ));
    }
    let protected = Protected::new(inputs);
    // Folders come before what is in them, so no check looks through a link.
    let replaced: Vec<Option<FileId>> = (items.iter())
        .map(|(entry, _, path)| check(entry, path, force, &protected))
        .collect::<Result<_>>()?;

    fs::create_dir_all(out).map_err(unwritable(out))?;
    for ((entry, range, path), replaced) in items.iter().zip(replaced) {
        if entry.is_folder {
            create_folder(path)?;
        } else {
            // Where names ignore case, the file here may by now be another one of this archive.
            let replace = replaced.is_some() && replaced == FileId::of_entry(path);
            fill(StagedFile::beside(path, replace, entry.executable)?, path, range, &mut reader)?;
        }
    }
    Ok(())
}

/// Refuses whatever is in the entry's way, and returns the file that it will replace.
fn check(entry: &Entry, path: &Path, force: bool, protected: &Protected) -> Result<Option<FileId>> {
    let Some(found) = existing(path)? else { return Ok(None) };
    if entry.is_folder {
        return if found.is_dir() { Ok(None) } else { Err(not_a_folder(path)) };
    }
    if !found.is_file() && !found.is_symlink() {
        let reason =
            "is a folder or special file where the archive has a file; move it, or choose another output";
        return Err(refusal(path, reason));
    }
    protected.check(path)?;
    if force { Ok(FileId::of_entry(path)) } else { Err(Error::OutputExists { path: shown(path) }) }
}

fn create_folder(path: &Path) -> Result<()> {
    match fs::create_dir(path) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => {
            if existing(path)?.is_some_and(|found| found.is_dir()) { Ok(()) } else { Err(not_a_folder(path)) }
        }
        result => result.map_err(unwritable(path)),
    }
}

fn not_a_folder(path: &Path) -> Error {
    refusal(path, "is a file or link where the archive has a folder; move it, or choose another output")
}

fn fill(mut file: StagedFile, path: &Path, range: &Range<u64>, reader: &mut ContentReader<'_>) -> Result<()> {
    reader.copy(range.clone(), |bytes| file.write_all(bytes).map_err(unwritable(path)))?;
    file.commit()
}
