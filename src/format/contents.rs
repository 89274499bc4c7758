//! The files of a restored stream.

use std::io::Write;
use std::ops::Range;

use rayon::prelude::*;

use super::damaged;
use super::index::Index;
use super::manifest::{Entry, Manifest};
use super::reader::{ContentReader, is_readable};
use super::stored::Stored;
use crate::support::scratch::Budget;
use crate::{Error, Resources, Result};

pub(crate) struct Contents {
    stream: Stored,
    index: Index,
    entries: Vec<Entry>,
}

impl Contents {
    pub(super) fn open(stream: Stored, budget: &Budget) -> Result<Self> {
        let index = Index::scan(&stream, budget)?;
        if stream.is_complete() {
            index.verify(&stream)?;
        }
        let Some(manifest) = Manifest::parse(index.manifest_bytes(&stream)?)? else {
            if stream.is_complete() {
                return Err(damaged("the file list is cut short"));
            }
            return Ok(Self { stream, index, entries: Vec::new() });
        };
        let (listed, stored) = (manifest.content_bytes(), index.content_end());
        if stored > listed || (stream.is_complete() && stored < listed) {
            return Err(damaged(format!(
                "the files should have {listed} bytes, but the frames hold {stored}"
            )));
        }
        // Expanding twice is cheap, and a bad frame must be found before the first byte is written.
        (index.content.par_iter().filter(|frame| frame.is_compressed() && frame.is_readable(&stream)))
            .try_for_each(|frame| frame.read(&stream).map(drop))?;

        let mut entries = manifest.entries;
        let whole: Vec<bool> =
            with_ranges(&entries).map(|(_, range)| is_readable(&stream, &index.content, range)).collect();
        entries.iter_mut().zip(whole).for_each(|(entry, whole)| entry.whole = whole);
        Ok(Self { stream, index, entries })
    }

    /// Whether every block is there and the hash matches.
    pub(crate) fn is_verified(&self) -> bool {
        self.stream.is_complete()
    }

    /// Whether the archive is one file or standard input, and not a tree.
    pub(crate) fn is_single_file(&self) -> bool {
        matches!(&*self.entries, [only] if !only.is_folder)
    }

    /// Empty if the manifest is lost.
    pub(crate) fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// Writes the one file of a verified archive.
    pub(crate) fn write_to(&self, mut out: impl Write, resources: &Resources) -> Result<()> {
        if !self.is_verified() {
            return Err(damaged("some of its blocks are missing"));
        }
        if !self.is_single_file() {
            let reason = "the archive holds a folder or several files; name a folder to unpack them into";
            return Err(Error::parameter("output", reason));
        }
        let failure = || Error::io("write", "the output");
        self.reader(resources)?
            .copy(0..self.entries[0].size, |bytes| out.write_all(bytes).map_err(failure()))?;
        out.flush().map_err(failure())
    }

    /// The entries whose bytes are all there, each with its place in the content.
    pub(crate) fn whole_entries(&self) -> impl Iterator<Item = (&Entry, Range<u64>)> {
        with_ranges(&self.entries).filter(|(entry, _)| entry.whole)
    }

    /// Reads the places that [`Self::whole_entries`] gives, on as many threads as `resources` allow.
    pub(crate) fn reader(&self, resources: &Resources) -> Result<ContentReader<'_>> {
        ContentReader::new(&self.stream, &self.index.content, resources)
    }
}

/// Each entry with its place in the content.
fn with_ranges(entries: &[Entry]) -> impl Iterator<Item = (&Entry, Range<u64>)> {
    entries.iter().scan(0, |end, entry| {
        *end += entry.size;
        Some((entry, *end - entry.size..*end))
    })
}
