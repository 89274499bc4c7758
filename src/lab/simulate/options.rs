//! What is simulated.

use std::fmt::Display;
use std::ops::RangeInclusive;

use super::measured::{self, SpectrumTable};
use super::mutation::BaseBias;
use crate::{Channel, Error, OptionName as O, Result};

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
    /// If set, each duplication and removal has a length of its own, drawn evenly from `duplication_length` to this.
    pub longest_duplication: Option<usize>,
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
    /// If set, each molecule is read from one end for up to this many bases. It excludes `paired_length`.
    pub read_length: Option<usize>,
    /// The adapter that a read runs into where its molecule ends. Random bases follow it, so that every read
    /// has the full `paired_length` or `read_length`.
    pub read_through: String,
    /// Which bases the substitutions of `substitution` take and give.
    pub spectrum: Spectrum,
    /// If set, this many copies of a strand are stored, on average, and `unevenness` spreads the copies.
    /// Reads are drawn from them with replacement, so those of one copy share its duplications, errors of
    /// synthesis and breaks. Otherwise no molecule is read twice.
    pub copies: Option<f64>,
    /// The errors that each copy is made with.
    pub synthesis: Synthesis,
    /// Breaks per base, mostly at A and G, in each side of a copy. A break takes its base with it, and each read
    /// is of one fragment. Without `copies`, `depth` molecules of a strand are broken, and every kept fragment
    /// is read once. At most 0.5.
    pub breakage: f64,
    /// Fragments are never kept up to the first length, and always from the second on. Between the two the
    /// chance rises in a straight line.
    pub size_selection: RangeInclusive<usize>,
    /// Whether each molecule gets 6 to 8 bases of C and T at its 3' end, as from a kit for single-stranded DNA.
    pub ct_tail: bool,
    /// Cycles of PCR before sequencing, each with 0.011 % substitutions, which mates share. At most 100.
    pub pcr_cycles: usize,
    /// If set, coverage, errors and fragments are those of a measured run, and the other errors come on top. It
    /// excludes `unevenness`, `copies`, `breakage` and `size_selection`.
    pub channel: Option<Channel>,
}

/// A way of making DNA, with the errors that Gimpel et al. measured for it (doi:10.1039/d4dd00220b).
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumString, strum::VariantNames)]
#[strum(serialize_all = "lowercase", ascii_case_insensitive)]
#[non_exhaustive]
pub enum Synthesis {
    /// No errors.
    Exact,
    /// Printed base by base, then amplified: 0.16 % substitutions and 0.09 % deleted bases.
    Printed,
    /// Directed by light: about 2.5 % substituted, 8 % deleted and 1.5 % inserted bases, and ends that lack some.
    Photolithography,
}

/// How a sequencer's substitutions are shared among the bases.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumString, strum::VariantNames)]
#[strum(serialize_all = "lowercase", ascii_case_insensitive)]
#[non_exhaustive]
pub enum Spectrum {
    /// Each of the twelve substitutions is equally likely.
    Uniform,
    /// As in Illumina reads: mostly A to G, G to A, A to T and C to T.
    Illumina,
}

impl Spectrum {
    pub(super) fn table(self) -> Option<SpectrumTable> {
        match self {
            Self::Uniform => None,
            Self::Illumina => Some(measured::ILLUMINA_SPECTRUM),
        }
    }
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
            longest_duplication: None,
            duplication_rate: 0.0,
            duplications: 0,
            removals: 0,
            reversed: 0.5,
            before: String::new(),
            after: String::new(),
            paired_length: None,
            read_length: None,
            read_through: String::new(),
            spectrum: Spectrum::Uniform,
            copies: None,
            synthesis: Synthesis::Exact,
            breakage: 0.0,
            size_selection: 0..=0,
            ct_tail: false,
            pcr_cycles: 0,
            channel: None,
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

    /// A pool that has decayed in storage: 10 copies of a strand, 0.023 breaks per base, and 30 Illumina pairs.
    /// It is the decay challenge of Gimpel et al. (doi:10.1039/d4dd00220b).
    pub fn aged() -> Self {
        Self {
            depth: 30.0,
            copies: Some(10.0),
            // The challenge has a sigma of 0.30, and then rounds each strand's share to some 100 molecules.
            unevenness: 0.315,
            synthesis: Synthesis::Printed,
            breakage: 0.023,
            size_selection: 19..=99,
            ct_tail: true,
            ..Self::unmerged_pairs()
        }
    }

    /// A pool made by photolithography: 200 copies of a strand with about 12 % errors, and 50 Illumina pairs.
    /// It is the photolithography challenge of Gimpel et al. (doi:10.1039/d4dd00220b).
    pub fn photolithography() -> Self {
        Self {
            depth: 50.0,
            copies: Some(200.0),
            // The challenge has a sigma of 0.44, and the same rounding.
            unevenness: 0.449,
            synthesis: Synthesis::Photolithography,
            reversed: 0.0,
            ..Self::unmerged_pairs()
        }
    }

    /// A run like the one that a channel was measured on: as deep, and with reads as long and as paired.
    pub fn measured(channel: Channel) -> Self {
        let tables = &channel.tables;
        Self {
            depth: channel.depth(),
            reversed: tables.reversed,
            paired_length: tables.cycles.filter(|_| tables.paired),
            read_length: tables.cycles.filter(|_| !tables.paired),
            channel: Some(channel),
            ..Self::default()
        }
    }

