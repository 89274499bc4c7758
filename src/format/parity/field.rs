//! GF(2^16) as `reed-solomon-simd` represents it, and polynomials over it.

use reed_solomon_simd::engine::tables::{self, ExpLog};
use reed_solomon_simd::engine::{GF_MODULUS, utils};

/// 32 elements as the vector code takes them: their low bytes, then their high bytes.
pub(super) type Lanes = [u8; 64];
pub(super) const LANES: usize = 32;

#[derive(Clone, Copy)]
pub(super) struct Field(&'static ExpLog);

impl Field {
    pub(super) fn new() -> Self {
        Self(tables::get_exp_log())
    }

    /// `x` must not be zero.
    pub(super) fn log(self, x: u16) -> u16 {
        self.0.log[usize::from(x)]
    }

    /// The logarithm of `x / y`, neither of them zero.
    pub(super) fn log_ratio(self, x: u16, y: u16) -> u16 {
        let modulus = u32::from(GF_MODULUS);
        ((u32::from(self.log(x)) + modulus - u32::from(self.log(y))) % modulus) as u16
    }

    /// `x` times the element whose logarithm is `log`.
    pub(super) fn scale(self, x: u16, log: u16) -> u16 {
        tables::mul(x, log, &self.0.exp, &self.0.log)
    }
}

pub(super) fn element(row: &[Lanes], column: usize) -> u16 {
    let lanes = &row[column / LANES];
    u16::from_le_bytes([lanes[column % LANES], lanes[LANES + column % LANES]])
}

/// Spreads a payload over a zeroed row, one column a lane.
pub(super) fn load_payload(payload: &[u8], row: &mut [Lanes]) {
    for (group, lanes) in payload.chunks(2 * LANES).zip(row) {
        let (low, high) = group.split_at(group.len() / 2);
        lanes[..low.len()].copy_from_slice(low);
        lanes[LANES..][..high.len()].copy_from_slice(high);
    }
}

// The FFT works on coefficients of products of W_j, the polynomial that vanishes on the first 2^j
// points. In a Cantor basis W_j is the sum of z^(2^i) over the i whose bits are among those of j,
// so changing to and from powers of z takes additions only.

/// Turns FFT coefficients into ordinary ones. Each is a row of `width`; their number is a power of two.
pub(super) fn to_powers(rows: &mut [Lanes], width: usize) {
    for level in 0..(rows.len() / width).ilog2() {
        let (half, terms) = (width << level, lower_terms(level, width));
        for pair in rows.chunks_exact_mut(2 * half) {
            (0..half).for_each(|index| add_to_terms(pair, index, &terms));
        }
    }
}

/// The inverse of [`to_powers`].
pub(super) fn from_powers(rows: &mut [Lanes], width: usize) {
    for level in (0..(rows.len() / width).ilog2()).rev() {
        let (half, terms) = (width << level, lower_terms(level, width));
        for pair in rows.chunks_exact_mut(2 * half) {
            (0..half).rev().for_each(|index| add_to_terms(pair, index, &terms));
        }
    }
}

/// The exponents of W_level below its leading one, times `width`.
fn lower_terms(level: u32, width: usize) -> Vec<usize> {
    (0..level).filter(|i| i & level == *i).map(|i| width << i).collect()
}

fn add_to_terms(pair: &mut [Lanes], index: usize, terms: &[usize]) {
    let upper = [pair[pair.len() / 2 + index]];
    terms.iter().for_each(|term| utils::xor(&mut pair[index + term..][..1], &upper));
}
