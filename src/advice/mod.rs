//! What to know before ordering: an archive's plan, its cost, better lengths and the depth to sequence at.

mod depth;
mod lengths;
mod read_lengths;
mod text;

use serde::Serialize;

use crate::pack::Measured;
use crate::{PackOptions, Plan, PoolPlan, Result};
use depth::Depths;
use lengths::NearbyLength;
use read_lengths::ReadLengths;
pub(crate) use text::short_form;

/// A vendor's prices, in any currency.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Prices {
    pub(crate) base: Option<f64>,
    pub(crate) strand: Option<f64>,
}

impl Prices {
    /// `None` if no price is known.
    fn cost(self, plan: &Plan) -> Option<f64> {
        let parts = [(self.base, plan.bases), (self.strand, plan.strands)];
        parts.into_iter().filter_map(|(price, number)| Some(price? * number as f64)).reduce(|a, b| a + b)
    }
}

/// Also the JSON object of `strandpack plan`. `Display` gives its text.
#[derive(Serialize)]
pub(crate) struct Advice {
    #[serde(flatten)]
    pub(crate) pool: PoolPlan,
    cost: Option<f64>,
    nearby_lengths: Vec<NearbyLength>,
    read_lengths: ReadLengths,
    simulated_depth: Option<Depths>,
}

impl Advice {
    pub(crate) fn new(inputs: &Measured, options: &PackOptions, prices: Prices) -> Result<Self> {
        let pool = inputs.plan(options)?;
        let nearby_lengths =
            options.resources.run(|_| Ok(lengths::nearby(inputs, options, &pool.total, prices)))?;
        Ok(Self {
            cost: prices.cost(&pool.total),
            read_lengths: ReadLengths::covering(pool.total.oligo_length),
            pool,
            nearby_lengths,
            simulated_depth: None,
        })
    }

    pub(crate) fn simulate_depths(&mut self, options: &PackOptions) -> Result<()> {
        let primers = self.pool.archives.first().and_then(|archive| archive.primers.clone());
        self.simulated_depth =
            Some(Depths::simulate(&self.pool.total, &PackOptions { primers, ..options.clone() })?);
        Ok(())
    }
}
