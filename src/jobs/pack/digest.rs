//! Checking that a text holds just the oligos that were made.

use std::io::Read;

use xxhash_rust::xxh3::xxh3_64;

use super::held::OUTPUT_NAME;
use super::stock::Stock;
use crate::io::reads::{Batch, ReadFile};
use crate::{Error, Result};

/// The oligos that are read back at a time, so that a large order takes little memory.
const BATCH_STRANDS: usize = 1024;

/// Stands for some oligos, in any order. It shows that an order's text has just the strands that were verified.
#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Digest {
    oligos: u64,
    sum: u64,
}

impl Digest {
    pub(super) fn of_stock(stock: &Stock) -> Result<Self> {
        let mut digest = Self::default();
        (0..stock.lots.len()).try_for_each(|lot| stock.visit(lot, |_, oligo| digest.add(oligo)))?;
        Ok(digest)
    }

    pub(super) fn add(&mut self, oligo: &[u8]) {
        (self.oligos, self.sum) = (self.oligos + 1, self.sum.wrapping_add(xxh3_64(oligo)));
    }

    /// Whether the reader finds these oligos in the files, and no others.
    pub(super) fn check(&self, files: impl Iterator<Item = impl Read + Send>) -> Result<()> {
        let mut found = Self::default();
        for file in files {
            read_batches(file, |batch| {
                batch.iter().for_each(|record| found.add(record.bases));
                Ok(())
            })?;
        }
        (found == *self)
            .then_some(())
            .ok_or_else(|| failure("the text has other strands than were made".into()))
    }
}

pub(super) fn read_batches(text: impl Read + Send, mut take: impl FnMut(&Batch) -> Result<()>) -> Result<()> {
    let (mut file, mut batch) = (ReadFile::from_reader(OUTPUT_NAME, text)?, Batch::default());
    while file.fill(&mut batch, BATCH_STRANDS).map(|()| !batch.is_empty())? {
        take(&batch)?;
        batch.clear();
    }
    file.take_warnings().pop().map_or(Ok(()), |warning| Err(failure(warning)))
}

pub(super) fn failure(fault: String) -> Error {
    let reason = format!(
        "the strands do not read back, so they were not written: {fault}; pack with other primers or \
         options, and report this as a bug"
    );
    Error::Input { path: OUTPUT_NAME.into(), reason }
}
