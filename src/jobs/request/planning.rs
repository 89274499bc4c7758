//! A request to plan.

use std::path::PathBuf;

use super::given::Request;
use super::simulating::{ChannelSource, Preset};
use super::value::{Bytes, FromValue, OrGive, Value};
use crate::jobs::order_files::OrderForm;
use crate::jobs::pack::CompressedPool;
use crate::jobs::plan::choice::recommend;
use crate::jobs::plan::overview::{Advice, Chosen, Prices};
use crate::{Error, Format, OptionName as O, PlanGoal, Result, SimulateOptions};

/// The options that `--for` finds by simulation.
const CHOSEN: [O; 5] = [O::Length, O::Profile, O::Guards, O::Parity, O::Density];
/// The options that say more of the channel of `--for`, and mean nothing without it.
const OF_GOAL: [O; 7] =
    [O::Depth, O::Unevenness, O::Loss, O::ReadLength, O::PairedLength, O::Reversed, O::Margin];
/// The other options that have no place in the `pack` command that `--for` advises.
const OF_PLAN: [O; 9] = [
    O::For,
    O::Size,
    O::Price,
    O::PricePerStrand,
    O::NoDepth,
    O::LongestOligo,
    O::Oligos,
    O::Threads,
    O::Memory,
];

/// What a vendor asks for a base or a strand, in any currency.
struct Price(f64);

impl FromValue for Price {
    fn from_value(value: &Value) -> Result<Self, String> {
        let price = value.parse().filter(|price| (0.0..1e12).contains(price));
        price.map(Self).or_give("a number such as 0.01, with no currency sign")
    }
}

/// What `--for` names.
enum GoalChannel {
    Preset(Preset),
    /// Errors per base, in equal shares of the three kinds.
    Errors(f64),
    Run(ChannelSource),
}

impl FromValue for GoalChannel {
    fn from_value(value: &Value) -> Result<Self, String> {
        let text = value.word().unwrap_or_default();
        let (number, unit) = text.trim().strip_suffix('%').map_or((&*text, 1.0), |percent| (percent, 100.0));
        let rate = number.trim().parse().ok().map(|number: f64| number / unit);
        let errors = rate.filter(|rate| (0.0..=0.5).contains(rate)).map(Self::Errors);
        let run = ChannelSource::from_value(value).ok().filter(|source| match source {
            // A missing file gets the error that names it.
            ChannelSource::File(path) => {
                path.exists() || path.extension().is_some_and(|end| end.eq_ignore_ascii_case("json"))
            }
            ChannelSource::Json(_) => true,
        });
        value.parse().map(Self::Preset).or(errors).or(run.map(Self::Run)).or_give(
            "a channel file, illumina, nanopore, aged, photolithography, or an error rate up to 0.5, as in 0.08 or 8%",
        )
    }
}

impl Request {
    /// What to know before ordering the `inputs`, or else so many bytes as the size says.
    pub(crate) fn plan(&self, inputs: &[PathBuf]) -> Result<Advice> {
        self.exclude(O::Size, &[O::Split])?;
        self.exclude(O::For, &CHOSEN)?;
        let (options, pool) = self.pack_options(OrderForm::plain(Format::default()))?;
        let (prices, goal, skips_depths) = (self.prices()?, self.goal()?, self.is_on(O::NoDepth)?);
        let compressed = match (self.get(O::Size)?, inputs) {
            (Some(Bytes(bytes)), []) => CompressedPool::of_size(bytes, &options, &pool)?,
            (None, [_, ..]) => CompressedPool::of_files(inputs, &options, &pool)?,
            _ => {
                return Err(Error::parameter(
                    "input",
                    format!("give either files and folders, or {}", O::Size),
                ));
            }
        };
        let found = goal.map(|goal| recommend(&compressed, &options, &goal)).transpose()?;
        let mut advice =
            Advice::new(&compressed, found.as_ref().map_or(&options, |found| &found.options), prices)?;
        match &found {
            Some(found) => advice.recommendation = Some(Chosen::new(found, inputs, self.kept_arguments())),
            None if skips_depths => {}
            None => advice.simulate_depths()?,
        }
        Ok(advice)
    }

    fn prices(&self) -> Result<Prices> {
        let price = |option| self.get(option).map(|price| price.map(|Price(price)| price));
        Ok(Prices { base: price(O::Price)?, strand: price(O::PricePerStrand)? })
    }

    /// What the archive must survive, if `--for` was given.
    pub(crate) fn goal(&self) -> Result<Option<PlanGoal>> {
        let strand_cost = self.prices()?.strand_in_bases();
        self.require(&OF_GOAL, O::For)?;
        let mut channel = match self.get(O::For)? {
            None => return Ok(None),
            Some(GoalChannel::Preset(preset)) => preset.options(),
            Some(GoalChannel::Run(source)) => source.options()?,
            Some(GoalChannel::Errors(rate)) => {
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
        // What was given decides how the channel is made real, and then overrides what that has changed.
        self.set_coverage(&mut channel)?;
        let mut goal = PlanGoal { margin: self.get(O::Margin)?, strand_cost, ..PlanGoal::new(channel) };
        if self.has(O::ReadLength) && goal.channel.channel.is_some() {
            goal.channel.reversed = 0.0;
        }
        self.set_coverage(&mut goal.channel)?;
        Ok(Some(goal))
    }

    /// The options of `pack` that were given, and that `--for` does not choose, as words of a command line.
    fn kept_arguments(&self) -> Vec<String> {
        let mut words = Vec::new();
        for (&option, value) in &self.values {
            if OF_GOAL.contains(&option) || OF_PLAN.contains(&option) || value.items().is_empty() {
                continue;
            }
            let flag = option.flag().to_owned();
            match (option, value) {
                (_, &Value::Switch(is_on)) => words.extend(is_on.then_some(flag)),
                (O::Beside, _) => words.extend(
                    value.items().iter().flat_map(|sheet| [Some(flag.clone()), sheet.word()]).flatten(),
                ),
                _ => words.extend([flag].into_iter().chain(value.joined(if option == O::Gc {
                    "-"
                } else {
                    ","
                }))),
            }
        }
        words
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn prices_are_checked() {
        let price = |text: &str| Price::from_value(&Value::Text(text.into())).ok().map(|price| price.0);
        assert_eq!(["1e-3", "-1", "NaN", "inf", "$1"].map(price), [Some(0.001), None, None, None, None]);
    }

    #[test]
    fn the_advised_command_keeps_what_was_given_for_packing() {
        let list = |words: [&str; 2]| Value::List(words.map(|word| Value::Text(word.into())).into());
        let values = [
            (O::For, Value::Number(0.01)),
            (O::Depth, Value::Whole(8)),
            (O::Threads, Value::Whole(1)),
            (O::T, Value::Whole(3)),
            (O::Gc, Value::List(vec![Value::Whole(45), Value::Whole(55)])),
            (O::Avoid, list(["GAATTC", "GGATCC"])),
            (O::Beside, list(["a.csv", "b.csv"])),
            (O::NoCompress, Value::Switch(true)),
            (O::Split, Value::Switch(false)),
        ];
        assert_eq!(
            Request { values: values.into(), ..Request::default() }.kept_arguments().join(" "),
            "-t 3 --gc 45-55 --avoid GAATTC,GGATCC --beside a.csv --beside b.csv --no-compress"
        );
    }
}
