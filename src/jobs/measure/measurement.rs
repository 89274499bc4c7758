//! What a run did to its pool. These types are also the JSON of `strandpack measure`, field for field.

use std::io::Write;

use serde::Serialize;

use super::strands::Strands;
use crate::jobs::report::{ErrorRates, InputReport};
use crate::{Channel, Error, Result};

/// The figures of one run, and its channel. A molecule is what one read, or one pair, shows of one design.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Measurement {
    /// What [`SimulateOptions::measured`](crate::SimulateOptions::measured) takes. It has a file of its own.
    #[serde(skip)]
    pub channel: Channel,
    /// Distinct designs.
    pub designs: u64,
    /// The bases of the shortest and of the longest.
    pub design_lengths: [usize; 2],
    /// Designs with no read.
    pub designs_unread: u64,
    /// Designs that the reads do not tell from others, and that are therefore neither read nor unread.
    pub designs_ambiguous: u64,
    /// Records read. A pair is two.
    pub reads_total: u64,
    /// Records that hold a design, or part of one.
    pub reads_assigned: u64,
    /// Those of them that several designs fit equally. They count for none of these.
    pub reads_ambiguous: u64,
    /// An estimate of the further records that are of the pool, but too noisy to tell of which design.
    pub reads_too_noisy: u64,
    /// The read files that were opened.
    pub inputs: Vec<InputReport>,
    /// Molecules a design.
    pub coverage: CoverageReport,
    /// Errors per base, in all assigned reads.
    pub errors: ErrorRates,
    /// The share of bases that were read as N. They count as no error.
    pub unknown: f64,
    /// For each of A, C, G and T, the share of it that was read as each of them.
    pub substitutions: [[f64; 4]; 4],
    /// Errors at the middle one of each three bases.
    pub contexts: Vec<ContextErrors>,
    /// Errors per base in homopolymers of 1, 2, … bases; the last stands for longer ones too.
    pub homopolymers: Vec<f64>,
    /// Errors that lie side by side: each such number, with how often it was seen.
    pub bursts: Vec<(u32, u64)>,
    /// What the reads of a design have in common.
    pub shared: SharedErrors,
    /// Quality, length, pairing, direction and breakage.
    pub molecules: MoleculeReport,
    /// What limits the figures, and damaged input.
    pub warnings: Vec<String>,
    #[serde(skip)]
    pub(super) strands: Strands,
}

impl Measurement {
    /// Each row of the order: its name, and the molecules that its design fits best. A pair counts once. They are `None`
    /// where the reads do not tell the design from another, or it is too short to measure.
    pub fn strands(&self) -> impl Iterator<Item = (&str, Option<u32>)> {
        self.strands.iter()
    }

    /// Writes [`Self::strands`] as a CSV table with the columns `Name` and `Reads`. A name that a spreadsheet would
    /// take for a formula, a number or a date gets an apostrophe in front.
    ///
    /// # Errors
    ///
    /// If writing fails.
    pub fn write_strands(&self, output: impl Write) -> Result<()> {
        self.strands.write_csv(output).map_err(Error::io("write", "the output"))
    }
}

/// Molecules a design.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CoverageReport {
    /// Over all designs, unread ones too. It includes the molecules that are ambiguous or too noisy to assign.
    pub mean: f64,
    /// The standard deviation over the mean.
    pub spread: f64,
    /// Each number of molecules, to two digits, with the designs that fit so many best.
    pub histogram: Vec<(u32, u64)>,
    /// Lower mean depths, each with the share of designs that it would leave unread.
    pub unread_at_depth: Vec<(f64, f64)>,
    /// By rising GC content.
    pub by_gc: Vec<GcCoverage>,
}

/// The designs of some GC content.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct GcCoverage {
    /// The least and the most G and C, in percent.
    pub gc: [u32; 2],
    /// How many there are.
    pub designs: u64,
    /// Molecules a design.
    pub mean: f64,
    /// The share with no read.
    pub unread: f64,
}

/// Errors per base in one context.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ContextErrors {
    /// Three letters, as the design has them.
    pub bases: String,
    /// Of the middle base.
    pub substitution: f64,
    /// Before the middle base.
    pub insertion: f64,
    /// Of the middle base.
    pub deletion: f64,
}

/// Errors that depth does not remove.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SharedErrors {
    /// The chance that another read of the design has an error too.
    pub errors: f64,
    /// Of the designs with three molecules or more, the share in which most of them have one same error.
    pub designs: f64,
}

/// What the molecules are like.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct MoleculeReport {
    /// How many there are.
    pub count: u64,
    /// Each number of errors, to two digits, with the molecules that have it.
    pub by_errors: Vec<(u32, u64)>,
    /// Each length, to two digits from 1000 on, with the records that have it, assigned or not.
    pub read_lengths: Vec<(u32, u64)>,
    /// The share that was read as a pair.
    pub paired: f64,
    /// The share whose read, or first mate, is of the opposite strand.
    pub reversed: f64,
    /// The share that reaches both ends of its design, primers aside.
    pub whole: f64,
    /// The chance of a break at each base, from the longest fifth of the molecules.
    pub breaks_per_base: f64,
    /// The cover at each position of the designs, over its mean.
    pub cover: Vec<f64>,
}
