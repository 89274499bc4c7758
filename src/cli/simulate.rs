//! `strandpack simulate`.

use std::fs::File;
use std::io::{self, Read};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};

use super::console::Console;
use crate::jobs::output::{Output, is_stdout, renamed};
use crate::jobs::report::figures::{count, counted};
use crate::{Channel, Error, Result, SimulateOptions, Spectrum, Synthesis, simulate};

/// What the simulator calls its reader and its writer.
const INPUT_NAME: &str = "the strands";
pub(super) const OUTPUT_NAME: &str = "the reads";

#[derive(Args)]
pub(super) struct SimulateArgs {
    /// The file that pack wrote, or - for standard input
    strands: PathBuf,
    /// The FASTQ file, or - for standard output; a name that ends in .gz gets gzip
    #[arg(short, long, value_name = "READS")]
    output: PathBuf,
    /// Replace an existing output, unless it is the input
    #[arg(short, long)]
    force: bool,
    #[command(flatten)]
    model: ModelArgs,
    #[command(flatten)]
    console: Console,
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum Preset {
    Illumina,
    Nanopore,
    Aged,
    Photolithography,
}

#[derive(Clone, Copy, ValueEnum)]
enum SynthesisName {
    Exact,
    Printed,
    Photolithography,
}

#[derive(Clone, Copy, ValueEnum)]
enum SpectrumName {
    Uniform,
    Illumina,
}

impl Preset {
    pub(super) fn options(self) -> SimulateOptions {
        match self {
            Self::Illumina => SimulateOptions::illumina(),
            Self::Nanopore => SimulateOptions::nanopore(),
            Self::Aged => SimulateOptions::aged(),
            Self::Photolithography => SimulateOptions::photolithography(),
        }
    }
}

impl From<SynthesisName> for Synthesis {
    fn from(name: SynthesisName) -> Self {
        match name {
            SynthesisName::Exact => Self::Exact,
            SynthesisName::Printed => Self::Printed,
            SynthesisName::Photolithography => Self::Photolithography,
        }
    }
}

impl From<SpectrumName> for Spectrum {
    fn from(name: SpectrumName) -> Self {
        match name {
            SpectrumName::Uniform => Self::Uniform,
            SpectrumName::Illumina => Self::Illumina,
        }
    }
}

/// `LO-HI`, or one length for both.
fn lengths(text: &str) -> Result<RangeInclusive<usize>, &'static str> {
    let (low, high) = text.split_once('-').unwrap_or((text, text));
    let length = |text: &str| text.trim().parse().map_err(|_| "give two lengths such as 19-99, or one");
    Ok(length(low)?..=length(high)?)
}

#[derive(Args)]
pub(super) struct ModelArgs {
    /// Start from a sequencer's errors, or from a pool that is broken or badly made
    #[arg(long, ignore_case = true)]
    preset: Option<Preset>,
    /// Start from the coverage, errors and fragments of a run, as measure wrote them
    #[arg(long, value_name = "CHANNEL.json", conflicts_with_all = ["preset", "unevenness", "copies", "breakage", "size_selection"])]
    channel: Option<PathBuf>,
    /// Decides every random choice [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,

    /// Mean reads, or pairs, of a strand [default: the preset's or the channel's, or 10]
    #[arg(long, value_name = "D", help_heading = "Coverage")]
    depth: Option<f64>,
    /// The sigma of a log-normal spread of depth; 0 gives every strand the same
    #[arg(long, value_name = "SIGMA", help_heading = "Coverage")]
    unevenness: Option<f64>,
    /// The share of strands that get no read
    #[arg(long, value_name = "SHARE", help_heading = "Coverage")]
    loss: Option<f64>,

    /// Mean stored copies of a strand, whose errors and breaks their reads share [default: inf]
    #[arg(long, value_name = "C", help_heading = "Storage")]
    copies: Option<f64>,
    /// The errors that each copy is made with [default: exact]
    #[arg(long, value_name = "KIND", ignore_case = true, help_heading = "Storage")]
    synthesis: Option<SynthesisName>,
    /// Breaks per base; each read is then of one fragment
    #[arg(long, value_name = "RATE", help_heading = "Storage")]
    breakage: Option<f64>,
    /// Keep no fragment of up to LO bases, and all from HI on; one length is a sharp cut, and 0 keeps all
    #[arg(long, value_name = "LO-HI", value_parser = lengths, help_heading = "Storage")]
    size_selection: Option<RangeInclusive<usize>>,

    /// Substitutions per base
    #[arg(long, visible_alias = "sub", value_name = "RATE", help_heading = "Errors")]
    substitution: Option<f64>,
    /// Which bases those substitutions take and give [default: uniform]
    #[arg(long, value_name = "KIND", ignore_case = true, help_heading = "Errors")]
    spectrum: Option<SpectrumName>,
    /// Insertions per base
    #[arg(long, visible_alias = "ins", value_name = "RATE", help_heading = "Errors")]
    insertion: Option<f64>,
    /// Deletions per base
    #[arg(long, visible_alias = "del", value_name = "RATE", help_heading = "Errors")]
    deletion: Option<f64>,
    /// The share of insertions and deletions that lengthen or shorten a homopolymer
    #[arg(long, value_name = "SHARE", help_heading = "Errors")]
    run_length_share: Option<f64>,
    /// The extra chance that an error follows an error; mean rates stay as they are
    #[arg(long, value_name = "CHANCE", help_heading = "Errors")]
    burst: Option<f64>,
    /// Cycles of PCR before sequencing, whose substitutions mates share
    #[arg(long, value_name = "N", help_heading = "Errors")]
    pcr_cycles: Option<usize>,
    /// Whether wrong bases tend to get low qualities; otherwise all get Q30
    #[arg(long, value_name = "BOOL", help_heading = "Errors")]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    informative_qualities: Option<bool>,

