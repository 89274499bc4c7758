//! Kernels for x86-64 processors with AVX2, BMI2 and carry-less multiplication.
//!
//! The intrinsics are `unsafe` only because they need those instructions. An [`Avx2`] value exists only
//! where they were detected, so holding one is the proof that every `unsafe` block here relies on.

use std::arch::x86_64::*;
use std::sync::LazyLock;

use bytemuck::cast;

use super::{BAND, Cpu};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Avx2 {
    /// AMD processors before Zen 3 take some 200 cycles for `pdep` and `pext`, against 3 elsewhere.
    has_slow_deposit: bool,
}

impl Avx2 {
    /// `STRANDPACK_KERNELS=plain` turns them off, to measure or to rule them out.
    #[inline]
    pub(crate) fn detect() -> Option<Self> {
        static DETECTED: LazyLock<Option<Avx2>> = LazyLock::new(|| {
            Avx2::ask_processor()
                .filter(|_| std::env::var_os("STRANDPACK_KERNELS").is_none_or(|name| name != "plain"))
        });
        *DETECTED
    }

    /// The features must include all that `with_cpu!` compiles for.
    fn ask_processor() -> Option<Self> {
        let present = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("pclmulqdq")
            && is_x86_feature_detected!("popcnt");
        // Only AMD has SSE4a, and it has had VPCLMULQDQ since Zen 3.
        let has_slow_deposit = is_x86_feature_detected!("sse4a") && !is_x86_feature_detected!("vpclmulqdq");
        present.then_some(Self { has_slow_deposit })
    }

    #[cfg(test)]
    pub(super) fn both_kinds(self) -> [Self; 2] {
        [false, true].map(|has_slow_deposit| Self { has_slow_deposit })
    }

    /// The planes of the portable kernel, each in both lanes.
    #[inline(always)]
    fn distances(self, mask: u64) -> [__m128i; 6] {
        let mut zeros: __m128i = cast([!mask, 0]);
        let mut planes = [zeros; 6];
        for plane in &mut planes {
            // SAFETY: `self` proves the features.
            unsafe {
                let product = _mm_clmulepi64_si128::<0>(zeros, cast([!1u64, 0]));
                zeros = _mm_and_si128(zeros, product);
                *plane = _mm_unpacklo_epi64(product, product);
            }
        }
        planes
    }

    /// 0xff in each byte whose bit of `plane` is set.
    #[inline(always)]
    fn spread(self, plane: u32) -> __m256i {
        const BYTE: u64 = 0x0101_0101_0101_0101;
        let bit_of_byte = cast([0x8040_2010_0804_0201_u64; 4]);
        // SAFETY: `self` proves the features.
        unsafe {
            let bytes =
                _mm256_shuffle_epi8(_mm256_set1_epi32(plane as i32), cast([0, BYTE, 2 * BYTE, 3 * BYTE]));
            _mm256_cmpeq_epi8(_mm256_and_si256(bytes, bit_of_byte), bit_of_byte)
        }
    }
}

impl Cpu for Avx2 {
    type Band = [__m256; 2];

    #[inline(always)]
    fn deposit(self, words: [u64; 2], mask: u64) -> [u64; 2] {
        // SAFETY: `self` proves the features.
        unsafe {
            if !self.has_slow_deposit {
                return [_pdep_u64(words[0], mask), _pdep_u64(words[1], mask)];
            }
            let (planes, mut words) = (self.distances(mask), cast(words));
            for stage in (0..6).rev() {
                let moved = _mm_sll_epi64(words, _mm_cvtsi32_si128(1 << stage));
                words =
                    _mm_or_si128(_mm_andnot_si128(planes[stage], words), _mm_and_si128(planes[stage], moved));
            }
            cast(_mm_and_si128(words, cast([mask; 2])))
        }
    }

    #[inline(always)]
    fn extract(self, words: [u64; 2], mask: u64) -> [u64; 2] {
        // SAFETY: `self` proves the features.
        unsafe {
            if !self.has_slow_deposit {
                return [_pext_u64(words[0], mask), _pext_u64(words[1], mask)];
            }
            let (planes, mut words) = (self.distances(mask), cast([words[0] & mask, words[1] & mask]));
            for (stage, &plane) in planes.iter().enumerate() {
                let moved = _mm_srl_epi64(_mm_and_si128(plane, words), _mm_cvtsi32_si128(1 << stage));
                words = _mm_or_si128(_mm_andnot_si128(plane, words), moved);
            }
            cast(words)
        }
    }

    #[inline(always)]
    fn running_parity(self, bits: u64) -> u64 {
        // SAFETY: `self` proves the features.
        unsafe { _mm_cvtsi128_si64(_mm_clmulepi64_si128::<0>(cast([bits, 0]), cast([u64::MAX; 2]))) as u64 }
    }

