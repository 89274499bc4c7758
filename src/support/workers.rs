//! Long-running loops on the thread pool, and a way for them to act in order.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use crate::Result;

/// Runs `work` once on each of up to `most` pool threads, and on one at least.
pub(crate) fn run_workers<T: Send>(most: usize, work: impl Fn() -> Result<T> + Sync) -> Result<Vec<T>> {
    rayon::broadcast(|thread| (thread.index() < most.max(1)).then(&work)).into_iter().flatten().collect()
}

/// The numbers of a range, so many at a time.
pub(crate) fn chunks(range: Range<usize>, size: usize) -> impl Iterator<Item = Range<usize>> {
    range.clone().step_by(size).map(move |first| first..range.end.min(first + size))
}

/// A poisoned lock means that a panic is already on its way to the caller.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Hands out numbered jobs, and lets each use a shared value in the order of the numbers.
pub(crate) struct Turns<T> {
    jobs: u64,
    claimed: AtomicU64,
    /// The job whose turn it is, or `None` once the work is abandoned.
    current: Mutex<(Option<u64>, T)>,
    changed: Condvar,
}

/// Abandons the work when dropped, so that no thread waits for a turn that will never come.
pub(crate) struct EarlyExit<'a, T>(&'a Turns<T>);

impl<T> Turns<T> {
    pub(crate) fn new(jobs: u64, shared: T) -> Self {
        Self {
            jobs,
            claimed: AtomicU64::new(0),
            current: Mutex::new((Some(0), shared)),
            changed: Condvar::new(),
        }
    }

    pub(crate) fn claim(&self) -> Option<u64> {
        Some(self.claimed.fetch_add(1, Ordering::Relaxed)).filter(|&job| job < self.jobs)
    }

    /// Waits for the earlier jobs, then acts. `None` if the work was abandoned.
    pub(crate) fn take<R>(&self, job: u64, act: impl FnOnce(&mut T) -> R) -> Option<R> {
        let is_earlier = |(current, _): &mut (Option<u64>, T)| current.is_some_and(|current| current < job);
        let mut guard =
            self.changed.wait_while(lock(&self.current), is_earlier).unwrap_or_else(PoisonError::into_inner);
        guard.0?;
        let result = act(&mut guard.1);
        guard.0 = Some(job + 1);
        self.changed.notify_all();
        Some(result)
    }

    pub(crate) fn abandon_on_early_exit(&self) -> EarlyExit<'_, T> {
        EarlyExit(self)
    }
}

impl<T> EarlyExit<'_, T> {
    pub(crate) fn disarm(self) {
        std::mem::forget(self);
    }
}

impl<T> Drop for EarlyExit<'_, T> {
    fn drop(&mut self) {
        self.0.claimed.fetch_max(self.0.jobs, Ordering::Relaxed);
        lock(&self.0.current).0 = None;
        self.0.changed.notify_all();
    }
}
