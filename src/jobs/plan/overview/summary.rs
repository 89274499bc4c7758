//! All the advice on one archive.

use serde::Serialize;

use super::chosen::Chosen;
use super::depth::Depths;
use super::lengths::{self, NearbyLength};
use super::prices::Prices;
use super::read_lengths::ReadLengths;
use crate::jobs::pack::Measured;
use crate::{PackOptions, PoolPlan, Result};

/// Also the JSON object of `strandpack plan`. `Display` gives its text.
#[derive(Serialize)]
pub(crate) struct Advice {
    #[serde(flatten)]
    pub(crate) pool: PoolPlan,
    pub(super) cost: Option<f64>,
    pub(super) nearby_lengths: Vec<NearbyLength>,
    pub(super) read_lengths: ReadLengths,
    pub(super) simulated_depth: Option<Depths>,
    pub(crate) recommendation: Option<Chosen>,
    /// With their length and parity.
    #[serde(skip)]
    options: PackOptions,
}

impl Advice {
    pub(crate) fn new(inputs: &Measured, asked: &PackOptions, prices: Prices) -> Result<Self> {
        let (options, pool) = inputs.fit(asked)?;
        let nearby_lengths =
            options.resources.run(|_| Ok(lengths::nearby(inputs, asked, &pool.total, prices)))?;
        Ok(Self {
            cost: prices.cost(&pool.total),
            read_lengths: ReadLengths::covering(pool.total.oligo_length),
            pool,
            nearby_lengths,
            simulated_depth: None,
            recommendation: None,
            options,
        })
    }

    pub(crate) fn simulate_depths(&mut self) -> Result<()> {
        let primers = self.pool.archives.first().and_then(|archive| archive.primers.clone());
        self.simulated_depth =
            Some(Depths::simulate(&self.pool.total, &PackOptions { primers, ..self.options.unbounded() })?);
        Ok(())
    }
}
