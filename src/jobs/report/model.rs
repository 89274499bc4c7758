//! What a run of the reader found. These types are also the JSON report, field for field.

use serde::Serialize;

pub use crate::lab::mapping::ErrorRates;
use crate::reader::Input;

/// The whole report.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// How it ended.
    pub status: Status,
    /// Why the data was not restored.
    pub cause: Option<Cause>,
    /// The same in words, and the next step.
    pub error: Option<String>,
    /// Records read.
    pub reads_total: u64,
    /// Those that hold a known strand of the archive, decoded or not. Only a thorough run counts them.
    pub reads_assigned: Option<u64>,
    /// False if reading stopped early, so that counts and margins are lower bounds.
    pub read_to_end: bool,
    /// Whether the input was an order and no run, so that the report tells nothing of the DNA.
    pub is_order: bool,
    /// The read files that were opened.
    pub inputs: Vec<InputReport>,
    /// The ids of all archives seen in the reads.
    pub archives: Vec<String>,
    /// Those archives, each with what is known about it.
    pub pool: Vec<PoolArchive>,
    /// With [`all`](crate::UnpackOptions::all): each archive's own figures. Those below are then their sums.
    pub per_archive: Vec<ArchiveFigures>,
    /// The archive that was worked on; of several, the one with most reads.
    pub archive: Option<ArchiveReport>,
    /// Its files and folders, as far as they are known.
    pub files: Vec<FileReport>,
    /// Reads by outcome. They add up to `reads_total`.
    pub reads: ReadCounts,
    /// Strands by how they were recovered.
    pub strands: StrandCounts,
    /// Reads per strand.
    pub depth: Depth,
    /// Error rates, if any read could be compared with its strand.
    pub errors: Option<ErrorRates>,
    /// How broken the strands were, if any had to be assembled.
    pub breakage: Option<BreakageReport>,
    /// What the algebraic decoder undid.
    pub duplications: DuplicationCounts,
    /// Each block's margin.
    pub blocks: Vec<BlockReport>,
    /// The header's margin; of several archives, the least.
    pub header: Option<HeaderReport>,
    /// How many more strands could have been lost, whichever they are: the least margin of the header and the blocks.
    pub margin: Option<i64>,
    /// What a failed run lacks.
    pub shortfall: Option<Shortfall>,
    /// Damaged input and the like.
    pub warnings: Vec<String>,
}

/// How a run ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Status {
    /// Every byte is back and matches the hash.
    Restored,
    /// The reads hold no archive, or not the one asked for.
    #[default]
    NoArchive,
    /// The archive needs a later release.
    NewerFormat,
    /// The reads hold several archives and none was chosen.
    SeveralArchives,
    /// Too few strands were recovered.
    TooFewStrands,
    /// The blocks are back but break the format's rules.
    Damaged,
}

/// Why a run did not restore the data.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Cause {
    /// The run is too thin.
    TooFewReads,
    /// The run is deep, but strands are absent from the sample.
    MissingStrands,
    /// The reads end before their strands do, and no others cover the rest.
    ShortReads,
    /// The strands are in fragments that leave gaps.
    BrokenStrands,
    /// The strands were read, but with too many errors.
    TooNoisy,
    /// Nothing in the reads looks like an archive, or like the one asked for.
    NoArchive,
    /// The archive needs a later release.
    NewerFormat,
    /// The reads hold several archives and none was chosen.
    SeveralArchives,
    /// The blocks are back but break the format's rules.
    Damaged,
    /// Many reads gave no strand, and do not show why.
    Unknown,
}

/// One of the archives in the reads.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct PoolArchive {
    /// What `--archive` takes.
    pub id: String,
    /// How it ended; `None` if another archive was asked for.
    pub status: Option<Status>,
    /// Why it was not restored.
    pub cause: Option<Cause>,
    /// The same in words, and the next step.
    pub error: Option<String>,
    /// The first 20 files and folders that were packed, if its file list is back. They come from the reads:
    /// escape them for display.
    pub names: Vec<String>,
    /// The size of its files, if its file list is back.
    pub bytes: Option<u64>,
    /// The size of what its strands hold, which is compressed.
    pub stored_bytes: u64,
    /// Its data and parity strands.
    pub strands: u64,
    /// Reads that are known to be its own; `None` if another archive was asked for.
    pub reads: Option<u64>,
    /// Up to 24 bases that reads have just before its strands. They may lack some of a primer, or hold some of an adapter.
    pub before: String,
    /// The same, just after them.
    pub after: String,
}

/// One archive's part of a report on all of them. Each field is as in [`Report`].
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the report's own fields say what these are")]
pub struct ArchiveFigures {
    pub archive: ArchiveReport,
    pub files: Vec<FileReport>,
    pub strands: StrandCounts,
    pub depth: Depth,
    pub errors: Option<ErrorRates>,
    pub blocks: Vec<BlockReport>,
    pub header: HeaderReport,
}

