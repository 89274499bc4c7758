//! Packing: one archive after another into the stock, and each full span from there into the order.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use super::PackOptions;
use super::compressed::{CompressedPool, compress};
use super::encoder::Encoder;
use super::held::HeldText;
use super::ids::Ids;
use super::order::Order;
use super::outlet::Outlet;
use super::parity_fit::unfilled_chip;
use super::pool::{CompressedInput, PoolOptions, PoolSetup};
use super::pool_plan::{ArchivePlan, PoolPlan};
use super::screening::Screenings;
use super::spreading::{Lot, SpanPart, Spans};
use super::stock::{OligoTemplate, Stock};
use super::verify::{verify, write_in_turn};
use crate::format::Draft;
use crate::format::parity::ParityEncoder;
use crate::io::files::Inputs;
use crate::support::scratch::Budget;
use crate::support::workers::run_workers;
use crate::{Error, Progress, Result, Stage};

/// How many ids an archive of one block may try. Each succeeds with a chance of two thirds or so.
const ATTEMPTS: u8 = 64;

/// An archive's inputs, before its turn.
enum PendingArchive<'a> {
    Unread(String, Inputs<'a>),
    Compressed(Box<(Draft, CompressedInput)>),
}

/// Packs each of `inputs` as an archive of that name.
pub(super) fn pack_archives(
    inputs: Vec<(String, Inputs)>,
    outlet: Outlet,
    options: &PackOptions,
    pool: &PoolOptions,
) -> Result<PoolPlan> {
    let pool =
        PoolSetup::new(&inputs.iter().map(|(name, _)| name.as_str()).collect::<Vec<_>>(), options, pool)?;
    options.resources.run(|budget| {
        let (mut compressed, asked) = (CompressedPool { pool, sized: Vec::new() }, options);
        let waiting = look_ahead(inputs, &mut compressed.sized, asked, budget)?;
        let (options, pools) = match compressed.sized.is_empty() {
            true => (asked.clone(), None),
            false => compressed.fit(asked).map(|fit| (fit.options, fit.plan.pools))?,
        };
        let (pool, mut outlet) = (&compressed.pool, outlet);
        let mut packer = Packer {
            pool,
            sized: &compressed.sized,
            order: Order::new(
                outlet.reborrow(),
                &options,
                pools.as_ref().map_or(1, |pools| pools.count),
                budget,
            )?,
            ids: if pool.is_alone() { Ids::Alone } else { Ids::beside(&pool.earlier) },
            screenings: pool.screenings(),
            spans: Spans::default(),
            stocks: Vec::new(),
            has_verified: false,
            packed: Vec::new(),
        };
        waiting.into_iter().try_for_each(|inputs| packer.add(inputs, &options, budget))?;
        packer.write_stocks()?;
        let mut packed = PoolPlan { pools, ..pool.sum_up(packer.packed, &options) };
        packed.total.warnings.extend(unfilled_chip(asked, packed.total.strands));
        Ok(packed)
    })
}

/// Where the options depend on the size of the whole order, this compresses every archive first. Those that can be read
/// again are not kept, so that their number costs neither memory nor open files.
fn look_ahead<'a>(
    inputs: Vec<(String, Inputs<'a>)>,
    sized: &mut Vec<CompressedInput>,
    options: &PackOptions,
    budget: &Budget,
) -> Result<Vec<PendingArchive<'a>>> {
    let is_alone = inputs.len() == 1;
    let needs_sizes = options.is_to_be_fitted()
        || options.pool_size_for(u64::MAX).is_some()
        || is_alone && options.density.is_some();
    let look = |(name, inputs): (String, Inputs<'a>)| {
        if !needs_sizes {
            return Ok(PendingArchive::Unread(name, inputs));
        }
        let again = inputs
            .repeated()
            .filter(|_| !is_alone)
            .map(|inputs| PendingArchive::Unread(name.clone(), inputs));
        let (draft, input) = compress(name, inputs, options, budget)?;
        sized.push(input.clone());
        Ok(again.unwrap_or_else(|| PendingArchive::Compressed(Box::new((draft, input)))))
    };
    inputs.into_iter().map(look).collect()
}

struct Packer<'a> {
    pool: &'a PoolSetup,
    /// Each archive's sizes, if the order was planned by them.
    sized: &'a [CompressedInput],
    order: Order<'a>,
    ids: Ids,
    screenings: Screenings,
    spans: Spans,
    /// The spans that are not written yet, and whether they hold an archive that was verified.
    stocks: Vec<Stock>,
    has_verified: bool,
    packed: Vec<ArchivePlan>,
}

