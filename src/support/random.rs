//! The one generator of seeded random numbers.
//!
//! It is WyRand, written out here because no crate promises its stream from one version to the next. The strands and
//! primers that `pack` writes rest on these values, so they must never change.

#[derive(Clone, Debug)]
pub(crate) struct Rng {
    state: u64,
}

impl Rng {
    pub(crate) const fn with_seed(seed: u64) -> Self {
        Self { state: seed }
    }

    #[inline]
    pub(crate) fn u64(&mut self) -> u64 {
        self.state = self.state.wrapping_add(0x2d35_8dcc_aa6c_78a5);
        let product = u128::from(self.state) * u128::from(self.state ^ 0x8bb8_4b93_962e_acc9);
        product as u64 ^ (product >> 64) as u64
    }

    /// Uniform in `0..bound`, to within `bound / 2^64`. A bound of 0 gives 0.
    #[inline]
    pub(crate) fn below(&mut self, bound: usize) -> usize {
        crate::support::bits::scale(self.u64(), bound as u64) as usize
    }

    pub(crate) fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in 1..items.len() {
            items.swap(last, self.below(last + 1));
        }
    }

    pub(crate) fn fill(&mut self, bytes: &mut [u8]) {
        for chunk in bytes.chunks_mut(8) {
            chunk.copy_from_slice(&self.u64().to_le_bytes()[..chunk.len()]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_seed_gives_the_values_that_it_always_has() {
        let mut rng = Rng::with_seed(7);
        assert_eq!([rng.u64(), rng.u64()], [0xc5fc_598e_707e_7291, 0x38f4_d74b_451e_8c20]);
        assert_eq!([0, 1, 10, 1000, 1 << 30].map(|bound| rng.below(bound)), [0, 0, 1, 165, 850_005_726]);
        let mut items = [0, 1, 2, 3, 4, 5, 6, 7];
        rng.shuffle(&mut items);
        assert_eq!(items, [5, 3, 1, 4, 0, 2, 7, 6]);
        let mut bytes = [0; 11];
        rng.fill(&mut bytes);
        assert_eq!(bytes, [166, 86, 218, 151, 15, 89, 130, 125, 145, 189, 248]);
        assert_eq!(rng.u64(), 0xcb8a_51f2_580b_a833);
    }
}
