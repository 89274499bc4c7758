//! Sidon sets: the checksum weights of Theorem 2, and their decoders.

pub(super) mod bose_chowla;
mod field;
mod group;
mod locator;
mod power_sums;
mod repair;
mod sum_table;
mod weights;

use std::sync::Arc;

use super::limits::{MAX_LENGTH, check, check_t};
use crate::{Error, Result};
pub(super) use group::Group;
pub(crate) use power_sums::PowerSums;
pub(crate) use repair::Repair;
use sum_table::SumTable;
use weights::Weights;

/// Elements b_1, …, b_w of an Abelian group whose sums of up to t terms, repeats allowed, all differ.
///
/// The group is a product of cyclic groups, and an element has one component for each of its
/// [`moduli`](Self::moduli). Every constructor takes w up to [`MAX_LENGTH`] and t from 1 to
/// [`MAX_ERRORS`](super::MAX_ERRORS), and returns [`Error::Parameter`] otherwise.
///
/// ```
/// use strandpack::code::SidonSet;
///
/// assert_eq!(SidonSet::power_sums(4, 2)?.elements(), [[1, 1], [2, 4], [3, 4], [4, 1]]);
/// assert_eq!(SidonSet::bose_chowla(4, 2)?.moduli(), [24]);
/// assert!(SidonSet::new(&[13], &[[1], [3], [9]], 2).is_ok());
/// let error = SidonSet::new(&[13], &[[1], [3], [5]], 2).unwrap_err();
/// assert!(error.to_string().contains("b_1 + b_3 = b_2 + b_2"));
/// # Ok::<(), strandpack::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct SidonSet {
    weights: Weights,
    power_sums: Option<Arc<PowerSums>>,
}

impl SidonSet {
    /// b_i = (i, i², …, i^t) in Z_p^t, where p is the smallest prime above both w and t.
    /// It is decoded by algebra, with no table.
    pub fn power_sums(w: usize, t: usize) -> Result<Self> {
        check_t(t)?;
        let set = PowerSums::new(w, t)?;
        let group = Group { moduli: vec![PowerSums::prime(w, t).into(); t] };
        let elements = (1..=w).map(|i| set.element(i)).collect();
        Ok(Self { weights: Weights { group, elements, t }, power_sums: Some(Arc::new(set)) })
    }

    /// The set of Bose and Chowla in the integers mod r^t − 1, where r is the smallest prime power above w.
    /// For t = 1 it is 1, …, w mod w + 1.
    ///
    /// # Errors
    /// [`Error::Parameter`] if the group would have over 2^32 elements.
    pub fn bose_chowla(w: usize, t: usize) -> Result<Self> {
        check("w", w, 0..=MAX_LENGTH)?;
        check_t(t)?;
        let (modulus, elements) = bose_chowla::construct(w, t)?;
        let elements = elements.into_iter().map(|element| vec![element]).collect();
        Ok(Self {
            weights: Weights { group: Group { moduli: vec![modulus] }, elements, t },
            power_sums: None,
        })
    }

    /// Your own set in the product of the cyclic groups of order `moduli`, once it passes [`Self::check`].
    ///
    /// # Errors
    /// [`Error::Parameter`] if a modulus is zero or an element is not in the group, and those of `check`.
    pub fn new(moduli: &[u64], elements: &[impl AsRef<[u64]>], t: usize) -> Result<Self> {
        check("w", elements.len(), 0..=MAX_LENGTH)?;
        check_t(t)?;
        if moduli.is_empty() || moduli.contains(&0) {
            return Err(Error::parameter("moduli", "give one or more, each at least 1"));
        }
        let group = Group { moduli: moduli.to_vec() };
        let elements: Vec<_> = elements.iter().map(|element| element.as_ref().to_vec()).collect();
        elements.iter().try_for_each(|element| group.check_element("elements", element))?;
        let set = Self { weights: Weights { group, elements, t }, power_sums: None };
        set.check()?;
        Ok(set)
    }

    /// Checks the B_t property by forming all C(w + t, t) sums.
    ///
    /// # Errors
    /// [`Error::Parameter`] with two equal sums; [`Error::TableTooLarge`] if there are too many to hold.
    pub fn check(&self) -> Result<()> {
        SumTable::new(&self.weights).map(drop)
    }

    /// The orders of the cyclic factors of the group.
    pub fn moduli(&self) -> &[u64] {
        &self.weights.group.moduli
    }

    /// b_1, …, b_w.
    pub fn elements(&self) -> &[Vec<u64>] {
        &self.weights.elements
    }

    /// t, the most terms in a sum.
    pub fn order(&self) -> usize {
        self.weights.t
    }

    pub(super) fn group(&self) -> &Group {
        &self.weights.group
    }

    /// `sum += times · b_run`; run 0 has no element.
    pub(super) fn add(&self, sum: &mut [u64], run: u32, times: i64) {
        self.weights.add(sum, run, times);
    }
}

/// Brings a word back to a fixed class of one set.
#[derive(Debug)]
pub(super) struct Decoder(Method);

#[derive(Debug)]
enum Method {
    Algebra(Arc<PowerSums>),
    Table(SumTable),
}

impl Decoder {
    pub fn new(set: &SidonSet) -> Result<Self> {
        Ok(Self(match &set.power_sums {
            Some(power_sums) => Method::Algebra(Arc::clone(power_sums)),
            None => Method::Table(SumTable::new(&set.weights)?),
        }))
    }

    /// As [`PowerSums::repair`], for the `set` that this was made from.
    pub fn repair(
        &self,
        set: &SidonSet,
        runs: &mut [u32],
        k: usize,
        excess: i64,
        class: &[u64],
    ) -> Option<Repair> {
        match &self.0 {
            Method::Algebra(power_sums) => power_sums.repair_with(runs, k, excess, |components| {
                components.iter_mut().zip(class).for_each(|(to, &component)| *to = component as u32);
                Some(())
            }),
            Method::Table(table) => table.repair(&set.weights, runs, k, excess, class),
        }
    }
}
