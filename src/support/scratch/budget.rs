//! The memory that large buffers may take together.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::Room;
use crate::Error;

/// A number of bytes shared by all its clones.
#[derive(Clone, Debug)]
pub(crate) struct Budget {
    total: u64,
    free: Arc<AtomicU64>,
    pub(super) room: Arc<Room>,
}

/// Bytes taken from a [`Budget`], given back on drop.
#[derive(Debug)]
pub(crate) struct Reservation {
    bytes: u64,
    free: Arc<AtomicU64>,
}

impl Budget {
    pub(crate) fn new(bytes: u64) -> Self {
        Self::with_room(bytes, Arc::default())
    }

    /// What goes beyond the budget is counted in `room`.
    pub(crate) fn with_room(bytes: u64, room: Arc<Room>) -> Self {
        Self { total: bytes, free: Arc::new(AtomicU64::new(bytes)), room }
    }

    /// For `map_err`, on a scratch file: `action` ends in "in".
    pub(super) fn failure(&self, action: &'static str) -> impl FnOnce(io::Error) -> Error {
        move |source| self.room.failure(action, self.total - self.free.load(Ordering::Relaxed))(source)
    }

    pub(crate) fn total(&self) -> u64 {
        self.total
    }

    pub(crate) fn try_reserve(&self, bytes: u64) -> Option<Reservation> {
        self.free.fetch_update(Ordering::Relaxed, Ordering::Relaxed, |free| free.checked_sub(bytes)).ok()?;
        Some(Reservation { bytes, free: Arc::clone(&self.free) })
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        self.free.fetch_add(self.bytes, Ordering::Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn clones_share_one_total_and_drops_give_back() {
        let budget = Budget::new(100);
        let held = budget.clone().try_reserve(60).unwrap();
        assert!(budget.try_reserve(41).is_none());
        assert!(budget.try_reserve(40).is_some());
        drop(held);
        assert!(budget.try_reserve(100).is_some());
        assert!(budget.try_reserve(u64::MAX).is_none());
        assert_eq!(budget.total(), 100);
    }
}
