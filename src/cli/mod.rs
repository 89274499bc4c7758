//! The command line: arguments, progress and messages. Not part of the library's API.

mod bounds;
mod console;
mod flags;
mod help;
mod inspect;
mod manual;
mod measure;
mod pack;
mod plan;
mod progress;
mod reading;
mod repair;
mod reports;
mod signals;
mod simulate;
mod trace;
mod unpack;
mod watch;
#[cfg(windows)]
mod wildcards;

use std::ffi::OsString;
use std::io::ErrorKind;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::jobs::output;
use crate::support::printable::printable;
use crate::{Error, Result};

/// The exit status where the reads do not restore the data.
const UNRESTORABLE: u8 = 1;
/// The exit status for wrong usage, and for input or output that fails.
const FAILED: u8 = 2;
/// What a shell reports for a program that SIGPIPE ended.
const PIPE_CLOSED: u8 = 141;

#[derive(Parser)]
#[command(name = "strandpack", version, about, max_term_width = 100, after_help = help::OVERVIEW)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Turn files and folders into DNA strands
    #[command(after_help = help::PACK, allow_negative_numbers = true)]
    Pack(pack::PackArgs),
    /// Restore the files from sequencer reads, or from the strands
    #[command(after_help = help::UNPACK)]
    Unpack(unpack::UnpackArgs),
    /// Report what the reads hold and how close it is; write no data
    #[command(after_help = help::INSPECT)]
    Inspect(inspect::InspectArgs),
    /// Check a stored pool from its reads, and write the strands to order again
    #[command(after_help = help::REPAIR)]
    Repair(repair::RepairArgs),
    /// Find what an earlier run did to its pool, of any codec, for plan and simulate
    #[command(after_help = help::MEASURE)]
    Measure(measure::MeasureArgs),
    /// Show the size, strength, cost and sequencing depth of an order
    #[command(after_help = help::PLAN, allow_negative_numbers = true)]
    Plan(plan::PlanArgs),
    /// Make seeded, noisy FASTQ reads from strands
    #[command(after_help = help::SIMULATE, allow_negative_numbers = true)]
    Simulate(simulate::SimulateArgs),
    /// Show bounds on the size of duplication-correcting codes
    #[command(after_help = help::BOUNDS, allow_negative_numbers = true)]
    Bounds(bounds::BoundsArgs),
    /// Print a completion script for a shell
    #[command(after_help = help::COMPLETIONS)]
    Completions {
        /// The shell that will load it
        shell: clap_complete::Shell,
    },
    /// Print the manual page
    #[command(after_help = help::MAN)]
    Man,
}

/// Runs the command that the process's arguments name.
pub fn run() -> ExitCode {
    run_with(&std::env::args_os().collect::<Vec<_>>()).into()
}

/// Returns the exit status. The first argument is the program's name.
pub(crate) fn run_with(arguments: &[OsString]) -> u8 {
    #[cfg(windows)]
    let arguments = &wildcards::expand(arguments);
    let cli = match Cli::try_parse_from(arguments) {
        Ok(cli) => cli,
        Err(usage) => return show_usage(usage, arguments),
    };
    signals::clean_up_when_stopped();
    match cli.command.run() {
        Ok(()) => 0,
        Err(Error::Io { source, .. }) if source.kind() == ErrorKind::BrokenPipe => PIPE_CLOSED,
        Err(error) => {
            console::error(&error);
            if error.is_unrestorable() { UNRESTORABLE } else { FAILED }
        }
    }
}

impl Command {
    fn run(self) -> Result<()> {
        match self {
            Self::Pack(args) => args.run(),
            Self::Unpack(args) => args.run(),
            Self::Inspect(args) => args.run(),
            Self::Repair(args) => args.run(),
            Self::Measure(args) => args.run(),
            Self::Plan(args) => args.run(),
            Self::Simulate(args) => args.run(),
            Self::Bounds(args) => args.run(),
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Cli::command(), "strandpack", &mut script);
                output::print(script)
            }
            Self::Man => output::print(manual::page(Cli::command())),
        }
    }
}

/// Prints help, the version or a usage error.
fn show_usage(usage: clap::Error, arguments: &[OsString]) -> u8 {
    let code = if usage.use_stderr() { FAILED } else { 0 };
    // A usage error quotes its argument, which a shell pattern may have taken from a file's name.
    let harmless = arguments.iter().map(|argument| printable(argument.as_encoded_bytes()));
    let _ = Cli::try_parse_from(harmless).err().unwrap_or(usage).print();
    code
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_arguments_are_consistent() {
        Cli::command().debug_assert();
    }

    #[test]
    fn every_command_in_the_docs_parses() {
        let pages = [
            include_str!("../../README.md"),
            include_str!("../../docs/cli.md"),
            include_str!("../../docs/measure.md"),
            include_str!("../../docs/repair.md"),
            include_str!("../../docs/report.md"),
            include_str!("../../docs/simulate.md"),
        ];
        let lines = pages.iter().flat_map(|page| page.lines()).map(str::trim);
        let commands: Vec<&str> =
            lines.filter(|line| line.starts_with("strandpack ") && line.contains(" -")).collect();
        assert!(commands.len() > 15);
        for command in commands.into_iter().filter_map(|line| line.split(['#', '&']).next()) {
            assert!(Cli::try_parse_from(command.split_whitespace()).is_ok(), "{command}");
        }
    }

    #[test]
    fn the_help_fits_its_width_and_every_example_parses() {
        let command = Cli::command();
        for command in command.get_subcommands().chain([&command]) {
            let help = command.get_after_help().unwrap().to_string();
            // A longer line is wrapped again, which leaves a word alone on the next.
            assert_eq!(help.lines().find(|line| line.chars().count() > 100), None);
            let examples: Vec<&str> = help
                .lines()
                .flat_map(|line| line.split(['|', '>']))
                .filter(|part| part.starts_with(' '))
                .collect();
            let ours: Vec<_> =
                examples.iter().filter(|part| part.trim().starts_with("strandpack ")).collect();
            assert!(!ours.is_empty(), "{}", command.get_name());
            for example in ours {
                assert!(Cli::try_parse_from(example.split_whitespace()).is_ok(), "{example}");
            }
        }
    }
}
