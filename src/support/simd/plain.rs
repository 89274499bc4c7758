//! Portable kernels, which define what the fast ones must compute.

use bytemuck::cast;

use super::lanes::by_lane;
use super::{BAND, Cpu};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Plain;

const LOW_BITS: u64 = 0x0101_0101_0101_0101;

/// A byte of 0 or 1 for each bit.
#[inline(always)]
fn spread(plane: u32) -> [u8; 32] {
    let own_bits = |eight: u8| (u64::from(eight) * LOW_BITS) & 0x8040_2010_0804_0201;
    cast::<[u64; 4], _>(by_lane(|word| {
        ((own_bits((plane >> (8 * word)) as u8) + 0x7f * LOW_BITS) >> 7 & LOW_BITS).to_le()
    }))
}

impl Plain {
    /// Plane j holds, at each place, bit j of the number of zeros that `mask` has below it: how far a bit there
    /// has to move. Bits that move by one power of two at a time never collide.
    #[inline(always)]
    fn distances(self, mask: u64) -> [u64; 6] {
        let mut zeros = !mask;
        by_lane(|_| {
            let plane = self.running_parity(zeros) << 1;
            zeros &= plane;
            plane
        })
    }
}

impl Cpu for Plain {
    type Band = [f32; BAND];

    #[inline(always)]
    fn deposit(self, words: [u64; 2], mask: u64) -> [u64; 2] {
        let planes = self.distances(mask);
        let step = |word: u64, stage: usize| word ^ (word ^ word << (1 << stage)) & planes[stage];
        words.map(|word| (0..6).rev().fold(word, step) & mask)
    }

    #[inline(always)]
    fn extract(self, words: [u64; 2], mask: u64) -> [u64; 2] {
        let planes = self.distances(mask);
        let step = |word: u64, stage: usize| word & !planes[stage] | (word & planes[stage]) >> (1 << stage);
        words.map(|word| (0..6).fold(word & mask, step))
    }

    #[inline(always)]
    fn running_parity(self, bits: u64) -> u64 {
        [1, 2, 4, 8, 16, 32].iter().fold(bits, |bits, stride| bits ^ bits << stride)
    }

    #[inline]
    fn planes_of(self, bytes: &[u8; 32]) -> [u32; 4] {
        // The product gathers the low bit of each of eight bytes in the top one.
        let gather = |word: u64| ((word & LOW_BITS).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8;
        let words = cast::<_, [u64; 4]>(*bytes).map(u64::from_le);
        by_lane(|bit| u32::from_le_bytes(by_lane(|word| gather(words[word] >> bit))))
    }

    #[inline]
    fn letters_of(self, low: u32, high: u32) -> [u8; 32] {
        let (low, high) = (spread(low), spread(high));
        by_lane(|at| b'A' + 2 * low[at] + 6 * high[at] + 11 * (low[at] & high[at]))
    }

    #[inline]
    fn add_bits(self, bytes: &mut [u8; 32], plane: u32) {
        bytes.iter_mut().zip(spread(plane)).for_each(|(byte, bit)| *byte = byte.wrapping_add(bit));
    }

    #[inline]
    fn dot(self, bytes: &[[u8; 32]], factors: &[[i16; 32]]) -> i32 {
        let pairs = bytes.as_flattened().iter().zip(factors.as_flattened());
        pairs.map(|(&byte, &factor)| i32::from(byte) * i32::from(factor)).fold(0, i32::wrapping_add)
    }

    #[inline(always)]
    fn load(self, values: &[f32; BAND]) -> Self::Band {
        *values
    }

    #[inline(always)]
    fn store(self, band: Self::Band) -> [f32; BAND] {
        band
    }

    #[inline(always)]
    fn splat(self, value: f32) -> Self::Band {
        [value; BAND]
    }

    #[inline(always)]
    fn add(self, a: Self::Band, b: Self::Band) -> Self::Band {
        by_lane(|lane| a[lane] + b[lane])
    }

    #[inline(always)]
    fn mul(self, a: Self::Band, b: Self::Band) -> Self::Band {
        by_lane(|lane| a[lane] * b[lane])
    }

    #[inline(always)]
    fn shift_up(self, band: Self::Band) -> Self::Band {
        by_lane(|lane| if lane == 0 { 0.0 } else { band[lane - 1] })
    }

    #[inline(always)]
    fn shift_down(self, band: Self::Band) -> Self::Band {
        by_lane(|lane| if lane == BAND - 1 { 0.0 } else { band[lane + 1] })
    }

    #[inline(always)]
    fn sums(self, bands: [Self::Band; 4]) -> [f32; 4] {
        // Added in the order of the vector code, so that rounding is the same.
        bands.map(|band| {
            let half: [f32; 8] = by_lane(|lane| band[lane] + band[lane + 8]);
            ((half[0] + half[1]) + (half[2] + half[3])) + ((half[4] + half[5]) + (half[6] + half[7]))
        })
    }
}
