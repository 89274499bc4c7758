//! Choosing an archive's options for a channel, by simulation.

mod goal;
mod probe;
mod refusal;
mod search;

use std::path::Path;

#[cfg(feature = "cli")]
pub(crate) use goal::{NOT_COVERED, as_real};
pub use goal::{PlanGoal, Recommendation};
#[cfg(feature = "cli")]
pub(crate) use probe::{Loss, Sample};
#[cfg(feature = "cli")]
pub(crate) use search::MATE_OVERLAP;
pub(crate) use search::recommend;

use crate::jobs::pack::CompressedPool;
use crate::{PackOptions, PoolOptions, Result};

/// The cheapest options found with which `bytes` incompressible bytes survive a channel.
///
/// It chooses the length, profile, guards and parity, and keeps the other `options`. That takes up to a minute,
/// and the same arguments give the same answer.
///
/// ```no_run
/// use strandpack::{PackOptions, PlanGoal, SimulateOptions, plan_for};
///
/// let mut channel = SimulateOptions::nanopore();
/// channel.depth = 6.0;
/// let mut goal = PlanGoal::new(channel);
/// goal.longest_oligo = Some(200);
/// let best = plan_for(100_000, &PackOptions::default(), &goal)?;
/// println!("{} bases, with a parity of {}", best.plan.total.bases, best.options.parity);
/// # Ok::<(), strandpack::Error>(())
/// ```
///
/// # Errors
///
/// If an option is out of range, or no archive that was tried survives the channel. The error then gives the cause
/// that further simulations showed, and the step that would help.
pub fn plan_for(bytes: u64, options: &PackOptions, goal: &PlanGoal) -> Result<Recommendation> {
    recommend(&CompressedPool::of_size(bytes, options, &PoolOptions::default())?, options, goal)
}

/// As [`plan_for`], for the archives that [`pack_pool`](crate::pack_pool) would make of files and folders.
pub fn plan_pool_for(
    paths: &[impl AsRef<Path>],
    options: &PackOptions,
    pool: &PoolOptions,
    goal: &PlanGoal,
) -> Result<Recommendation> {
    let paths: Vec<_> = paths.iter().map(|path| path.as_ref().to_owned()).collect();
    recommend(&CompressedPool::of_files(&paths, options, pool)?, options, goal)
}
