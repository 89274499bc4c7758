//! A strand's slot, salt and payload, whitened and cut into a rank and data symbols.

use byteorder::{ByteOrder, LittleEndian};

use super::layout::{Fields, GROUP_BITS, GROUP_DIGITS};
use super::{Layout, Planes};
use crate::support::bits;
use crate::support::simd::by_lane;

const HALF_DIGITS: usize = GROUP_DIGITS / 2;
const HALF_VALUES: u32 = 729;
const GROUP_VALUES: u64 = 729 * 729;

/// The six symbols (digit + 1, lowest first) of a value: the low plane, and the high plane from bit 16.
static SYMBOLS: [u32; HALF_VALUES as usize] = {
    let mut table = [0; HALF_VALUES as usize];
    let mut value = 0;
    while value < table.len() {
        let (mut rest, mut place) = (value as u32, 0);
        while place < HALF_DIGITS {
            let symbol = rest % 3 + 1;
            table[value] |= (symbol & 1 | symbol >> 1 << 16) << place;
            (rest, place) = (rest / 3, place + 1);
        }
        value += 1;
    }
    table
};

/// Twelve bits read as ternary digits.
static TERNARY: [u32; 1 << GROUP_DIGITS] = {
    let mut table = [0; 1 << GROUP_DIGITS];
    let mut bits = 1;
    while bits < table.len() {
        table[bits] = table[bits / 2] * 3 + bits as u32 % 2;
        bits += 1;
    }
    table
};

/// A masked payload, with room to spare.
pub(super) type Whitened<const W: usize> = [[u64; W]; 2];

/// The non-zero symbols that are no guards: data, then class.
pub(super) type Symbols<const W: usize> = Planes<[u64; W]>;

#[derive(Clone, Debug)]
pub(super) struct Messages {
    pub(super) fields: Fields,
    payload: usize,
    slots: u64,
    salts: u64,
    stream_key: u64,
    digest_key: u64,
}

impl Messages {
    pub(super) fn new(layout: &Layout, fields: Fields) -> Self {
        let key = |index| bits::random(layout.archive_id.into(), index);
        let (payload, slots, salts) = (layout.payload, layout.slots, layout.salts.into());
        Self { fields, payload, slots, salts, stream_key: key(0), digest_key: key(1) }
    }

    /// The payload is masked by the tag, and the tag by the masked payload. So strands look unrelated, and
    /// a misread strand lands in a random slot with a random payload, which parity corrects most cheaply.
    /// Returns the masked tag.
    #[inline(always)]
    pub(super) fn whiten<const W: usize>(
        &self,
        (slot, salt): (u64, u32),
        payload: &[u8],
        whitened: &mut Whitened<W>,
    ) -> u64 {
        let whitened = whitened.as_flattened_mut();
        let tag = slot * self.salts + u64::from(salt);
        let seed = bits::mix(self.stream_key ^ tag);
        let (whole, rest) = payload.as_chunks::<8>();
        for (index, (word, bytes)) in whitened.iter_mut().zip(whole).enumerate() {
            *word = u64::from_le_bytes(*bytes) ^ bits::random(seed, index);
        }
        let last = rest
            .as_chunks()
            .0
            .iter()
            .rev()
            .fold(0, |word, &pair| word << 16 | u64::from(u16::from_le_bytes(pair)));
        whitened[whole.len()] = last ^ bits::random(seed, whole.len()) & bits::low_mask(8 * rest.len());
        add_modulo(tag, self.tag_mask(whitened), self.fields.tags)
    }

    #[inline(always)]
    pub(super) fn split<const W: usize>(
        &self,
        masked_tag: u64,
        whitened: &Whitened<W>,
        rank: &mut [u64; W],
        symbols: &mut Symbols<W>,
    ) {
        let Fields { rank_low_bits, rank_tops, groups, head_digits, head_bits, .. } = self.fields;
        let whitened = whitened.as_flattened();
        let head =
            masked_tag << head_bits | bits::get(whitened, rank_low_bits + GROUP_BITS * groups, head_bits);
        let top = u128::from(head % rank_tops) << (rank_low_bits % 64);
        *rank = by_lane(|index| if index < rank_low_bits / 64 { whitened[index] } else { 0 });
        rank[rank_low_bits / 64] =
            whitened[rank_low_bits / 64] & bits::low_mask(rank_low_bits % 64) | top as u64;
        rank[rank_low_bits / 64 + 1] = (top >> 64) as u64;

        // Three groups at a time fit a word on either side.
        for first in (0..groups).step_by(3) {
            let count = (groups - first).min(3);
            let values = bits::window(whitened, rank_low_bits + GROUP_BITS * first);
            let values = [0, 1, 2].map(|group| values >> (GROUP_BITS * group) & bits::low_mask(GROUP_BITS));
            put_groups(symbols, GROUP_DIGITS * first, values, GROUP_DIGITS * count);
        }
        let mut value = head / rank_tops;
        for done in (0..head_digits).step_by(GROUP_DIGITS) {
            let count = (head_digits - done).min(GROUP_DIGITS);
            put_groups(symbols, GROUP_DIGITS * groups + done, [value % GROUP_VALUES], count);
            value /= GROUP_VALUES;
        }
    }

