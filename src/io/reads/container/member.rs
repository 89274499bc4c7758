//! What an archive says of a file in it.

use std::ops::Range;
use std::path::PathBuf;

use crate::io::reads::codec::Compression;
use crate::io::reads::unreadable::Unreadable;

#[derive(Clone, Debug)]
pub(in crate::io::reads) struct Member {
    /// A relative path, for messages only.
    pub name: PathBuf,
    pub(super) packing: Packing,
    /// The stored bytes; `None` if only the zip data descriptor after them tells.
    pub(super) size: Option<u64>,
    pub(super) checksum: Checksum,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Packing {
    Stored,
    Deflated,
    Compressed(Compression),
    Unreadable(Unreadable),
}

/// Where the CRC-32 of a member's content is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Checksum {
    None,
    Known(u32),
    InDescriptor,
}

impl Member {
    pub fn unreadable(&self) -> Option<Unreadable> {
        if let Packing::Unreadable(kind) = self.packing { Some(kind) } else { None }
    }

    /// Whether the stored bytes are the content, with nothing to check.
    pub fn is_verbatim(&self) -> bool {
        self.packing == Packing::Stored && self.checksum == Checksum::None
    }
}

/// A member that can be opened alone.
#[derive(Clone, Debug)]
pub(in crate::io::reads) struct IndexedMember {
    pub member: Member,
    /// Where its stored bytes lie in the archive.
    pub range: Range<u64>,
}

/// Makes a name relative, so that it shows below the archive's own. Some Windows programs write backslashes.
pub(super) fn relative_path(name: &[u8]) -> PathBuf {
    String::from_utf8_lossy(name).split(['/', '\\']).filter(|part| !matches!(*part, "" | ".")).collect()
}
