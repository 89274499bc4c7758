//! A word as 0^r0 a1 0^r1 … aw 0^rw: the channel changes the runs r and never the symbols a.

use std::iter::repeat_n;

use num_bigint::BigUint;

pub(super) struct RunForm {
    /// The w + 1 runs of zeros.
    pub runs: Vec<u32>,
    /// The w non-zero symbols, less one: digits in base q − 1.
    pub digits: Vec<u8>,
}

impl RunForm {
    /// `image` must be shorter than 2^32.
    pub fn split(image: &[u8]) -> Self {
        Self {
            runs: image.split(|&symbol| symbol != 0).map(|run| run.len() as u32).collect(),
            digits: image.iter().filter_map(|symbol| symbol.checked_sub(1)).collect(),
        }
    }

    pub fn join(&self) -> Vec<u8> {
        let mut image = vec![0; self.runs[0] as usize];
        for (&digit, &run) in self.digits.iter().zip(&self.runs[1..]) {
            image.push(digit + 1);
            image.extend(repeat_n(0, run as usize));
        }
        image
    }
}

/// `number` as `count` digits, lowest first. Base 1, for binary words, holds only zero.
pub(super) fn to_digits(number: &BigUint, base: u32, count: usize) -> Vec<u8> {
    let mut digits = if base > 1 { number.to_radix_le(base) } else { Vec::new() };
    digits.resize(count, 0);
    digits
}

pub(super) fn from_digits(digits: &[u8], base: u32) -> Option<BigUint> {
    if base > 1 { BigUint::from_radix_le(digits, base) } else { Some(BigUint::ZERO) }
}
