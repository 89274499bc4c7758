//! How many header strands an archive gets, and the number that each strand has in the order.
//!
//! None of this is part of the format, but it follows from the header. So a reader can name a strand
//! `sp_ID_N`, as the order did.

use super::Geometry;
use super::header::Header;
use super::loss::{chance_of_fewer, loss_at_risk};
use crate::format::strand::header::{SEEDS, strands_needed};

/// The most header strands of an archive.
const MAX_HEADERS: u64 = 1024;
/// So many header strands come first, so that a reader of the list as written can start at once.
const LEADING_HEADERS: u64 = 8;
/// Shares no factor with the number of seeds, and makes successive seeds differ in their first digits.
const SEED_STRIDE: u32 = 12_163;

/// The places of one archive's strands in its order, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct OrderNumbers {
    slots: u64,
    header_strands: u64,
    /// Those that safety calls for. The others only make the header quick to find in a large pool.
    safe_header_strands: u64,
    /// Those that follow all other strands, for noisy reads. The header does not show their number.
    trailing_header_strands: u64,
}

/// The numbers that the packer gave to the strands of this archive.
///
/// They are wrong in one case, which the header does not show: the packer writes fewer header strands where
/// so few strands pass its screen that the seeds could run out. That takes an archive of more than 2.5
/// million strands times the pass rate, with a rate below 21 %, or of more than 4,096 strands with a rate
/// below 1.3 %. At the default limits most strands pass.
pub(crate) fn order_numbers(header: &Header) -> OrderNumbers {
    OrderNumbers::new(header.layout.shape.length, &header.geometry)
}

/// Every seed once, in the order that the packer tries them. It skips those whose strand fails the screen,
/// and the rank of a header strand counts only those that it kept.
pub(crate) fn header_seeds(header: &Header) -> impl Iterator<Item = u32> + use<> {
    let first = header.layout.archive_id % SEEDS;
    (0..SEEDS).map(move |step| (first + step * SEED_STRIDE) % SEEDS)
}

impl OrderNumbers {
    /// With enough header strands that the header is ten times safer than a block at any loss, and is met
    /// early in a large pool.
    pub(crate) fn new(length: usize, geometry: &Geometry) -> Self {
        let (data, parity) = (u64::from(geometry.data), u64::from(geometry.parity));
        let needed = strands_needed(length) as u64;
        let cases = [1e-3, 1e-2, 0.1, 0.5].map(|risk| (loss_at_risk(data, parity, risk), risk / 10.0));
        let is_safe =
            |&count: &u64| cases.iter().all(|&(loss, risk)| chance_of_fewer(count, needed, loss) <= risk);
        let safe_header_strands = (needed + 3..).find(is_safe).unwrap_or(MAX_HEADERS);
        let slots = u64::from(geometry.blocks) * (data + parity);
        let quick_to_find = (slots / 128).min(64).max(slots / 512).min(MAX_HEADERS);
        Self {
            slots,
            header_strands: safe_header_strands.max(quick_to_find),
            safe_header_strands,
            trailing_header_strands: 0,
        }
    }

    /// Where only this share of strands passes the screen, spare header strands take at most a quarter of
    /// the seeds that can be expected to.
    pub(crate) fn at_pass_rate(self, pass_rate: f64) -> Self {
        let most = (f64::from(SEEDS) * pass_rate / 4.0) as u64;
        Self { header_strands: self.header_strands.min(most).max(self.safe_header_strands), ..self }
    }

    /// With this many header strands at least. Those that are added change no other strand's number.
    pub(crate) fn with_header_strands(self, least: u64) -> Self {
        Self { trailing_header_strands: least.saturating_sub(self.header_strands), ..self }
    }

    pub(crate) fn header_strands(&self) -> u64 {
        self.header_strands + self.trailing_header_strands
    }

    /// The number of a data or parity strand.
    pub(crate) fn of_slot(&self, slot: u64) -> u64 {
        // The inverse of `slot_after`: the last step at which it gives no more than `slot`.
        let steps = ((slot + 1) * self.spread() - 1).checked_div(self.slots - 1).unwrap_or(u64::MAX);
        slot + 1 + self.leading() + steps.min(self.spread())
    }

    /// The number of a header strand; `rank` counts them from 0.
    pub(crate) fn of_header_strand(&self, rank: u64) -> u64 {
        rank + 1 + if rank < self.header_strands { self.slot_after(rank) } else { self.slots }
    }

    /// The slot that a header strand is written before.
    fn slot_after(&self, rank: u64) -> u64 {
        (self.slots - 1) * (rank + 1).saturating_sub(self.leading()) / self.spread()
    }

    fn leading(&self) -> u64 {
        LEADING_HEADERS.min(self.header_strands / 2)
    }

    /// The header strands that lie evenly among the others.
    fn spread(&self) -> u64 {
        self.header_strands - self.leading()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn numbers(length: usize, blocks: u32, data: u32, parity: u32) -> OrderNumbers {
        OrderNumbers::new(length, &Geometry { blocks, data, parity, payload: 30 })
    }

    #[test]
    fn each_number_goes_to_one_strand() {
        for (blocks, data, parity) in [(1, 1, 0), (1, 2, 0), (1, 1, 4), (1, 650, 195), (3, 9000, 2700)] {
            let numbers = numbers(150, blocks, data, parity).with_header_strands(12);
            let slots: Vec<u64> = (0..numbers.slots).map(|slot| numbers.of_slot(slot)).collect();
            let headers: Vec<u64> =
                (0..numbers.header_strands()).map(|rank| numbers.of_header_strand(rank)).collect();
            assert!(slots.is_sorted() && headers.is_sorted() && headers[0] == 1);
            let mut all = [slots, headers].concat();
            all.sort();
            assert!(all.into_iter().eq(1..=numbers.slots + numbers.header_strands()));
        }
    }

    #[test]
    fn the_header_outlives_the_data_at_any_pass_rate() {
        for (length, data, parity) in [(150, 2, 4), (150, 574, 110), (80, 574, 1470), (110, 16384, 0)] {
            let headers = numbers(length, 1, data, parity).at_pass_rate(0.0).header_strands();
            for loss in (1..100).map(|percent| f64::from(percent) / 100.0) {
                let header_risk = chance_of_fewer(headers, strands_needed(length) as u64, loss);
                assert!(header_risk <= chance_of_fewer((data + parity).into(), data.into(), loss).max(1e-4));
            }
        }
    }
}
