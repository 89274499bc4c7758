//! What to know before ordering: an archive's plan, its cost, better lengths and the depth to sequence at.

mod depth;
mod lengths;
mod text;

use serde::Serialize;

use crate::{PackOptions, Plan, Result};
use depth::Depths;
use lengths::NearbyLength;
pub(crate) use text::short_form;

/// Plans the user's data under any options.
type Planner<'a> = dyn Fn(&PackOptions) -> Result<Plan> + Sync + 'a;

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
    pub(crate) plan: Plan,
    cost: Option<f64>,
    nearby_lengths: Vec<NearbyLength>,
    simulated_depth: Option<Depths>,
}

impl Advice {
    pub(crate) fn new(planner: &Planner<'_>, options: &PackOptions, prices: Prices) -> Result<Self> {
        let plan = planner(options)?;
        let nearby_lengths =
            options.resources.run(|_| Ok(lengths::nearby(planner, options, &plan, prices)))?;
        Ok(Self { cost: prices.cost(&plan), plan, nearby_lengths, simulated_depth: None })
    }

    pub(crate) fn simulate_depths(&mut self, options: &PackOptions) -> Result<()> {
        self.simulated_depth = Some(Depths::simulate(&self.plan, options)?);
        Ok(())
    }
}
