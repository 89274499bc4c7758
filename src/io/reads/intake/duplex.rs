//! A nanopore duplex read and its two parents are one molecule.
//!
//! Dorado names the duplex read `PARENT;PARENT`, and tags the parents `dx:i:-1`. They may come in any order.

use foldhash::HashSet;

use super::queue::BatchQueue;
use super::seen::{Entry, Seen};
use crate::Result;
use crate::io::reads::batch::Batch;
use crate::io::reads::name::{Kin, NO_NAME};
use crate::support::scratch::Budget;

pub(super) struct Duplexes {
    /// The names of the reads that a duplex read has stood for.
    parents: HashSet<u64>,
    /// The names of the reads that were given. A duplex read that comes after both its untagged parents is dropped instead.
    given: Seen,
    /// Tagged parents, whose duplex read may have been filtered out.
    waiting: BatchQueue,
}

impl Duplexes {
    pub fn new(budget: &Budget) -> Self {
        Self { parents: HashSet::default(), given: Seen::new(budget), waiting: BatchQueue::new(budget) }
    }

    pub fn sift(&mut self, batch: &mut Batch) -> Result<()> {
        if batch.has_kin() || !self.parents.is_empty() {
            let (mut late, mut held) = (Vec::new(), Batch::default());
            for index in 0..batch.len() {
                if let Some(Kin::Duplex(parents)) = batch.kin(index) {
                    let given = self.given.table()?;
                    match parents.iter().all(|&parent| given.has(Entry::new(parent, 0))) {
                        true => late.push(index),
                        false => self.parents.extend(parents),
                    }
                }
            }
            batch.retain(|batch, index| {
                let is_stood_for = self.parents.contains(&batch.name(index));
                let is_held = !is_stood_for && batch.kin(index) == Some(Kin::Parent);
                if is_held {
                    held.push_from(batch, index);
                }
                !is_stood_for && !is_held && late.binary_search(&index).is_err()
            });
            self.waiting.push(&held)?;
        }
        let names = (0..batch.len()).map(|index| batch.name(index)).filter(|&name| name != NO_NAME);
        self.given.add(names.map(|name| Entry::new(name, 0)))
    }

    /// Fills the empty `batch` with the next waiting parents that no duplex read has stood for.
    pub fn release(&mut self, batch: &mut Batch) -> Result<()> {
        while batch.is_empty() && self.waiting.pop(batch)? {
            batch.retain(|batch, index| !self.parents.contains(&batch.name(index)));
        }
        Ok(())
    }
}
