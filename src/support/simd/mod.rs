//! The few operations that have a fast form on some processors, chosen at run time.

#[cfg(target_arch = "x86_64")]
mod avx2;
mod lanes;
#[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
mod neon;
mod plain;

pub(crate) use lanes::by_lane;

#[cfg(target_arch = "x86_64")]
pub(crate) use avx2::Avx2;
pub(crate) use plain::Plain;

/// The best that every processor of the target has.
#[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
pub(crate) const BASELINE: neon::Neon = neon::Neon;
#[cfg(not(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little")))]
pub(crate) const BASELINE: Plain = Plain;

/// Lanes in a [`Cpu::Band`].
pub(crate) const BAND: usize = 16;

/// Every implementation gives the same bits, floats included, so results do not depend on the machine.
pub(crate) trait Cpu: Copy {
    /// Sixteen floats.
    type Band: Copy;

    /// Spreads the low bits of each word over the set bits of `mask`.
    fn deposit(self, words: [u64; 2], mask: u64) -> [u64; 2];
    /// Gathers the bits of each word that `mask` selects.
    fn extract(self, words: [u64; 2], mask: u64) -> [u64; 2];
    /// Bit i becomes the parity of bits 0 to i.
    fn running_parity(self, bits: u64) -> u64;
    /// Bits 0 to 3 of each byte, as four bit planes.
    fn planes_of(self, bytes: &[u8; 32]) -> [u32; 4];
    /// The letters ACGT for two bit planes.
    fn letters_of(self, low: u32, high: u32) -> [u8; 32];
    /// Adds each bit of `plane` to its byte.
    fn add_bits(self, bytes: &mut [u8; 32], plane: u32);

    /// The sum of the products, modulo 2^32.
    fn dot(self, bytes: &[[u8; 32]], factors: &[[i16; 32]]) -> i32;

    fn load(self, values: &[f32; BAND]) -> Self::Band;
    fn store(self, band: Self::Band) -> [f32; BAND];
    fn splat(self, value: f32) -> Self::Band;
    fn add(self, a: Self::Band, b: Self::Band) -> Self::Band;
    fn mul(self, a: Self::Band, b: Self::Band) -> Self::Band;
    /// Lane i takes the value of lane i - 1; lane 0 becomes zero.
    fn shift_up(self, band: Self::Band) -> Self::Band;
    /// Lane i takes the value of lane i + 1; the last lane becomes zero.
    fn shift_down(self, band: Self::Band) -> Self::Band;
    /// The sum of each of four bands.
    fn sums(self, bands: [Self::Band; 4]) -> [f32; 4];
}

/// Evaluates an expression with the best [`Cpu`]. What it calls must be `#[inline(always)]` to be compiled
/// for that processor. Each use gets a function of its own, which a profile shows as `caller::with_avx2`.
macro_rules! with_cpu {
    (|$cpu:ident| $body:expr) => {{
        #[cfg(target_arch = "x86_64")]
        let result = match $crate::support::simd::Avx2::detect() {
            Some($cpu) => {
                #[target_feature(enable = "avx2,bmi1,bmi2,pclmulqdq,popcnt")]
                fn with_avx2<R>(work: impl FnOnce() -> R) -> R {
                    work()
                }
                let work = $crate::support::simd::called_once(
                    #[inline(always)]
                    || $body,
                );
                // SAFETY: `detect` has found these features.
                unsafe { with_avx2(work) }
            }
            None => {
                let $cpu = $crate::support::simd::BASELINE;
                $body
            }
        };
        #[cfg(not(target_arch = "x86_64"))]
        let result = {
            let $cpu = $crate::support::simd::BASELINE;
            $body
        };
        result
    }};
}
pub(crate) use with_cpu;

/// Lets [`with_cpu`] make its closure outside the `unsafe` block: only an argument may have an attribute.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub(crate) fn called_once<R, F: FnOnce() -> R>(work: F) -> F {
    work
}

#[cfg(test)]
mod tests {
    use super::*;

    fn everything<C: Cpu>(cpu: C, seed: u64) -> String {
        let mut rng = fastrand::Rng::with_seed(seed);
        let (bits, mask) = ([rng.u64(..), rng.u64(..)], random_mask(&mut rng));
        let mut bytes = std::array::from_fn(|_| rng.u8(..));
        cpu.add_bits(&mut bytes, rng.u32(..));
        let [a, b] = [(); 2].map(|()| cpu.load(&std::array::from_fn(|_| rng.f32())));
        let bands = [cpu.add(a, b), cpu.mul(a, cpu.splat(0.3)), cpu.shift_up(a), cpu.shift_down(b)];
        let dot = cpu.dot(&[bytes; 2], &[(); 2].map(|()| std::array::from_fn(|_| rng.i16(..))));
        let words = (dot, cpu.deposit(bits, mask), cpu.extract(bits, mask), cpu.planes_of(&bytes));
        let floats = (bands.map(|band| cpu.store(band)), cpu.sums(bands));
        let letters = cpu.letters_of(bits[0] as u32, bits[1] as u32);
        format!("{:?}", (words, cpu.running_parity(mask), letters, floats))
    }

    fn random_mask(rng: &mut fastrand::Rng) -> u64 {
        let masks = [rng.u64(..), rng.u64(..) | rng.u64(..), 1 << rng.u8(..64), u64::MAX << rng.u8(..64), 0];
        masks[rng.usize(..masks.len())]
    }

    #[test]
    fn bits_are_gathered_and_spread_in_order() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let (bits, mask) = (rng.u64(..), random_mask(&mut rng));
            let places = (0..64).filter(|at| mask >> at & 1 == 1).enumerate();
            let gathered = places.clone().map(|(rank, at)| (bits >> at & 1) << rank).sum();
            let spread = places.map(|(rank, at)| (bits >> rank & 1) << at).sum();
            assert_eq!(Plain.extract([bits, 0], mask), [gathered, 0]);
            assert_eq!(Plain.deposit([bits, u64::MAX], mask), [spread, mask]);
        }
    }

    #[test]
    fn bytes_and_planes_agree_bit_by_bit() {
        let mut rng = fastrand::Rng::with_seed(2);
        for _ in 0..100 {
            let bytes: [u8; 32] = std::array::from_fn(|_| rng.u8(..));
            let (planes, mut added) = (Plain.planes_of(&bytes), bytes);
            Plain.add_bits(&mut added, planes[3]);
            let letters = Plain.letters_of(planes[0], planes[1]);
            for (at, byte) in bytes.into_iter().enumerate() {
                assert!((0..4).all(|bit| planes[bit] >> at & 1 == u32::from(byte >> bit & 1)));
                assert_eq!(
                    (added[at], letters[at]),
                    (byte.wrapping_add(byte >> 3 & 1), b"ACGT"[usize::from(byte & 3)])
                );
            }
        }
    }

    #[cfg(target_arch = "aarch64")]
    #[test]
    fn arm_processors_get_the_neon_kernels() {
        assert!(with_cpu!(|cpu| std::any::type_name_of_val(&cpu)).ends_with("Neon"));
    }

    #[test]
    fn the_fast_kernels_equal_the_plain_ones() {
        for seed in 0..500 {
            assert_eq!(with_cpu!(|cpu| everything(cpu, seed)), everything(Plain, seed));
            #[cfg(target_arch = "x86_64")]
            for cpu in Avx2::detect().into_iter().flat_map(Avx2::both_kinds) {
                assert_eq!(everything(cpu, seed), everything(Plain, seed));
            }
        }
    }
}
