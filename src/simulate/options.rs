//! What is simulated.

use std::fmt::Display;
use std::ops::RangeInclusive;

use crate::{Error, Result};

/// The settings of [`simulate`](super::simulate).
///
/// The default is ten exact reads of every strand, about half of them reversed. Change fields of it, or of
/// a preset.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SimulateOptions {
    /// Decides every random choice.
    pub seed: u64,
    /// Mean reads, or pairs, of a strand that is not lost. With no `unevenness`, every strand gets this
    /// number, rounded up or down at random if it is not whole.
    pub depth: f64,
    /// If above 0, each strand's mean depth is log-normal with this sigma, and its reads are a Poisson
    /// draw from that mean. At most 5.
    pub unevenness: f64,
    /// Exactly this share of the strands, rounded to a whole number, gets no read.
    pub loss: f64,
    /// Substitutions per base.
    pub substitution: f64,
    /// Insertions per base.
    pub insertion: f64,
    /// Deletions per base.
    pub deletion: f64,
    /// The share of insertions and deletions that are made to lengthen or shorten a homopolymer.
    pub run_length_share: f64,
    /// The chance, beyond the usual one, that an error is followed by another at the next base. The mean
    /// rates stay as they are. At most 0.9.
    pub burst: f64,
    /// Whether wrong bases tend to get low qualities. Otherwise every base gets Q30.
    pub informative_qualities: bool,
    /// The number of bases that a duplication repeats and a removal takes out.
    pub duplication_length: usize,
    /// Duplications per base.
    pub duplication_rate: f64,
    /// Duplications in every read, beyond those of `duplication_rate`.
    pub duplications: usize,
    /// Duplications removed from every read, for as long as it has any.
    pub removals: usize,
    /// The chance that a read is of the opposite strand.
    pub reversed: f64,
    /// Bases to put before each strand, such as an adapter.
    pub before: String,
    /// Bases to put after each strand.
    pub after: String,
    /// If set, each molecule is read from both ends for up to this many bases, and the mates are
    /// written one after the other.
    pub paired_length: Option<usize>,
}

impl Default for SimulateOptions {
    fn default() -> Self {
        Self {
            seed: 0,
            depth: 10.0,
            unevenness: 0.0,
            loss: 0.0,
            substitution: 0.0,
            insertion: 0.0,
            deletion: 0.0,
            run_length_share: 0.0,
            burst: 0.0,
            informative_qualities: false,
            duplication_length: 1,
            duplication_rate: 0.0,
            duplications: 0,
            removals: 0,
            reversed: 0.5,
            before: String::new(),
            after: String::new(),
            paired_length: None,
        }
    }
}

impl SimulateOptions {
    /// The errors and uneven coverage of an Illumina run with merged pairs, synthesis included.
    pub fn illumina() -> Self {
        Self {
            unevenness: 0.48,
            substitution: 0.0013,
            insertion: 0.0001,
            deletion: 0.0012,
            run_length_share: 0.22,
            burst: 0.29,
            informative_qualities: true,
            ..Self::default()
        }
    }

    /// The errors and uneven coverage of a MinION run, synthesis included.
    pub fn nanopore() -> Self {
        Self {
            unevenness: 0.59,
            substitution: 0.017,
            insertion: 0.019,
            deletion: 0.022,
            run_length_share: 0.44,
            burst: 0.22,
            informative_qualities: true,
            ..Self::default()
        }
    }

    /// Errors per base, duplications aside.
    pub(super) fn error_rate(&self) -> f64 {
        self.substitution + self.insertion + self.deletion
    }

    pub(crate) fn validate(&self) -> Result<()> {
        for (name, value, most) in [
            ("depth", self.depth, 1e6),
            ("unevenness", self.unevenness, 5.0),
            ("loss", self.loss, 1.0),
            ("substitution rate", self.substitution, 1.0),
            ("insertion rate", self.insertion, 1.0),
            ("deletion rate", self.deletion, 1.0),
            ("run-length share", self.run_length_share, 1.0),
            ("burst", self.burst, 0.9),
            ("duplication rate", self.duplication_rate, 1.0),
            ("share of reversed reads", self.reversed, 1.0),
        ] {
            check_range(name, value, 0.0..=most)?;
        }
        if self.depth == 0.0 {
            return Err(Error::parameter("depth", "0 gives no reads; choose a value above 0"));
        }
        // Rates that add up to 1 as decimals may round to just above it.
        if self.error_rate() > 1.0 + 1e-9 {
            let reason = "substitutions, insertions and deletions add up to more than 1 a base; lower them";
            return Err(Error::parameter("error rates", reason));
        }
        check_range("duplication length", self.duplication_length, 1..=2000)?;
        check_range("number of duplications", self.duplications, 0..=1000)?;
        check_range("number of removals", self.removals, 0..=1000)?;
        check_range("paired length", self.paired_length.unwrap_or(1), 1..=1_000_000)?;
        for (name, bases) in
            [("bases before the strand", &self.before), ("bases after the strand", &self.after)]
        {
            if let Some(letter) = bases.chars().find(|letter| !"ACGTNacgtn".contains(*letter)) {
                return Err(Error::parameter(name, format!("{letter:?} is no base; use A, C, G, T and N")));
            }
        }
        Ok(())
    }
}

fn check_range<T: PartialOrd + Display>(
    name: &'static str,
    value: T,
    range: RangeInclusive<T>,
) -> Result<()> {
    if range.contains(&value) {
        return Ok(());
    }
    Err(Error::parameter(
        name,
        format!("{value} is out of range; choose from {} to {}", range.start(), range.end()),
    ))
}
