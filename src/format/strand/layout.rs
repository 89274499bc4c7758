//! Everything that fixes an archive's data strands, and where each bit of a message goes.

use num_bigint::BigUint;
use num_traits::{ToPrimitive, Zero};

use super::Shape;

pub(crate) const MIN_LENGTH: usize = 80;
pub(crate) const MAX_LENGTH: usize = 2000;
pub(crate) const MAX_K: usize = 32;
pub(crate) const MAX_T: usize = 12;
pub(crate) const MAX_SALTS: u32 = 8191;

/// Twelve ternary digits hold 19 bits with only 0.02 bit to spare.
pub(super) const GROUP_DIGITS: usize = 12;
pub(super) const GROUP_BITS: usize = 19;
const RANK_TOP_BITS: u64 = 40;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Layout {
    pub(crate) shape: Shape,
    pub(crate) guards: usize,
    /// Bytes a strand.
    pub(crate) payload: usize,
    /// Data and parity strands in the archive.
    pub(crate) slots: u64,
    pub(crate) salts: u32,
    pub(crate) archive_id: u32,
}

/// A message cut into fields. Whole bits go straight to the low end of the rank and to groups of symbols;
/// the fractions of both meet in one mixed-radix number, the head, so that no big number is ever divided.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fields {
    pub(super) data_symbols: usize,
    pub(super) rank_low_bits: usize,
    pub(super) rank_tops: u64,
    pub(super) groups: usize,
    pub(super) head_digits: usize,
    pub(super) head_bits: usize,
    /// How many tags the head has room for. Those beyond slots × salts are a check.
    pub(super) tags: u64,
}

impl Layout {
    /// Whether the messages fit the symbols, given how many arrangements of zeros there are.
    pub(crate) fn fits(&self, arrangements: &BigUint) -> bool {
        self.fields(arrangements).is_some()
    }

    pub(super) fn fields(&self, arrangements: &BigUint) -> Option<Fields> {
        let data_symbols = self.shape.weight.checked_sub(self.shape.class_symbols() + self.guards)?;
        let rank_low_bits = arrangements.bits().saturating_sub(RANK_TOP_BITS) as usize;
        let rank_tops = (arrangements >> rank_low_bits).to_u64().filter(|tops| !tops.is_zero())?;
        let heads = |digits: usize| {
            3u64.checked_pow(digits as u32)?.checked_mul(rank_tops).filter(|&heads| heads < 1 << 63)
        };
        let mut head_digits = data_symbols % GROUP_DIGITS;
        while head_digits < data_symbols && heads(head_digits + GROUP_DIGITS).is_some() {
            head_digits += GROUP_DIGITS;
        }
        let groups = (data_symbols - head_digits) / GROUP_DIGITS;
        let head_bits = (8 * self.payload).checked_sub(rank_low_bits + GROUP_BITS * groups)?;
        let tags = heads(head_digits)?.checked_shr(head_bits as u32)?;
        let needed = self.slots.checked_mul(self.salts.into())?;
        let fields = Fields { data_symbols, rank_low_bits, rank_tops, groups, head_digits, head_bits, tags };
        (1..=tags).contains(&needed).then_some(fields)
    }

    /// For each non-zero symbol, whether it is a guard.
    ///
    /// The class symbols end the word and check all of it. Without them, guards take that place.
    pub(super) fn guard_flags(&self) -> Vec<bool> {
        let tail = if self.shape.t.is_some() { 0 } else { self.guards.min((self.guards / 5).max(4)) };
        let (spread, span) = (self.guards - tail, self.shape.weight - self.shape.class_symbols() - tail);
        let mut flags = vec![false; self.shape.weight];
        (1..=spread).for_each(|guard| flags[guard * span / spread - 1] = true);
        flags[span..span + tail].fill(true);
        flags
    }
}