    #[inline(always)]
    fn planes_of(self, bytes: &[u8; 32]) -> [u32; 4] {
        let bytes: __m256i = cast(*bytes);
        // SAFETY: `self` proves the features.
        unsafe {
            [
                _mm256_movemask_epi8(_mm256_slli_epi16::<7>(bytes)) as u32,
                _mm256_movemask_epi8(_mm256_slli_epi16::<6>(bytes)) as u32,
                _mm256_movemask_epi8(_mm256_slli_epi16::<5>(bytes)) as u32,
                _mm256_movemask_epi8(_mm256_slli_epi16::<4>(bytes)) as u32,
            ]
        }
    }

    #[inline(always)]
    fn letters_of(self, low: u32, high: u32) -> [u8; 32] {
        let (low, high) = (self.spread(low), self.spread(high));
        // SAFETY: `self` proves the features.
        unsafe {
            let a_or_c = _mm256_blendv_epi8(cast([b'A'; 32]), cast([b'C'; 32]), low);
            let g_or_t = _mm256_blendv_epi8(cast([b'G'; 32]), cast([b'T'; 32]), low);
            cast(_mm256_blendv_epi8(a_or_c, g_or_t, high))
        }
    }

    #[inline(always)]
    fn add_bits(self, bytes: &mut [u8; 32], plane: u32) {
        // SAFETY: `self` proves the features.
        *bytes = cast(unsafe { _mm256_sub_epi8(cast(*bytes), self.spread(plane)) });
    }

    #[inline(always)]
    fn dot(self, bytes: &[[u8; 32]], factors: &[[i16; 32]]) -> i32 {
        let mut sums: __m256i = cast([0; 8]);
        for (&bytes, &factors) in bytes.iter().zip(factors) {
            let (bytes, factors): ([__m128i; 2], [__m256i; 2]) = (cast(bytes), cast(factors));
            for half in 0..2 {
                // SAFETY: `self` proves the features.
                sums = unsafe {
                    _mm256_add_epi32(
                        sums,
                        _mm256_madd_epi16(_mm256_cvtepu8_epi16(bytes[half]), factors[half]),
                    )
                };
            }
        }
        cast::<_, [i32; 8]>(sums).into_iter().fold(0, i32::wrapping_add)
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
        // SAFETY: `self` proves the features.
        unsafe { [_mm256_set1_ps(value); 2] }
    }

    #[inline(always)]
    fn add(self, a: Self::Band, b: Self::Band) -> Self::Band {
        // SAFETY: `self` proves the features.
        unsafe { [_mm256_add_ps(a[0], b[0]), _mm256_add_ps(a[1], b[1])] }
    }

    #[inline(always)]
    fn mul(self, a: Self::Band, b: Self::Band) -> Self::Band {
        // SAFETY: `self` proves the features.
        unsafe { [_mm256_mul_ps(a[0], b[0]), _mm256_mul_ps(a[1], b[1])] }
    }

    #[inline(always)]
    fn shift_up(self, band: Self::Band) -> Self::Band {
        let [low, high]: [__m256i; 2] = cast(band);
        // SAFETY: `self` proves the features.
        unsafe {
            let below_low = _mm256_permute2x128_si256::<0x08>(low, low);
            let below_high = _mm256_permute2x128_si256::<0x21>(low, high);
            cast([_mm256_alignr_epi8::<12>(low, below_low), _mm256_alignr_epi8::<12>(high, below_high)])
        }
    }

    #[inline(always)]
    fn shift_down(self, band: Self::Band) -> Self::Band {
        let [low, high]: [__m256i; 2] = cast(band);
        // SAFETY: `self` proves the features.
        unsafe {
            let above_low = _mm256_permute2x128_si256::<0x21>(low, high);
            let above_high = _mm256_permute2x128_si256::<0x81>(high, high);
            cast([_mm256_alignr_epi8::<4>(above_low, low), _mm256_alignr_epi8::<4>(above_high, high)])
        }
    }

    #[inline(always)]
    fn sums(self, [a, b, c, d]: [Self::Band; 4]) -> [f32; 4] {
        // SAFETY: `self` proves the features.
        unsafe {
            let ab = _mm256_hadd_ps(_mm256_add_ps(a[0], a[1]), _mm256_add_ps(b[0], b[1]));
            let cd = _mm256_hadd_ps(_mm256_add_ps(c[0], c[1]), _mm256_add_ps(d[0], d[1]));
            let all = _mm256_hadd_ps(ab, cd);
            cast(_mm_add_ps(_mm256_castps256_ps128(all), _mm256_extractf128_ps::<1>(all)))
        }
    }
}
