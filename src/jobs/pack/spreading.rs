//! Which strand goes in which row of an order, so that a lost stretch or stride of rows costs each block its share.
//!
//! An order is a run of spans, and a span a run of bands. Each band takes an equal part of every lot, and shuffles them.

use std::ops::Range;

use crate::format::Geometry;
use crate::format::numbering::OrderNumbers;
use crate::support::bits;
use crate::support::random::Rng;

/// The data that one span holds. Its strands wait in scratch, and a reader has all its blocks open at once.
const SPAN_BYTES: u64 = 300_000_000;
/// The fewest bands in a span. A lost stretch costs its fair share but for the two bands at its ends, so those must be small.
const FEWEST_BANDS: u64 = 64;
/// The fewest rows in a band. A smaller one would repeat a pattern.
const FEWEST_BAND_ROWS: u64 = 32;
/// The most rows in a band. The text of a larger one would not stay in the cache.
const MOST_BAND_ROWS: u64 = 16_384;

/// The header strands that a large archive has at the very start. They would otherwise lie thousands of rows apart, and
/// a reader of the list as written would search for them.
const LEADING_HEADERS: u32 = 8;
/// The header strands from which an archive counts as large, so that losing the leading ones together costs it little.
const HEADERS_OF_LARGE: u32 = 64;

/// Strands that are lost at one cost: those of a block, or an archive's header strands.
#[derive(Clone, Debug)]
pub(crate) struct Lot {
    /// The archive's place among those of the order.
    pub(crate) archive: usize,
    /// The block; `None` for header strands.
    pub(crate) block: Option<u32>,
    pub(crate) numbers: Numbers,
}

/// The numbers in the names of a lot's strands.
#[derive(Clone, Debug)]
pub(crate) enum Numbers {
    OfSlots(OrderNumbers, Range<u64>),
    Listed(Vec<u64>),
}

/// A strand, by its lot and its place in that.
#[derive(Clone, Copy)]
pub(super) struct OrderRow {
    pub(super) lot: u32,
    pub(super) place: u32,
}

impl Lot {
    pub(super) fn of_block(archive: usize, geometry: &Geometry, numbers: OrderNumbers, block: u32) -> Self {
        let [first, end] =
            [block, block + 1].map(|block| u64::from(block) * u64::from(geometry.data + geometry.parity));
        Self { archive, block: Some(block), numbers: Numbers::OfSlots(numbers, first..end) }
    }

    pub(super) fn of_header_strands(archive: usize, numbers: OrderNumbers, ranks: Range<u64>) -> Self {
        Self {
            archive,
            block: None,
            numbers: Numbers::Listed(ranks.map(|rank| numbers.of_header_strand(rank)).collect()),
        }
    }

    pub(super) fn strands(&self) -> u64 {
        match &self.numbers {
            Numbers::OfSlots(_, slots) => slots.end - slots.start,
            Numbers::Listed(numbers) => numbers.len() as u64,
        }
    }

    fn leading(&self) -> u32 {
        if self.block.is_none() && self.strands() >= HEADERS_OF_LARGE.into() { LEADING_HEADERS } else { 0 }
    }

    #[inline(always)]
    pub(super) fn number(&self, place: u32) -> u64 {
        match &self.numbers {
            Numbers::OfSlots(numbers, slots) => numbers.of_slot(slots.start + u64::from(place)),
            Numbers::Listed(numbers) => numbers[place as usize],
        }
    }
}

/// What one span holds of an archive.
pub(crate) struct SpanPart {
    pub(crate) starts_span: bool,
    pub(crate) blocks: Range<u32>,
    pub(crate) header_ranks: Range<u64>,
}

/// Fills spans with archives, in turn.
#[derive(Default)]
pub(crate) struct Spans {
    /// The data in the last one, if there is one.
    filled: Option<u64>,
}

impl Spans {
    /// An archive that is larger than a span is cut into equal parts.
    pub(crate) fn divide(&mut self, geometry: &Geometry, header_strands: u64) -> Vec<SpanPart> {
        let (blocks, block_bytes) = (u64::from(geometry.blocks), geometry.block_len() as u64);
        let count = blocks.div_ceil(SPAN_BYTES / block_bytes);
        let part = |part: u64| {
            let [blocks, header_ranks] =
                [blocks, header_strands].map(|all| all * part / count..all * (part + 1) / count);
            let bytes = (blocks.end - blocks.start) * block_bytes;
            let before = self.filled.filter(|filled| filled + bytes <= SPAN_BYTES);
            self.filled = Some(before.unwrap_or(0) + bytes);
            SpanPart {
                starts_span: before.is_none(),
                blocks: blocks.start as u32..blocks.end as u32,
                header_ranks,
            }
        };
        (0..count).map(part).collect()
    }
}

/// The rows of one span.
pub(super) struct Spread<'a> {
    lots: &'a [Lot],
    pub(super) rows: u64,
    pub(super) bands: u64,
    /// A lone archive of one block stays in the order of its numbers.
    is_lone: bool,
}

