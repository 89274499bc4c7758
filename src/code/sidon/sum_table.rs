//! Every sum of up to t elements of a set: building the table checks the B_t property, and reading it decodes.

use std::collections::HashMap;

use num_integer::binomial;
use num_traits::ToPrimitive;

use super::repair::Repair;
use super::weights::Weights;
use crate::code::BigUint;
use crate::code::limits::check_table;
use crate::{Error, Result};

#[derive(Debug)]
pub(super) struct SumTable {
    /// The highest run in each sum; taking its element away gives a shorter sum. The empty sum has run 0.
    last_runs: HashMap<Vec<u64>, u32>,
}

impl SumTable {
    pub fn new(set: &Weights) -> Result<Self> {
        let (group, w, t) = (&set.group, set.elements.len(), set.t);
        let sums = binomial(BigUint::from(w + t), BigUint::from(t)).to_u128().unwrap_or(u128::MAX);
        // A repeat shows before the table outgrows the group.
        check_table(sums.min(group.order()).saturating_mul(128 + 16 * group.moduli.len() as u128))?;

        let mut table = Self { last_runs: HashMap::from([(group.zero(), 0)]) };
        let mut longest = vec![(group.zero(), 1)];
        for _ in 0..t {
            for (shorter, last_run) in std::mem::take(&mut longest) {
                for run in last_run..=w as u32 {
                    let mut sum = shorter.clone();
                    set.add(&mut sum, run, 1);
                    if let Some(earlier) = table.terms(set, sum.clone()) {
                        let mut later = table.terms(set, shorter).unwrap_or_default();
                        later.push(run);
                        return Err(not_sidon(t, &earlier, &later));
                    }
                    table.last_runs.insert(sum.clone(), run);
                    longest.push((sum, run));
                }
            }
        }
        Ok(table)
    }

    /// The runs, in increasing order, whose elements add up to `sum`.
    fn terms(&self, set: &Weights, mut sum: Vec<u64>) -> Option<Vec<u32>> {
        let mut runs = Vec::new();
        while let run @ 1.. = *self.last_runs.get(&sum)? {
            set.add(&mut sum, run, -1);
            runs.insert(0, run);
        }
        Some(runs)
    }

    /// Tries every choice of the rarer kind of error, and looks up the other kind.
    pub fn repair(
        &self,
        set: &Weights,
        runs: &mut [u32],
        k: usize,
        excess: i64,
        class: &[u64],
    ) -> Option<Repair> {
        let surplus = usize::try_from(excess.unsigned_abs()).ok()?;
        let sign = if excess < 0 { -1 } else { 1 };
        let mut syndrome = set.group.zero();
        set.group.add(&mut syndrome, class, -sign);
        for (run, &length) in runs.iter().enumerate() {
            set.add(&mut syndrome, run as u32, sign * (length as usize / k) as i64);
        }
        // Shortest first, so that the two sides of the first match have no run in common.
        for rare_count in 0..=set.t.checked_sub(surplus)? / 2 {
            let mut rare = vec![0; rare_count];
            loop {
                let mut sum = syndrome.clone();
                rare.iter().for_each(|&run| set.add(&mut sum, run, 1));
                if let Some(mut common) =
                    self.terms(set, sum).filter(|runs| runs.len() <= rare_count + surplus)
                {
                    common.resize(rare_count + surplus, 0);
                    let (gained, lost) = if excess < 0 { (&rare, &common) } else { (&common, &rare) };
                    return Repair::apply(runs, k, gained, lost);
                }
                let Some(place) = rare.iter().rposition(|&run| (run as usize) < set.elements.len()) else {
                    break;
                };
                let next = rare[place] + 1;
                rare[place..].fill(next);
            }
        }
        None
    }
}

fn not_sidon(t: usize, left: &[u32], right: &[u32]) -> Error {
    let written = |runs: &[u32]| match runs {
        [] => "0".to_owned(),
        _ => runs.iter().map(|run| format!("b_{run}")).collect::<Vec<_>>().join(" + "),
    };
    let (left, right) = (written(left), written(right));
    Error::parameter("elements", format!("{left} = {right}, so they are no Sidon set of order {t}"))
}
