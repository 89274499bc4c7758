//! Channels: what one route from order to reads does to strands, as it was measured on a run.

mod burst;
mod file;
mod tables;
#[cfg(test)]
mod tests;

use std::fmt;
use std::path::Path;
use std::sync::Arc;

pub(crate) use burst::{Burst, Kind};
pub(crate) use tables::{Counts, Coverage, Group, Sharing, Span, Tables, context_of, mean};

use crate::io::reads::read_text;
use crate::{Error, Result};

/// The share of G and C that our strands have at the default limits.
const USUAL_GC: [f64; 2] = [0.4, 0.6];

/// The greatest share of reads that a channel states to be too noisy, or ambiguous. Its depth is divided by the rest.
pub(crate) const MOST_UNCOUNTED: f64 = 0.999;

/// What a route of synthesis, storage and sequencing does to strands. It holds none of the run's designs.
///
/// [`measure`](crate::measure) makes one, and [`SimulateOptions::measured`](crate::SimulateOptions::measured) replays it.
#[derive(Clone, PartialEq)]
pub struct Channel {
    pub(crate) tables: Arc<Tables>,
    /// A factor on all errors, which is the margin of `plan --for`.
    pub(crate) severity: f64,
}

impl Channel {
    pub(crate) fn new(tables: Tables) -> Self {
        Self { tables: Arc::new(tables), severity: 1.0 }
    }

    /// Reads a channel file of this release or of any earlier one.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, is damaged, or is of a later version.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let refusal = |reason| Error::Input { path: path.to_owned(), reason };
        let text = read_text(path, file::MOST_BYTES)?.ok_or_else(|| refusal(file::NO_CHANNEL.into()))?;
        file::parse(&text).map(Self::new).map_err(refusal)
    }

    /// As [`Channel::read`], from the text of such a file.
    pub fn from_json(text: &str) -> Result<Self> {
        file::parse(text.as_bytes())
            .map(Self::new)
            .map_err(|reason| Error::Input { path: "the channel".into(), reason })
    }

    /// The text of a channel file.
    pub fn to_json(&self) -> String {
        file::write(&self.tables)
    }

    /// The designs that it was measured on.
    pub fn designs(&self) -> u64 {
        self.tables.coverage.iter().flat_map(|class| &class.reads).map(|&(_, designs)| designs).sum()
    }

    /// Their mean length.
    pub fn length(&self) -> usize {
        self.tables.length
    }

    /// Their mean number of reads, or of pairs, with those that could not be told to be of one design.
    pub fn depth(&self) -> f64 {
        let Tables { coverage, too_noisy, ambiguous, .. } = &*self.tables;
        mean(coverage.iter().flat_map(|class| &class.reads)) / ((1.0 - too_noisy) * (1.0 - ambiguous))
    }

    /// The estimated share of the pool's reads that were too noisy to assign. Their errors are not measured.
    pub fn too_noisy(&self) -> f64 {
        self.tables.too_noisy
    }

    pub(crate) fn unread_share(&self) -> f64 {
        let unread =
            self.tables.coverage.iter().flat_map(|class| &class.reads).filter(|(reads, _)| *reads == 0);
        unread.map(|&(_, designs)| designs as f64).sum::<f64>() / self.designs() as f64
    }

    /// The designs whose coverage stands for that of our strands, by their GC content.
    pub(crate) fn telling_designs(&self) -> u64 {
        let [first, last] = USUAL_GC.map(|gc| self.tables.class_of(gc));
        self.tables.coverage[first..=last]
            .iter()
            .flat_map(|class| &class.reads)
            .map(|&(_, designs)| designs)
            .sum()
    }
}

impl fmt::Debug for Channel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Channel");
        fields
            .field("designs", &self.designs())
            .field("length", &self.length())
            .field("depth", &self.depth());
        fields.finish_non_exhaustive()
    }
}
