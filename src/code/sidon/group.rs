//! A finite Abelian group, as a product of cyclic groups.

use crate::{Error, Result};

/// Z_m1 × Z_m2 × …; an element has one component for each modulus.
#[derive(Clone, Debug)]
pub(crate) struct Group {
    pub moduli: Vec<u64>,
}

impl Group {
    pub fn check_element(&self, name: &'static str, element: &[u64]) -> Result<()> {
        let moduli = &self.moduli;
        if element.len() == moduli.len() && element.iter().zip(moduli).all(|(part, modulus)| part < modulus) {
            return Ok(());
        }
        let reason = format!("{element:?} is not in the group; give one value below each of {moduli:?}");
        Err(Error::parameter(name, reason))
    }

    /// The number of elements, or `u128::MAX` if there are more.
    pub fn order(&self) -> u128 {
        self.moduli.iter().fold(1, |order, &modulus| order.saturating_mul(modulus.into()))
    }

    pub fn zero(&self) -> Vec<u64> {
        vec![0; self.moduli.len()]
    }

    /// `sum += times · element`, for `times` of either sign.
    pub fn add(&self, sum: &mut [u64], element: &[u64], times: i64) {
        for ((part, &addend), &modulus) in sum.iter_mut().zip(element).zip(&self.moduli) {
            let total = i128::from(*part) + i128::from(addend) * i128::from(times);
            *part = total.rem_euclid(modulus.into()) as u64;
        }
    }

    /// The element's place in lexicographic order. The group must be small enough for a table.
    pub fn index(&self, element: &[u64]) -> usize {
        element.iter().zip(&self.moduli).fold(0, |index, (&part, &modulus)| index * modulus + part) as usize
    }

    /// The inverse of `index`.
    pub fn element(&self, index: usize) -> Vec<u64> {
        let (mut element, mut rest) = (self.zero(), index as u64);
        for (part, &modulus) in element.iter_mut().zip(&self.moduli).rev() {
            (rest, *part) = (rest / modulus, rest % modulus);
        }
        element
    }

    /// Adding `element` moves whole stretches of indices: calls `stretch(from, to, length)` for each.
    pub fn translate(&self, element: &[u64], stretch: &mut impl FnMut(usize, usize, usize)) {
        translate_within(&self.moduli, element, 0, 0, stretch);
    }
}

fn translate_within(
    moduli: &[u64],
    element: &[u64],
    from: usize,
    to: usize,
    stretch: &mut impl FnMut(usize, usize, usize),
) {
    // Trivial factors are skipped here, as a great many of them would exhaust the stack.
    let Some(first) = moduli.iter().position(|&modulus| modulus > 1) else {
        return stretch(from, to, 1);
    };
    let (modulus, shift) = (moduli[first] as usize, element[first] as usize);
    let (moduli, element) = (&moduli[first + 1..], &element[first + 1..]);
    let (from, to) = (from * modulus, to * modulus);
    if moduli.is_empty() {
        stretch(from, to + shift, modulus - shift);
        stretch(from + modulus - shift, to, shift);
    } else {
        for part in 0..modulus {
            translate_within(moduli, element, from + part, to + (part + shift) % modulus, stretch);
        }
    }
}
