//! What can be chosen when packing.

use std::fmt;
use std::str::FromStr;

use crate::format::strand::{MAX_K, MAX_LENGTH, MAX_T, MIN_LENGTH};
use crate::format::{Compression, Geometry};
use crate::io::reads::Format;
use crate::lab::primers::{Primers, StrandLimits, letters};
use crate::{Error, OptionName, Resources, Result};

/// Synthesis and nanopores both slip more often in longer runs of one base.
pub(crate) const DEFAULT_HOMOPOLYMER: usize = 3;
/// What an error says of a GC range that cannot be read or met.
pub(crate) const GC_ADVICE: &str = "give percentages LO-HI, as in 40-60";
/// The most parity strands for each data strand. A block's parity is limited, so more would leave it next to no data.
pub(super) const MAX_PARITY_RATIO: f64 = 100.0;
/// The least parity ratio that locates misread strands. With less, a misread strand must be caught by guards.
pub(super) const LEAST_PARITY: f64 = 0.02;
/// The most input that is verified unasked. That takes about twice as long as packing, which is here a second or so.
const MOST_VERIFIED_BYTES: u64 = 16 << 20;

/// Options for packing. Start from `PackOptions::default()` and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PackOptions {
    /// Bases a strand, primers aside: 80 to 2000, 150 by default.
    pub length: usize,
    /// How much of each strand guards against errors.
    pub profile: Profile,
    /// Duplications that one read is guaranteed to survive; overrides the profile.
    pub t: Option<Duplications>,
    /// The fewest guard symbols a strand; overrides the profile.
    pub guards: Option<usize>,
    /// The duplication length: 1 to 32, 1 by default.
    pub k: usize,
    /// Parity strands per data strand, 0.3 by default. Small archives get more.
    pub parity: f64,
    /// Instead of `parity`: as much parity as keeps this many bits per base.
    pub density: Option<f64>,
    /// Instead of `parity`: as much parity as fits, with the whole order, in this many oligos.
    pub oligos: Option<u64>,
    /// Instead of `length`: the best length at which no oligo, primers included, is longer than this.
    pub longest_oligo: Option<usize>,
    /// Cuts the order into equal pools of at most this many oligos. One writer takes them only as [`Format::Idt`],
    /// which names them.
    pub pool_size: Option<u64>,
    /// The most data strands in a block: 16 to 16,384, the default. Smaller blocks let more files be salvaged
    /// after a local loss, but need more parity to survive the same random loss.
    pub block_strands: u32,
    /// Bases to put around every strand.
    pub primers: Option<Primers>,
    /// The longest run of one base. `None` is 3, loosened where `k` puts that out of reach.
    pub max_homopolymer: Option<usize>,
    /// The lowest and highest GC content of a strand in percent, 40 and 60 by default.
    pub gc: (f64, f64),
    /// Motifs to keep out of every strand, in either orientation.
    pub avoid: Vec<String>,
    /// Whether to compress; true by default.
    pub compress: bool,
    /// A zstd level, instead of one chosen by size.
    pub level: Option<i32>,
    /// How the strands are written.
    pub format: Format,
    /// Whether the format's table is written as an Excel workbook. FASTA is no table.
    pub workbook: bool,
    /// Whether the text is written as the one member of a zip file, as Agilent asks.
    pub zip: bool,
    /// When to read the strands back before they are written; never by default.
    pub verify: Verification,
    /// Threads, memory and progress.
    pub resources: Resources,
}

/// A trade between payload and protection within each strand.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, strum::Display, strum::EnumString, strum::VariantNames,
)]
#[strum(serialize_all = "lowercase", ascii_case_insensitive, parse_err_ty = Error, parse_err_fn = Profile::unknown)]
#[non_exhaustive]
pub enum Profile {
    /// For deep, accurate reads: the most parity at a given density.
    Dense,
    /// For most uses.
    #[default]
    Balanced,
    /// For shallow reads and error-prone synthesis.
    Robust,
}

/// How many duplications, and removed duplications, one read may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Duplications {
    /// 1 to 12.
    UpTo(usize),
    /// Any number.
    All,
}

/// When to read an archive back through the reader. Its text is held until then, in memory and beyond
/// that in a scratch file, and none of it is written unless every strand is there and exact.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verification {
    /// The strands are written as they are made.
    #[default]
    Never,
    /// For order sheets, and for an archive of up to 16 MiB of input. The command does this by default.
    Auto,
    /// Whatever the size.
    Always,
}

impl Default for PackOptions {
    fn default() -> Self {
        Self {
            length: 150,
            profile: Profile::default(),
            t: None,
            guards: None,
            k: 1,
            parity: 0.3,
            density: None,
            oligos: None,
            longest_oligo: None,
            pool_size: None,
            block_strands: Geometry::MAX_DATA,
            primers: None,
            max_homopolymer: None,
            gc: (40.0, 60.0),
            avoid: Vec::new(),
            compress: true,
            level: None,
            format: Format::default(),
            workbook: false,
            zip: false,
            verify: Verification::default(),
            resources: Resources::default(),
        }
    }
}

