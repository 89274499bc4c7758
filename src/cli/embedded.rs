//! The command's options for the Python package, which so has the same names, defaults and checks.

use std::ffi::OsString;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use clap::error::{ContextKind, ErrorKind};
use clap::{Args, Command, FromArgMatches};

use super::console::Console;
use super::measure::MeasuringArgs;
use super::pack::PackArgs;
use super::plan::PlanArgs;
use super::repair::{Prepared, RepairingArgs};
use super::run_args::RunArgs;
use super::simulate::{ModelArgs, OUTPUT_NAME};
use super::strand_args::StrandArgs;
use crate::jobs::order_files::Form;
use crate::jobs::output::Output;
use crate::jobs::plan::overview::Advice;
use crate::{
    Effort, Error, Format, MeasureOptions, PackOptions, PoolOptions, PoolPlan, RepairOptions, Result,
    SimulateOptions, UnpackOptions,
};

const QUIET: Console = Console { quiet: true, json: false, stdout_has_data: false };

/// Arguments as a command line has them, and the flag that stops the work that they start.
pub(crate) struct Arguments {
    pub(crate) words: Vec<OsString>,
    pub(crate) is_interrupted: Arc<AtomicBool>,
}

#[derive(Args)]
struct Packing {
    #[command(flatten)]
    strands: StrandArgs,
    #[command(flatten)]
    run: RunArgs,
}

#[derive(Args)]
struct Unpacking {
    #[arg(long)]
    archive: Option<String>,
    #[arg(long)]
    all: bool,
    #[arg(long)]
    thorough: bool,
    #[arg(long)]
    list_strands: bool,
    #[arg(long, default_value_t, value_parser = super::values::parsed::<Effort>)]
    effort: Effort,
    #[command(flatten)]
    run: RunArgs,
}

impl Arguments {
    pub(crate) fn pack_options(&self) -> Result<(PackOptions, PoolOptions)> {
        let Packing { strands, mut run } = self.parse()?;
        run.is_interrupted = Arc::clone(&self.is_interrupted);
        let pool = strands.pool.options(&[], QUIET)?;
        Ok((strands.options(Format::Txt, run.resources()), pool))
    }

    pub(crate) fn unpack_options(&self) -> Result<UnpackOptions> {
        let Unpacking { archive, all, thorough, list_strands, effort, mut run } = self.parse()?;
        run.is_interrupted = Arc::clone(&self.is_interrupted);
        Ok(UnpackOptions {
            archive,
            all,
            thorough,
            list_strands,
            effort,
            resources: run.resources(),
            ..UnpackOptions::default()
        })
    }

    pub(crate) fn simulate_options(&self) -> Result<SimulateOptions> {
        self.parse().and_then(ModelArgs::options)
    }

    /// Lets `simulate` write the reads into the file `output`, by the rules of `strandpack simulate`.
    pub(crate) fn write_reads<T>(
        output: &Path,
        force: bool,
        inputs: &[PathBuf],
        simulate: impl FnOnce(&mut (dyn Write + Send)) -> Result<T>,
    ) -> Result<T> {
        Output::create(output, force, inputs)?.fill(OUTPUT_NAME, simulate)
    }

    pub(crate) fn measure_options(&self) -> Result<MeasureOptions> {
        let mut arguments: MeasuringArgs = self.parse()?;
        arguments.run.is_interrupted = Arc::clone(&self.is_interrupted);
        Ok(arguments.options())
    }

    /// For a list of strands.
    pub(crate) fn repair_options(&self) -> Result<RepairOptions> {
        Ok(self.repairing()?.options(Form::LINES))
    }

    pub(crate) fn prepare_repair(&self, output: &Path, reads: &[PathBuf]) -> Result<Prepared> {
        self.repairing()?.prepare(output, reads)
    }

    fn repairing(&self) -> Result<RepairingArgs> {
        let mut arguments: RepairingArgs = self.parse()?;
        arguments.run.is_interrupted = Arc::clone(&self.is_interrupted);
        Ok(arguments)
    }

    /// Does what `strandpack pack` does. Also returns the name of what was written.
    pub(crate) fn pack(&self) -> Result<(PoolPlan, String)> {
        let mut arguments: PackArgs = self.parse()?;
        arguments.run.is_interrupted = Arc::clone(&self.is_interrupted);
        arguments.pack().map(|(packed, name, _)| (packed, name))
    }

    pub(crate) fn plan(&self) -> Result<Advice> {
        let mut arguments: PlanArgs = self.parse()?;
        arguments.run.is_interrupted = Arc::clone(&self.is_interrupted);
        arguments.advise()
    }

    fn parse<T: Args + FromArgMatches>(&self) -> Result<T> {
        let command = T::augment_args(Command::new("").no_binary_name(true).disable_help_flag(true));
        command
            .try_get_matches_from(&self.words)
            .and_then(|matches| T::from_arg_matches(&matches))
            .map_err(explained)
    }
}

/// In one line, without the usage text.
fn explained(error: clap::Error) -> Error {
    // An argument is shown as its flag and then the name of its value.
    let flag = |kind| {
        error
            .get(kind)
            .map(|shown| shown.to_string().split([' ', '[', '=']).next().unwrap_or_default().to_owned())
    };
    let (wrong, other) =
        (flag(ContextKind::InvalidArg).unwrap_or_default(), flag(ContextKind::PriorArg).unwrap_or_default());
    let reason = match (error.kind(), std::error::Error::source(&error), error.get(ContextKind::ValidValue)) {
        (ErrorKind::ArgumentConflict, ..) => {
            format!("{wrong} and {other} exclude each other; give one of them")
        }
        (ErrorKind::MissingRequiredArgument, ..) => format!("these options need {wrong} too"),
        (ErrorKind::UnknownArgument, ..) => format!("there is no option {wrong}"),
        (_, Some(cause), _) if cause.is::<std::num::ParseIntError>() => {
            format!("for {wrong}, give a whole number from 0")
        }
        (_, Some(cause), _) if cause.is::<std::num::ParseFloatError>() => {
            format!("for {wrong}, give a number")
        }
        (_, Some(cause), _) => format!("for {wrong}, {cause}"),
        (_, _, Some(values)) if !values.to_string().is_empty() => {
            format!("for {wrong}, give one of {values}")
        }
        _ => format!("{wrong} does not take this value"),
    };
    Error::parameter("options", reason)
}
