//! The packing pipeline: files to a stream, a design for it, and strands block by block.

mod design;
mod encoder;
mod options;
mod order;
mod outlet;
mod plan;
mod redundancy;
mod screening;
#[cfg(test)]
mod tests;
mod verify;

use std::io::{Read, Write};
use std::path::{Path, PathBuf};

pub use options::{Duplications, PackOptions, Profile, Verification};
#[cfg(feature = "cli")]
pub(crate) use outlet::OUTPUT_NAME;
pub(crate) use outlet::Outlet;
pub use plan::{Plan, StrandBits};

use crate::archive::Draft;
use crate::archive::parity::ParityEncoder;
use crate::files::{InputReader, Inputs};
use crate::scratch::Budget;
use crate::workers::{Turns, run_workers};
use crate::{Result, Stage};
use design::Design;
use encoder::Encoder;
use order::Order;
use outlet::unwritable;
use redundancy::Sizes;

/// How many ids an archive of one block may try. Each succeeds with a chance of two thirds or so.
const ATTEMPTS: u32 = 64;

/// Packs the bytes of `input` and writes the strands to `strands`.
pub fn pack(input: impl Read + Send, mut strands: impl Write + Send, options: &PackOptions) -> Result<Plan> {
    pack_inputs(Inputs::Reader(Box::new(input)), Outlet::plain(&mut strands), options)
}

/// Packs files and folders, with their names, and writes the strands to `strands`. `-` is standard input.
pub fn pack_files(
    paths: &[impl AsRef<Path>],
    mut strands: impl Write + Send,
    options: &PackOptions,
) -> Result<Plan> {
    pack_inputs(Inputs::Paths(&owned(paths)), Outlet::plain(&mut strands), options)
}

/// The archive that `bytes` incompressible bytes would make.
pub fn plan(bytes: u64, options: &PackOptions) -> Result<Plan> {
    options.validate()?;
    plan_sizes(
        &Sizes { files: 1, content: bytes, stream: [Draft::stream_len_for_size(bytes); 2] },
        options,
        Vec::new(),
    )
}

/// The archive that [`pack_files`] would make. The files are read and compressed, but no strand is written.
pub fn plan_files(paths: &[impl AsRef<Path>], options: &PackOptions) -> Result<Plan> {
    Measured::new(paths, options)?.plan(options)
}

/// Inputs compressed once, to be planned under several options.
pub(crate) struct Measured {
    sizes: Sizes,
    warnings: Vec<String>,
}

impl Measured {
    pub(crate) fn new(paths: &[impl AsRef<Path>], options: &PackOptions) -> Result<Self> {
        let paths = owned(paths);
        let (draft, sizes) =
            options.resources.run(|budget| compress(Inputs::Paths(&paths), options, budget))?;
        Ok(Self { sizes, warnings: draft.warnings().to_vec() })
    }

    pub(crate) fn plan(&self, options: &PackOptions) -> Result<Plan> {
        options.validate()?;
        plan_sizes(&self.sizes, options, self.warnings.clone())
    }
}

fn plan_sizes(sizes: &Sizes, options: &PackOptions, warnings: Vec<String>) -> Result<Plan> {
    Ok(Plan::new(&Design::new(options, sizes)?, sizes, options, warnings))
}

fn owned(paths: &[impl AsRef<Path>]) -> Vec<PathBuf> {
    paths.iter().map(|path| path.as_ref().to_owned()).collect()
}

fn compress(inputs: Inputs, options: &PackOptions, budget: &Budget) -> Result<(Draft, Sizes)> {
    options.validate()?;
    let progress = |done, total| options.resources.report(Stage::Compressing, done, total);
    let draft = Draft::build(InputReader::new(inputs)?, options.compression(), budget, &progress)?;
    let stream = [false, true].map(|several_blocks| draft.stream_len(several_blocks));
    let sizes = Sizes { files: draft.file_count(), content: draft.content_bytes(), stream };
    Ok((draft, sizes))
}

pub(crate) fn pack_inputs(inputs: Inputs, mut outlet: Outlet, options: &PackOptions) -> Result<Plan> {
    options.resources.run(|budget| {
        let (draft, sizes) = compress(inputs, options, budget)?;
        let design = Design::new(options, &sizes)?;
        let mut plan = Plan::new(&design, &sizes, options, draft.warnings().to_vec());
        let stream = draft.finish(plan.blocks > 1)?;
        let write = |output: &mut (dyn Write + Send)| {
            for attempt in 0..if plan.blocks == 1 { ATTEMPTS } else { 1 } {
                let encoder = Encoder::new(&stream, &design, options, attempt)?;
                if write_blocks(&encoder, &plan, output, options)? {
                    return Ok(encoder);
                }
            }
            Err(design.screening.tally.error())
        };
        let verifies = options.verifies(sizes.content);
        let encoder = match verifies {
            true => {
                outlet.write_checked(budget, write, |encoder, text| verify::verify(encoder, text, options))?
            }
            false => outlet.write(write)?,
        };
        (plan.archive_id, plan.verified) = (Some(encoder.header.name()), verifies);
        Ok(plan)
    })
}

/// Encodes on all threads and writes in order. False if a strand ran out of salts.
fn write_blocks(
    encoder: &Encoder,
    plan: &Plan,
    output: &mut (dyn Write + Send),
    options: &PackOptions,
) -> Result<bool> {
    let at_once = ParityEncoder::blocks_at_once(&encoder.header.geometry) as u64;
    let jobs = plan.blocks.div_ceil(at_once);
    let bytes_per_worker = plan.strands / jobs * (plan.length as u64 + 160);
    let turns = Turns::new(jobs, Order::new(encoder, options.format, output));
    run_workers(jobs.min(options.resources.memory / 2 / bytes_per_worker) as usize, || {
        let early_exit = turns.abandon_on_early_exit();
        let mut buffers = encoder.buffers();
        while let Some(job) = turns.claim() {
            let end = ((job + 1) * at_once).min(plan.blocks);
            if !encoder.encode_blocks((job * at_once) as u32..end as u32, &mut buffers)? {
                return Ok(());
            }
            let written = turns.take(job, |order| order.write(&buffers.strands));
            written.transpose().map_err(unwritable)?;
            options.resources.report(Stage::Encoding, end * plan.strands / plan.blocks, Some(plan.strands));
        }
        early_exit.disarm();
        Ok(())
    })?;
    let finished = turns.finish().map(Order::finish).transpose();
    Ok(finished.map_err(unwritable)?.is_some())
}