impl PackOptions {
    /// Checks the range of each option, and the rules between them.
    pub(crate) fn validate(&self) -> Result<()> {
        use OptionName::{Density, Gc, K, Length, Level, MaxHomopolymer, Oligos, Parity, PoolSize, T};

        let require = |holds: bool, option, advice: fmt::Arguments| {
            if holds { Ok(()) } else { Err(Error::option(option, advice.to_string())) }
        };
        let Self { length, k, parity, density, oligos, level, gc: (low, high), .. } = *self;
        require(
            (MIN_LENGTH..=MAX_LENGTH).contains(&length),
            Length,
            format_args!("give {MIN_LENGTH} to {MAX_LENGTH} bases"),
        )?;
        require((1..=MAX_K).contains(&k), K, format_args!("give 1 to {MAX_K}"))?;
        require(
            self.t().is_none_or(|t| (1..=MAX_T).contains(&t)),
            T,
            format_args!("give 1 to {MAX_T}, or all"),
        )?;
        require(
            (0.0..=MAX_PARITY_RATIO).contains(&parity),
            Parity,
            format_args!("give 0 to {MAX_PARITY_RATIO}"),
        )?;
        let is_density = |bits: f64| bits > 0.0 && bits < 2.0;
        require(density.is_none_or(is_density), Density, format_args!("give bits per base between 0 and 2"))?;
        let has_one_bound = oligos.is_none() || density.is_none();
        require(
            has_one_bound,
            Oligos,
            format_args!("it sets the parity, as {Density} does; give one of them"),
        )?;
        require(self.pool_size != Some(0), PoolSize, format_args!("give 1 or more"))?;
        require(self.max_homopolymer != Some(0), MaxHomopolymer, format_args!("give 1 or more"))?;
        require(0.0 <= low && low <= high && high <= 100.0, Gc, format_args!("{GC_ADVICE}"))?;
        require(level.is_none_or(|level| (1..=22).contains(&level)), Level, format_args!("give 1 to 22"))?;
        if self.workbook && self.format == Format::Fasta {
            let reason = "FASTA is no table, so a workbook cannot hold it; give csv, idt or agilent";
            return Err(Error::option(OptionName::Format, reason));
        }
        if self.workbook && self.zip {
            return Err(Error::parameter("zip", "a workbook is not put in a zip file; set one of the two"));
        }
        if !(16..=Geometry::MAX_DATA).contains(&self.block_strands) {
            return Err(Error::parameter("block_strands", "give 16 to 16384"));
        }
        self.motifs().map(drop)
    }

    /// Whether the parity or the length is still to be found.
    pub(super) fn is_to_be_fitted(&self) -> bool {
        self.oligos.is_some() || self.longest_oligo.is_some()
    }

    /// The most oligos in a pool of an order of so many `strands`: what was asked for, within the vendor's limit.
    pub(super) fn pool_size_for(&self, strands: u64) -> Option<u64> {
        self.pool_size.into_iter().chain(self.format.largest_pool().filter(|&most| strands > most)).min()
    }

    /// Without what is asked of the order as a whole.
    pub(crate) fn unbounded(&self) -> Self {
        Self { oligos: None, longest_oligo: None, pool_size: None, ..self.clone() }
    }

    /// The duplications that a read survives; `None` for any number.
    pub(super) fn t(&self) -> Option<usize> {
        match (self.t, self.profile) {
            (Some(Duplications::All), _) => None,
            (Some(Duplications::UpTo(t)), _) => Some(t),
            (None, Profile::Dense) => Some(1),
            (None, _) => Some(2),
        }
    }

    /// Any profile gets some guards where nothing else would catch a misread strand: with no class symbols,
    /// or with next to no parity.
    pub(super) fn fewest_guards(&self, has_class: bool) -> usize {
        let of_profile = match self.profile {
            Profile::Dense => self.length.saturating_sub(150) / 25,
            Profile::Balanced => self.length * 12 / 150,
            Profile::Robust => self.length * 30 / 150,
        };
        let has_parity = self.density.is_some() || self.parity >= LEAST_PARITY;
        let floor = if !has_parity {
            12
        } else if has_class {
            0
        } else {
            8
        };
        self.guards.unwrap_or(of_profile.max(floor))
    }

    pub(super) fn motifs(&self) -> Result<Vec<Vec<u8>>> {
        let motif = |text: &String| match letters(OptionName::Avoid, text)? {
            motif if motif.is_empty() => Err(Error::option(OptionName::Avoid, "a motif is empty; remove it")),
            motif => Ok(motif),
        };
        self.avoid.iter().map(motif).collect()
    }

    /// The letters before and after each strand.
    pub(crate) fn flanks(&self) -> [&[u8]; 2] {
        self.primers.as_ref().map_or([&[], &[]], Primers::flanks)
    }

    /// The limits on strands, to hold primers against. The options must be valid.
    pub(super) fn primer_limits(&self, max_homopolymer: usize) -> StrandLimits {
        StrandLimits { max_homopolymer, gc: self.gc.0..=self.gc.1, motifs: self.motifs().unwrap_or_default() }
    }

    pub(super) fn verifies(&self, input_bytes: u64) -> bool {
        match self.verify {
            Verification::Never => false,
            Verification::Auto => self.format.is_order_sheet() || input_bytes <= MOST_VERIFIED_BYTES,
            Verification::Always => true,
        }
    }

    pub(super) fn compression(&self) -> Compression {
        if self.compress {
            self.level.map_or(Compression::Auto, Compression::Level)
        } else {
            Compression::Off
        }
    }
}

impl FromStr for Duplications {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if text.eq_ignore_ascii_case("all") {
            return Ok(Self::All);
        }
        text.parse()
            .map(Self::UpTo)
            .map_err(|_| Error::option(OptionName::T, format!("give 1 to {MAX_T}, or all")))
    }
}

impl Profile {
    fn unknown(_: &str) -> Error {
        Error::unknown_name::<Self>(OptionName::Profile)
    }
}
