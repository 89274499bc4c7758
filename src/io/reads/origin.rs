//! What the layers of one reader share: the file's name, its warnings and its progress.

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};

use super::limits::Limit;
use crate::Error;
use crate::support::workers::lock;

/// Warnings listed per file and layer; the rest are counted.
pub(super) const LISTED_WARNINGS: u64 = 10;

/// Where a fault lies. Layers count apart, so that a flood of bad records cannot hide its cause.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Layer {
    Compression,
    Records,
}

/// How the bytes of an input arrive.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Supply {
    /// All are there, so reading ahead never waits.
    File,
    /// A read may wait for the writer.
    Pipe,
    /// A read may fail for now: see [`is_starved`](super::window::is_starved).
    Growing,
}

struct Warning {
    /// `None` for a note, which tells of no damage.
    layer: Option<Layer>,
    text: String,
}

pub(super) struct Origin {
    path: PathBuf,
    supply: Supply,
    container: Option<Arc<Origin>>,
    /// One list for a container and all its members.
    pending: Arc<Mutex<Vec<Warning>>>,
    /// By layer.
    fault_counts: [AtomicU64; 2],
    bytes_read: AtomicU64,
    /// Where BGZF data stopped without its end block.
    pub unmarked_end: OnceLock<u64>,
}

impl Origin {
    pub fn new(path: impl Into<PathBuf>, supply: Supply) -> Arc<Self> {
        Self::within(None, path.into(), supply)
    }

    /// The origin of a file in this container.
    pub fn member(self: &Arc<Self>, name: &Path) -> Arc<Self> {
        Self::within(Some(self), self.path.join(name), self.supply)
    }

    fn within(container: Option<&Arc<Self>>, path: PathBuf, supply: Supply) -> Arc<Self> {
        Arc::new(Self {
            path,
            supply,
            container: container.cloned(),
            pending: container.map(|container| Arc::clone(&container.pending)).unwrap_or_default(),
            fault_counts: Default::default(),
            bytes_read: AtomicU64::new(0),
            unmarked_end: OnceLock::new(),
        })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn supply(&self) -> Supply {
        self.supply
    }

    pub fn bytes_read(&self) -> u64 {
        self.bytes_read.load(Relaxed)
    }

    pub fn add_bytes_read(&self, bytes: usize) {
        self.bytes_read.fetch_add(bytes as u64, Relaxed);
    }

    /// Reports damage. `message` is the place, then the fault.
    pub fn warn(&self, layer: Layer, message: impl Display) {
        if self.fault_counts[layer as usize].fetch_add(1, Relaxed) < LISTED_WARNINGS {
            self.list(Some(layer), message);
        }
    }

    /// Warns of something that is no damage. The caller keeps such notes few.
    pub fn note(&self, message: impl Display) {
        self.list(None, message);
    }

    /// Warns that the rest of the file is not read, for a limit that [`Self::over_limit`] has put in words.
    pub fn pass_over(&self, limit: &Error) {
        lock(&self.pending)
            .push(Warning { layer: None, text: format!("{limit}; the rest of this file was passed over") });
    }

    fn list(&self, layer: Option<Layer>, message: impl Display) {
        lock(&self.pending).push(Warning { layer, text: format!("{}: {message}", self.path.display()) });
    }

    /// Adds the count of the warnings that were not listed. Called once, at the end of the input.
    pub fn close(&self) {
        let unlisted: u64 =
            self.fault_counts.iter().map(|count| count.load(Relaxed).saturating_sub(LISTED_WARNINGS)).sum();
        if unlisted > 0 {
            self.note(format_args!("{unlisted} more fault(s) not listed"));
        }
    }

    /// Whether this file, or a container around it, has shown damage.
    pub fn is_damaged(&self) -> bool {
        self.fault_counts.iter().any(|count| count.load(Relaxed) > 0)
            || self.container.as_ref().is_some_and(|container| container.is_damaged())
    }

    pub fn record_faults(&self) -> u64 {
        self.fault_counts[Layer::Records as usize].load(Relaxed)
    }

    /// Takes back the latest faults of records, so that `kept` remain.
    pub fn retract_record_faults(&self, kept: u64) {
        let count = self.fault_counts[Layer::Records as usize].swap(kept, Relaxed);
        let mut pending = lock(&self.pending);
        for _ in kept..count.min(LISTED_WARNINGS) {
            if let Some(last) = pending.iter().rposition(|warning| warning.layer == Some(Layer::Records)) {
                pending.remove(last);
            }
        }
    }

    pub fn has_pending_warnings(&self) -> bool {
        !lock(&self.pending).is_empty()
    }

    pub fn has_pending_faults(&self) -> bool {
        lock(&self.pending).iter().any(|warning| warning.layer.is_some())
    }

    pub fn take_warnings(&self) -> Vec<String> {
        lock(&self.pending).drain(..).map(|warning| warning.text).collect()
    }

    pub fn over_limit(&self, limit: Limit, what: impl Display, value: u64) -> Error {
        let what = format!("{}: {what}", self.path.display());
        Error::Limit { what, value, limit: limit.max as u64, advice: limit.advice }
    }

    /// `reason` ends with the next step.
    pub fn refusal(&self, reason: impl Into<String>) -> Error {
        Error::Input { path: self.path.clone(), reason: reason.into() }
    }
}
