//! The Sidon set b_i = (i, i², …, i^t) in Z_p^t, its checksum as digits, and its algebraic decoder.

use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::{CheckedAdd, CheckedMul, ToPrimitive};

use super::field::{PrimeField, prime_above};
use super::locator::locate;
use super::repair::Repair;
use crate::Result;
use crate::code::limits::{MAX_ERRORS, MAX_LENGTH, check};
use crate::support::simd::Cpu;

/// Rows are padded with zeros, so that a caller who pads too has only whole vectors to multiply.
const ROW_STEP: usize = 32;

/// The power-sum set of size w and order t; p is the smallest prime above both.
#[derive(Clone, Debug)]
pub(crate) struct PowerSums {
    w: usize,
    t: usize,
    field: PrimeField,
    /// Row j − 1 holds i^j mod p for i = 0..=w. Signed, because that is what SSE2 can multiply and add.
    powers: Vec<i16>,
    width: Width,
}

/// The narrowest type that holds p^t.
#[derive(Clone, Copy, Debug)]
enum Width {
    U64,
    U128,
    Big,
}

trait Number: Integer + From<u32> + ToPrimitive + CheckedAdd + CheckedMul {}
impl<N: Integer + From<u32> + ToPrimitive + CheckedAdd + CheckedMul> Number for N {}

/// Takes the lowest digit off `number`.
#[inline(always)]
fn pop_digit<N: Number>(number: &mut N, base: u32) -> u32 {
    let (rest, digit) = number.div_rem(&base.into());
    *number = rest;
    digit.to_u32().unwrap_or(0)
}

/// Σ block(value_i) · row_i. It cannot wrap: 255 · (p − 1) · (w + 1) < 2^32 up to `MAX_LENGTH`.
#[inline(always)]
fn byte_dot<R: Copy>(values: &[R], row: &[i16], block: impl Fn(R) -> u8) -> u32 {
    let products = values.iter().zip(row).map(|(&value, &power)| i32::from(block(value)) * i32::from(power));
    products.fold(0, i32::wrapping_add).cast_unsigned()
}

impl PowerSums {
    pub fn new(w: usize, t: usize) -> Result<Self> {
        check("w", w, 0..=MAX_LENGTH)?;
        check("t", t, 0..=MAX_ERRORS)?;
        let p = Self::prime(w, t);
        let field = PrimeField::new(p);
        let mut row = vec![1; w + 1];
        let mut powers = Vec::with_capacity(t * (w + 1));
        for _ in 0..t {
            row.iter_mut().zip(0..).for_each(|(power, i)| *power = field.mul(*power, i));
            powers.extend(row.iter().map(|&power| power as i16));
            powers.resize(powers.len().next_multiple_of(ROW_STEP), 0);
        }
        let width = match u128::from(p).checked_pow(t as u32) {
            Some(classes) if classes <= u64::MAX.into() => Width::U64,
            Some(_) => Width::U128,
            None => Width::Big,
        };
        Ok(Self { w, t, field, powers, width })
    }

    pub(super) fn prime(w: usize, t: usize) -> u32 {
        prime_above(w.max(t)) as u32
    }

    /// The fewest digits that hold p^t values; `base` is 2 to 256.
    pub(crate) fn class_digit_count(w: usize, t: usize, base: u32) -> usize {
        if t == 0 {
            return 0;
        }
        (BigUint::from(Self::prime(w, t)).pow(t as u32) - 1u32).to_radix_le(base).len()
    }

    #[inline(always)]
    fn row(&self, index: usize) -> &[i16] {
        let length = (self.w + 1).next_multiple_of(ROW_STEP);
        &self.powers[index * length..][..length]
    }

    /// b_i.
    pub(super) fn element(&self, i: usize) -> Vec<u64> {
        (0..self.t).map(|index| self.row(index)[i] as u64).collect()
    }

    /// Component `index` of the checksum, for blocks of any size.
    fn wide_component(&self, index: usize, blocks: impl Iterator<Item = u32>) -> u32 {
        let sum: u64 =
            blocks.zip(self.row(index)).map(|(block, &power)| u64::from(block) * power as u64).sum();
        (sum % u64::from(self.field.order())) as u32
    }

