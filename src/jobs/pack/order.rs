//! Spans of strands to the rows of an order, pool by pool.

use super::PackOptions;
use super::digest::Digest;
use super::outlet::{Outlet, Printer};
use super::spreading::{OrderRow, Spread};
use super::stock::{Speller, Stock, StoredStrands};
use crate::io::reads::{Format, MOST_WORKBOOK_ROWS, RowName};
use crate::support::scratch::Budget;
use crate::support::simd::with_cpu;
use crate::support::workers::{Turns, run_workers};
use crate::{Error, OptionName, Result};

/// The bytes that a row takes while its band is written, besides its letters and half as much again.
const ROW_BYTES: usize = 48;

/// The width of the numbers of so many `pools`. All have one, so that their names sort.
pub(crate) fn digits_for(pools: u64) -> usize {
    pools.ilog10() as usize + 1
}

pub(crate) struct Order<'a> {
    printer: Printer<'a>,
    options: &'a PackOptions,
    /// The pools of the whole order.
    pools: u64,
    /// The pools of the spans so far.
    pools_written: u64,
    /// The first archive's name, which the pools take.
    name: Option<String>,
}

/// One thread's buffers.
#[derive(Default)]
struct BandBuffers {
    rows: Vec<OrderRow>,
    strands: StoredStrands,
    /// For each lot, where in `strands` its first one would lie, if all were there.
    origins: Vec<isize>,
    speller: Speller,
    text: Vec<u8>,
    /// Each pool that the band has rows of, and where its text ends.
    pool_ends: Vec<(u64, usize)>,
}

impl<'a> Order<'a> {
    /// `pools` is 1 unless the options cut the order.
    pub(crate) fn new(
        outlet: Outlet<'a>,
        options: &'a PackOptions,
        pools: u64,
        budget: &Budget,
    ) -> Result<Self> {
        let files = if options.format == Format::Idt { 1 } else { pools };
        Ok(Self {
            printer: Printer::new(outlet, options, files, budget)?,
            options,
            pools,
            pools_written: 0,
            name: None,
        })
    }

    /// Writes all the spans of an order.
    pub(crate) fn write_all(
        mut outlet: Outlet<'a>,
        options: &PackOptions,
        spans: &[Stock],
        budget: &Budget,
    ) -> Result<u64> {
        let spreads = || spans.iter().map(|stock| Spread::new(&stock.lots));
        let pool_size = options.pool_size_for(spreads().map(|spread| spread.rows).sum());
        let pools =
            if pool_size.is_some() { spreads().map(|spread| spread.pools(pool_size)).sum() } else { 1 };
        let options = &PackOptions { pool_size, ..options.clone() };
        let mut order = Order::new(outlet.reborrow(), options, pools, budget)?;
        spans.iter().try_for_each(|stock| order.write(stock, true)).map(|()| pools)
    }

    /// Writes the next span. If it `is_checked`, the text goes out only once it has been read back.
    pub(super) fn write(&mut self, stock: &Stock, is_checked: bool) -> Result<()> {
        let (spread, PackOptions { format, pool_size, resources, .. }) =
            (Spread::new(&stock.lots), self.options);
        let pools = spread.pools(*pool_size);
        self.check_room(&spread, pools)?;
        self.name = self.name.take().or(stock.shelves.first().map(|(label, _)| label.name.clone()));
        let (name, first, digits) =
            (self.name.clone().unwrap_or_default(), self.pools_written + 1, digits_for(self.pools));
        let is_cut = self.pools > 1;
        let name_of =
            |pool: u64| if is_cut { format!("{name}_pool{:0digits$}", first + pool) } else { name.clone() };

        let longest = stock.shelves.iter().map(|(label, _)| label.oligo_length()).max().unwrap_or(0);
        let bytes_per_worker = (spread.rows / spread.bands + 1) * (longest * 3 / 2 + ROW_BYTES) as u64;
        self.printer.start_span(&name, is_checked && spread.rows > 0)?;
        let turns = Turns::new(spread.bands, &mut self.printer);
        run_workers(spread.bands.min(resources.memory / 2 / bytes_per_worker) as usize, || {
            let (early_exit, mut band) = (turns.abandon_on_early_exit(), BandBuffers::default());
            while let Some(number) = turns.claim() {
                band.spell(stock, &spread, number, *format, (pools, &name_of))?;
                turns.take(number, |printer| band.print(printer)).transpose()?;
                resources.check_interruption()?;
            }
            early_exit.disarm();
            Ok(())
        })?;
        self.pools_written += pools;
        self.printer.end_span(|| Digest::of_stock(stock))
    }

    fn check_room(&self, spread: &Spread, pools: u64) -> Result<()> {
        let is_one_file = self.pools == 1 || self.options.format == Format::Idt;
        let rows = spread.rows.div_ceil(if is_one_file { 1 } else { pools });
        let (workbook, zip, is_continued) =
            (self.options.workbook, self.options.zip, is_one_file && self.pools_written > 0);
        if workbook && rows > MOST_WORKBOOK_ROWS || (workbook || zip) && is_continued {
            let kind = if workbook { "a workbook" } else { "one zip file" };
            let reason = format!(
                "the order is too large for {kind}; name a .csv file, or cut it into files with {}",
                OptionName::PoolSize
            );
            return Err(Error::option(OptionName::Output, reason));
        }
        Ok(())
    }
}

impl BandBuffers {
    fn spell(
        &mut self,
        stock: &Stock,
        spread: &Spread,
        number: u64,
        format: Format,
        (pools, name_of): (u64, &(dyn Fn(u64) -> String + Sync)),
    ) -> Result<()> {
        let Self { rows, strands, origins, speller, text, pool_ends } = self;
        strands.clear();
        origins.clear();
        for (lot, (label, _)) in stock.shelves.iter().enumerate() {
            let places = spread.places(lot, number);
            origins.push(strands.len() as isize - (places.start as usize * label.words()) as isize);
            stock.fetch(lot, places, strands)?;
        }
        text.clear();
        pool_ends.clear();
        let before = spread.band(number, rows);
        for (pool, own) in spread.by_pool(pools, before, rows) {
            let pool_name = name_of(pool);
            with_cpu!(|cpu| {
                for &OrderRow { lot, place } in own {
                    let label = &*stock.shelves[lot as usize].0;
                    let start = (place as usize * label.words()).wrapping_add_signed(origins[lot as usize]);
                    let name = RowName {
                        archive: &label.name,
                        number: stock.lots[lot as usize].number(place),
                        pool: &pool_name,
                    };
                    format.push_row(
                        name,
                        speller.spell(cpu, label, &strands[start..][..label.words()]),
                        text,
                    );
                }
            });
            pool_ends.push((pool, text.len()));
        }
        Ok(())
    }

    fn print(&self, printer: &mut Printer) -> Result<()> {
        let starts = [0].into_iter().chain(self.pool_ends.iter().map(|&(_, end)| end));
        starts
            .zip(&self.pool_ends)
            .try_for_each(|(start, &(pool, end))| printer.print(pool, &self.text[start..end]))
    }
}