    /// The slot of the message, with its payload and its salt written out; `None` if no message gives this rank and these symbols.
    #[inline(always)]
    pub(super) fn join<const W: usize>(
        &self,
        rank: &[u64; W],
        symbols: &Symbols<W>,
        payload: &mut [u8],
        salt: &mut u16,
    ) -> Option<u64> {
        let Fields { rank_low_bits, rank_tops, groups, head_digits, head_bits, tags, .. } = self.fields;
        let mut whitened = [by_lane(|index| rank[index] & bits::word_mask(rank_low_bits, index)), [0; W]];
        let whitened = whitened.as_flattened_mut();
        let mut overflow = 0;
        for first in (0..groups).step_by(3) {
            let count = (groups - first).min(3);
            let [a, b, c] = get_groups(symbols, GROUP_DIGITS * first, GROUP_DIGITS * count);
            overflow |= (a | b | c) >> GROUP_BITS;
            bits::or(
                whitened,
                rank_low_bits + GROUP_BITS * first,
                a | b << GROUP_BITS | c << (2 * GROUP_BITS),
            );
        }
        let values: [u64; 4] = get_groups(symbols, GROUP_DIGITS * groups, head_digits);
        let digits = values.iter().rev().fold(0, |digits, value| digits * GROUP_VALUES + value);
        let rank_top = bits::window(rank, rank_low_bits);
        let head = digits * rank_tops + rank_top;
        let masked_tag = head >> head_bits;
        if overflow != 0 || rank_top >= rank_tops || masked_tag >= tags {
            return None;
        }
        bits::or(whitened, rank_low_bits + GROUP_BITS * groups, head & bits::low_mask(head_bits));

        let tag = add_modulo(masked_tag, tags - self.tag_mask(whitened), tags);
        if tag >= self.slots * self.salts {
            return None;
        }
        let seed = bits::mix(self.stream_key ^ tag);
        let (whole, rest) = payload.as_chunks_mut::<8>();
        for (index, (bytes, word)) in whole.iter_mut().zip(&*whitened).enumerate() {
            *bytes = (word ^ bits::random(seed, index)).to_le_bytes();
        }
        let last = whitened[whole.len()] ^ bits::random(seed, whole.len());
        for (index, pair) in rest.chunks_exact_mut(2).enumerate() {
            LittleEndian::write_u16(pair, (last >> (16 * index)) as u16);
        }
        *salt = (tag % self.salts) as u16;
        Some(tag / self.salts)
    }

    #[inline(always)]
    fn tag_mask(&self, whitened: &[u64]) -> u64 {
        let words = &whitened[..self.payload.div_ceil(8)];
        bits::scale(words.iter().fold(self.digest_key, |hash, word| bits::mix(hash ^ word)), self.fields.tags)
    }
}

/// For a sum below twice the modulus; without a branch, which would be a coin toss.
#[inline(always)]
fn add_modulo(a: u64, b: u64, modulus: u64) -> u64 {
    (a + b).min((a + b).wrapping_sub(modulus))
}

/// Puts the first `digits` digits of some groups.
#[inline(always)]
fn put_groups<const N: usize, const W: usize>(
    symbols: &mut Symbols<W>,
    at: usize,
    values: [u64; N],
    digits: usize,
) {
    let (mut low, mut high) = (0, 0);
    for (group, value) in values.into_iter().enumerate() {
        let (first, second) = (value as u32 % HALF_VALUES, value as u32 / HALF_VALUES);
        let both = SYMBOLS[first as usize] | SYMBOLS[second as usize] << HALF_DIGITS;
        low |= u64::from(both & 0xffff) << (GROUP_DIGITS * group);
        high |= u64::from(both >> 16) << (GROUP_DIGITS * group);
    }
    symbols.put_many(at, low & bits::low_mask(digits), high & bits::low_mask(digits));
}

/// The groups that the next `digits` symbols make.
#[inline(always)]
fn get_groups<const N: usize, const W: usize>(symbols: &Symbols<W>, at: usize, digits: usize) -> [u64; N] {
    let (low, high) = symbols.window(at);
    let high = high & bits::low_mask(digits);
    let ternary =
        |plane: u64, group: usize| TERNARY[(plane >> (GROUP_DIGITS * group)) as usize % TERNARY.len()];
    // Symbols 1, 2, 3 are digits 0, 1, 2.
    by_lane(|group| u64::from(ternary(high, group) + ternary(low & high, group)))
}