    /// Writes the checksum of `blocks` (⌊r_i / k⌋ for i = 0..=w) as a number, its first component most
    /// significant, to `digits`, lowest digit first.
    pub(crate) fn write_class(&self, blocks: &[u32], base: u32, digits: &mut [u8]) {
        assert_eq!(blocks.len(), self.w + 1);
        self.write_number(|index| self.wide_component(index, blocks.iter().copied()), base, digits);
    }

    /// [`Self::write_class`] for blocks of a byte each, padded with zeros to a multiple of 32.
    #[inline(always)]
    pub(crate) fn write_class_of_bytes<C: Cpu>(&self, cpu: C, blocks: &[u8], base: u32, digits: &mut [u8]) {
        self.write_number(
            #[inline(always)]
            |index| self.field.reduce(cpu.dot(blocks.as_chunks().0, self.row(index).as_chunks().0) as u32),
            base,
            digits,
        );
    }

    #[inline(always)]
    fn write_number(&self, component: impl Fn(usize) -> u32, base: u32, digits: &mut [u8]) {
        match self.width {
            Width::U64 => self.write_number_as::<u64>(component, base, digits),
            Width::U128 => self.write_number_as::<u128>(component, base, digits),
            Width::Big => self.write_number_as::<BigUint>(component, base, digits),
        }
    }

    #[inline(always)]
    fn write_number_as<N: Number>(&self, component: impl Fn(usize) -> u32, base: u32, digits: &mut [u8]) {
        let mut class = N::zero();
        for index in 0..self.t {
            class = class * self.field.order().into() + component(index).into();
        }
        for digit in digits {
            *digit = pop_digit(&mut class, base) as u8;
        }
    }

    /// The reverse of `write_class`; `None` if the digits are no class.
    fn read_class_as<N: Number>(&self, base: u32, digits: &[u8], class: &mut [u32]) -> Option<()> {
        let mut number = N::zero();
        for digit in digits.iter().rev().map(|&digit| u32::from(digit)) {
            if digit >= base {
                return None;
            }
            number = number.checked_mul(&base.into())?.checked_add(&digit.into())?;
        }
        for component in class.iter_mut().rev() {
            *component = pop_digit(&mut number, self.field.order());
        }
        number.is_zero().then_some(())
    }

    /// Undoes up to t inserted and removed blocks in the w + 1 `runs` of a word that is `excess_blocks`
    /// blocks too long and whose class is `digits`. On `None`, `runs` is unchanged.
    pub(crate) fn repair(
        &self,
        runs: &mut [u32],
        k: usize,
        excess_blocks: i64,
        base: u32,
        digits: &[u8],
    ) -> Option<Repair> {
        self.repair_with(runs, k, excess_blocks, |class| match self.width {
            Width::U64 => self.read_class_as::<u64>(base, digits, class),
            Width::U128 => self.read_class_as::<u128>(base, digits, class),
            Width::Big => self.read_class_as::<BigUint>(base, digits, class),
        })
    }

    /// `repair` towards the class whose t components `class` fills in.
    pub(super) fn repair_with(
        &self,
        runs: &mut [u32],
        k: usize,
        excess_blocks: i64,
        class: impl FnOnce(&mut [u32]) -> Option<()>,
    ) -> Option<Repair> {
        if runs.len() != self.w + 1 || k == 0 || excess_blocks.unsigned_abs() > self.t as u64 {
            return None;
        }
        // The polynomials live on the stack, and a small t should not pay for clearing large ones.
        let excess = excess_blocks as isize;
        match self.t {
            0..=2 => self.repair_within::<4>(runs, k, excess, class),
            3..=14 => self.repair_within::<16>(runs, k, excess, class),
            _ => self.repair_within::<{ MAX_ERRORS + 2 }>(runs, k, excess, class),
        }
    }

