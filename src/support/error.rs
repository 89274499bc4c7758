//! The one error type of the crate.

use std::io;
use std::path::{Path, PathBuf};

use crate::support::option_name::OptionName;
use crate::support::printable::printable;

/// The result of every fallible function in this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Everything that can go wrong. Each message names the cause and the next step.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say what each field is")]
pub enum Error {
    /// An option or argument is out of range, or cannot be met. `option` is set where the command has it too, and `name`
    /// is then its flag.
    #[error("invalid {}: {reason}", .option.map_or(.name.to_string(), |option| option.to_string()))]
    #[non_exhaustive]
    Parameter { name: &'static str, option: Option<OptionName>, reason: String },

    /// A code's tables would be larger than the stated limit.
    #[error("this code needs a table of {bytes} bytes and the limit is {limit}; choose a smaller n, w or t")]
    #[non_exhaustive]
    TableTooLarge { bytes: u128, limit: u128 },

    /// A word is no codeword, and not within the code's reach of one.
    #[error("the word has more errors than this code corrects")]
    Uncorrectable,

    /// The operating system refused a read or a write.
    #[error("cannot {action} {}: {source}; {}", .path.display(), io_advice(.source))]
    #[non_exhaustive]
    Io { action: &'static str, path: PathBuf, source: io::Error },

    /// An input is not what it should be. `reason` ends with the next step.
    #[error("{}: {reason}", .path.display())]
    #[non_exhaustive]
    Input { path: PathBuf, reason: String },

    /// Something is larger than a stated limit.
    #[error("{what} is {value}, over the limit of {limit}; {advice}")]
    #[non_exhaustive]
    Limit { what: String, value: u64, limit: u64, advice: &'static str },

    /// The output exists and overwriting was not asked for.
    #[error("{} already exists; choose another name, or add {} to replace it", .path.display(), OptionName::Force.on())]
    #[non_exhaustive]
    OutputExists { path: PathBuf },

    /// Writing the output would destroy an input.
    #[error("writing {} would overwrite an input; choose another output", .path.display())]
    #[non_exhaustive]
    OutputIsInput { path: PathBuf },

    /// The reads hold no header strand.
    #[error("no archive found in {reads} reads; {advice}")]
    #[non_exhaustive]
    NoArchive { reads: u64, advice: String },

    /// Strands are present, but too few header strands to describe their archive.
    #[error(
        "too few strands: found about {found} of an archive in {reads} reads, and not the header strands \
         that say how many are needed; {advice}"
    )]
    #[non_exhaustive]
    TooFewHeaders { reads: u64, found: u64, advice: String },

    /// The archive was packed by a later release.
    #[error("the archive has format version {version}, newer than this program reads; upgrade strandpack")]
    #[non_exhaustive]
    NewerFormat { version: u8 },

    /// The reads hold several archives and none was chosen.
    #[error(
        "the reads hold {} archives; pick one with {}, or restore all with {}{}",
        .ids.len(),
        OptionName::Archive.with("ID or NAME"),
        OptionName::All.on(),
        lines(.listing)
    )]
    #[non_exhaustive]
    SeveralArchives { ids: Vec<String>, listing: Vec<String> },

    /// All archives were asked for, and those of `listing` are not restored.
    #[error("{restored} of the archives came back, but not these{}", lines(.listing))]
    #[non_exhaustive]
    NotAllRestored { restored: u64, listing: Vec<String> },

    /// The chosen archive is not among those in the reads.
    #[error("archive {id} is not in these reads, which hold {}; check {}", .found.join(", "), OptionName::Archive)]
    #[non_exhaustive]
    ArchiveNotFound { id: String, found: Vec<String> },

    /// The archive is there, but some block has too few strands.
    #[error(
        "too few strands: found {found}, needed {needed}, so at least {more_strands} more are required: {advice}"
    )]
    #[non_exhaustive]
    TooFewStrands { found: u64, needed: u64, more_strands: u64, more_reads: Option<u64>, advice: String },

    /// The restored bytes fail their hash or break the format's rules.
    #[error("the archive is damaged: {reason}; unpack again with more reads")]
    #[non_exhaustive]
    Damaged { reason: String },
}

impl Error {
    /// Whether the reads were usable but do not restore the data, as opposed to wrong usage or failed I/O.
    pub fn is_unrestorable(&self) -> bool {
        matches!(
            self,
            Self::NoArchive { .. }
                | Self::TooFewHeaders { .. }
                | Self::NewerFormat { .. }
                | Self::ArchiveNotFound { .. }
                | Self::TooFewStrands { .. }
                | Self::NotAllRestored { .. }
                | Self::Damaged { .. }
        )
    }

    /// The error about an argument that only the library has.
    pub(crate) fn parameter(name: &'static str, reason: impl Into<String>) -> Self {
        Self::Parameter { name, option: None, reason: reason.into() }
    }

    pub(crate) fn option(option: OptionName, reason: impl Into<String>) -> Self {
        Self::Parameter { name: option.flag(), option: Some(option), reason: reason.into() }
    }

    /// The error about an unknown value of an `option` that takes the names of `T`.
    pub(crate) fn unknown_name<T: strum::VariantNames>(option: OptionName) -> Self {
        Self::option(option, choice_of::<T>())
    }

    pub(crate) fn order_for_run(path: impl Into<PathBuf>) -> Self {
        let reason = "it has each strand once, as an order has, and an order tells nothing of the DNA; give the sequencer's reads";
        Self::Input { path: path.into(), reason: reason.to_owned() }
    }

    /// Makes the error about a file, for `map_err`. `action` is a verb such as "read".
    pub(crate) fn io(action: &'static str, path: impl AsRef<Path>) -> impl FnOnce(io::Error) -> Self {
        move |source| Self::Io { action, path: path.as_ref().to_owned(), source }
    }
}

/// The advice for an option that takes the names of `T`.
pub(crate) fn choice_of<T: strum::VariantNames>() -> String {
    let (last, others) = T::VARIANTS.split_last().expect("an option has values");
    format!("give {} or {last}", others.join(", "))
}

fn io_advice(error: &io::Error) -> &'static str {
    match error.kind() {
        io::ErrorKind::NotFound => "check the path",
        io::ErrorKind::PermissionDenied | io::ErrorKind::ReadOnlyFilesystem => "check the permissions",
        io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded | io::ErrorKind::FileTooLarge => {
            "free some space or use another disk"
        }
        _ => "check the file and try again",
    }
}

/// A colon, and then each entry of the `listing` on a line of its own.
fn lines(listing: &[String]) -> String {
    listing.iter().fold(":".to_owned(), |text, line| text + "\n  " + &printable(line))
}
