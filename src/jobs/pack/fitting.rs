//! Fitting an order to what a vendor sells: so many oligos, of at most such a length.

use rayon::prelude::*;

use super::measured::Measured;
use super::options::{LEAST_PARITY, MAX_PARITY_RATIO};
use super::{PackOptions, PoolPlan, Profile};
use crate::format::strand::{MAX_LENGTH, MIN_LENGTH};
use crate::jobs::report::figures::count;
use crate::{Error, OptionName, Result};

/// Lengths that are tried at once. The payload grows in a step about every nine bases, and these hold two.
const TRIED_LENGTHS: usize = 20;
/// Halvings in the search for a parity ratio. They leave it open by a few parts in 100,000.
const HALVINGS: usize = 18;
/// A length that reaches a density is sought so far from the one that was given. Vendors make none much longer.
const FARTHEST_LENGTH: usize = 150;
/// A chip counts as filled from this share on.
const FILLED: f64 = 0.99;

type Fit = (PackOptions, PoolPlan);

impl Measured {
    /// The options with a length and a parity that meet their bounds, and the plan for them.
    pub(crate) fn fit(&self, asked: &PackOptions) -> Result<Fit> {
        asked.validate()?;
        let (options, plan) = match asked.longest_oligo {
            Some(longest) => asked.resources.run(|_| self.at_best_length(asked, longest))?,
            None => {
                self.at_length(asked, asked.length).map_err(|error| self.with_denser_length(error, asked))?
            }
        };
        let options = PackOptions { pool_size: asked.pool_size_for(plan.total.strands), ..options };
        let mut plan = if options.pool_size.is_some() { self.plan(&options)? } else { plan };
        plan.total.warnings.extend(unfilled_chip(asked, plan.total.strands));
        Ok((options, plan))
    }

    /// The longest strand that leaves room for its primers in an oligo of `longest` bases.
    pub(crate) fn room_in(&self, longest: usize) -> Result<usize> {
        let shortest = MIN_LENGTH + self.pool.primer_bases();
        let reason =
            || format!("give {shortest} or more, for a strand of {MIN_LENGTH} bases and its primers");
        let spare =
            longest.checked_sub(shortest).ok_or_else(|| Error::option(OptionName::LongestOligo, reason()))?;
        Ok(spare.min(MAX_LENGTH - MIN_LENGTH) + MIN_LENGTH)
    }

    pub(crate) fn at_length(&self, asked: &PackOptions, length: usize) -> Result<Fit> {
        let (options, mut screenings) = (PackOptions { length, ..asked.unbounded() }, self.pool.screenings());
        let mut with = |parity: f64| {
            let options = PackOptions { parity, ..options.clone() };
            self.plan_with(&options, &mut screenings).map(|plan| (options, plan))
        };
        let Some(oligos) = asked.oligos else { return with(asked.parity) };
        // With next to no parity, strands get more guards, and so may be more.
        let fits = |fit: &Fit| fit.1.total.strands <= oligos;
        let (mut best, mut too_much) = match with(LEAST_PARITY)? {
            fit if fits(&fit) => (fit, MAX_PARITY_RATIO),
            some => match with(0.0)? {
                fit if fits(&fit) => (fit, LEAST_PARITY),
                none => return Err(too_few_oligos(some.1.total.strands.min(none.1.total.strands), length)),
            },
        };
        for _ in 0..HALVINGS {
            let middle = ((1.0 + best.0.parity) * (1.0 + too_much)).sqrt() - 1.0;
            match with(middle).ok().filter(fits) {
                Some(fit) => best = fit,
                None => too_much = middle,
            }
        }
        Ok(best)
    }

    /// The best is the one with the fewest bases; where their number is set, the one that survives the most loss.
    /// Shorter strands waste more on their index, but a tiny archive has a least number of them.
    fn at_best_length(&self, asked: &PackOptions, longest: usize) -> Result<Fit> {
        let merit =
            |(_, PoolPlan { total, .. }): &Fit| match asked.oligos.is_some() || asked.density.is_some() {
                true => (total.safe_loss.to_bits() as i64, total.guards),
                false => (-(total.bases as i64), total.guards),
            };
        let (lengths, mut best) =
            ((MIN_LENGTH..=self.room_in(longest)?).rev().collect::<Vec<_>>(), None::<Fit>);
        for tried in lengths.chunks(TRIED_LENGTHS) {
            let fits: Vec<Fit> =
                tried.par_iter().filter_map(|&length| self.at_length(asked, length).ok()).collect();
            match fits.into_iter().max_by_key(merit) {
                Some(fit) if best.as_ref().is_none_or(|best| merit(&fit) > merit(best)) => best = Some(fit),
                _ => break,
            }
        }
        best.map_or_else(|| self.at_length(asked, lengths[0]), Ok)
    }

    /// Where a density is out of reach, the error gets the nearest length that reaches it.
    fn with_denser_length(&self, mut error: Error, asked: &PackOptions) -> Error {
        let Error::Parameter { option: Some(OptionName::Density), reason, .. } = &mut error else {
            return error;
        };
        let nearest = |options: &PackOptions| {
            let around = (0..=FARTHEST_LENGTH)
                .flat_map(|away| [asked.length.saturating_sub(away), asked.length + away]);
            let lengths: Vec<usize> = around.collect();
            let reaches = |length: &&usize| self.at_length(options, **length).is_ok();
            let find =
                |_: &_| Ok(lengths.chunks(8).find_map(|some| some.par_iter().find_first(reaches).copied()));
            asked.resources.run(find).ok().flatten()
        };
        let dense = PackOptions { profile: Profile::Dense, ..asked.clone() };
        if let Some(length) = nearest(asked) {
            *reason +=
                &format!("; the nearest length that reaches it is {}", OptionName::Length.with(length));
        } else if let Some(length) = (asked.profile != Profile::Dense).then(|| nearest(&dense)).flatten() {
            *reason += &format!(
                "; the nearest that reaches it is {} {}",
                OptionName::Length.with(length),
                OptionName::Profile.with_word(Profile::Dense)
            );
        }
        error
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
