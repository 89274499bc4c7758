//! The options of `plan --for`: the channel that the archive must survive.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::builder::{OsStringValueParser, TypedValueParser};
use clap::{Args, ValueEnum};

use super::simulate::Preset;
use crate::jobs::plan::overview::Prices;
use crate::{Channel, PlanGoal, Result, SimulateOptions};

#[derive(Args)]
#[command(next_help_heading = "Choosing the options")]
pub(super) struct GoalArgs {
    /// Find the cheapest length, profile, guards and parity for the file that measure wrote; for illumina, nanopore,
    /// aged or photolithography; or for an error rate such as 0.08 or 8%, in equal shares of the three kinds
    #[arg(long = "for", value_name = "CHANNEL", value_parser = OsStringValueParser::new().try_map(target))]
    #[arg(conflicts_with_all = ["length", "profile", "guards", "parity", "density"])]
    channel: Option<Target>,
    /// Mean reads, or pairs, of a strand [default: the run's or the preset's, or 10]
    #[arg(long, value_name = "D", requires = "channel")]
    depth: Option<f64>,
    /// The sigma of a log-normal spread of depth; 0 gives every strand the same, and loses none [default: a real pool's]
    #[arg(long, value_name = "SIGMA", requires = "channel")]
    unevenness: Option<f64>,
    /// The share of strands that get no read, whatever the depth [default: 0.04, or the run's]
    #[arg(long, value_name = "SHARE", requires = "channel")]
    loss: Option<f64>,
    /// The bases of a single read
    #[arg(long, value_name = "N", requires = "channel")]
    read_length: Option<usize>,
    /// The bases of each mate of a pair
    #[arg(long, value_name = "N", requires = "channel", conflicts_with = "read_length")]
    paired_length: Option<usize>,
    /// The share of reads that are of the opposite strand [default: 0 with --read-length, as for an amplicon]
    #[arg(long, value_name = "SHARE", requires = "channel")]
    reversed: Option<f64>,
    /// Survive error rates, and lost strands, that are higher by this share [default: 0.1]
    #[arg(long, value_name = "SHARE", requires = "channel")]
    margin: Option<f64>,
}

#[derive(Clone)]
enum Target {
    Preset(Preset),
    Errors(f64),
    File(PathBuf),
}

fn target(argument: OsString) -> Result<Target, &'static str> {
    let text = argument.to_str().unwrap_or_default();
    let (number, unit) = text.trim().strip_suffix('%').map_or((text, 1.0), |percent| (percent, 100.0));
    let rate = number
        .trim()
        .parse::<f64>()
        .ok()
        .map(|number| number / unit)
        .filter(|rate| (0.0..=0.5).contains(rate));
    let path = Path::new(&argument);
    // A missing file gets the error that names it.
    let is_file = path.exists() || path.extension().is_some_and(|end| end.eq_ignore_ascii_case("json"));
    let named = Preset::from_str(text, true).ok().map(Target::Preset).or(rate.map(Target::Errors));
    named.or(is_file.then(|| Target::File(path.to_owned()))).ok_or(
        "give a channel file, illumina, nanopore, aged, photolithography, or an error rate up to 0.5, as in 0.08 or 8%",
    )
}

impl GoalArgs {
    pub(super) fn goal(&self, prices: Prices) -> Result<Option<PlanGoal>> {
        let base = match &self.channel {
            None => return Ok(None),
            Some(Target::Preset(preset)) => preset.options(),
            Some(Target::File(path)) => SimulateOptions::measured(Channel::read(path)?),
            Some(Target::Errors(rate)) => {
                let [substitution, insertion, deletion] = [rate / 3.0; 3];
                let unevenness = SimulateOptions::illumina().unevenness;
                SimulateOptions {
                    substitution,
                    insertion,
                    deletion,
                    unevenness,
                    ..SimulateOptions::default()
                }
            }
        };
        let is_one_sided = self.read_length.is_some() && base.channel.is_some();
        let PlanGoal { channel: real, .. } = PlanGoal::new(SimulateOptions {
            unevenness: self.unevenness.unwrap_or(base.unevenness),
            paired_length: self.paired_length.or(base.paired_length).filter(|_| self.read_length.is_none()),
            read_length: self.read_length.or(base.read_length).filter(|_| self.paired_length.is_none()),
            ..base
        });
        let channel = SimulateOptions {
            depth: self.depth.unwrap_or(real.depth),
            unevenness: self.unevenness.unwrap_or(real.unevenness),
            loss: self.loss.unwrap_or(real.loss),
            reversed: self.reversed.unwrap_or(if is_one_sided { 0.0 } else { real.reversed }),
            ..real
        };
        Ok(Some(PlanGoal {
            channel,
            longest_oligo: None,
            margin: self.margin,
            strand_cost: prices.strand_in_bases(),
        }))
    }
}
