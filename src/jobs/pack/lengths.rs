//! The search among strand lengths: which may be tried, what each gives, and which is better.
//!
//! A payload grows in steps, so the best length is seldom the longest. `--longest-oligo`, the nearby lengths of `plan`,
//! the advice after a density that is out of reach, and `plan --for` all search here.

use rayon::prelude::*;

use super::PackOptions;
use super::compressed::CompressedPool;
use super::parity_fit::FittedOrder;
use super::plan::Plan;
use crate::format::strand::{MAX_LENGTH, MIN_LENGTH};
use crate::{Error, OptionName, Result};

/// The payload grows by two bytes about every nine bases, so this many lengths hold one such step.
const STEP_BASES: usize = 10;
/// A nearby length must carry this many times the data a base. A smaller saving is not worth a change.
#[cfg(feature = "cli")]
const LEAST_GAIN: f64 = 1.005;
/// A length that can be packed is sought so far from the one that was given. Vendors make none much longer.
const FARTHEST_BASES: usize = 150;

/// The lengths at which some inputs can be packed with some options.
pub(crate) struct LengthSearch<'a> {
    inputs: &'a CompressedPool,
    asked: &'a PackOptions,
    /// The longest strand that leaves room for its primers in the longest oligo.
    pub(crate) longest: usize,
}

impl<'a> LengthSearch<'a> {
    /// With no `longest_oligo`, a strand may be as long as the format allows.
    pub(crate) fn new(
        inputs: &'a CompressedPool,
        asked: &'a PackOptions,
        longest_oligo: Option<usize>,
    ) -> Result<Self> {
        let primer_bases = inputs.pool.primer_bases();
        let longest =
            longest_oligo.map_or(MAX_LENGTH, |oligo| oligo.saturating_sub(primer_bases).min(MAX_LENGTH));
        if longest < MIN_LENGTH {
            let reason = format!(
                "give {} or more, for a strand of {MIN_LENGTH} bases and its primers",
                MIN_LENGTH + primer_bases
            );
            return Err(Error::option(OptionName::LongestOligo, reason));
        }
        Ok(Self { inputs, asked, longest })
    }

    /// The length of the highest merit, and of those the one with the most guards. Shorter strands waste more on their
    /// index, but a tiny archive has a least number of strands, so the search goes down for as long as that pays.
    pub(super) fn best(&self) -> Result<FittedOrder> {
        let rank = |fit: &FittedOrder| (self.merit(&fit.plan.total), fit.plan.total.guards);
        let (at_once, mut best) = (2 * STEP_BASES, None::<FittedOrder>);
        descend(
            self.longest,
            |length| length - at_once,
            0,
            |length| {
                let leader = self.fits((length + 1 - at_once..=length).rev()).into_iter().max_by_key(rank);
                let better = leader.filter(|fit| best.as_ref().is_none_or(|best| rank(fit) > rank(best)));
                Ok(better.map(|fit| best = Some(fit)).is_some())
            },
        )?;
        // If no length can be packed, the longest gives the reason.
        best.map_or_else(|| self.inputs.at_length(self.asked, self.longest), Ok)
    }

    /// For each payload within a step of the `chosen` one, its shortest strand, if that is a better buy.
    #[cfg(feature = "cli")]
    pub(crate) fn better_near(&self, chosen: &Plan) -> Vec<Plan> {
        let bytes_per_base = |plan: &Plan| plan.payload_bytes as f64 / plan.oligo_length as f64;
        let is_better = |plan: &Plan| {
            self.merit(plan) > self.merit(chosen)
                && bytes_per_base(plan) > LEAST_GAIN * bytes_per_base(chosen)
                && plan.warnings.len() <= chosen.warnings.len()
        };
        let fits = self.fits(chosen.length - STEP_BASES..=chosen.length + STEP_BASES);
        let mut plans: Vec<Plan> = fits.into_iter().map(|fit| fit.plan.total).filter(is_better).collect();
        plans.sort_by_key(|plan| (plan.payload_bytes, plan.length));
        plans.dedup_by_key(|plan| plan.payload_bytes);
        plans
    }

    /// The length nearest to the one that was asked for at which the options can be met; of two, the shorter.
    pub(super) fn nearest_possible(&self) -> Option<usize> {
        let asked = self.asked.length;
        let outwards: Vec<usize> =
            (0..=FARTHEST_BASES).flat_map(|away| [asked.saturating_sub(away), asked + away]).collect();
        outwards
            .chunks(STEP_BASES)
            .find_map(|some| Some(self.fits(some.iter().copied()).first()?.options.length))
    }

    /// Plans these lengths on all threads, and keeps their order. Those that cannot be packed are left out.
    fn fits(&self, lengths: impl Iterator<Item = usize>) -> Vec<FittedOrder> {
        let allowed: Vec<usize> =
            lengths.filter(|length| (MIN_LENGTH..=self.longest).contains(length)).collect();
        allowed.into_par_iter().filter_map(|length| self.inputs.at_length(self.asked, length).ok()).collect()
    }

    /// Higher for fewer bases. A density or a chip fixes the size of the order, and what is saved then becomes parity:
    /// so there it is higher for surviving more loss.
    fn merit(&self, plan: &Plan) -> i64 {
        match self.asked.oligos.is_some() || self.asked.density.is_some() {
            // Floats that are not negative are in the order of their bits.
            true => plan.safe_loss.to_bits() as i64,
            false => -(plan.bases as i64),
        }
    }
}

/// Goes from the `first` length to ever `shorter` ones, down to the shortest strand. `pays` tries each, and says whether
/// it was better than those before. The search ends when more than `patience` lengths were not.
pub(crate) fn descend(
    first: usize,
    shorter: impl Fn(usize) -> usize,
    patience: usize,
    mut pays: impl FnMut(usize) -> Result<bool>,
) -> Result<()> {
    let (mut length, mut setbacks) = (first, 0);
    loop {
        setbacks += usize::from(!pays(length)?);
        if setbacks > patience || length <= MIN_LENGTH {
            return Ok(());
        }
        length = shorter(length).max(MIN_LENGTH);
    }
}
