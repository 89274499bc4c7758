//! Packing: one archive after another, each block by block.

use std::io::Write;
use std::sync::Arc;

use super::encoder::Encoder;
use super::ids::Ids;
use super::measured::compress;
use super::order::Order;
use super::outlet::{Outlet, unwritable};
use super::pool::{Pool, PoolOptions};
use super::pool_plan::{ArchivePlan, PoolPlan};
use super::screening::Screenings;
use super::verify::verify;
use super::{PackOptions, Plan};
use crate::archive::parity::ParityEncoder;
use crate::files::Inputs;
use crate::scratch::Budget;
use crate::seqio::SheetWriter;
use crate::workers::{Turns, run_workers};
use crate::{Progress, Result, Stage};

/// How many ids an archive of one block may try. Each succeeds with a chance of two thirds or so.
const ATTEMPTS: u8 = 64;

/// Packs each of `inputs` as an archive of that name.
pub(super) fn pack_archives(
    inputs: Vec<(String, Inputs)>,
    outlet: Outlet,
    options: &PackOptions,
    pool: &PoolOptions,
) -> Result<PoolPlan> {
    let pool = Pool::new(inputs.len(), options, pool)?;
    let ids = if pool.is_alone() { Ids::Alone } else { Ids::beside(&pool.earlier) };
    let mut packer = Packer { pool: &pool, outlet, ids, screenings: pool.screenings(), packed: Vec::new() };
    options.resources.run(|budget| {
        inputs.into_iter().try_for_each(|(name, inputs)| packer.add(name, inputs, options, budget))
    })?;
    Ok(pool.sum_up(packer.packed, options))
}

/// It holds one archive at a time, so their number costs neither memory nor open files.
struct Packer<'a, 'b> {
    pool: &'a Pool,
    outlet: Outlet<'b>,
    ids: Ids,
    screenings: Screenings,
    packed: Vec<ArchivePlan>,
}

impl Packer<'_, '_> {
    fn add(&mut self, name: String, inputs: Inputs, options: &PackOptions, budget: &Budget) -> Result<()> {
        let options = &self.options_of_next(options);
        let (draft, measure) = compress(name, inputs, options, budget)?;
        let (design, mut archive) = self.pool.design(&measure, options, &mut self.screenings)?;
        let plan = &archive.plan;
        let stream = draft.finish(plan.blocks > 1)?;
        let first_id = self.packed.first().and_then(|first| first.plan.archive_id.as_deref());
        let write = |output: &mut (dyn Write + Send)| {
            for attempt in 0..if plan.blocks == 1 { ATTEMPTS } else { 1 } {
                let header = self.ids.propose(design.header, &stream.hash(), options, attempt);
                let encoder = Encoder::new(header, &stream, &design, options)?;
                let sheet = match first_id {
                    None => SheetWriter::new(options.format, &header.name()),
                    Some(first_id) => SheetWriter::continuing(options.format, &header.name(), first_id),
                };
                if write_blocks(&encoder, plan, Order::new(&encoder, &sheet, output), options)? {
                    return Ok(encoder);
                }
            }
            Err(design.screening.outcomes.error())
        };
        let verifies = options.verifies(plan.input_bytes);
        let encoder = match verifies {
            true => {
                self.outlet.write_checked(budget, write, |encoder, text| verify(encoder, text, options))?
            }
            false => self.outlet.write(write)?,
        };
        self.ids.take(&encoder.header);
        (archive.plan.archive_id, archive.plan.verified) = (Some(encoder.header.name()), verifies);
        self.packed.push(archive);
        Ok(())
    }

    /// Several archives report their progress as one count of strands.
    fn options_of_next(&self, options: &PackOptions) -> PackOptions {
        let mut options = self.pool.options_of(self.packed.len(), options);
        if let Some(report) = options.resources.progress.take_if(|_| self.pool.archives > 1) {
            let before: u64 = self.packed.iter().map(|archive| archive.plan.strands).sum();
            options.resources.progress = Some(Arc::new(move |progress: Progress| {
                if progress.stage == Stage::Encoding {
                    report(Progress { done: before + progress.done, total: None, ..progress });
                }
            }));
        }
        options
    }
}

/// Encodes on all threads and writes in order. False if a strand ran out of salts.
pub(super) fn write_blocks(
    encoder: &Encoder,
    plan: &Plan,
    order: Order,
    options: &PackOptions,
) -> Result<bool> {
    let at_once = ParityEncoder::blocks_at_once(&encoder.header.geometry) as u64;
    let jobs = plan.blocks.div_ceil(at_once);
    let bytes_per_worker = plan.strands / jobs * (plan.length as u64 + 160);
    let turns = Turns::new(jobs, order);
    run_workers(jobs.min(options.resources.memory / 2 / bytes_per_worker) as usize, || {
        let early_exit = turns.abandon_on_early_exit();
        let mut buffers = encoder.buffers();
        while let Some(job) = turns.claim() {
            let end = ((job + 1) * at_once).min(plan.blocks);
            if !encoder.encode_blocks((job * at_once) as u32..end as u32, &mut buffers)? {
                return Ok(());
            }
            let written = turns.take(job, |order| order.write(&buffers.strands));
            written.transpose().map_err(unwritable)?;
            options.resources.report(
                Stage::Encoding,
                end * plan.strands / plan.blocks,
                Some(plan.strands),
            )?;
        }
        early_exit.disarm();
        Ok(())
    })?;
    let finished = turns.finish().map(Order::finish).transpose();
    Ok(finished.map_err(unwritable)?.is_some())
}
