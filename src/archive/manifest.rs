//! The list of files and folders.

use super::limits::{self, Side};
use super::varint::{self, Fault};
use super::{damaged, name};
use crate::Result;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    File = 0,
    Executable = 1,
    Folder = 2,
}

/// A file or folder of an archive.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Entry {
    /// For display only: names joined by `/`, safe on a terminal; `-` for standard input.
    pub(crate) path: String,
    pub(crate) size: u64,
    pub(crate) is_folder: bool,
    pub(crate) executable: bool,
    /// Whether all its bytes were restored.
    pub(crate) whole: bool,
    /// Plain names joined by `/`; empty for standard input.
    pub(super) stored_path: Box<[u8]>,
}

impl Entry {
    fn name(&self) -> &[u8] {
        self.stored_path.rsplit(|&byte| byte == b'/').next().unwrap_or_default()
    }
}

/// Entries in depth-first order, those of one folder sorted by name, so that no path occurs twice.
#[derive(Debug, Default)]
pub(super) struct Manifest {
    pub(super) entries: Vec<Entry>,
    /// The last entry and the folders above it, outermost first.
    branch: Vec<usize>,
    path_bytes: u64,
    content_bytes: u64,
}

impl Manifest {
    /// The manifest of standard input: one file without a name.
    pub(super) fn nameless(size: u64) -> Self {
        let path = "-".to_owned();
        let entry = Entry {
            path,
            size,
            is_folder: false,
            executable: false,
            whole: true,
            stored_path: Box::default(),
        };
        Self { entries: vec![entry], content_bytes: size, ..Self::default() }
    }

    /// Adds an entry below `depth` folders. Packing and unpacking both go through these rules.
    pub(super) fn push(
        &mut self,
        depth: usize,
        name: &[u8],
        kind: Kind,
        size: u64,
        side: Side,
    ) -> Result<()> {
        limits::ENTRIES.check(self.entries.len() as u64 + 1, side)?;
        limits::NAME.check(name.len() as u64, side)?;
        let broken = |rule| Err(damaged(format!("the name \"{}\" {rule}", name::printable(name))));
        if !name::is_plain(name) {
            return broken("is not a plain file name");
        }
        let at_depth = |depth: usize| self.branch.get(depth).map(|&index| &self.entries[index]);
        if at_depth(depth).is_some_and(|sibling| sibling.name() >= name) {
            return broken("is repeated or out of order");
        }
        let stored_path: Box<[u8]> = match depth.checked_sub(1).map(at_depth) {
            None => name.into(),
            Some(Some(parent)) if parent.is_folder => [&parent.stored_path, &b"/"[..], name].concat().into(),
            Some(_) => return broken("is in no folder"),
        };
        limits::PATH.check(stored_path.len() as u64, side)?;
        self.path_bytes += stored_path.len() as u64;
        limits::ALL_PATHS.check(self.path_bytes, side)?;
        self.content_bytes = self.content_bytes.saturating_add(size);
        limits::CONTENT.check(self.content_bytes, side)?;
        self.branch.truncate(depth);
        self.branch.push(self.entries.len());
        self.entries.push(Entry {
            path: name::printable(&stored_path),
            size,
            is_folder: kind == Kind::Folder,
            executable: kind == Kind::Executable,
            whole: true,
            stored_path,
        });
        Ok(())
    }

    /// Sets the size of a pipe, which was entered as empty, once it has been read.
    pub(super) fn set_pipe_size(&mut self, index: usize, size: u64) {
        self.entries[index].size = size;
        self.content_bytes += size;
    }

    pub(super) fn content_bytes(&self) -> u64 {
        self.content_bytes
    }

    pub(super) fn to_bytes(&self) -> Vec<u8> {
        let mut out = Vec::new();
        varint::write(self.entries.len() as u64, &mut out);
        for entry in &self.entries {
            let depth = entry.stored_path.iter().filter(|&&byte| byte == b'/').count() as u64;
            let kind = match (entry.is_folder, entry.executable) {
                (true, _) => Kind::Folder,
                (false, true) => Kind::Executable,
                (false, false) => Kind::File,
            };
            varint::write(depth << 2 | kind as u64, &mut out);
            out.push(entry.name().len() as u8);
            out.extend_from_slice(entry.name());
            if !entry.is_folder {
                varint::write(entry.size, &mut out);
            }
        }
        out
    }

    /// `None` if `bytes` are only the start of a manifest.
    pub(super) fn parse(mut bytes: &[u8]) -> Result<Option<Self>> {
        let stop = |fault| match fault {
            Fault::Cut => Ok(None),
            Fault::Malformed => Err(damaged("the file list is malformed")),
        };
        let count = match varint::read(&mut bytes) {
            Ok(0) => return stop(Fault::Malformed),
            Ok(count) => count,
            Err(fault) => return stop(fault),
        };
        limits::ENTRIES.check(count, Side::Unpack)?;
        let mut manifest = Self::default();
        for _ in 0..count {
            match read_entry(&mut bytes) {
                Ok((0, b"", Kind::File, size)) if count == 1 => {
                    limits::CONTENT.check(size, Side::Unpack)?;
                    manifest = Self::nameless(size);
                }
                Ok((depth, name, kind, size)) => manifest.push(depth, name, kind, size, Side::Unpack)?,
                Err(fault) => return stop(fault),
            }
        }
        if bytes.is_empty() { Ok(Some(manifest)) } else { stop(Fault::Malformed) }
    }
}

fn read_entry<'a>(bytes: &mut &'a [u8]) -> Result<(usize, &'a [u8], Kind, u64), Fault> {
    let tag = varint::read(bytes)?;
    let kind = *[Kind::File, Kind::Executable, Kind::Folder].get(tag as usize & 3).ok_or(Fault::Malformed)?;
    let depth = usize::try_from(tag >> 2).map_err(|_| Fault::Malformed)?;
    let name_len = *bytes.split_off_first().ok_or(Fault::Cut)?;
    let name = bytes.split_off(..usize::from(name_len)).ok_or(Fault::Cut)?;
    let size = if kind == Kind::Folder { 0 } else { varint::read(bytes)? };
    Ok((depth, name, kind, size))
}