    /// The sequencing of both challenges.
    fn unmerged_pairs() -> Self {
        Self {
            pcr_cycles: 15,
            paired_length: Some(150),
            read_through: "AGATCGGAAGAGC".to_owned(),
            substitution: measured::ILLUMINA_SUBSTITUTIONS,
            spectrum: Spectrum::Illumina,
            ..Self::default()
        }
    }

    pub(super) fn is_fragmented(&self) -> bool {
        self.breakage > 0.0 || *self.size_selection.end() > 0
    }

    /// Whether one copy of a strand may give several reads or pairs.
    pub(super) fn stores_copies(&self) -> bool {
        self.copies.is_some() || self.is_fragmented()
    }

    /// The most bases in a read.
    pub(super) fn cycles(&self) -> Option<usize> {
        self.paired_length.or(self.read_length)
    }

    /// Substitutions per base of the kind that the spectrum favours most.
    pub(super) fn proposed_substitution(&self) -> f64 {
        self.substitution * self.spectrum.table().map_or(1.0, |table| BaseBias::of_spectrum(&table).proposals)
    }

    /// [`Self::error_rate`] at such a base.
    pub(super) fn proposed_error_rate(&self) -> f64 {
        self.proposed_substitution() + self.insertion + self.deletion
    }

    /// Errors per base, duplications aside.
    pub(super) fn error_rate(&self) -> f64 {
        self.substitution + self.insertion + self.deletion
    }

    pub(crate) fn validate(&self) -> Result<()> {
        for (name, value, most) in [
            (O::Depth, self.depth, 1e6),
            (O::Unevenness, self.unevenness, 5.0),
            (O::Loss, self.loss, 1.0),
            (O::Substitution, self.substitution, 1.0),
            (O::Insertion, self.insertion, 1.0),
            (O::Deletion, self.deletion, 1.0),
            (O::RunLengthShare, self.run_length_share, 1.0),
            (O::Burst, self.burst, 0.9),
            (O::DuplicationRate, self.duplication_rate, 1.0),
            (O::Reversed, self.reversed, 1.0),
            (O::Copies, self.copies.unwrap_or(1.0), 1e6),
            (O::Breakage, self.breakage, 0.5),
        ] {
            check_range(name, value, 0.0..=most)?;
        }
        if self.depth == 0.0 {
            return Err(Error::option(O::Depth, "0 gives no reads; choose a value above 0"));
        }
        if self.channel.is_some() && (self.unevenness > 0.0 || self.stores_copies()) {
            let reason =
                "it has its own unevenness, copies, breakage and size selection; leave those options out";
            return Err(Error::option(O::Channel, reason));
        }
        if self.copies == Some(0.0) {
            return Err(Error::option(O::Copies, "0 stores nothing; choose a value above 0"));
        }
        // Rates that add up to 1 as decimals may round to just above it.
        if self.error_rate() > 1.0 + 1e-9 {
            let reason = "substitutions, insertions and deletions add up to more than 1 a base; lower them";
            return Err(Error::parameter("error rates", reason));
        }
        if self.proposed_error_rate() > 1.0 + 1e-9 {
            let reason = "this spectrum gives some bases more than 1 error each; lower them, or use the uniform spectrum";
            return Err(Error::parameter("error rates", reason));
        }
        if self.size_selection.is_empty() {
            return Err(Error::option(O::SizeSelection, "its first length is above its second; swap them"));
        }
        check_range(O::PcrCycles, self.pcr_cycles, 0..=100)?;
        check_range(O::DuplicationLength, self.duplication_length, 1..=2000)?;
        check_range(
            O::DuplicationLength,
            self.longest_duplication.unwrap_or(2000),
            self.duplication_length..=2000,
        )?;
        check_range(O::Duplications, self.duplications, 0..=1000)?;
        check_range(O::Removals, self.removals, 0..=1000)?;
        check_range(O::PairedLength, self.paired_length.unwrap_or(1), 1..=1_000_000)?;
        check_range(O::ReadLength, self.read_length.unwrap_or(1), 1..=1_000_000)?;
        if self.read_length.is_some() && self.paired_length.is_some() {
            return Err(Error::option(
                O::ReadLength,
                format!("it is for single reads; give it or {}, not both", O::PairedLength),
            ));
        }
        if !self.read_through.is_empty() && self.cycles().is_none() {
            let reason = format!(
                "it fills reads up to their length; give {} or {} too",
                O::ReadLength,
                O::PairedLength
            );
            return Err(Error::option(O::ReadThrough, reason));
        }
        for (name, bases) in
            [(O::Before, &self.before), (O::After, &self.after), (O::ReadThrough, &self.read_through)]
        {
            if let Some(letter) = bases.chars().find(|letter| !"ACGTNacgtn".contains(*letter)) {
                return Err(Error::option(name, format!("{letter:?} is no base; use A, C, G, T and N")));
            }
        }
        Ok(())
    }
}

fn check_range<T: PartialOrd + Display>(name: O, value: T, range: RangeInclusive<T>) -> Result<()> {
    if range.contains(&value) {
        return Ok(());
    }
    Err(Error::option(
        name,
        format!("{value} is out of range; choose from {} to {}", range.start(), range.end()),
    ))
}
