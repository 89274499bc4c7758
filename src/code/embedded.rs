//! The code that takes every class, and writes which in its last non-zero symbols.

use std::sync::OnceLock;

use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::Zero;

use super::counting::layouts_by_weight;
use super::limits::check_t;
use super::part::{Part, built};
use super::runs::{RunForm, from_digits, to_digits};
use super::sidon::PowerSums;
use super::space::Space;
use crate::{Error, Result};

/// A message is (rank of the runs) · (q − 1)^`data_digits` + (the first `data_digits` non-zero symbols).
pub(super) struct Embedded {
    w: usize,
    /// `None` for any number of errors: no run holds a block, so no class is needed.
    t: Option<usize>,
    cap: usize,
    data_digits: usize,
    size: BigUint,
    power_sums: OnceLock<PowerSums>,
}

impl Embedded {
    /// The codes for t errors with no run over `cap`, at every weight that has one.
    pub fn all(space: &Space, t: usize, cap: usize) -> Result<Vec<Self>> {
        check_t(t)?;
        if space.q == 2 {
            let reason = "it must be 3 or more; for q = 2 use the literal code";
            return Err(Error::parameter("q", reason));
        }
        let parts = Self::by_weight(space, Some(t), cap);
        if parts.is_empty() {
            let reason = format!("{} symbols cannot hold the class for t = {t}; raise n or lower t", space.n);
            return Err(Error::parameter("n", reason));
        }
        Ok(parts)
    }

    /// The codes for any number of errors, at every weight that has one; weight n always does.
    pub fn irreducible(space: &Space) -> Vec<Self> {
        Self::by_weight(space, None, space.k - 1)
    }

    fn by_weight(space: &Space, t: Option<usize>, cap: usize) -> Vec<Self> {
        let layouts = layouts_by_weight(space.n, cap).into_iter().enumerate();
        let parts = layouts.filter(|(_, layouts)| !layouts.is_zero()).filter_map(|(w, layouts)| {
            let class_digits = t.map_or(0, |t| PowerSums::class_digit_count(w, t, space.base()));
            let data_digits = w.checked_sub(class_digits)?;
            let size = layouts * space.symbol_choices(data_digits);
            Some(Self { w, t, cap, data_digits, size, power_sums: OnceLock::new() })
        });
        parts.collect()
    }

    fn power_sums(&self) -> Result<Option<&PowerSums>> {
        self.t.map(|t| built(&self.power_sums, || PowerSums::new(self.w, t))).transpose()
    }
}

impl Part for Embedded {
    fn weight(&self) -> usize {
        self.w
    }

    fn size(&self) -> &BigUint {
        &self.size
    }

    fn encode(&self, space: &Space, message: &BigUint) -> Result<RunForm> {
        let (rank, data) = message.div_rem(&space.symbol_choices(self.data_digits));
        let runs = space.ranking(self.w + 1, space.n - self.w, self.cap)?.unrank(&rank);
        let mut digits = to_digits(&data, space.base(), self.w);
        if let Some(power_sums) = self.power_sums()? {
            let blocks: Vec<u32> = runs.iter().map(|run| run / space.k as u32).collect();
            power_sums.write_class(&blocks, space.base(), &mut digits[self.data_digits..]);
        }
        Ok(RunForm { runs, digits })
    }

    fn decode(&self, space: &Space, mut word: RunForm, excess: i64) -> Result<BigUint> {
        let (data, class) = word.digits.split_at(self.data_digits);
        if let Some(power_sums) = self.power_sums()? {
            power_sums
                .repair(&mut word.runs, space.k, excess, space.base(), class)
                .ok_or(Error::Uncorrectable)?;
        } else {
            word.runs.iter_mut().for_each(|run| *run %= space.k as u32);
        }
        let ranking = space.ranking(self.w + 1, space.n - self.w, self.cap)?;
        let (rank, data) =
            ranking.rank(&word.runs).zip(from_digits(data, space.base())).ok_or(Error::Uncorrectable)?;
        Ok(rank * space.symbol_choices(self.data_digits) + data)
    }
}
