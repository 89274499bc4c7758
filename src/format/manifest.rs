//! The list of files and folders.

use bytes::{Buf, BufMut, Bytes};

use super::damaged;
use super::limits::{self, Side};
use super::varint::{self, Fault};
use crate::Result;
use crate::support::printable::printable;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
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
    pub(crate) stored_path: Box<[u8]>,
}

impl Entry {
    fn name(&self) -> &[u8] {
        self.stored_path.rsplit(|&byte| byte == b'/').next().unwrap_or_default()
    }
}

/// Entries in depth-first order, those of one folder sorted by name, so that no path occurs twice.
#[derive(Debug, Default)]
pub(crate) struct Manifest {
    pub(crate) entries: Vec<Entry>,
    /// The last entry and the folders above it, outermost first.
    branch: Vec<usize>,
    path_bytes: u64,
    content_bytes: u64,
}

impl Manifest {
    /// The manifest of standard input: one file without a name.
    pub(crate) fn nameless(size: u64) -> Self {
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
    pub(crate) fn push(
        &mut self,
        depth: usize,
        name: &[u8],
        kind: Kind,
        size: u64,
        side: Side,
    ) -> Result<()> {
        limits::ENTRIES.check(self.entries.len() as u64 + 1, side)?;
        limits::NAME.check(name.len() as u64, side)?;
        let broken = |rule| Err(damaged(format!("the name \"{}\" {rule}", printable(name))));
        if !is_plain(name) {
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
            path: printable(&stored_path),
            size,
            is_folder: kind == Kind::Folder,
            executable: kind == Kind::Executable,
            whole: true,
            stored_path,
        });
        Ok(())
    }

    /// Sets the size of a pipe, which was entered as empty, once it has been read.
    pub(crate) fn set_pipe_size(&mut self, index: usize, size: u64) {
        self.entries[index].size = size;
        self.content_bytes += size;
    }

    pub(crate) fn content_bytes(&self) -> u64 {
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
            out.put_u8(entry.name().len() as u8);
            out.put_slice(entry.name());
            if !entry.is_folder {
                varint::write(entry.size, &mut out);
            }
        }
        out
    }

    /// `None` if `bytes` are only the start of a manifest.
    pub(super) fn parse(mut bytes: impl Buf) -> Result<Option<Self>> {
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
            match read_row(&mut bytes) {
                Ok(Row { depth: 0, name, kind: Kind::File, size }) if name.is_empty() && count == 1 => {
                    limits::CONTENT.check(size, Side::Unpack)?;
                    manifest = Self::nameless(size);
                }
                Ok(Row { depth, name, kind, size }) => {
                    manifest.push(depth, &name, kind, size, Side::Unpack)?
                }
                Err(fault) => return stop(fault),
            }
        }
        if bytes.has_remaining() { stop(Fault::Malformed) } else { Ok(Some(manifest)) }
    }
}

/// An entry as it is stored, before any rule is checked.
struct Row {
    depth: usize,
    name: Bytes,
    kind: Kind,
    size: u64,
}

fn read_row(bytes: &mut impl Buf) -> Result<Row, Fault> {
    let tag = varint::read(bytes)?;
    let kind = *[Kind::File, Kind::Executable, Kind::Folder].get(tag as usize & 3).ok_or(Fault::Malformed)?;
    let depth = usize::try_from(tag >> 2).map_err(|_| Fault::Malformed)?;
    let name_len = usize::from(bytes.try_get_u8().map_err(|_| Fault::Cut)?);
    if bytes.remaining() < name_len {
        return Err(Fault::Cut);
    }
    let name = bytes.copy_to_bytes(name_len);
    let size = if kind == Kind::Folder { 0 } else { varint::read(bytes)? };
    Ok(Row { depth, name, kind, size })
}

/// Whether `name` can only mean an entry of the folder it is in.
fn is_plain(name: &[u8]) -> bool {
    !matches!(name, b"" | b"." | b"..") && !name.contains(&b'/') && !name.contains(&0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_single_components_are_plain() {
        for name in ["", ".", "..", "/", "/etc", "a/b", "../a", "a\0"] {
            assert!(!is_plain(name.as_bytes()), "{name:?}");
        }
        for name in ["a", "...", "-", ".hidden", "a\\b", "é"] {
            assert!(is_plain(name.as_bytes()), "{name:?}");
        }
    }
}
