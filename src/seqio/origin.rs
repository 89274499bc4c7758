//! What the layers of one reader share: the file's name, its warnings and its progress.

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::limits::Limit;
use crate::Error;

/// Warnings listed per file and layer; the rest are counted.
pub(super) const LISTED_WARNINGS: u64 = 10;

/// Where a fault lies. Layers count apart, so that a flood of bad records cannot hide its cause.
#[derive(Clone, Copy)]
pub(super) enum Layer {
    Compression,
    Records,
}

#[derive(Default)]
struct Warnings {
    pending: Vec<String>,
    counts: [u64; 2],
}

pub(super) struct Origin {
    path: PathBuf,
    warnings: Mutex<Warnings>,
    bytes_read: AtomicU64,
}

impl Origin {
    pub fn new(path: impl Into<PathBuf>) -> Arc<Self> {
        Arc::new(Self { path: path.into(), warnings: Mutex::default(), bytes_read: AtomicU64::new(0) })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn bytes_read(&self) -> u64 {
        self.bytes_read.load(Ordering::Relaxed)
    }

    pub fn add_bytes_read(&self, bytes: usize) {
        self.bytes_read.fetch_add(bytes as u64, Ordering::Relaxed);
    }

    /// `message` is the place, then the fault.
    pub fn warn(&self, layer: Layer, message: impl Display) {
        let mut warnings = self.warnings();
        warnings.counts[layer as usize] += 1;
        if warnings.counts[layer as usize] <= LISTED_WARNINGS {
            warnings.pending.push(format!("{}: {message}", self.path.display()));
        }
    }

    /// Adds the count of the warnings that were not listed. Called once, at the end of the input.
    pub fn close(&self) {
        let mut warnings = self.warnings();
        let unlisted: u64 = warnings.counts.iter().map(|count| count.saturating_sub(LISTED_WARNINGS)).sum();
        if unlisted > 0 {
            warnings.pending.push(format!("{}: {unlisted} more fault(s) not listed", self.path.display()));
        }
    }

    pub fn has_warned(&self) -> bool {
        self.warnings().counts != [0, 0]
    }

    pub fn take_warnings(&self) -> Vec<String> {
        std::mem::take(&mut self.warnings().pending)
    }

    pub fn over_limit(&self, limit: Limit, what: impl Display, value: u64) -> Error {
        let what = format!("{}: {what}", self.path.display());
        Error::Limit { what, value, limit: limit.max as u64, advice: limit.advice }
    }

    fn warnings(&self) -> MutexGuard<'_, Warnings> {
        self.warnings.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
