//! An order at one length: with the parity that was asked for, or with as much as fills a chip.

use super::compressed::CompressedPool;
use super::options::{LEAST_PARITY, MAX_PARITY_RATIO};
use super::{PackOptions, PoolPlan};
use crate::jobs::report::figures::count;
use crate::{Error, OptionName, Result};

/// Halvings in the search for a parity ratio. They leave it open by a few parts in 100,000.
const HALVINGS: usize = 18;
/// A chip counts as filled from this share on. Rounding alone leaves less empty.
const FILLED: f64 = 0.99;

/// Options whose length and parity are settled, and the plan that they give.
pub(crate) struct FittedOrder {
    pub(crate) options: PackOptions,
    pub(crate) plan: PoolPlan,
}

impl CompressedPool {
    pub(super) fn at_length(&self, asked: &PackOptions, length: usize) -> Result<FittedOrder> {
        let (options, mut screenings) = (PackOptions { length, ..asked.unbounded() }, self.pool.screenings());
        let mut with = |parity: f64| {
            let options = PackOptions { parity, ..options.clone() };
            self.plan_with(&options, &mut screenings).map(|plan| FittedOrder { options, plan })
        };
        let Some(oligos) = asked.oligos else { return with(asked.parity) };
        // With next to no parity, strands get more guards, and so may be more.
        let fits = |fit: &FittedOrder| fit.plan.total.strands <= oligos;
        let (mut best, mut too_much) = match with(LEAST_PARITY)? {
            fit if fits(&fit) => (fit, MAX_PARITY_RATIO),
            some => match with(0.0)? {
                fit if fits(&fit) => (fit, LEAST_PARITY),
                none => {
                    return Err(too_few_oligos(some.plan.total.strands.min(none.plan.total.strands), length));
                }
            },
        };
        for _ in 0..HALVINGS {
            let middle = ((1.0 + best.options.parity) * (1.0 + too_much)).sqrt() - 1.0;
            match with(middle).ok().filter(fits) {
                Some(fit) => best = fit,
                None => too_much = middle,
            }
        }
        Ok(best)
    }
}

/// A warning if the order leaves more of a chip empty than rounding does.
pub(super) fn unfilled_chip(asked: &PackOptions, strands: u64) -> Option<String> {
    let oligos = asked.oligos.filter(|&oligos| (strands as f64) < FILLED * oligos as f64)?;
    Some(format!(
        "the order fills only {} of the {} oligos, as its parity is one ratio for all blocks, of at most \
         {MAX_PARITY_RATIO} to 1; order a smaller chip, or pack more on this one",
        count(strands),
        count(oligos)
    ))
}

fn too_few_oligos(needed: u64, length: usize) -> Error {
    let reason = format!(
        "with next to no parity, this input takes {} strands of {length} nt; order more, or longer ones, or choose a \
         denser {}",
        count(needed),
        OptionName::Profile
    );
    Error::option(OptionName::Oligos, reason)
}
