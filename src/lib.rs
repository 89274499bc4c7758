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

// Each part uses only those before it: support, code, dna, format, io, reader, lab, jobs, and then cli and python.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
pub mod code;
mod dna;
mod format;
#[cfg(any(fuzzing, test))]
#[doc(hidden)]
pub mod fuzzing;
mod io;
mod jobs;
mod lab;
#[cfg(feature = "python")]
mod python;
mod reader;
mod support;

pub use io::reads::Format;
pub use jobs::measure::{
    ContextErrors, CoverageReport, GcCoverage, MeasureOptions, Measurement, MoleculeReport, SharedErrors,
    measure, measure_files,
};
pub use jobs::pack::{
    ArchivePlan, Duplications, PackOptions, Plan, PoolOptions, PoolPlan, Profile, StrandBits, VendorPools,
    Verification, pack, pack_files, pack_pool, plan, plan_files, plan_pool,
};
pub use jobs::plan::choice::{PlanGoal, Recommendation, plan_for, plan_pool_for};
pub use jobs::repair::{ArchiveHealth, Repair, RepairOptions, RepairPrimers, repair, repair_files};
pub use jobs::report;
pub use jobs::strand_code::{DecodedStrand, StrandCode};
pub use jobs::unpack::{RawRead, Recovery, Standing, UnpackOptions, Unpacker, WatchOptions, unpack};
pub use lab::channel::Channel;
pub use lab::primers::{PrimerChoice, Primers, read_primers};
pub use lab::simulate::{SimulateOptions, SimulateSummary, Spectrum, Synthesis, simulate};
pub use reader::Effort;
pub use support::error::{Error, Result};
pub use support::option_name::OptionName;
pub use support::resources::{Progress, Resources, Stage};

#[cfg(doctest)]
#[doc = include_str!("../docs/paper.md")]
struct ExamplesOnThePaper;