    /// Bases that a duplication repeats and a removal takes out; LO-HI draws a length for each [default: 1]
    #[arg(short = 'k', long, value_name = "K", value_parser = lengths, help_heading = "Duplications")]
    duplication_length: Option<RangeInclusive<usize>>,
    /// Duplications per base
    #[arg(long, value_name = "RATE", help_heading = "Duplications")]
    duplication_rate: Option<f64>,
    /// Duplications in every read
    #[arg(long, value_name = "N", help_heading = "Duplications")]
    duplications: Option<usize>,
    /// Duplications removed from every read
    #[arg(long, value_name = "N", help_heading = "Duplications")]
    removals: Option<usize>,

    /// The share of reads that are of the opposite strand [default: 0.5]
    #[arg(long, value_name = "SHARE", help_heading = "Molecules")]
    reversed: Option<f64>,
    /// Bases before each strand, such as an adapter
    #[arg(long, value_name = "BASES", help_heading = "Molecules")]
    before: Option<String>,
    /// Bases after each strand
    #[arg(long, value_name = "BASES", help_heading = "Molecules")]
    after: Option<String>,
    /// Read each molecule from both ends for up to N bases, and interleave the mates
    #[arg(long, value_name = "N", help_heading = "Molecules")]
    paired_length: Option<usize>,
    /// Read each molecule from one end for up to N bases
    #[arg(long, value_name = "N", conflicts_with = "paired_length", help_heading = "Molecules")]
    read_length: Option<usize>,
    /// The adapter that a read runs into past its molecule; random bases then fill it to its length
    #[arg(long, value_name = "BASES", help_heading = "Molecules")]
    read_through: Option<String>,
    /// Whether each molecule gets the 6 to 8 bases of C and T that a single-strand kit adds
    #[arg(long, value_name = "BOOL", help_heading = "Molecules")]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    ct_tail: Option<bool>,
}

impl ModelArgs {
    pub(super) fn options(self) -> Result<SimulateOptions> {
        let measured = self.channel.map(Channel::read).transpose()?.map(SimulateOptions::measured);
        let preset = measured.or(self.preset.map(Preset::options)).unwrap_or_default();
        Ok(SimulateOptions {
            seed: self.seed.unwrap_or(preset.seed),
            depth: self.depth.unwrap_or(preset.depth),
            unevenness: self.unevenness.unwrap_or(preset.unevenness),
            loss: self.loss.unwrap_or(preset.loss),
            substitution: self.substitution.unwrap_or(preset.substitution),
            insertion: self.insertion.unwrap_or(preset.insertion),
            deletion: self.deletion.unwrap_or(preset.deletion),
            run_length_share: self.run_length_share.unwrap_or(preset.run_length_share),
            burst: self.burst.unwrap_or(preset.burst),
            informative_qualities: self.informative_qualities.unwrap_or(preset.informative_qualities),
            duplication_length: self
                .duplication_length
                .as_ref()
                .map_or(preset.duplication_length, |k| *k.start()),
            longest_duplication: self.duplication_length.map(|k| *k.end()),
            duplication_rate: self.duplication_rate.unwrap_or(preset.duplication_rate),
            duplications: self.duplications.unwrap_or(preset.duplications),
            removals: self.removals.unwrap_or(preset.removals),
            reversed: self.reversed.unwrap_or(preset.reversed),
            before: self.before.unwrap_or(preset.before),
            after: self.after.unwrap_or(preset.after),
            paired_length: self.paired_length.or(preset.paired_length).filter(|_| self.read_length.is_none()),
            read_length: self.read_length.or(preset.read_length).filter(|_| self.paired_length.is_none()),
            read_through: self.read_through.unwrap_or(preset.read_through),
            spectrum: self.spectrum.map_or(preset.spectrum, Spectrum::from),
            copies: self.copies.or(preset.copies).filter(|&copies| copies != f64::INFINITY),
            synthesis: self.synthesis.map_or(preset.synthesis, Synthesis::from),
            breakage: self.breakage.unwrap_or(preset.breakage),
            size_selection: self.size_selection.unwrap_or(preset.size_selection),
            ct_tail: self.ct_tail.unwrap_or(preset.ct_tail),
            pcr_cycles: self.pcr_cycles.unwrap_or(preset.pcr_cycles),
            channel: preset.channel,
        })
    }
}

impl SimulateArgs {
    pub(super) fn run(self) -> Result<()> {
        let console = self.console.beside_data(is_stdout(&self.output));
        let inputs: Vec<PathBuf> = self.model.channel.iter().chain([&self.strands]).cloned().collect();
        let options = self.model.options()?;
        let (input, input_name): (Box<dyn Read + Send>, &Path) = if self.strands.as_os_str() == "-" {
            (Box::new(io::stdin()), Path::new("standard input"))
        } else {
            (Box::new(File::open(&self.strands).map_err(Error::io("read", &self.strands))?), &self.strands)
        };
        let output = Output::create(&self.output, self.force, &inputs)?;
        let name = output.name().display().to_string();

        let summary = output.fill(OUTPUT_NAME, |writer| simulate(input, writer, &options));
        let mut summary = summary.map_err(|error| renamed(error, INPUT_NAME, input_name))?;
        for warning in &mut summary.warnings {
            *warning = warning.replacen(INPUT_NAME, &input_name.to_string_lossy(), 1);
        }

        console.note(&format!(
            "Simulated {} of {} into {name}; {} got none.",
            counted(summary.reads, "read"),
            counted(summary.strands, "strand"),
            count(summary.strands_unread)
        ));
        console.warn(&summary.warnings);
        console.object(&summary)
    }
}