impl<'a> Spread<'a> {
    pub(super) fn new(lots: &'a [Lot]) -> Self {
        let rows: u64 = lots.iter().map(Lot::strands).sum();
        let is_lone = lots.iter().filter(|lot| lot.block.is_some()).count() <= 1;
        let bands = if is_lone {
            1
        } else {
            rows.div_ceil((rows / FEWEST_BANDS).clamp(FEWEST_BAND_ROWS, MOST_BAND_ROWS))
        };
        Self { lots, rows, bands: bands.max(1), is_lone }
    }

    /// The strands of a lot that a band has. Each lot rounds at other bands, or small ones would all meet in the last.
    pub(super) fn places(&self, lot: usize, band: u64) -> Range<u32> {
        let (strands, phase) = (self.lots[lot].strands(), bits::scale(bits::random(0, lot), self.bands));
        let least = |band: u64| if band > 0 { self.lots[lot].leading() } else { 0 };
        let edge = |band: u64| (((strands * band + phase) / self.bands) as u32).max(least(band));
        edge(band)..edge(band + 1)
    }

    /// Replaces `rows` with those of a band, and returns the number of rows before them.
    pub(super) fn band(&self, band: u64, rows: &mut Vec<OrderRow>) -> u64 {
        let mut before = 0;
        rows.clear();
        for lot in 0..self.lots.len() {
            let places = self.places(lot, band);
            before += u64::from(places.start);
            rows.extend(places.map(|place| OrderRow { lot: lot as u32, place }));
        }
        match self.is_lone {
            true => rows.sort_by_cached_key(|row| self.lots[row.lot as usize].number(row.place)),
            false => Rng::with_seed(band).shuffle(rows),
        }
        if band == 0 && !self.is_lone {
            rows.sort_by_key(|row| row.place >= self.lots[row.lot as usize].leading());
        }
        before
    }

    /// The fewest pools of at most `pool_size` rows.
    pub(super) fn pools(&self, pool_size: Option<u64>) -> u64 {
        pool_size.map_or(1, |size| self.rows.div_ceil(size).max(1))
    }

    /// Cuts the `rows` of a band, which follow so many `before`, where one of so many equal `pools` ends.
    pub(super) fn by_pool<'b>(
        &self,
        pools: u64,
        mut before: u64,
        mut rows: &'b [OrderRow],
    ) -> impl Iterator<Item = (u64, &'b [OrderRow])> {
        let all = self.rows;
        std::iter::from_fn(move || {
            let pool = (!rows.is_empty()).then(|| before * pools / all)?;
            let own =
                rows.split_off(..rows.len().min((((pool + 1) * all).div_ceil(pools) - before) as usize))?;
            before += own.len() as u64;
            Some((pool, own))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_strand_has_one_row_and_each_lot_its_share_of_any_stretch_and_stride() {
        let sizes = [21_000, 21_000, 700, 9, 40, 6, 3000];
        let lots: Vec<Lot> = sizes
            .iter()
            .map(|&size| Lot { archive: 0, block: Some(0), numbers: Numbers::Listed(vec![0; size]) })
            .collect();
        let (spread, mut band, mut rows, mut pools) =
            (Spread::new(&lots), Vec::new(), Vec::new(), vec![0; 7]);
        for number in 0..spread.bands {
            assert_eq!(spread.band(number, &mut band), rows.len() as u64);
            spread
                .by_pool(7, rows.len() as u64, &band)
                .for_each(|(pool, own)| pools[pool as usize] += own.len());
            rows.extend(band.iter().map(|row| (row.lot as usize, row.place)));
        }
        assert!(pools.iter().all(|size| (6536..=6537).contains(size)), "{pools:?}");
        let lost = |rows: &mut dyn Iterator<Item = &(usize, u32)>| {
            let mut lost = [0.0; 7];
            rows.for_each(|row| lost[row.0] += 1.0);
            lost.into_iter().zip(sizes.map(|size| size as f64))
        };
        for start in (0..rows.len()).step_by(499) {
            let mut stretch = lost(&mut rows[start..].iter().take(rows.len() * 15 / 100));
            assert!(stretch.all(|(lost, size)| lost <= 0.155 * size + 2.0));
        }
        for stride in 2..100 {
            let mut thinned =
                lost(&mut rows.iter().step_by(stride)).map(|(lost, size)| (lost, size / stride as f64));
            assert!(thinned.all(|(lost, share)| lost <= share + 4.0 * share.sqrt() + 1.0));
        }
        rows.sort_unstable();
        assert!(
            rows.into_iter().eq((0..7).flat_map(|lot| (0..sizes[lot] as u32).map(move |place| (lot, place))))
        );
    }

    #[test]
    fn a_span_covers_256_mib_and_a_larger_archive_gets_equal_ones() {
        let parts = |blocks| {
            Spans::default().divide(&Geometry { blocks, data: 16_384, parity: 4916, payload: 30 }, 1024)
        };
        assert_eq!(parts(547).len(), 1);
        assert!(parts(2035).iter().all(|part| part.starts_span && (508..=509).contains(&part.blocks.len())));
    }
}
