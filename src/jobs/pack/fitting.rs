//! Fitting an order to what a vendor sells: so many oligos, of at most such a length, in pools of such a size.

use super::compressed::CompressedPool;
use super::lengths::LengthSearch;
use super::parity_fit::{FittedOrder, unfilled_chip};
use super::{PackOptions, Profile};
use crate::{Error, OptionName, Result};

impl CompressedPool {
    /// The options with a length and a parity that meet their bounds, and the plan for them.
    pub(crate) fn fit(&self, asked: &PackOptions) -> Result<FittedOrder> {
        asked.validate()?;
        let FittedOrder { options, plan } = match asked.longest_oligo {
            Some(_) => {
                asked.resources.run(|_| LengthSearch::new(self, asked, asked.longest_oligo)?.best())?
            }
            None => {
                self.at_length(asked, asked.length).map_err(|error| self.with_denser_length(error, asked))?
            }
        };
        let options = PackOptions { pool_size: asked.pool_size_for(plan.total.strands), ..options };
        let mut plan = if options.pool_size.is_some() { self.plan(&options)? } else { plan };
        plan.total.warnings.extend(unfilled_chip(asked, plan.total.strands));
        Ok(FittedOrder { options, plan })
    }

    /// Where a density is out of reach, the error gets the nearest length that reaches it.
    fn with_denser_length(&self, mut error: Error, asked: &PackOptions) -> Error {
        let Error::Parameter { option: Some(OptionName::Density), reason, .. } = &mut error else {
            return error;
        };
        let nearest = |options: &PackOptions| {
            let length =
                asked.resources.run(|_| Ok(LengthSearch::new(self, options, None)?.nearest_possible()));
            Some(OptionName::Length.with(length.ok()??))
        };
        let dense = PackOptions { profile: Profile::Dense, ..asked.clone() };
        if let Some(length) = nearest(asked) {
            *reason += &format!("; the nearest length that reaches it is {length}");
        } else if let Some(length) = (asked.profile != Profile::Dense).then(|| nearest(&dense)).flatten() {
            *reason += &format!(
                "; the nearest that reaches it is {length} {}",
                OptionName::Profile.with_word(Profile::Dense)
            );
        }
        error
    }
}
