//! The options of the jobs by name, and how the command and Python each spell them.

use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering};

/// Whether messages spell options as Python's keywords. A process has one face, and its messages arise anywhere, as
/// errors, as warnings and within reports, so this is a setting of the process and is not passed along.
static SPELLS_KEYWORDS: AtomicBool = AtomicBool::new(false);

/// An option of the command and of the Python package. `Display` gives it as the user wrote it: `--max-homopolymer`, or
/// in Python `max_homopolymer`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, strum::IntoStaticStr, strum::VariantArray)]
#[strum(prefix = "--", serialize_all = "kebab-case")]
#[non_exhaustive]
#[allow(missing_docs, reason = "each is the flag of its name, which `strandpack COMMAND --help` explains")]
pub enum OptionName {
    // Packing.
    Length,
    LongestOligo,
    Profile,
    T,
    K,
    Guards,
    MaxHomopolymer,
    Gc,
    Avoid,
    Parity,
    Density,
    Oligos,
    Level,
    Format,
    PoolSize,
    Primers,
    PrimerSeed,
    Beside,
    NoCompress,
    Split,
    PrimerSheet,
    Verify,
    NoVerify,
    // Planning.
    Size,
    Price,
    PricePerStrand,
    NoDepth,
    For,
    Margin,
    // Reading.
    Archive,
    All,
    Effort,
    Thorough,
    ListStrands,
    Designs,
    AllStrands,
    Thin,
    // Simulating.
    Preset,
    Channel,
    Seed,
    Depth,
    Unevenness,
    Loss,
    Copies,
    Synthesis,
    Breakage,
    SizeSelection,
    Substitution,
    Spectrum,
    Insertion,
    Deletion,
    RunLengthShare,
    Burst,
    PcrCycles,
    InformativeQualities,
    DuplicationLength,
    DuplicationRate,
    Duplications,
    Removals,
    Reversed,
    Before,
    After,
    PairedLength,
    ReadLength,
    ReadThrough,
    CtTail,
    // Any job.
    Output,
    Force,
    Threads,
    Memory,
}

/// Makes all later messages spell options as Python's keywords, or again as flags.
#[cfg(feature = "python")]
pub(crate) fn spell_as_keywords(as_keywords: bool) {
    SPELLS_KEYWORDS.store(as_keywords, Ordering::Relaxed);
}

fn spells_keywords() -> bool {
    SPELLS_KEYWORDS.load(Ordering::Relaxed)
}

impl OptionName {
    /// The option as the command takes it.
    pub(crate) fn flag(self) -> &'static str {
        let long: &str = self.into();
        if matches!(self, Self::T | Self::K) { &long[1..] } else { long }
    }

    /// The option as Python takes it.
    pub(crate) fn keyword(self) -> String {
        match self {
            Self::For => "for_".to_owned(),
            _ => self.flag().trim_start_matches('-').replace('-', "_"),
        }
    }

    /// The option with a number, for a message: `--depth 8` or `depth=8`.
    pub(crate) fn with(self, number: impl fmt::Display) -> String {
        format!("{self}{}{number}", if spells_keywords() { '=' } else { ' ' })
    }

    /// The option with a word, for a message: `--effort high` or `effort="high"`.
    pub(crate) fn with_word(self, word: impl fmt::Display) -> String {
        if spells_keywords() { self.with(format_args!("\"{word}\"")) } else { self.with(word) }
    }

    /// A switch that is on, for a message: `--force` or `force=True`.
    pub(crate) fn on(self) -> String {
        if spells_keywords() { self.with("True") } else { self.to_string() }
    }
}

impl fmt::Display for OptionName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if spells_keywords() { f.write_str(&self.keyword()) } else { f.write_str(self.flag()) }
    }
}

#[cfg(test)]
mod tests {
    use super::OptionName::{For, MaxHomopolymer, T};

    #[test]
    fn an_option_has_a_flag_and_a_keyword() {
        let names = [MaxHomopolymer, T, For];
        assert_eq!(names.map(|name| name.flag()), ["--max-homopolymer", "-t", "--for"]);
        assert_eq!(names.map(|name| name.keyword()), ["max_homopolymer", "t", "for_"]);
    }
}
