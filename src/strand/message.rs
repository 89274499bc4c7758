//! A strand's slot, salt and payload, whitened and cut into a rank and data symbols.

use byteorder::{ByteOrder, LittleEndian};

use super::layout::{Fields, GROUP_BITS, GROUP_DIGITS};
use super::{Layout, Planes};
use crate::bits;

const HALF_DIGITS: usize = GROUP_DIGITS / 2;
const HALF_VALUES: u64 = 729;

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

/// A message as the word carries it.
#[derive(Clone, Debug)]
pub(super) struct Parts {
    /// The rank of the zero runs, in limbs.
    pub(super) rank: Vec<u64>,
    /// The non-zero symbols that are no guards: data, then class.
    pub(super) symbols: Planes,
    whitened: Vec<u64>,
}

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

    pub(super) fn parts(&self, class_symbols: usize) -> Parts {
        Parts {
            rank: vec![0; bits::padded_words(self.fields.rank_low_bits + 40)],
            symbols: Planes::zeroed(self.fields.data_symbols + class_symbols),
            whitened: vec![0; bits::padded_words(8 * self.payload)],
        }
    }

    /// The payload is masked by the tag, and the tag by the masked payload. So strands look unrelated, and
    /// a misread strand lands in a random slot with a random payload, which parity corrects most cheaply.
    #[inline(always)]
    pub(super) fn split(&self, slot: u64, salt: u32, payload: &[u8], parts: &mut Parts) {
        let Fields { rank_low_bits, rank_tops, groups, head_digits, head_bits, tags, .. } = self.fields;
        let Parts { rank, symbols, whitened } = parts;
        let tag = slot * self.salts + u64::from(salt);
        let seed = bits::mix(self.stream_key ^ tag);
        let (whole, rest) = payload.as_chunks::<8>();
        for (index, bytes) in whole.iter().enumerate() {
            whitened[index] = u64::from_le_bytes(*bytes) ^ bits::random(seed, index);
        }
        let last = rest.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte));
        whitened[whole.len()] = last ^ bits::random(seed, whole.len()) & bits::low_mask(8 * rest.len());

        let masked_tag = tag + self.tag_mask(whitened);
        let masked_tag = if masked_tag >= tags { masked_tag - tags } else { masked_tag };
        let head =
            masked_tag << head_bits | bits::get(whitened, rank_low_bits + GROUP_BITS * groups, head_bits);
        for (index, limb) in rank.iter_mut().enumerate() {
            *limb = whitened.get(index).map_or(0, |word| word & bits::word_mask(rank_low_bits, index));
        }
        bits::or(rank, rank_low_bits, head % rank_tops);

        symbols.clear();
        for group in 0..groups {
            let value = bits::get(whitened, rank_low_bits + GROUP_BITS * group, GROUP_BITS);
            put_digits(symbols, GROUP_DIGITS * group, value, GROUP_DIGITS);
        }
        let mut value = head / rank_tops;
        for done in (0..head_digits).step_by(GROUP_DIGITS) {
            let count = (head_digits - done).min(GROUP_DIGITS);
            put_digits(symbols, GROUP_DIGITS * groups + done, value % (HALF_VALUES * HALF_VALUES), count);
            value /= HALF_VALUES * HALF_VALUES;
        }
    }

    /// The slot of the message, with its payload written to `payload`; `None` if no message gives these parts.
    #[inline(always)]
    pub(super) fn join(&self, parts: &mut Parts, payload: &mut [u8]) -> Option<u64> {
        let Fields { rank_low_bits, rank_tops, groups, head_digits, head_bits, tags, .. } = self.fields;
        let Parts { rank, symbols, whitened } = parts;
        for (index, word) in whitened.iter_mut().enumerate() {
            *word = rank.get(index).map_or(0, |limb| limb & bits::word_mask(rank_low_bits, index));
        }
        let mut overflow = 0;
        for group in 0..groups {
            let value = get_digits(symbols, GROUP_DIGITS * group, GROUP_DIGITS);
            overflow |= value >> GROUP_BITS;
            bits::or(whitened, rank_low_bits + GROUP_BITS * group, value);
        }
        let mut digits = 0;
        for done in (0..head_digits).step_by(GROUP_DIGITS).rev() {
            let count = (head_digits - done).min(GROUP_DIGITS);
            digits =
                digits * HALF_VALUES * HALF_VALUES + get_digits(symbols, GROUP_DIGITS * groups + done, count);
        }
        let rank_top = bits::window(rank, rank_low_bits);
        let head = digits * rank_tops + rank_top;
        let masked_tag = head >> head_bits;
        if overflow != 0 || rank_top >= rank_tops || masked_tag >= tags {
            return None;
        }
        bits::or(whitened, rank_low_bits + GROUP_BITS * groups, head & bits::low_mask(head_bits));

        let tag = masked_tag + tags - self.tag_mask(whitened);
        let tag = if tag >= tags { tag - tags } else { tag };
        let slot = tag / self.salts;
        if slot >= self.slots {
            return None;
        }
        let seed = bits::mix(self.stream_key ^ tag);
        let (whole, rest) = payload.as_chunks_mut::<8>();
        for (index, bytes) in whole.iter_mut().enumerate() {
            *bytes = (whitened[index] ^ bits::random(seed, index)).to_le_bytes();
        }
        let last = whitened[whole.len()] ^ bits::random(seed, whole.len());
        for (index, pair) in rest.chunks_exact_mut(2).enumerate() {
            LittleEndian::write_u16(pair, (last >> (16 * index)) as u16);
        }
        Some(slot)
    }

    #[inline(always)]
    fn tag_mask(&self, whitened: &[u64]) -> u64 {
        let words = &whitened[..self.payload.div_ceil(8)];
        bits::scale(words.iter().fold(self.digest_key, |hash, word| bits::mix(hash ^ word)), self.fields.tags)
    }
}

#[inline(always)]
fn put_digits(symbols: &mut Planes, at: usize, value: u64, count: usize) {
    let both =
        SYMBOLS[(value % HALF_VALUES) as usize] | SYMBOLS[(value / HALF_VALUES) as usize] << HALF_DIGITS;
    bits::or(&mut symbols.low, at, u64::from(both) & bits::low_mask(count));
    bits::or(&mut symbols.high, at, u64::from(both >> 16) & bits::low_mask(count));
}

#[inline(always)]
fn get_digits(symbols: &Planes, at: usize, count: usize) -> u64 {
    let (low, high) = (bits::get(&symbols.low, at, count), bits::get(&symbols.high, at, count));
    // Symbols 1, 2, 3 are digits 0, 1, 2.
    u64::from(TERNARY[high as usize] + TERNARY[(low & high) as usize])
}
