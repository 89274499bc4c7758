//! What to pack, and the walk that lists it.

use std::fs::{self, Metadata};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::errors::{refusal, unreadable};
use super::name::{self, is_stdin};
use super::staging;
use crate::format::limits::{self, Side};
use crate::format::{Kind, Manifest};
use crate::support::printable::shown;
use crate::{Error, Result};

/// The name of standard input when it is packed beside other inputs.
const STDIN_NAME: &[u8] = b"stdin";

pub(crate) enum Inputs<'a> {
    /// Files and folders; `-` is standard input.
    Paths(&'a [PathBuf]),
    /// One file without a name.
    Reader(Box<dyn Read + Send + 'a>),
}

impl<'a> Inputs<'a> {
    /// The same inputs, if they can be read twice, as a pipe cannot.
    pub(crate) fn repeated(&self) -> Option<Inputs<'a>> {
        let is_stored = |path: &PathBuf| path.as_os_str() != "-" && (path.is_file() || path.is_dir());
        match self {
            Self::Paths(paths) if paths.iter().all(is_stored) => Some(Self::Paths(paths)),
            _ => None,
        }
    }
}

/// Where the bytes of an entry come from.
pub(super) enum Origin<'a> {
    Folder,
    /// A regular file, which must keep its listed size and this time of its last change.
    File(PathBuf, Option<SystemTime>),
    /// A pipe or device named as an input, read to its end.
    Pipe(PathBuf),
    Reader(Box<dyn Read + Send + 'a>),
}

/// The manifest, with one origin for each entry.
#[derive(Default)]
pub(super) struct Listing<'a> {
    pub(super) manifest: Manifest,
    pub(super) origins: Vec<Origin<'a>>,
    pub(super) warnings: Vec<String>,
}

impl<'a> Listing<'a> {
    pub(super) fn new(inputs: Inputs<'a>) -> Result<Self> {
        match inputs {
            Inputs::Paths([]) => {
                Err(Error::parameter("input", "nothing to pack; name a file, a folder or -"))
            }
            Inputs::Paths([only]) if is_stdin(only) => Self::new(Inputs::Reader(Box::new(io::stdin()))),
            Inputs::Paths(paths) => Self::of_paths(paths),
            Inputs::Reader(reader) => Ok(Self {
                manifest: Manifest::nameless(0),
                origins: vec![Origin::Reader(reader)],
                warnings: Vec::new(),
            }),
        }
    }

    fn of_paths(paths: &[PathBuf]) -> Result<Self> {
        let mut named = paths.iter().map(|path| Ok((input_name(path)?, path))).collect::<Result<Vec<_>>>()?;
        named.sort();
        if let Some([(_, first), (_, second)]) = named.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            let other = shown(first);
            let reason = format!(
                "would be stored under the same name as {}; rename one, or pack a folder that holds both",
                other.display()
            );
            return Err(refusal(second, &reason));
        }
        let mut listing = Self::default();
        for (name, path) in named {
            if is_stdin(path) {
                listing.manifest.push(0, &name, Kind::File, 0, Side::Pack)?;
                listing.origins.push(Origin::Reader(Box::new(io::stdin())));
                continue;
            }
            let metadata = fs::metadata(path).map_err(unreadable(path))?;
            listing.add(0, &name, path, &metadata)?;
            if metadata.is_dir() {
                listing.add_below(path)?;
            }
        }
        Ok(listing)
    }

    fn add_below(&mut self, folder: &Path) -> Result<()> {
        let mut pending = Vec::new();
        push_children(folder, 1, &mut pending)?;
        while let Some((depth, path)) = pending.pop() {
            if staging::is_staged(&path) {
                continue;
            }
            let metadata = fs::symlink_metadata(&path).map_err(unreadable(&path))?;
            if metadata.is_file() || metadata.is_dir() {
                self.add(depth, &last_name(&path)?, &path, &metadata)?;
                if metadata.is_dir() {
                    push_children(&path, depth + 1, &mut pending)?;
                }
            } else {
                let why = if metadata.is_symlink() {
                    "a symbolic link; name it as an input to pack what it points to"
                } else {
                    "a device, pipe or socket"
                };
                self.warnings.push(format!("{} is not packed: it is {why}", shown(&path).display()));
            }
        }
        Ok(())
    }

    fn add(&mut self, depth: usize, name: &[u8], path: &Path, metadata: &Metadata) -> Result<()> {
        let (kind, size, origin) = if metadata.is_dir() {
            (Kind::Folder, 0, Origin::Folder)
        } else if metadata.is_file() {
            let kind = if is_executable(metadata) { Kind::Executable } else { Kind::File };
            (kind, metadata.len(), Origin::File(path.to_owned(), metadata.modified().ok()))
        } else {
            (Kind::File, 0, Origin::Pipe(path.to_owned()))
        };
        self.origins.push(origin);
        self.manifest.push(depth, name, kind, size, Side::Pack).map_err(|mut error| {
            if let Error::Limit { what, .. } = &mut error {
                *what = format!("at {}, {what}", shown(path).display());
            }
            error
        })
    }
}

/// Pushes the entries of `folder` so that they pop in the order of their names.
fn push_children(folder: &Path, depth: usize, pending: &mut Vec<(usize, PathBuf)>) -> Result<()> {
    let mut names = Vec::new();
    for entry in fs::read_dir(folder).map_err(unreadable(folder))? {
        names.push(entry.map_err(unreadable(folder))?.file_name());
        limits::ENTRIES.check((pending.len() + names.len()) as u64, Side::Pack)?;
    }
    names.sort_unstable_by(|a, b| b.as_encoded_bytes().cmp(a.as_encoded_bytes()));
    pending.extend(names.into_iter().map(|name| (depth, folder.join(name))));
    Ok(())
}

fn input_name(path: &Path) -> Result<Vec<u8>> {
    if is_stdin(path) {
        Ok(STDIN_NAME.to_vec())
    } else if path.file_name().is_some() {
        last_name(path)
    } else {
        last_name(&fs::canonicalize(path).map_err(unreadable(path))?)
    }
}

fn last_name(path: &Path) -> Result<Vec<u8>> {
    let name =
        path.file_name().ok_or_else(|| refusal(path, "has no name; name the folders in it instead"))?;
    Ok(name::to_bytes(name).ok_or_else(|| refusal(path, "its name is not Unicode; rename it"))?.to_vec())
}

#[cfg(unix)]
fn is_executable(metadata: &Metadata) -> bool {
    std::os::unix::fs::MetadataExt::mode(metadata) & 0o100 != 0
}

#[cfg(not(unix))]
fn is_executable(_: &Metadata) -> bool {
    false
}
