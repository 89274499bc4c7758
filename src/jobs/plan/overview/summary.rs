//! All the advice on one archive.

use serde::Serialize;

use super::chosen::Chosen;
use super::depth::Depths;
use super::nearby::NearbyLength;
use super::prices::Prices;
use super::read_lengths::ReadLengths;
use crate::jobs::pack::{CompressedPool, FittedOrder, LengthSearch};
use crate::{PackOptions, PoolPlan, Result};

/// What `strandpack plan` tells. Its fields are those of the JSON, and `Display` gives the text.
#[derive(Serialize)]
pub(crate) struct Advice {
    #[serde(flatten)]
    pub(crate) pool: PoolPlan,
    pub(super) cost: Option<f64>,
    pub(super) nearby_lengths: Vec<NearbyLength>,
    pub(super) read_lengths: ReadLengths,
    pub(super) simulated_depth: Option<Depths>,
    pub(crate) recommendation: Option<Chosen>,
    /// The options that give this plan, with their length and parity settled.
    #[serde(skip)]
    options: PackOptions,
}

impl Advice {
    pub(crate) fn new(inputs: &CompressedPool, asked: &PackOptions, prices: Prices) -> Result<Self> {
        let FittedOrder { options, plan: pool } = inputs.fit(asked)?;
        let lengths = LengthSearch::new(inputs, asked, asked.longest_oligo)?;
        let nearby = options.resources.run(|_| Ok(lengths.better_near(&pool.total)))?;
        Ok(Self {
            cost: prices.cost(&pool.total),
            read_lengths: ReadLengths::covering(pool.total.oligo_length),
            pool,
            nearby_lengths: nearby.iter().map(|plan| NearbyLength::new(plan, prices)).collect(),
            simulated_depth: None,
            recommendation: None,
            options,
        })
    }

    pub(crate) fn simulate_depths(&mut self) -> Result<()> {
        self.simulated_depth =
            Some(Depths::simulate(&self.pool.total, &self.pool.sample_options(&self.options))?);
        Ok(())
    }
}