/// The fragments of the archive's strands: all in a thorough run, and otherwise a sample.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct BreakageReport {
    /// Strands that only assembly gave. They count among the `searched` ones.
    pub strands_assembled: u64,
    /// Fragments in the sample.
    pub fragments: u64,
    /// The strand bases that a fragment covers, on average.
    pub mean_length: f64,
    /// Fragments by that length, from 0.
    pub lengths: Vec<u64>,
    /// The chance of a break at each base, from the longest fifth of the fragments.
    pub breaks_per_base: f64,
    /// The cover at each position of the strand, over its mean.
    pub cover: Vec<f64>,
}

/// One read file.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct InputReport {
    /// As given or found.
    pub path: String,
    /// Records read from it.
    pub reads: u64,
    /// Whether its reads were found to have mates.
    pub paired: bool,
}

impl InputReport {
    pub(crate) fn of(input: &Input) -> Self {
        Self { path: input.name.clone(), reads: input.records, paired: input.is_paired }
    }
}

/// An archive's parameters, from its header strands.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct ArchiveReport {
    /// What `--archive` takes.
    pub id: String,
    /// The format version.
    pub version: u8,
    /// Bases a strand, primers aside.
    pub length: usize,
    /// The duplication length.
    pub k: usize,
    /// Duplications that one read survives; `None` for any number.
    pub t: Option<usize>,
    /// Guard symbols a strand.
    pub guards: usize,
    /// Payload bytes a strand.
    pub payload_bytes: usize,
    /// Data strands in all blocks.
    pub data_strands: u64,
    /// Parity strands in all blocks.
    pub parity_strands: u64,
    /// The bases that reads have just before a strand: the end of a primer or adapter, or nothing.
    pub before: String,
    /// The same, just after it.
    pub after: String,
}

/// One file or folder in the archive.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct FileReport {
    /// Within the archive; `-` for packed standard input. It comes from the reads: escape it for display.
    pub path: String,
    /// Its size.
    pub bytes: u64,
    /// Whether it is a folder.
    pub folder: bool,
    /// Whether it is executable.
    pub executable: bool,
    /// Whether all of it was recovered.
    pub whole: bool,
}

/// Reads by outcome. The mates of a merged pair share theirs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct ReadCounts {
    /// Held a strand without error.
    pub exact: u64,
    /// Held a strand once duplications were undone.
    pub repaired: u64,
    /// Belonged to a cluster or a contig whose strand is known.
    pub clustered: u64,
    /// Held a header strand without error.
    pub header: u64,
    /// Too noisy, foreign, or not needed.
    pub unused: u64,
}

/// Data and parity strands by how they were recovered. The first five add up to `total`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct StrandCounts {
    /// From an exact read.
    pub exact: u64,
    /// From a read with duplications.
    pub repaired: u64,
    /// By search over a cluster of reads, or by assembly of fragments.
    pub searched: u64,
    /// Decoded, but shown wrong by parity.
    pub wrong: u64,
    /// Not decoded.
    pub missing: u64,
    /// Those of the `missing` ones that have reads. Only a thorough run knows it, once the archive is back.
    pub undecoded: Option<u64>,
    /// In the archive. Its order has the header strands besides.
    pub total: u64,
    /// The fewest that restore it.
    pub needed: u64,
}

/// Reads per data or parity strand: all in a thorough run, and otherwise those that were used.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Depth {
    /// Over all strands, missing ones too.
    pub mean: f64,
    /// Strands by their number of reads, from 0; 255 stands for more too.
    pub histogram: Vec<u64>,
    /// Strands that a thorough run leaves out of the histogram. They are not back, so their reads cannot be told, and
    /// the mean is a lower bound.
    pub unknown: u64,
}

/// Blocks of k bases that the algebraic decoder put right.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct DuplicationCounts {
    /// Duplications.
    pub inserted: u64,
    /// Removed duplications.
    pub removed: u64,
}

/// How close one block was.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct BlockReport {
    /// Strands decoded and not known to be wrong.
    pub found: u64,
    /// The fewest that restore the block.
    pub needed: u64,
    /// `found - needed`: how many more could have been lost.
    pub margin: i64,
    /// Strands that parity showed to be wrong.
    pub wrong: u64,
    /// Whether the block is back.
    pub solved: bool,
}

/// How close the header was. Its strands are in no block, and parity does not stand in for them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct HeaderReport {
    /// Header strands with reads enough to give them whole, and at least those that are needed.
    pub found: u64,
    /// The fewest that give the header.
    pub needed: u64,
    /// `found - needed`: how many more could have been lost.
    pub margin: u64,
}

/// What is missing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Shortfall {
    /// At least this many more distinct strands.
    pub strands: u64,
    /// Roughly this many more reads; `None` unless more reads of this sample are likely to do.
    pub reads: Option<u64>,
}
