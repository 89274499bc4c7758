//! `strandpack plan`.

use std::path::PathBuf;

use clap::Args;

use super::console::Console;
use super::goal_args::GoalArgs;
use super::progress::Bars;
use super::run_args::RunArgs;
use super::strand_args::StrandArgs;
use super::values;
use crate::jobs::output;
use crate::jobs::pack::Measured;
use crate::jobs::plan::choice::recommend;
use crate::jobs::plan::overview::{Advice, Chosen, Prices};
use crate::{Format, Result};

#[derive(Args)]
pub(super) struct PlanArgs {
    /// Files, folders, or - for standard input
    #[arg(required_unless_present = "size", value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// Instead of inputs: a stream of this much incompressible data, as in 19456, 512K or 1.5GB
    #[arg(long, value_name = "BYTES", value_parser = values::size, conflicts_with_all = ["inputs", "split"])]
    size: Option<u64>,
    /// The vendor's price for one base, primers included, in any currency
    #[arg(long, value_name = "P", value_parser = values::price)]
    price: Option<f64>,
    /// The vendor's price for one strand; it adds to --price
    #[arg(long, value_name = "P", value_parser = values::price)]
    price_per_strand: Option<f64>,
    /// Skip the simulation that finds the depth to sequence at
    #[arg(long)]
    no_depth: bool,
    #[command(flatten)]
    goal: GoalArgs,
    #[command(flatten)]
    strands: StrandArgs,
    #[command(flatten)]
    pub(super) run: RunArgs,
    #[command(flatten)]
    console: Console,
}

impl PlanArgs {
    pub(super) fn run(self) -> Result<()> {
        let console = self.console;
        let advice = self.advise()?;
        if !console.json {
            output::print(advice.to_string())?;
        }
        console.warn(&advice.pool.total.warnings);
        console.object(&advice)
    }

    pub(super) fn advise(self) -> Result<Advice> {
        let pool = self.strands.pool.options(&self.inputs, self.console)?;
        let kept = self.strands.kept_arguments();
        let mut options = self.strands.options(Format::default(), self.run.resources());
        let prices = Prices { base: self.price, strand: self.price_per_strand };
        let goal = self.goal.goal(prices)?;
        let _bars = Bars::attach(&mut options.resources, self.console);
        let inputs = match self.size {
            Some(bytes) => Measured::of_size(bytes, &options, &pool)?,
            None => Measured::of_files(&self.inputs, &options, &pool)?,
        };
        let found = goal.map(|goal| recommend(&inputs, &options, &goal)).transpose()?;
        let mut advice =
            Advice::new(&inputs, found.as_ref().map_or(&options, |found| &found.options), prices)?;
        if let Some(found) = &found {
            let names: Vec<String> =
                self.inputs.iter().map(|path| path.to_string_lossy().into_owned()).collect();
            let names = if names.is_empty() { vec!["INPUT".to_owned()] } else { names };
            advice.recommendation = Some(Chosen::new(found, &names, kept));
        } else if !self.no_depth {
            advice.simulate_depths()?;
        }
        Ok(advice)
    }
}
