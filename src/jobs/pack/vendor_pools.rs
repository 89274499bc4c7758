//! The pools that a vendor makes of one order, and how many of them can be lost.

use std::collections::{BTreeMap, HashMap};

use serde::Serialize;

use super::plan::Plan;
use super::spreading::{Lot, Spans, Spread};
use crate::format::Geometry;
use crate::format::numbering::OrderNumbers;
use crate::format::strand::header::strands_needed;

/// An order as [`PackOptions::pool_size`](super::PackOptions::pool_size) cuts it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct VendorPools {
    /// How many pools there are.
    pub count: u64,
    /// The oligos in the largest.
    pub oligos: u64,
    /// So many whole pools, whichever they are, can be lost if all strands of the others are read.
    pub can_be_lost: u64,
}

impl VendorPools {
    /// Deals out every row as packing does, so that the figures are exact. Each archive comes with its strands' numbers.
    pub(super) fn new(archives: &[(OrderNumbers, &Plan)], pool_size: u64) -> Self {
        let (mut spans, mut lots, mut dealing) = (Spans::default(), Vec::new(), Dealing::default());
        for (archive, (numbers, plan)) in archives.iter().enumerate() {
            let [blocks, data, parity] =
                [plan.blocks, plan.data_strands / plan.blocks, plan.parity_strands / plan.blocks]
                    .map(|count| count as u32);
            let geometry = Geometry { blocks, data, parity, payload: plan.payload_bytes };
            for part in spans.divide(&geometry, plan.header_strands) {
                if part.starts_span && !lots.is_empty() {
                    dealing.add_span(&std::mem::take(&mut lots), pool_size);
                }
                lots.push(Lot::of_header_strands(archive, *numbers, part.header_ranks));
                lots.extend(part.blocks.map(|block| Lot::of_block(archive, &geometry, *numbers, block)));
            }
        }
        dealing.add_span(&lots, pool_size);
        let survived = |(&(archive, block), shares): (&(usize, Option<u32>), &BTreeMap<u64, u64>)| {
            let plan = archives[archive].1;
            let mut spare = match block {
                Some(_) => plan.parity_strands / plan.blocks,
                None => plan.header_strands - strands_needed(plan.length) as u64,
            };
            let worst_first =
                shares.iter().rev().flat_map(|(&strands, &pools)| (0..pools).map(move |_| strands));
            worst_first.map_while(|strands| spare.checked_sub(strands).map(|left| spare = left)).count()
                as u64
        };
        Self { can_be_lost: dealing.shares.iter().map(survived).min().unwrap_or(0), ..dealing.pools }
    }
}

/// How the strands of each block are dealt into the pools.
#[derive(Default)]
struct Dealing {
    pools: VendorPools,
    /// For each archive's header and blocks: the pools by the strands of it that they hold.
    shares: HashMap<(usize, Option<u32>), BTreeMap<u64, u64>>,
}

impl Dealing {
    fn add_span(&mut self, lots: &[Lot], pool_size: u64) {
        let (spread, mut rows) = (Spread::new(lots), Vec::new());
        let pools = spread.pools(Some(pool_size));
        // For each lot, the last pool that had it, and how many strands.
        let mut latest = vec![(0, 0); lots.len()];
        let mut note = |lot: &Lot, strands: u64| {
            if strands > 0 {
                *self.shares.entry((lot.archive, lot.block)).or_default().entry(strands).or_default() += 1;
            }
        };
        for band in 0..spread.bands {
            let before = spread.band(band, &mut rows);
            for (pool, own) in spread.by_pool(pools, before, &rows) {
                for lot in own.iter().map(|row| row.lot as usize) {
                    if latest[lot].0 != pool {
                        note(&lots[lot], std::mem::replace(&mut latest[lot], (pool, 0)).1);
                    }
                    latest[lot].1 += 1;
                }
            }
        }
        lots.iter().zip(latest).for_each(|(lot, (_, strands))| note(lot, strands));
        self.pools.count += pools;
        self.pools.oligos = self.pools.oligos.max(spread.rows.div_ceil(pools));
    }
}
