//! Arithmetic modulo a small prime, without division.

pub(super) fn is_prime(n: usize) -> bool {
    n >= 2 && (2..=n.isqrt()).all(|divisor| !n.is_multiple_of(divisor))
}

/// The smallest prime greater than `n`.
pub(super) fn prime_above(n: usize) -> usize {
    let mut candidate = n + 1;
    while !is_prime(candidate) {
        candidate += 1;
    }
    candidate
}

/// The integers modulo a prime below 2^15.
#[derive(Clone, Debug)]
pub(super) struct PrimeField {
    p: u32,
    /// 2^64 / p, rounded up.
    reciprocal: u64,
    inverses: Vec<u16>,
    square_roots: Vec<Option<u16>>,
}

impl PrimeField {
    pub fn new(p: u32) -> Self {
        assert!(p < 1 << 15 && is_prime(p as usize));
        let mut inverses = vec![0, 1];
        for a in 2..p {
            inverses.push(((p - p / a) * u32::from(inverses[(p % a) as usize]) % p) as u16);
        }
        let mut square_roots = vec![None; p as usize];
        for a in 0..p {
            square_roots[(a * a % p) as usize] = Some(a as u16);
        }
        Self { p, reciprocal: u64::MAX / u64::from(p) + 1, inverses, square_roots }
    }

    pub fn order(&self) -> u32 {
        self.p
    }

    /// `a` mod p: the fractional part of a / p, scaled back by p.
    #[inline(always)]
    pub fn reduce(&self, a: u32) -> u32 {
        ((u128::from(self.reciprocal.wrapping_mul(a.into())) * u128::from(self.p)) >> 64) as u32
    }

    #[inline(always)]
    pub fn sub(&self, a: u32, b: u32) -> u32 {
        if a >= b { a - b } else { a + self.p - b }
    }

    #[inline(always)]
    pub fn mul(&self, a: u32, b: u32) -> u32 {
        self.reduce(a * b)
    }

    /// a·b + c.
    #[inline(always)]
    pub fn mul_add(&self, a: u32, b: u32, c: u32) -> u32 {
        self.reduce(a * b + c)
    }

    /// 1 / a, and 0 for 0.
    #[inline(always)]
    pub fn inverse(&self, a: u32) -> u32 {
        self.inverses[a as usize].into()
    }

    pub fn square_root(&self, a: u32) -> Option<u32> {
        self.square_roots[a as usize].map(u32::from)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_plain_division() {
        for p in [2, 3, 11, 127, 4099] {
            let field = PrimeField::new(p);
            for a in (0..5000).chain(u32::MAX - 5000..=u32::MAX) {
                assert_eq!(field.reduce(a), a % p);
            }
            for a in 1..p {
                assert_eq!(a * field.inverse(a) % p, 1);
                assert_eq!(field.square_root(a * a % p).map(|root| root * root % p), Some(a * a % p));
            }
        }
    }

    #[test]
    fn finds_the_next_prime() {
        assert_eq!([0, 1, 2, 8, 11, 113, 4096].map(prime_above), [2, 2, 3, 11, 13, 127, 4099]);
    }
}
