//! A request to simulate.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use super::given::Request;
use super::value::{FromValue, OrGive, Value};
use crate::jobs::output::Output;
use crate::{Channel, OptionName as O, Result, SimulateOptions};

/// What the simulator calls its output in messages.
pub(crate) const READS_NAME: &str = "the reads";

/// A channel that `--preset` and `--for` know by name.
#[derive(Clone, Copy, strum::EnumString, strum::VariantNames)]
#[strum(serialize_all = "lowercase", ascii_case_insensitive)]
pub(crate) enum Preset {
    Illumina,
    Nanopore,
    Aged,
    Photolithography,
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

impl FromValue for Preset {
    fn from_value(value: &Value) -> Result<Self, String> {
        value.one_of()
    }
}

/// A measured run: its channel file, or the text of one.
pub(super) enum ChannelSource {
    File(PathBuf),
    Json(String),
}

impl ChannelSource {
    pub(super) fn options(&self) -> Result<SimulateOptions> {
        Ok(SimulateOptions::measured(match self {
            Self::File(path) => Channel::read(path)?,
            Self::Json(text) => Channel::from_json(text)?,
        }))
    }
}

impl FromValue for ChannelSource {
    fn from_value(value: &Value) -> Result<Self, String> {
        match value {
            Value::Measured { channel_json } => Ok(Self::Json(channel_json.clone())),
            _ => PathBuf::from_value(value).ok().map(Self::File).or_give("a channel file, or a measurement"),
        }
    }
}

impl Request {
    /// The settings of the preset or the measured run, with the options that were given in the place of its own.
    pub(crate) fn simulate_options(&self) -> Result<SimulateOptions> {
        self.exclude(O::Channel, &[O::Preset, O::Unevenness, O::Copies, O::Breakage, O::SizeSelection])?;
        let mut options = match self.get::<ChannelSource>(O::Channel)? {
            Some(source) => source.options()?,
            None => self.get(O::Preset)?.map(Preset::options).unwrap_or_default(),
        };
        self.set_coverage(&mut options)?;
        self.set(O::Seed, &mut options.seed)?;
        self.set(O::Copies, &mut options.copies)?;
        self.set(O::Synthesis, &mut options.synthesis)?;
        self.set(O::Breakage, &mut options.breakage)?;
        self.set(O::SizeSelection, &mut options.size_selection)?;
        self.set(O::Substitution, &mut options.substitution)?;
        self.set(O::Spectrum, &mut options.spectrum)?;
        self.set(O::Insertion, &mut options.insertion)?;
        self.set(O::Deletion, &mut options.deletion)?;
        self.set(O::RunLengthShare, &mut options.run_length_share)?;
        self.set(O::Burst, &mut options.burst)?;
        self.set(O::PcrCycles, &mut options.pcr_cycles)?;
        self.set(O::InformativeQualities, &mut options.informative_qualities)?;
        self.set(O::DuplicationRate, &mut options.duplication_rate)?;
        self.set(O::Duplications, &mut options.duplications)?;
        self.set(O::Removals, &mut options.removals)?;
        self.set(O::Before, &mut options.before)?;
        self.set(O::After, &mut options.after)?;
        self.set(O::ReadThrough, &mut options.read_through)?;
        self.set(O::CtTail, &mut options.ct_tail)?;
        if let Some(lengths) = self.get::<RangeInclusive<usize>>(O::DuplicationLength)? {
            (options.duplication_length, options.longest_duplication) =
                (*lengths.start(), Some(*lengths.end()));
        }
        // `--copies inf` undoes a preset's number.
        options.copies.take_if(|&mut copies| copies == f64::INFINITY);
        Ok(options)
    }

    /// The options that `simulate` shares with `plan --for`. Single reads replace a preset's pairs, and the reverse.
    pub(super) fn set_coverage(&self, options: &mut SimulateOptions) -> Result<()> {
        if self.has(O::ReadLength) || self.has(O::PairedLength) {
            (options.read_length, options.paired_length) =
                (self.get(O::ReadLength)?, self.get(O::PairedLength)?);
        }
        self.set(O::Depth, &mut options.depth)?;
        self.set(O::Unevenness, &mut options.unevenness)?;
        self.set(O::Loss, &mut options.loss)?;
        self.set(O::Reversed, &mut options.reversed)
    }

    /// The file for simulated reads. It may replace neither the file of `strands` nor the channel file.
    pub(crate) fn create_reads(&self, output: &Path, strands: Option<PathBuf>) -> Result<Output> {
        let channel = self.get(O::Channel).ok().flatten();
        Output::create(output, self.is_on(O::Force)?, &strands.into_iter().chain(channel).collect::<Vec<_>>())
    }
}
