//! Packs files into DNA strands and unpacks them from sequencer reads.
//!
//! ```
//! use strandpack::{PackOptions, SimulateOptions, UnpackOptions};
//!
//! let data = b"Strands outlive the programs that wrote them.";
//! let mut strands = Vec::new();
//! strandpack::pack(&data[..], &mut strands, &PackOptions::default())?;
//!
//! // Shuffled, half of them reversed, with the errors of a nanopore run.
//! let mut reads = Vec::new();
//! strandpack::simulate(&strands[..], &mut reads, &SimulateOptions::nanopore())?;
//!
//! let mut restored = Vec::new();
//! strandpack::unpack(&reads[..], &mut restored, &UnpackOptions::default())?;
//! assert_eq!(restored, data);
//! # Ok::<(), strandpack::Error>(())
//! ```
//!
//! [`pack_files`] and [`Recovery`] do the same for files and folders, [`pack_pool`] for many archives in one tube,
//! and [`Unpacker`] for reads that come one by one. [`plan`] tells what an archive will cost, and [`plan_for`] which
//! options suit a channel, which [`measure_files`] takes from an earlier run. [`StrandCode`] works on one strand at a
//! time. The duplication-correcting codes underneath are in [`code`], for any alphabet.

#[cfg(feature = "cli")]
mod advice;
mod archive;
mod bits;
mod channel;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
pub mod code;
mod error;
mod files;
#[cfg(any(fuzzing, test))]
#[doc(hidden)]
pub mod fuzzing;
mod mapping;
mod measure;
mod pack;
mod primers;
mod printable;
#[cfg(feature = "python")]
mod python;
mod random;
mod recommend;
mod recover;
mod repair;
pub mod report;
mod resources;
mod scratch;
mod seqio;
mod simd;
mod simulate;
mod strand;
mod strand_code;
mod unpack;
mod workers;

pub use channel::Channel;
pub use error::{Error, Result};
pub use measure::{
    ContextErrors, CoverageReport, GcCoverage, MeasureOptions, Measurement, MoleculeReport, SharedErrors,
    measure, measure_files,
};
pub use pack::{
    ArchivePlan, Duplications, PackOptions, Plan, PoolOptions, PoolPlan, Profile, StrandBits, VendorPools,
    Verification, pack, pack_files, pack_pool, plan, plan_files, plan_pool,
};
pub use primers::{PrimerChoice, Primers, read_primers};
pub use recommend::{PlanGoal, Recommendation, plan_for, plan_pool_for};
pub use recover::Effort;
pub use repair::{ArchiveHealth, Repair, RepairOptions, RepairPrimers, repair, repair_files};
pub use resources::{Progress, Resources, Stage};
pub use seqio::Format;
pub use simulate::{SimulateOptions, SimulateSummary, Spectrum, Synthesis, simulate};
pub use strand_code::{DecodedStrand, StrandCode};
pub use unpack::{RawRead, Recovery, Standing, UnpackOptions, Unpacker, WatchOptions, unpack};

#[cfg(doctest)]
#[doc = include_str!("../docs/paper.md")]
struct ExamplesOnThePaper;
