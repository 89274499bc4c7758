//! Reads that wait their turn, in memory or in a scratch file.

use std::collections::VecDeque;

use crate::Result;
use crate::io::reads::batch::{Batch, Spooled};
use crate::support::scratch::{Budget, Spool};

pub(crate) struct BatchQueue {
    spool: Spool,
    batches: VecDeque<Spooled>,
}

impl BatchQueue {
    pub(super) fn new(budget: &Budget) -> Self {
        Self { spool: Spool::new(budget), batches: VecDeque::new() }
    }

    pub fn push(&mut self, batch: &Batch) -> Result<()> {
        if !batch.is_empty() {
            self.batches.push_back(batch.write_to(&self.spool)?);
        }
        Ok(())
    }

    /// Replaces `batch` by the oldest one; false if none waits.
    pub fn pop(&mut self, batch: &mut Batch) -> Result<bool> {
        let Some(oldest) = self.batches.pop_front() else { return Ok(false) };
        batch.read_from(&self.spool, oldest)?;
        if self.batches.is_empty() {
            self.spool.clear();
        }
        Ok(true)
    }
}
