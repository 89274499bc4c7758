//! The dynamic program behind the literal code.
//!
//! N_i(m, g) counts the ways to put m blocks in runs 0..=i with checksum g. Run i is empty or holds one
//! block more, so N_i(m, g) = N_{i−1}(m, g) + N_i(m − 1, g − b_i).

use num_bigint::BigUint;

use crate::code::counting::log2_binomial;
use crate::code::sidon::SidonSet;

/// N_i for one i, by m and then by g, each count in the same number of 64-bit limbs.
#[derive(Clone)]
pub(super) struct Layer {
    classes: usize,
    limbs: usize,
    cells: Vec<u64>,
}

/// Enough for C(w + m, m), which no count exceeds. The margin covers the error of the logarithm.
fn limbs(w: usize, most_blocks: usize) -> usize {
    (log2_binomial(w + most_blocks, w) + 1e-6) as usize / 64 + 1
}

/// The bytes of all w + 1 layers, or `u128::MAX` if there are more.
pub(super) fn bytes(w: usize, most_blocks: usize, classes: u128) -> u128 {
    classes.saturating_mul((w as u128 + 1) * (most_blocks as u128 + 1) * limbs(w, most_blocks) as u128 * 8)
}

impl Layer {
    /// N_w, after showing every earlier layer to `visit`.
    pub fn last(set: &SidonSet, most_blocks: usize, mut visit: impl FnMut(&Self)) -> Self {
        let (classes, limbs) = (set.group().order() as usize, limbs(set.elements().len(), most_blocks));
        let row = classes * limbs;
        let mut layer = Self { classes, limbs, cells: vec![0; row * (most_blocks + 1)] };
        layer.cells.iter_mut().step_by(row).for_each(|class_zero| *class_zero = 1);
        for element in set.elements() {
            visit(&layer);
            for blocks in 1..=most_blocks {
                let (fewer, more) = layer.cells[(blocks - 1) * row..].split_at_mut(row);
                set.group().translate(element, &mut |from, to, length| {
                    add_limbs(&mut more[to * limbs..][..length * limbs], &fewer[from * limbs..]);
                });
            }
        }
        layer
    }

    fn cell(&self, blocks: usize, class: usize) -> &[u64] {
        &self.cells[(blocks * self.classes + class) * self.limbs..][..self.limbs]
    }

    pub fn is_zero(&self, blocks: usize, class: usize) -> bool {
        self.cell(blocks, class).iter().all(|&limb| limb == 0)
    }

    pub fn count(&self, blocks: usize, class: usize) -> BigUint {
        let cell = self.cell(blocks, class);
        BigUint::new(cell.iter().flat_map(|&limb| [limb as u32, (limb >> 32) as u32]).collect())
    }
}

/// Adds many counts as one long number: none overflows its limbs, so no carry reaches its neighbour.
fn add_limbs(sum: &mut [u64], addend: &[u64]) {
    let mut carry = 0;
    for (limb, &other) in sum.iter_mut().zip(addend) {
        let total = u128::from(*limb) + u128::from(other) + carry;
        (*limb, carry) = (total as u64, total >> 64);
    }
}

/// N_0, …, N_{w−1}: what ranking needs. Block counts sort by the last run first.
pub(super) struct RankTable {
    layers: Vec<Layer>,
}

impl RankTable {
    pub fn new(set: &SidonSet, most_blocks: usize) -> Self {
        let mut layers = Vec::new();
        Layer::last(set, most_blocks, |layer| layers.push(layer.clone()));
        Self { layers }
    }

    /// The blocks in each run, for a `rank` below N_w(`total`, `class`).
    pub fn unrank(&self, set: &SidonSet, mut total: usize, class: &[u64], mut rank: BigUint) -> Vec<u32> {
        let (mut blocks, mut class) = (vec![0; self.layers.len() + 1], class.to_vec());
        for (run, earlier_runs) in (1..blocks.len()).zip(&self.layers).rev() {
            loop {
                let with_no_more = earlier_runs.count(total, set.group().index(&class));
                if rank < with_no_more {
                    break;
                }
                rank -= with_no_more;
                blocks[run] += 1;
                total -= 1;
                set.add(&mut class, run as u32, -1);
            }
        }
        blocks[0] = total as u32;
        blocks
    }

    /// The inverse of `unrank`.
    pub fn rank(&self, set: &SidonSet, mut total: usize, class: &[u64], blocks: &[u32]) -> BigUint {
        let (mut rank, mut class) = (BigUint::ZERO, class.to_vec());
        for (run, earlier_runs) in (1..blocks.len()).zip(&self.layers).rev() {
            for _ in 0..blocks[run] {
                rank += earlier_runs.count(total, set.group().index(&class));
                total -= 1;
                set.add(&mut class, run as u32, -1);
            }
        }
        rank
    }
}
