//! Kernels for 64-bit ARM processors.
//!
//! The intrinsics are `unsafe` only because they need NEON. This module is compiled only for targets that have it,
//! which is the proof that every `unsafe` block here relies on.

use std::arch::aarch64::*;

use bytemuck::cast;

use super::plain::Plain;
use super::{BAND, Cpu};

/// The bit that each of sixteen bytes has in its half of a plane.
const BIT_OF_BYTE: [u64; 2] = [0x8040_2010_0804_0201; 2];

#[derive(Clone, Copy, Debug)]
pub(crate) struct Neon;

impl Neon {
    /// 0xff in each byte whose bit of `plane` is set.
    #[inline(always)]
    fn spread(self, plane: u32) -> [uint8x16_t; 2] {
        let [a, b, c, d] = plane.to_le_bytes();
        // SAFETY: the target has NEON.
        unsafe {
            let half =
                |low: u8, high: u8| vtstq_u8(vcombine_u8(vdup_n_u8(low), vdup_n_u8(high)), cast(BIT_OF_BYTE));
            [half(a, b), half(c, d)]
        }
    }
}

impl Cpu for Neon {
    type Band = [float32x4_t; 4];

    // NEON has nothing that moves single bits about.
    #[inline(always)]
    fn deposit(self, words: [u64; 2], mask: u64) -> [u64; 2] {
        Plain.deposit(words, mask)
    }

    #[inline(always)]
    fn extract(self, words: [u64; 2], mask: u64) -> [u64; 2] {
        Plain.extract(words, mask)
    }

    #[inline(always)]
    fn running_parity(self, bits: u64) -> u64 {
        Plain.running_parity(bits)
    }

    #[inline(always)]
    fn planes_of(self, bytes: &[u8; 32]) -> [u32; 4] {
        let [low, high]: [uint8x16_t; 2] = cast(*bytes);
        // SAFETY: the target has NEON.
        unsafe {
            let own_bits =
                |half: uint8x16_t, bit: u8| vandq_u8(vtstq_u8(half, vdupq_n_u8(bit)), cast(BIT_OF_BYTE));
            let pairs = |bit: u8| vpaddq_u8(own_bits(low, bit), own_bits(high, bit));
            cast(vpaddq_u8(vpaddq_u8(pairs(1), pairs(2)), vpaddq_u8(pairs(4), pairs(8))))
        }
    }

    #[inline(always)]
    fn letters_of(self, low: u32, high: u32) -> [u8; 32] {
        let (low, high) = (self.spread(low), self.spread(high));
        // SAFETY: the target has NEON.
        unsafe {
            let either = |mask, [clear, set]: [u8; 2]| vbslq_u8(mask, vdupq_n_u8(set), vdupq_n_u8(clear));
            let letters =
                |half: usize| vbslq_u8(high[half], either(low[half], *b"GT"), either(low[half], *b"AC"));
            cast([letters(0), letters(1)])
        }
    }

    #[inline(always)]
    fn add_bits(self, bytes: &mut [u8; 32], plane: u32) {
        let ([low, high], masks): ([uint8x16_t; 2], _) = (cast(*bytes), self.spread(plane));
        // SAFETY: the target has NEON.
        *bytes = cast(unsafe { [vsubq_u8(low, masks[0]), vsubq_u8(high, masks[1])] });
    }

    #[inline(always)]
    fn dot(self, bytes: &[[u8; 32]], factors: &[[i16; 32]]) -> i32 {
        // SAFETY: the target has NEON.
        unsafe {
            let mut sums = [vdupq_n_s32(0); 2];
            for (&bytes, &factors) in bytes.iter().zip(factors) {
                let (bytes, factors): ([uint8x8_t; 4], [int16x8_t; 4]) = (cast(bytes), cast(factors));
                for (bytes, factors) in bytes.into_iter().zip(factors) {
                    let wide = vreinterpretq_s16_u16(vmovl_u8(bytes));
                    sums = [
                        vmlal_s16(sums[0], vget_low_s16(wide), vget_low_s16(factors)),
                        vmlal_high_s16(sums[1], wide, factors),
                    ];
                }
            }
            vaddvq_s32(vaddq_s32(sums[0], sums[1]))
        }
    }

    #[inline(always)]
    fn load(self, values: &[f32; BAND]) -> Self::Band {
        cast(*values)
    }

    #[inline(always)]
    fn store(self, band: Self::Band) -> [f32; BAND] {
        cast(band)
    }

    #[inline(always)]
    fn splat(self, value: f32) -> Self::Band {
        cast([value; BAND])
    }

    #[inline(always)]
    fn add(self, a: Self::Band, b: Self::Band) -> Self::Band {
        // SAFETY: the target has NEON.
        unsafe {
            [vaddq_f32(a[0], b[0]), vaddq_f32(a[1], b[1]), vaddq_f32(a[2], b[2]), vaddq_f32(a[3], b[3])]
        }
    }

    #[inline(always)]
    fn mul(self, a: Self::Band, b: Self::Band) -> Self::Band {
        // SAFETY: the target has NEON.
        unsafe {
            [vmulq_f32(a[0], b[0]), vmulq_f32(a[1], b[1]), vmulq_f32(a[2], b[2]), vmulq_f32(a[3], b[3])]
        }
    }

    #[inline(always)]
    fn shift_up(self, [a, b, c, d]: Self::Band) -> Self::Band {
        // SAFETY: the target has NEON.
        unsafe {
            [
                vextq_f32::<3>(vdupq_n_f32(0.0), a),
                vextq_f32::<3>(a, b),
                vextq_f32::<3>(b, c),
                vextq_f32::<3>(c, d),
            ]
        }
    }

    #[inline(always)]
    fn shift_down(self, [a, b, c, d]: Self::Band) -> Self::Band {
        // SAFETY: the target has NEON.
        unsafe {
            [
                vextq_f32::<1>(a, b),
                vextq_f32::<1>(b, c),
                vextq_f32::<1>(c, d),
                vextq_f32::<1>(d, vdupq_n_f32(0.0)),
            ]
        }
    }

    #[inline(always)]
    fn sums(self, [a, b, c, d]: [Self::Band; 4]) -> [f32; 4] {
        // SAFETY: the target has NEON.
        unsafe {
            let pairs =
                |band: Self::Band| vpaddq_f32(vaddq_f32(band[0], band[2]), vaddq_f32(band[1], band[3]));
            cast(vpaddq_f32(vpaddq_f32(pairs(a), pairs(b)), vpaddq_f32(pairs(c), pairs(d))))
        }
    }
}
