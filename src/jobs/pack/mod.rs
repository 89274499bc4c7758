//! The packing pipeline: files to a stream, a design for it, strands block by block, and those to an order.

mod compressed;
mod design;
mod digest;
mod encoder;
mod fitting;
mod held;
mod ids;
mod lengths;
mod loose;
mod options;
mod order;
mod outlet;
mod packer;
mod parity_fit;
mod plan;
mod pool;
mod pool_plan;
mod redundancy;
mod reorder;
mod sample;
mod screening;
mod sieve;
mod spreading;
mod spreadsheet;
mod stock;
#[cfg(test)]
mod tests;
mod vendor_pools;
mod verify;

use std::io::{Read, Write};
use std::path::{Path, PathBuf};

pub(crate) use compressed::CompressedPool;
pub(crate) use lengths::{LengthSearch, descend};
pub(crate) use loose::LooseEncoder;
pub(crate) use options::DEFAULT_HOMOPOLYMER;
pub use options::{Duplications, PackOptions, Profile, Verification};
pub(crate) use outlet::Outlet;
pub(crate) use parity_fit::FittedOrder;
pub use plan::{Plan, StrandBits};
pub use pool::PoolOptions;
pub use pool_plan::{ArchivePlan, PoolPlan};
pub(crate) use redundancy::REFERENCE_DATA;
pub(crate) use reorder::{Remaker, Reorder};
pub(crate) use sample::pack_sample;
pub(crate) use sieve::Tails;
pub(crate) use spreadsheet::cell;
pub use vendor_pools::VendorPools;
#[cfg(feature = "cli")]
pub(crate) use {
    held::OUTPUT_NAME, options::GC_ADVICE, order::digits_for, outlet::GZIP_LEVEL, outlet::PoolFiles,
};

use crate::Result;
use crate::io::files::Inputs;
use packer::pack_archives;
use pool::STREAM_NAME;

/// Packs the bytes of `input` and writes the strands to `strands`.
pub fn pack(input: impl Read + Send, mut strands: impl Write + Send, options: &PackOptions) -> Result<Plan> {
    Ok(pack_stream(
        Inputs::Reader(Box::new(input)),
        Outlet::plain(&mut strands),
        options,
        &PoolOptions::default(),
    )?
    .total)
}

pub(crate) fn pack_stream(
    input: Inputs,
    outlet: Outlet,
    options: &PackOptions,
    pool: &PoolOptions,
) -> Result<PoolPlan> {
    pack_archives(vec![(STREAM_NAME.to_owned(), input)], outlet, options, pool)
}

/// Packs files and folders, with their names, and writes the strands to `strands`. `-` is standard input.
pub fn pack_files(
    paths: &[impl AsRef<Path>],
    strands: impl Write + Send,
    options: &PackOptions,
) -> Result<Plan> {
    Ok(pack_pool(paths, strands, options, &PoolOptions::default())?.total)
}

/// As [`pack_files`], for a pool from which a PCR can fetch one archive.
///
/// ```
/// use strandpack::{PackOptions, PoolOptions, PrimerChoice, pack_pool};
///
/// let mut pool = PoolOptions::default();
/// pool.split = true;
/// pool.primers = PrimerChoice::Auto { seed: 0 };
/// let (mut order, mut sheet) = (Vec::new(), Vec::new());
/// let packed = pack_pool(&["Cargo.toml", "LICENSE"], &mut order, &PackOptions::default(), &pool)?;
/// assert_ne!(packed.archives[0].primers, packed.archives[1].primers);
/// packed.write_primer_sheet(&mut sheet)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn pack_pool(
    paths: &[impl AsRef<Path>],
    mut strands: impl Write + Send,
    options: &PackOptions,
    pool: &PoolOptions,
) -> Result<PoolPlan> {
    pack_paths(&owned(paths), Outlet::plain(&mut strands), options, pool)
}

pub(crate) fn pack_paths(
    paths: &[PathBuf],
    outlet: Outlet,
    options: &PackOptions,
    pool: &PoolOptions,
) -> Result<PoolPlan> {
    let inputs = pool.divide(paths)?.into_iter().map(|share| (share.name, Inputs::Paths(share.paths)));
    pack_archives(inputs.collect(), outlet, options, pool)
}

/// The archive that [`pack`] would make of `bytes` incompressible bytes. A file's name would add its length.
pub fn plan(bytes: u64, options: &PackOptions) -> Result<Plan> {
    Ok(CompressedPool::of_size(bytes, options, &PoolOptions::default())?.fit(options)?.plan.total)
}

/// The archive that [`pack_files`] would make. The files are read and compressed, but no strand is written.
pub fn plan_files(paths: &[impl AsRef<Path>], options: &PackOptions) -> Result<Plan> {
    Ok(plan_pool(paths, options, &PoolOptions::default())?.total)
}

/// The archives that [`pack_pool`] would make, with the same primers.
pub fn plan_pool(paths: &[impl AsRef<Path>], options: &PackOptions, pool: &PoolOptions) -> Result<PoolPlan> {
    Ok(CompressedPool::of_files(&owned(paths), options, pool)?.fit(options)?.plan)
}

fn owned(paths: &[impl AsRef<Path>]) -> Vec<PathBuf> {
    paths.iter().map(|path| path.as_ref().to_owned()).collect()
}
