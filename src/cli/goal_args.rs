//! The options of `plan --for`: the channel that the archive must survive.

use clap::{Args, ValueEnum};

use super::simulate::Preset;
use crate::advice::Prices;
use crate::{PlanGoal, SimulateOptions};

#[derive(Args)]
#[command(next_help_heading = "Choosing the options")]
pub(super) struct GoalArgs {
    /// Find the cheapest length, profile, guards and parity for illumina, nanopore, aged, photolithography,
    /// or an error rate such as 0.08 or 8%, in equal shares of the three kinds
    #[arg(long = "for", value_name = "CHANNEL", value_parser = channel)]
    #[arg(conflicts_with_all = ["length", "profile", "guards", "parity", "density"])]
    channel: Option<Channel>,
    /// Mean reads, or pairs, of a strand [default: the preset's, or 10]
    #[arg(long, value_name = "D", requires = "channel")]
    depth: Option<f64>,
    /// The sigma of a log-normal spread of depth [default: the preset's, or 0]
    #[arg(long, value_name = "SIGMA", requires = "channel")]
    unevenness: Option<f64>,
    /// The share of strands that get no read
    #[arg(long, value_name = "SHARE", requires = "channel")]
    loss: Option<f64>,
    /// The bases of a single read
    #[arg(long, value_name = "N", requires = "channel")]
    read_length: Option<usize>,
    /// The bases of each mate of a pair
    #[arg(long, value_name = "N", requires = "channel", conflicts_with = "read_length")]
    paired_length: Option<usize>,
    /// The longest oligo that you can order, primers included [default: 150 and the primers]
    #[arg(long, value_name = "N", requires = "channel")]
    longest_oligo: Option<usize>,
    /// Survive error rates, and lost strands, that are higher by this share [default: 0.1]
    #[arg(long, value_name = "SHARE", requires = "channel")]
    margin: Option<f64>,
}

#[derive(Clone, Copy)]
enum Channel {
    Preset(Preset),
    Errors(f64),
}

fn channel(text: &str) -> Result<Channel, &'static str> {
    let (number, unit) = text.trim().strip_suffix('%').map_or((text, 1.0), |percent| (percent, 100.0));
    let rate = number
        .trim()
        .parse::<f64>()
        .ok()
        .map(|number| number / unit)
        .filter(|rate| (0.0..=0.5).contains(rate));
    (Preset::from_str(text, true).ok().map(Channel::Preset).or(rate.map(Channel::Errors))).ok_or(
        "give illumina, nanopore, aged, photolithography, or an error rate up to 0.5, as in 0.08 or 8%",
    )
}

impl GoalArgs {
    pub(super) fn goal(&self, prices: Prices) -> Option<PlanGoal> {
        let base = match self.channel? {
            Channel::Preset(preset) => preset.options(),
            Channel::Errors(rate) => {
                let [substitution, insertion, deletion] = [rate / 3.0; 3];
                SimulateOptions { substitution, insertion, deletion, ..SimulateOptions::default() }
            }
        };
        let channel = SimulateOptions {
            depth: self.depth.unwrap_or(base.depth),
            unevenness: self.unevenness.unwrap_or(base.unevenness),
            loss: self.loss.unwrap_or(base.loss),
            paired_length: self.paired_length.or(base.paired_length).filter(|_| self.read_length.is_none()),
            read_length: self.read_length,
            ..base
        };
        let (longest_oligo, margin) = (self.longest_oligo, self.margin);
        Some(PlanGoal { channel, longest_oligo, margin, strand_cost: prices.strand_in_bases() })
    }
}
