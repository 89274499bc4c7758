//! How much scratch a run has taken and how much it will need, for the error that a full disk gives.

use std::io::{self, ErrorKind};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::Error;

/// Once all reads are in, clustering them takes about this much more.
const GROWTH: f64 = 1.6;

/// The variable that names the folder for scratch files.
const VARIABLE: &str = if cfg!(windows) { "TMP" } else { "TMPDIR" };

#[derive(Debug, Default)]
pub(crate) struct Room {
    taken: AtomicU64,
    /// The bytes of input that were read, and all of them; 0 for a pipe.
    input: [AtomicU64; 2],
}

/// The system's error stays its source, and so keeps its number.
#[derive(Debug, thiserror::Error)]
#[error("{source}; {need}")]
struct Explained {
    source: io::Error,
    need: String,
}

impl Room {
    pub(super) fn take(&self, bytes: u64) {
        self.taken.fetch_add(bytes, Relaxed);
    }

    pub(super) fn give_back(&self, bytes: u64) {
        self.taken.fetch_sub(bytes, Relaxed);
    }

    pub(crate) fn note_input(&self, done: u64, total: Option<u64>) {
        self.input.iter().zip([done, total.unwrap_or(0)]).for_each(|(own, bytes)| own.store(bytes, Relaxed));
    }

    /// For `map_err`: `action` ends in "in". `held` bytes are in memory beside those in scratch.
    pub(super) fn failure(&self, action: &'static str, held: u64) -> impl FnOnce(io::Error) -> Error {
        move |source| {
            let kind = source.kind();
            let is_full =
                matches!(kind, ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::FileTooLarge);
            let need = if is_full {
                self.need(held)
            } else {
                format!("{VARIABLE} names the folder for scratch files")
            };
            Error::io(action, std::env::temp_dir())(io::Error::new(kind, Explained { source, need }))
        }
    }

    fn need(&self, held: u64) -> String {
        let (taken, [done, total]) =
            (self.taken.load(Relaxed), self.input.each_ref().map(|own| own.load(Relaxed)));
        if total == 0 {
            let rule = if done > 0 { ": allow a byte for each base of noisy reads" } else { "" };
            return format!("the run needs more than {} MB in {VARIABLE}{rule}", taken / 1_000_000);
        }
        let needed = GROWTH * (taken + held) as f64 * total as f64 / done.max(1) as f64;
        format!("the run needs up to about {} MB in {VARIABLE}", (needed / 1e6).ceil())
    }
}
