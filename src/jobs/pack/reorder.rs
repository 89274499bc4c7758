//! Making a restored archive's strands again as the packer would, and an order of some of them.

use std::sync::Arc;

use super::PackOptions;
use super::encoder::{header_candidates, header_shape};
use super::order::Order;
use super::outlet::Outlet;
use super::redundancy::header_strands_for_noise;
use super::sieve::{Sieve, Tails};
use super::spreading::{Lot, Numbers, Spans};
use super::stock::{OligoTemplate, Stock, StoredStrands};
use crate::Result;
use crate::format::header::Header;
use crate::format::numbering::order_numbers;
use crate::format::strand::{Codec, Planes, Workspace};
use crate::support::scratch::Budget;
use crate::support::simd::with_cpu;

/// Makes one archive's strands under some limits.
pub(crate) struct Remaker {
    header: Header,
    codec: Codec,
    work: Workspace,
    sieve: Sieve,
    header_sieve: Sieve,
    label: Arc<OligoTemplate>,
}

/// A strand's slot and payload.
pub(crate) type StrandContent<'a> = (u64, &'a [u8]);

impl Remaker {
    /// Of the `options`, the limits on GC and motifs and the primers count.
    pub(crate) fn new(
        header: Header,
        options: &PackOptions,
        max_homopolymer: usize,
        tails: &Tails,
    ) -> Result<Self> {
        let options = PackOptions { length: header.layout.shape.length, ..options.clone() };
        let (codec, sieve) =
            (Codec::new(header.layout)?, |shape| Sieve::new(&options, shape, max_homopolymer, tails));
        let (work, label) = (codec.workspace(), OligoTemplate::new(&header, options.flanks()));
        Ok(Self {
            header,
            codec,
            work,
            sieve: sieve(&header.layout.shape)?,
            header_sieve: sieve(&header_shape(&header))?,
            label,
        })
    }

    pub(crate) fn strand(&mut self, (slot, payload): StrandContent, salt: u32) -> &Planes {
        &self.codec.encode(&[((slot, salt), payload)], &mut self.work)[0]
    }

    pub(crate) fn passes(&mut self, (slot, payload): StrandContent, salt: u32) -> bool {
        let strand = &self.codec.encode(&[((slot, salt), payload)], &mut self.work)[0];
        with_cpu!(|cpu| self.sieve.check(cpu, strand)).is_ok()
    }

    /// The salt that the packer takes under these limits.
    pub(crate) fn salt(&mut self, content: StrandContent) -> Option<u32> {
        (0..self.header.layout.salts).find(|&salt| self.passes(content, salt))
    }

    /// The header strands that the packer takes under these limits, each with its seed.
    ///
    /// The header does not show how many follow the order's end for the sake of noisy reads. Those up to the last that
    /// `is_read` count, and all that the packer's rule gives if that is about as many.
    pub(crate) fn header_strands(&mut self, is_read: impl Fn(u32) -> bool) -> Vec<(u32, Planes)> {
        let (Header { layout, geometry, .. }, least) =
            (self.header, order_numbers(&self.header).header_strands() as usize);
        let for_noise =
            header_strands_for_noise(&layout, geometry.data.into(), geometry.parity.into()) as usize;
        let passing = header_candidates(&self.header)
            .filter(|(_, strand)| with_cpu!(|cpu| self.header_sieve.check(cpu, strand)).is_ok());
        let mut strands: Vec<_> = passing.take(least.max(2 * for_noise)).collect();
        let read = strands.iter().rposition(|&(seed, _)| is_read(seed)).map_or(0, |last| last + 1);
        strands.truncate(match for_noise > least {
            true if (read..=read + read / 8 + 2).contains(&for_noise) => for_noise,
            true => read.max(least),
            false => least,
        });
        strands
    }
}

/// An order of strands that were made again.
pub(crate) struct Reorder {
    spans: Spans,
    stocks: Vec<Stock>,
    archives: usize,
    budget: Budget,
}

impl Reorder {
    pub(crate) fn new(budget: &Budget) -> Self {
        Self { spans: Spans::default(), stocks: Vec::new(), archives: 0, budget: budget.clone() }
    }

    /// Adds an archive: some header strands, each with its rank, and those that `of_block` gives as their slots and salts,
    /// along with the block's payloads.
    pub(crate) fn add(
        &mut self,
        remaker: &mut Remaker,
        header_strands: &[(u64, Planes)],
        mut of_block: impl FnMut(&mut Remaker, u32) -> Result<(Vec<(u64, u32)>, Vec<u8>)>,
    ) -> Result<()> {
        let (geometry, archive) = (remaker.header.geometry, self.archives);
        let (numbers, strands_a_block) =
            (order_numbers(&remaker.header), u64::from(geometry.data + geometry.parity));
        self.archives += 1;
        for part in self.spans.divide(&geometry, header_strands.len() as u64) {
            self.stocks.extend(part.starts_span.then(|| Stock::new(&self.budget)));
            let stock = self.stocks.last_mut().expect("the first part starts a span");
            let (own, mut strands) = (
                &header_strands[part.header_ranks.start as usize..part.header_ranks.end as usize],
                StoredStrands::new(),
            );
            own.iter().for_each(|(_, strand)| strand.store(&mut strands));
            let listed =
                Numbers::Listed(own.iter().map(|&(rank, _)| numbers.of_header_strand(rank)).collect());
            let lot = stock.add(Lot { archive, block: None, numbers: listed }, &remaker.label);
            stock.fill(lot, &strands)?;
            for block in part.blocks {
                let (chosen, payloads) = of_block(remaker, block)?;
                strands.clear();
                for &(slot, salt) in &chosen {
                    let payload =
                        &payloads[(slot % strands_a_block) as usize * geometry.payload..][..geometry.payload];
                    remaker.strand((slot, payload), salt).store(&mut strands);
                }
                let mut lot = Lot::of_block(archive, &geometry, numbers, block);
                if lot.strands() > chosen.len() as u64 {
                    lot.numbers =
                        Numbers::Listed(chosen.iter().map(|&(slot, _)| numbers.of_slot(slot)).collect());
                }
                let lot = stock.add(lot, &remaker.label);
                stock.fill(lot, &strands)?;
            }
        }
        Ok(())
    }

    /// Returns the number of pools.
    pub(crate) fn write(self, outlet: Outlet, options: &PackOptions) -> Result<u64> {
        Order::write_all(outlet, options, &self.stocks, &self.budget)
    }
}
