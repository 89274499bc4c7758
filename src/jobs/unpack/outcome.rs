//! What became of one archive: its contents, or why they are not back.

use rayon::prelude::*;

use super::diagnosis::too_few_strands;
use super::failure::Failure;
use crate::format::Contents;
use crate::format::header::Reading;
use crate::jobs::report::PoolArchive;
use crate::reader::{Findings, KnownArchive};
use crate::{Error, Result};

/// A pool's listing gives so many names of each archive.
const LISTED_NAMES: usize = 20;

#[derive(Default)]
pub(super) struct Outcome {
    /// What can be read of its stream.
    pub(super) contents: Option<Contents>,
    /// `None` also for an archive that was not worked on.
    pub(super) failure: Option<Failure>,
}

impl Outcome {
    /// One for each archive of the findings.
    pub(super) fn of_all(findings: &Findings) -> Result<Vec<Self>> {
        findings.archives.par_iter().map(|known| Self::new(known, findings)).collect()
    }

    fn new(known: &KnownArchive, findings: &Findings) -> Result<Self> {
        let failed = |failure| Ok(Self { contents: None, failure: Some(failure) });
        let decoded = match (known.reading, &known.decoded) {
            (Reading::Newer { version }, _) => return failed(Failure::NewerFormat(version)),
            (Reading::Impossible, _) => {
                return failed(Failure::Damaged("its header describes no possible archive".into()));
            }
            (_, None) => return Ok(Self::default()),
            (_, Some(decoded)) => decoded,
        };
        let failure = (!decoded.is_complete()).then(|| too_few_strands(decoded, findings));
        match decoded.store.as_ref().map(|store| store.restored().open()).transpose() {
            Err(Error::Damaged { reason }) => failed(failure.unwrap_or(Failure::Damaged(reason))),
            opened => Ok(Self { contents: opened?, failure }),
        }
    }

    /// `Ok` if every byte is back and matches the archive's hash.
    pub(super) fn verified(&self) -> Result<&Contents> {
        match (&self.failure, &self.contents) {
            (None, Some(contents)) if contents.is_verified() => Ok(contents),
            (Some(failure), _) => Err(failure.to_error()),
            _ => Err(Error::Damaged { reason: "its hash could not be checked".into() }),
        }
    }

    pub(super) fn paths(&self) -> impl Iterator<Item = &str> {
        self.contents
            .iter()
            .flat_map(Contents::entries)
            .map(|entry| entry.path.as_str())
            .filter(|path| !path.is_empty())
    }

    /// The names that were packed, without what is within folders.
    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.paths().filter(|path| !path.contains('/'))
    }

    /// `None` if the archive's header cannot be read.
    pub(super) fn listing(&self, known: &KnownArchive) -> Option<PoolArchive> {
        let (header, [before, after]) = (known.header()?, known.flanks.clone());
        let entries = self.contents.as_ref().map(Contents::entries).filter(|entries| !entries.is_empty());
        Some(PoolArchive {
            id: header.name(),
            status: known.decoded.as_ref().map(|_| Failure::status(self.failure.as_ref())),
            cause: self.failure.as_ref().map(Failure::cause),
            error: self.failure.as_ref().map(|failure| failure.to_error().to_string()),
            names: self.names().take(LISTED_NAMES).map(str::to_owned).collect(),
            bytes: entries
                .map(|entries| entries.iter().fold(0, |sum: u64, entry| sum.saturating_add(entry.size))),
            stored_bytes: header.geometry.capacity(),
            strands: header.layout.slots,
            reads: known.decoded.as_ref().map(|decoded| decoded.share.reads),
            before,
            after,
        })
    }
}
