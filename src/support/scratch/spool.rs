//! A growing run of bytes that many threads read and write by position.

use std::io;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{PoisonError, RwLock};

use super::file::ScratchFile;
use super::{Budget, Reservation};
use crate::Result;

/// The bytes that are taken from the budget at a time.
const PAGE: u64 = 1 << 18;

/// Bytes whose start is in memory, up to a quarter of the budget, and whose rest is in a scratch file.
#[derive(Debug)]
pub(crate) struct Spool {
    budget: Budget,
    len: AtomicU64,
    store: RwLock<Pages>,
}

#[derive(Debug, Default)]
struct Pages {
    pages: Vec<(RwLock<Box<[u8]>>, Reservation)>,
    /// Continues where the pages end; once it exists, no page is added.
    file: Option<ScratchFile>,
}

impl Spool {
    pub(crate) fn new(budget: &Budget) -> Self {
        Self { budget: budget.clone(), len: AtomicU64::new(0), store: RwLock::default() }
    }

    /// The end of the furthest write.
    pub(crate) fn len(&self) -> u64 {
        self.len.load(Ordering::Relaxed)
    }

    /// Starts again from offset 0, in the same room. Gaps then hold old bytes.
    pub(crate) fn clear(&mut self) {
        *self.len.get_mut() = 0;
    }

    /// Adds `bytes` at the end and returns their offset.
    pub(crate) fn append(&self, bytes: &[u8]) -> Result<u64> {
        let offset = self.len.fetch_add(bytes.len() as u64, Ordering::Relaxed);
        self.write_at(offset, bytes)?;
        Ok(offset)
    }

    /// Writes anywhere; a gap before `offset` reads as zeros.
    pub(crate) fn write_at(&self, offset: u64, bytes: &[u8]) -> Result<()> {
        if bytes.is_empty() {
            return Ok(());
        }
        let end = offset.saturating_add(bytes.len() as u64);
        self.make_room(end)?;
        let store = self.store.read().unwrap_or_else(PoisonError::into_inner);
        let in_memory = store.visit_pages(offset, bytes.len(), |page, within, part| {
            page.write().unwrap_or_else(PoisonError::into_inner)[within].copy_from_slice(&bytes[part]);
        });
        if let Some(file) = store.file.as_ref().filter(|_| in_memory < bytes.len()) {
            file.write_at(offset + in_memory as u64 - store.memory_len(), &bytes[in_memory..])?;
        }
        self.len.fetch_max(end, Ordering::Relaxed);
        Ok(())
    }

    /// Fills `out`; reading past the end is an error.
    pub(crate) fn read_at(&self, offset: u64, out: &mut [u8]) -> Result<()> {
        if out.is_empty() {
            return Ok(());
        }
        let past_the_end =
            || self.budget.failure("read a scratch file in")(io::ErrorKind::UnexpectedEof.into());
        if offset.saturating_add(out.len() as u64) > self.len() {
            return Err(past_the_end());
        }
        let store = self.store.read().unwrap_or_else(PoisonError::into_inner);
        let in_memory = store.visit_pages(offset, out.len(), |page, within, part| {
            out[part].copy_from_slice(&page.read().unwrap_or_else(PoisonError::into_inner)[within]);
        });
        if in_memory == out.len() {
            return Ok(());
        }
        let file = store.file.as_ref().ok_or_else(past_the_end)?;
        file.read_at(offset + in_memory as u64 - store.memory_len(), &mut out[in_memory..])
    }

    fn make_room(&self, end: u64) -> Result<()> {
        if self.store.read().unwrap_or_else(PoisonError::into_inner).holds(end) {
            return Ok(());
        }
        let mut store = self.store.write().unwrap_or_else(PoisonError::into_inner);
        while !store.holds(end) {
            let within_cap = store.memory_len() + PAGE <= self.budget.total() / 4;
            match within_cap.then(|| self.budget.try_reserve(PAGE)).flatten() {
                Some(reservation) => {
                    store.pages.push((RwLock::new(vec![0; PAGE as usize].into()), reservation))
                }
                None => store.file = Some(ScratchFile::new(&self.budget)?),
            }
        }
        Ok(())
    }
}

impl Pages {
    fn memory_len(&self) -> u64 {
        self.pages.len() as u64 * PAGE
    }

    fn holds(&self, end: u64) -> bool {
        self.file.is_some() || end <= self.memory_len()
    }

    /// Calls `visit(page, range in the page, range in the caller's buffer)`; returns the bytes covered.
    fn visit_pages(
        &self,
        offset: u64,
        len: usize,
        mut visit: impl FnMut(&RwLock<Box<[u8]>>, Range<usize>, Range<usize>),
    ) -> usize {
        let mut done = 0;
        while done < len && offset + (done as u64) < self.memory_len() {
            let at = offset + done as u64;
            let start = (at % PAGE) as usize;
            let count = (len - done).min(PAGE as usize - start);
            visit(&self.pages[(at / PAGE) as usize].0, start..start + count, done..done + count);
            done += count;
        }
        done
    }
}

#[cfg(test)]
mod tests {
    use rayon::prelude::*;

    use super::*;

    #[test]
    fn behaves_like_a_vector_in_memory_on_disk_and_across_both() {
        for budget in [0, 8 * PAGE, u64::MAX] {
            let mut rng = fastrand::Rng::with_seed(1);
            let spool = Spool::new(&Budget::new(budget));
            let mut model = Vec::new();
            for _ in 0..40 {
                let mut bytes = vec![0; rng.usize(1..400_000)];
                rng.fill(&mut bytes);
                let offset = rng.usize(..1_000_000);
                spool.write_at(offset as u64, &bytes).unwrap();
                model.resize(model.len().max(offset + bytes.len()), 0);
                model[offset..][..bytes.len()].copy_from_slice(&bytes);
                let start = rng.usize(..model.len());
                let mut read = vec![1; model.len() - start];
                spool.read_at(start as u64, &mut read).unwrap();
                assert!(read == model[start..]);
            }
            assert_eq!(spool.len(), model.len() as u64);
            assert!(spool.read_at(spool.len(), &mut [0]).is_err());
        }
    }

    #[test]
    fn threads_append_without_overlap_and_within_a_quarter_of_the_budget() {
        let budget = Budget::new(4 * PAGE);
        let spool = Spool::new(&budget);
        let offsets: Vec<u64> =
            (0..200u8).into_par_iter().map(|i| spool.append(&[i; 5000]).unwrap()).collect();
        for (i, offset) in offsets.into_iter().enumerate() {
            let mut read = [0; 5000];
            spool.read_at(offset, &mut read).unwrap();
            assert_eq!(read, [i as u8; 5000]);
        }
        assert!(budget.try_reserve(3 * PAGE).is_some());
        assert!(budget.try_reserve(3 * PAGE + 1).is_none());
    }
}
