//! An input before it is opened.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::container::IndexedMember;
use super::left_out::LeftOut;
use super::pipes::Pipe;

/// A file that may hold reads, or a member of an archive that can be opened alone.
#[derive(Clone, Debug)]
pub(crate) struct ReadPath {
    /// The file on disk, which for a member is its archive. `-` is standard input.
    pub path: PathBuf,
    /// Whether the user named it, as opposed to a folder or archive around it.
    pub named: bool,
    /// Its stored size; `None` for a pipe.
    pub size: Option<u64>,
    pub(super) access: Access,
    /// Shared by all inputs of a run.
    pub unreadable: Arc<LeftOut>,
}

#[derive(Clone, Debug)]
pub(super) enum Access {
    Direct,
    Member(IndexedMember),
    /// One of several pipes.
    Pipe(Pipe),
}

impl ReadPath {
    pub(super) fn new(path: &Path, named: bool, size: Option<u64>, unreadable: &Arc<LeftOut>) -> Self {
        Self {
            path: path.to_owned(),
            named,
            size,
            access: Access::Direct,
            unreadable: Arc::clone(unreadable),
        }
    }

    pub(crate) fn is_stdin(&self) -> bool {
        self.path.as_os_str() == "-"
    }

    /// Its name in messages, such as `run.zip/pool_R1.fastq` for a member.
    pub(crate) fn shown(&self) -> PathBuf {
        match &self.access {
            Access::Member(indexed) => self.path.join(&indexed.member.name),
            _ if self.is_stdin() => "standard input".into(),
            _ => self.path.clone(),
        }
    }
}