impl Packer<'_> {
    fn add(&mut self, inputs: PendingArchive, options: &PackOptions, budget: &Budget) -> Result<()> {
        let (options, number) = (&self.options_of_next(options), self.packed.len());
        let (draft, input) = match inputs {
            PendingArchive::Unread(name, inputs) => compress(name, inputs, options, budget)?,
            PendingArchive::Compressed(compressed) => *compressed,
        };
        if self.sized.get(number).is_some_and(|planned| planned.sizes != input.sizes) {
            let reason = "it changed while it was packed; pack it when nothing writes to it, or pack a copy";
            return Err(Error::Input { path: input.name.into(), reason: reason.into() });
        }
        let (design, mut archive) = self.pool.design(number, &input, options, &mut self.screenings)?;
        let (geometry, verifies) = (design.header.geometry, options.verifies(archive.plan.input_bytes));
        let stream = draft.finish(geometry.blocks > 1)?;
        let encoder_for = |ids: &Ids, attempt| {
            Encoder::new(
                ids.propose(design.header, &stream.hash(), options, attempt),
                &stream,
                &design,
                options,
            )
        };
        let (mut encoder, mut attempts) =
            (encoder_for(&self.ids, 0)?, 1..if geometry.blocks == 1 { ATTEMPTS } else { 1 });
        for part in self.spans.divide(&geometry, design.numbers.header_strands()) {
            if part.starts_span {
                // An archive is verified as a whole, before any of it is written.
                if !verifies || part.blocks.start == 0 {
                    self.write_stocks()?;
                }
                self.stocks.push(Stock::new(budget));
            }
            let stock = self.stocks.last_mut().expect("the first part starts a span");
            while !encode_part(&encoder, number, &part, stock, options)? {
                encoder = encoder_for(
                    &self.ids,
                    attempts.next().ok_or_else(|| design.screening.outcomes.error())?,
                )?;
            }
        }
        if verifies {
            let mut text = HeldText::new(budget);
            write_in_turn(&self.stocks, number, &mut text)?;
            verify(&encoder, &text, options)?;
            self.has_verified = true;
        }
        self.ids.take(&encoder.header);
        (archive.plan.archive_id, archive.plan.verified) = (Some(encoder.header.name()), verifies);
        self.packed.push(archive);
        Ok(())
    }

    fn write_stocks(&mut self) -> Result<()> {
        let is_checked = std::mem::take(&mut self.has_verified);
        self.stocks.drain(..).try_for_each(|stock| self.order.write(&stock, is_checked))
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

/// Encodes a part of an archive into `stock`, on all threads. False, with the stock as it was, if a strand ran out of salts.
fn encode_part(
    encoder: &Encoder,
    archive: usize,
    part: &SpanPart,
    stock: &mut Stock,
    options: &PackOptions,
) -> Result<bool> {
    let (header, numbers, blocks) = (&encoder.header, encoder.design.numbers, &part.blocks);
    let (label, geometry) = (OligoTemplate::new(header, options.flanks()), &header.geometry);
    let first = stock.add(Lot::of_header_strands(archive, numbers, part.header_ranks.clone()), &label);
    let [start, end] =
        [part.header_ranks.start, part.header_ranks.end].map(|rank| rank as usize * label.words());
    stock.fill(first, &encoder.header_strands[start..end])?;
    blocks.clone().for_each(|block| _ = stock.add(Lot::of_block(archive, geometry, numbers, block), &label));

    let (at_once, strands) =
        (ParityEncoder::blocks_at_once(geometry) as u64, header.layout.slots + numbers.header_strands());
    let bytes_per_worker =
        at_once * u64::from(geometry.data + geometry.parity) * (options.length as u64 + 160);
    let (jobs, next, has_salts) =
        ((blocks.len() as u64).div_ceil(at_once), AtomicU64::new(blocks.start.into()), AtomicBool::new(true));
    run_workers(jobs.min(options.resources.memory / 2 / bytes_per_worker) as usize, || {
        let mut buffers = encoder.buffers();
        let claim =
            || Some(next.fetch_add(at_once, Ordering::Relaxed)).filter(|&start| start < blocks.end.into());
        while let Some(start) = claim().filter(|_| has_salts.load(Ordering::Relaxed)) {
            let end = (start + at_once).min(blocks.end.into());
            match encoder.encode_blocks(start as u32..end as u32, &mut buffers)? {
                true => stock.fill(first + 1 + (start as u32 - blocks.start) as usize, &buffers.strands)?,
                false => has_salts.store(false, Ordering::Relaxed),
            }
            options.resources.report(
                Stage::Encoding,
                end * strands / u64::from(geometry.blocks),
                Some(strands),
            )?;
        }
        Ok(())
    })?;
    let has_salts = has_salts.into_inner();
    if !has_salts {
        stock.truncate(first);
    }
    Ok(has_salts)
}

/// An archive's oligos, one a line, in the order of their numbers. `None` if a strand ran out of salts.
pub(super) fn encode_in_turn(
    encoder: &Encoder,
    options: &PackOptions,
    budget: &Budget,
) -> Result<Option<Vec<u8>>> {
    let (blocks, header_ranks) =
        (0..encoder.header.geometry.blocks, 0..encoder.design.numbers.header_strands());
    let (mut stock, mut text) = (Stock::new(budget), Vec::new());
    if !encode_part(encoder, 0, &SpanPart { starts_span: true, blocks, header_ranks }, &mut stock, options)? {
        return Ok(None);
    }
    write_in_turn(&[stock], 0, &mut text).map(|()| Some(text))
}
