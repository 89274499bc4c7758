//! Keeping a very large output from filling the system's cache.

use std::fs::File;

/// Outputs up to this size stay cached for whatever reads them next.
const CACHED_BYTES: u64 = 1 << 30;
/// A larger output is sent on to the disk in steps of this size.
const STEP_BYTES: u64 = 32 << 20;

/// Counts the bytes written to one file.
#[derive(Default)]
pub(super) struct WriteBehind {
    written: u64,
}

impl WriteBehind {
    /// Past the first gigabyte, asks the system to write out what it holds and to reuse those pages. Gigabytes of
    /// new pages push out other programs' files, and in a virtual machine cost several times the copying.
    pub(super) fn advance(&mut self, file: &File, bytes: usize) {
        let before = self.written;
        self.written += bytes as u64;
        if self.written > CACHED_BYTES && self.written / STEP_BYTES != before / STEP_BYTES {
            release(file);
        }
    }
}

#[cfg(target_os = "linux")]
fn release(file: &File) {
    // It is only advice, and a pipe refuses it.
    let _ = rustix::fs::fadvise(file, CACHED_BYTES, None, rustix::fs::Advice::DontNeed);
}

#[cfg(not(target_os = "linux"))]
fn release(_: &File) {}
