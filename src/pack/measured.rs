//! Planning: all that packing does before it writes.

use std::path::PathBuf;

use super::PackOptions;
use super::pool::{Measure, Pool, PoolOptions, STREAM_NAME};
use super::pool_plan::PoolPlan;
use super::redundancy::Sizes;
use crate::archive::Draft;
use crate::files::{InputReader, Inputs};
use crate::scratch::Budget;
use crate::{Result, Stage};

/// Inputs compressed once, with their primers, to be planned under several options.
pub(crate) struct Measured {
    pool: Pool,
    measures: Vec<Measure>,
}

impl Measured {
    pub(crate) fn of_files(paths: &[PathBuf], options: &PackOptions, pool: &PoolOptions) -> Result<Self> {
        let shares = pool.divide(paths)?;
        let pool = Pool::new(shares.len(), options, pool)?;
        let measures = options.resources.run(|budget| {
            let measured = shares
                .into_iter()
                .map(|share| compress(share.name, Inputs::Paths(share.paths), options, budget));
            measured.map(|compressed| Ok(compressed?.1)).collect()
        })?;
        Ok(Self { pool, measures })
    }

    /// For a stream of so many incompressible bytes.
    pub(crate) fn of_size(bytes: u64, options: &PackOptions, pool: &PoolOptions) -> Result<Self> {
        let sizes = Sizes { files: 1, content: bytes, stream: [Draft::stream_len_for_size(bytes); 2] };
        let measure = Measure { name: STREAM_NAME.to_owned(), sizes, warnings: Vec::new() };
        Ok(Self { pool: Pool::new(1, options, pool)?, measures: vec![measure] })
    }

    /// The primers stay those that were first chosen.
    pub(crate) fn plan(&self, options: &PackOptions) -> Result<PoolPlan> {
        options.validate()?;
        let mut screenings = self.pool.screenings();
        let archives = self.measures.iter().enumerate().map(|(index, measure)| {
            Ok(self.pool.design(measure, &self.pool.options_of(index, options), &mut screenings)?.1)
        });
        Ok(self.pool.sum_up(archives.collect::<Result<_>>()?, options))
    }
}

pub(super) fn compress(
    name: String,
    inputs: Inputs,
    options: &PackOptions,
    budget: &Budget,
) -> Result<(Draft, Measure)> {
    let progress = |done, total| options.resources.report(Stage::Compressing, done, total);
    let draft = Draft::build(InputReader::new(inputs)?, options.compression(), budget, &progress)?;
    let stream = [false, true].map(|several_blocks| draft.stream_len(several_blocks));
    let sizes = Sizes { files: draft.file_count(), content: draft.content_bytes(), stream };
    let warnings = draft.warnings().to_vec();
    Ok((draft, Measure { name, sizes, warnings }))
}
