//! What an archive must survive, and the options that are found for that.

use crate::{Error, PackOptions, PoolPlan, Result, SimulateOptions};

const USUAL_MARGIN: f64 = 0.1;

/// What [`plan_for`](crate::plan_for) chooses options for. Start from [`PlanGoal::new`] and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PlanGoal {
    /// How the pool will be made, stored and read. Its seed decides the simulations.
    pub channel: SimulateOptions,
    /// The longest oligo that can be ordered, primers included. `None` is that of the options' own length.
    pub longest_oligo: Option<usize>,
    /// The archive must survive error rates that are higher by this share, and then the loss of this share more
    /// strands. `None` is 0.1, or no margin if the options as given survive and cost less.
    pub margin: Option<f64>,
    /// What a strand costs besides its bases, in bases.
    pub strand_cost: f64,
}

/// The cheapest archive that was found to survive a channel.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Recommendation {
    /// What to pack with.
    pub options: PackOptions,
    /// What that gives.
    pub plan: PoolPlan,
    /// The margin that it has; see [`PlanGoal::margin`].
    pub margin: f64,
    /// The share of strands that the last simulation lost, at error rates that include the margin. A wrong strand
    /// counts one and a half times.
    pub simulated_loss: f64,
    /// The strands in that simulation.
    pub simulated_strands: u64,
}

impl PlanGoal {
    /// With the usual margin, and no cost but that of the bases.
    pub fn new(channel: SimulateOptions) -> Self {
        Self { channel, longest_oligo: None, margin: None, strand_cost: 0.0 }
    }

    pub(super) fn validate(&self) -> Result<()> {
        if !(0.0..=1.0).contains(&self.margin()) {
            return Err(Error::parameter("--margin", "give a share from 0 to 1, such as 0.2"));
        }
        if !(0.0..f64::INFINITY).contains(&self.strand_cost) {
            return Err(Error::parameter("strand_cost", "give a number of bases, from 0"));
        }
        self.channel.validate()
    }

    pub(super) fn margin(&self) -> f64 {
        self.margin.unwrap_or(USUAL_MARGIN)
    }

    /// The channel with the margin on its rates.
    pub(super) fn harder_channel(&self) -> SimulateOptions {
        let mut channel = self.channel.clone();
        let SimulateOptions { substitution, insertion, deletion, breakage, duplication_rate, .. } =
            &mut channel;
        for rate in [substitution, insertion, deletion, breakage, duplication_rate] {
            *rate = (*rate * (1.0 + self.margin())).min(rate.max(0.3));
        }
        channel
    }
}