    fn repair_within<const N: usize>(
        &self,
        runs: &mut [u32],
        k: usize,
        excess: isize,
        class: impl FnOnce(&mut [u32]) -> Option<()>,
    ) -> Option<Repair> {
        let syndromes = &mut [0; N][..self.t];
        class(syndromes)?;
        let runs_are_bytes = runs.iter().fold(0, |bits, run| bits | run) < 256;
        // For a byte r, (r · ⌈2^16 / k⌉) >> 16 is exactly ⌊r / k⌋.
        let reciprocal = (1usize << 16).div_ceil(k) as u32;
        for (index, syndrome) in syndromes.iter_mut().enumerate() {
            let received = if !runs_are_bytes {
                self.wide_component(index, runs.iter().map(|&run| (run as usize / k) as u32))
            } else if k == 1 {
                byte_dot(runs, self.row(index), |run| run as u8)
            } else {
                byte_dot(runs, self.row(index), |run| ((run * reciprocal) >> 16) as u8)
            };
            *syndrome = self.field.sub(self.field.reduce(received), *syndrome);
        }
        let pattern = locate::<N>(&self.field, self.w as u32, syndromes, excess)?;
        Repair::apply(runs, k, pattern.gained(), pattern.lost())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn class_of(set: &PowerSums, runs: &[u32], k: usize) -> Vec<u8> {
        let blocks: Vec<u32> = runs.iter().map(|run| run / k as u32).collect();
        let mut digits = vec![0; PowerSums::class_digit_count(set.w, set.t, 3)];
        set.write_class(&blocks, 3, &mut digits);
        digits
    }

    #[test]
    fn writes_the_first_component_most_significant() {
        // The checksum (2, 0) is 2 · 11 + 0 = 22 = 1 + 1 · 3 + 2 · 9.
        assert_eq!(
            class_of(&PowerSums::new(8, 2).unwrap(), &[0, 1, 0, 2, 0, 0, 1, 0, 0], 1),
            [1, 1, 2, 0, 0]
        );
    }

    #[test]
    fn byte_blocks_give_the_same_class_as_wide_ones() {
        for (w, t) in [(120, 2), (2000, 8), (2000, 12), (MAX_LENGTH, 20)] {
            let set = PowerSums::new(w, t).unwrap();
            let wide = class_of(&set, &vec![255; w + 1], 1);
            let mut digits = vec![0; wide.len()];
            let mut bytes = vec![255u8; w + 1];
            bytes.resize((w + 1).next_multiple_of(32), 0);
            set.write_class_of_bytes(crate::support::simd::Plain, &bytes, 3, &mut digits);
            assert_eq!(digits, wide);
        }
    }

    #[test]
    fn repairs_up_to_t_errors_and_beyond_that_gives_a_near_word_of_the_class_or_nothing() {
        let mut rng = fastrand::Rng::with_seed(1);
        for (w, t) in
            [(0, 2), (1, 1), (3, 7), (12, 3), (120, 1), (120, 2), (120, 14), (900, 15), (40, MAX_ERRORS)]
        {
            let set = PowerSums::new(w, t).unwrap();
            for _ in 0..4000 / t {
                let (k, longest) = (rng.usize(1..=33), [3, 70, 255, 900][rng.usize(..4)]);
                let sent: Vec<u32> = (0..=w).map(|_| rng.u32(..longest)).collect();
                let (digits, mut runs, mut excess) = (class_of(&set, &sent, k), sent.clone(), 0);
                let errors = rng.usize(..=t + 2);
                for _ in 0..errors {
                    let run = &mut runs[rng.usize(..=w)];
                    let change = if *run >= k as u32 && rng.bool() { -1 } else { 1 };
                    *run = run.wrapping_add_signed(change * k as i32);
                    excess += i64::from(change);
                }
                let received = runs.clone();
                match set.repair(&mut runs, k, excess, 3, &digits) {
                    Some(Repair { inserted, removed }) => {
                        let moved: u32 = runs.iter().zip(&received).map(|(a, &b)| a.abs_diff(b)).sum();
                        assert_eq!(moved, (inserted + removed) * k as u32);
                        assert_eq!(i64::from(inserted) - i64::from(removed), excess);
                        assert!((inserted + removed) as usize <= t);
                        assert_eq!(class_of(&set, &runs, k), digits);
                        assert!(errors > t || runs == sent);
                    }
                    None => assert!(errors > t && runs == received),
                }
            }
        }
    }

    #[test]
    fn rejects_digits_that_are_no_class() {
        let set = PowerSums::new(8, 2).unwrap();
        let repair = |digits: &[u8]| set.repair(&mut [0; 9], 1, 0, 3, digits);
        assert_eq!(repair(&[0; 5]), Some(Repair::default()));
        // 121 = p², which is class 0 again if the range goes unchecked.
        assert_eq!(repair(&[1, 1, 1, 1, 1]), None);
        assert_eq!(repair(&[3, 0, 0, 0, 0]), None);
        assert_eq!(repair(&[2; 90]), None);
    }
}
