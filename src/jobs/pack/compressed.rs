//! Planning: all that packing does before it writes.

use std::path::PathBuf;

use super::PackOptions;
use super::pool::{CompressedInput, PoolOptions, PoolSetup, STREAM_NAME};
use super::pool_plan::PoolPlan;
use super::redundancy::Sizes;
use super::screening::Screenings;
use super::vendor_pools::VendorPools;
use crate::format::Draft;
use crate::io::files::{InputReader, Inputs};
use crate::support::scratch::Budget;
use crate::{Result, Stage};

/// Inputs compressed once, with their primers, to be planned under several options.
pub(crate) struct CompressedPool {
    pub(super) pool: PoolSetup,
    /// Each archive's name and sizes.
    pub(super) sized: Vec<CompressedInput>,
}

impl CompressedPool {
    pub(crate) fn of_files(paths: &[PathBuf], options: &PackOptions, pool: &PoolOptions) -> Result<Self> {
        let shares = pool.divide(paths)?;
        let pool = PoolSetup::new(
            &shares.iter().map(|share| share.name.as_str()).collect::<Vec<_>>(),
            options,
            pool,
        )?;
        let sized = options.resources.run(|budget| {
            shares
                .into_iter()
                .map(|share| Ok(compress(share.name, Inputs::Paths(share.paths), options, budget)?.1))
                .collect()
        })?;
        Ok(Self { pool, sized })
    }

    /// Stands for a stream of so many incompressible bytes.
    pub(crate) fn of_size(bytes: u64, options: &PackOptions, pool: &PoolOptions) -> Result<Self> {
        let sizes = Sizes { files: 1, content: bytes, stream: [Draft::stream_len_for_size(bytes); 2] };
        let input = CompressedInput { name: STREAM_NAME.to_owned(), sizes, warnings: Vec::new() };
        Ok(Self { pool: PoolSetup::new(&[STREAM_NAME], options, pool)?, sized: vec![input] })
    }

    /// The plan with the length and the parity of `options`. The primers stay those that were first chosen.
    pub(crate) fn plan(&self, options: &PackOptions) -> Result<PoolPlan> {
        self.plan_with(options, &mut self.pool.screenings())
    }

    /// `screenings` may be those of options that differ in their parity alone.
    pub(super) fn plan_with(&self, options: &PackOptions, screenings: &mut Screenings) -> Result<PoolPlan> {
        options.validate()?;
        let design = |(number, input)| {
            let (design, plan) =
                self.pool.design(number, input, &self.pool.options_of(number, options), screenings)?;
            Ok((design.numbers, plan))
        };
        let archives: Vec<_> = self.sized.iter().enumerate().map(design).collect::<Result<_>>()?;
        let numbered =
            || archives.iter().map(|(numbers, archive)| (*numbers, &archive.plan)).collect::<Vec<_>>();
        let pools = options.pool_size.map(|size| VendorPools::new(&numbered(), size));
        Ok(PoolPlan {
            pools,
            ..self.pool.sum_up(archives.into_iter().map(|(_, plan)| plan).collect(), options)
        })
    }
}

pub(super) fn compress(
    name: String,
    inputs: Inputs,
    options: &PackOptions,
    budget: &Budget,
) -> Result<(Draft, CompressedInput)> {
    let progress = |done, total| options.resources.report(Stage::Compressing, done, total);
    let draft = Draft::build(InputReader::new(inputs)?, options.compression(), budget, &progress)?;
    let stream = [false, true].map(|several_blocks| draft.stream_len(several_blocks));
    let sizes = Sizes { files: draft.file_count(), content: draft.content_bytes(), stream };
    let warnings = draft.warnings().to_vec();
    Ok((draft, CompressedInput { name, sizes, warnings }))
}
