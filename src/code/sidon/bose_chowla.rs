//! The sets of Bose and Chowla.
//!
//! Let θ generate GF(r^t). The logarithms of θ + a, for a in GF(r), have distinct sums of exactly t terms
//! mod r^t − 1. Subtracting log θ = 1 from each makes one of them zero; the other r − 1 then have distinct
//! sums of up to t terms, which is what the paper asks for.

use std::collections::HashMap;
use std::iter::successors;

use num_bigint::BigUint;
use num_traits::ToPrimitive;

use crate::{Error, Result};

/// Keeps the discrete logarithms within seconds.
const MAX_MODULUS: u64 = 1 << 32;
/// Bounds the memory of the logarithms' table.
const MAX_BABY_STEPS: u64 = 1 << 20;

/// The order of the cyclic group that holds the set.
pub(crate) fn modulus(w: usize, t: usize) -> BigUint {
    if t == 1 || w == 0 {
        return (w + 1).into();
    }
    let (p, exponent) = prime_power_above(w);
    BigUint::from(p).pow(exponent * t as u32) - 1u32
}

/// The modulus, and the w elements in increasing order.
pub(super) fn construct(w: usize, t: usize) -> Result<(u64, Vec<u64>)> {
    if t == 1 || w == 0 {
        // Any distinct non-zero elements will do, so no field is needed.
        return Ok((w as u64 + 1, (1..=w as u64).collect()));
    }
    let Some(units) = modulus(w, t).to_u64().filter(|&units| units <= MAX_MODULUS) else {
        let reason = format!(
            "the Bose–Chowla group for w = {w} and t = {t} has over 2^32 elements; \
             use a smaller w or t, or the power-sum set"
        );
        return Err(Error::parameter("t", reason));
    };
    let (p, exponent) = prime_power_above(w);
    let field = Extension::primitive(p, exponent as usize * t, units);
    let subfield_generator = field.power(&field.theta(), units / (p.pow(exponent) - 1));
    let targets = field.powers(&subfield_generator).take(w).map(|mut target| {
        target[1] = (target[1] + 1) % p;
        target
    });

    // Baby steps and giant steps, with one table for all w logarithms.
    let stride = (units * w as u64).isqrt().clamp(1, MAX_BABY_STEPS.min(units));
    let baby_steps: HashMap<u64, u64> =
        field.powers(&field.theta()).map(|power| field.key(&power)).zip(0..stride).collect();
    let giant_step = field.power(&field.theta(), units - stride);
    let logarithm = |mut target: Vec<u64>| {
        let mut taken = 0;
        loop {
            if let Some(rest) = baby_steps.get(&field.key(&target)) {
                return taken + rest;
            }
            (target, taken) = (field.product(&giant_step, &target), taken + stride);
        }
    };
    let mut elements: Vec<u64> = targets.map(|target| (logarithm(target) + units - 1) % units).collect();
    elements.sort_unstable();
    Ok((units, elements))
}

/// The smallest p^e above `w`, as (p, e).
fn prime_power_above(w: usize) -> (u64, u32) {
    let mut candidate = w as u64 + 1;
    loop {
        if let [p] = prime_factors(candidate)[..] {
            return (p, candidate.ilog(p));
        }
        candidate += 1;
    }
}

fn prime_factors(mut n: u64) -> Vec<u64> {
    let (mut factors, mut divisor) = (Vec::new(), 2);
    while divisor * divisor <= n {
        if n.is_multiple_of(divisor) {
            factors.push(divisor);
        }
        while n.is_multiple_of(divisor) {
            n /= divisor;
        }
        divisor += 1;
    }
    factors.extend((n > 1).then_some(n));
    factors
}

/// Polynomials in θ over Z_p, lowest coefficient first, in which θ^degree = `overflow`. The degree is ≥ 2.
struct Extension {
    p: u64,
    overflow: Vec<u64>,
}

impl Extension {
    /// The first one in which θ has order `units` = p^degree − 1, which makes it a field.
    fn primitive(p: u64, degree: usize, units: u64) -> Self {
        let factors = prime_factors(units);
        let mut number = 1;
        loop {
            let overflow = (0..degree as u32).map(|place| number / p.pow(place) % p).collect();
            let ring = Self { p, overflow };
            let is_one = |exponent| ring.key(&ring.power(&ring.theta(), exponent)) == 1;
            if is_one(units) && !factors.iter().any(|factor| is_one(units / factor)) {
                return ring;
            }
            number += 1;
        }
    }

    fn monomial(&self, degree: usize) -> Vec<u64> {
        (0..self.overflow.len()).map(|place| u64::from(place == degree)).collect()
    }

    fn theta(&self) -> Vec<u64> {
        self.monomial(1)
    }

    fn key(&self, element: &[u64]) -> u64 {
        element.iter().rev().fold(0, |key, coefficient| key * self.p + coefficient)
    }

    fn product(&self, a: &[u64], b: &[u64]) -> Vec<u64> {
        let degree = self.overflow.len();
        let mut product = vec![0; 2 * degree - 1];
        let add_multiple = |sum: &mut [u64], other: &[u64], factor: u64| {
            if factor != 0 {
                sum.iter_mut().zip(other).for_each(|(term, addend)| *term += factor * addend);
            }
        };
        for (place, &factor) in a.iter().enumerate() {
            add_multiple(&mut product[place..], b, factor);
        }
        for place in (degree..product.len()).rev() {
            let factor = product[place] % self.p;
            add_multiple(&mut product[place - degree..], &self.overflow, factor);
        }
        product.truncate(degree);
        product.iter_mut().for_each(|term| *term %= self.p);
        product
    }

    fn power(&self, base: &[u64], exponent: u64) -> Vec<u64> {
        (0..u64::BITS - exponent.leading_zeros()).rev().fold(self.monomial(0), |power, bit| {
            let square = self.product(&power, &power);
            if exponent >> bit & 1 == 1 { self.product(base, &square) } else { square }
        })
    }

    fn powers(&self, base: &[u64]) -> impl Iterator<Item = Vec<u64>> {
        successors(Some(self.monomial(0)), move |power| Some(self.product(base, power)))
    }
}
