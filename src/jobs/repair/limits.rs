//! What the salts of the strands that were read tell of how they were packed.
//!
//! The packer takes the first salt that passes. So where a strand has a later one than some limits call for, the packer
//! had a further reason: such as a primer, whose last bases would have made the strand's first run too long.

use super::options::RepairOptions;
use super::priming::{CheckedPrimers, Priming};
use super::runs::{self, SAMPLE};
use crate::format::strand::MAX_CAP;
use crate::jobs::pack::{DEFAULT_HOMOPOLYMER, Remaker};
use crate::jobs::unpack::Surveyed;
use crate::{PackOptions, Result};

/// Strands that were passed over are put down to a primer if chance would pick them more seldom than this.
const BEYOND_CHANCE: f64 = 1e-3;

/// A strand that was read, as some limits would make it.
struct SaltTrial {
    /// Whether the packer went on to a later salt than these limits call for.
    is_passed_over: bool,
    /// Whether the packer took any other salt than these limits call for.
    is_other: bool,
    /// The base and the length of the run at each end.
    runs: [(u8, usize); 2],
}

/// What makes the archive's strands most nearly as they were, and its primers.
pub(super) fn remaker(
    archive: &Surveyed,
    number: usize,
    priming: &Priming,
    options: &RepairOptions,
) -> Result<(Remaker, CheckedPrimers)> {
    let (checked, limit) =
        (priming.check(archive, number)?, options.max_homopolymer.unwrap_or_else(|| longest_run(archive)));
    let packing = PackOptions { primers: checked.primers.clone(), ..options.packing() };
    let mut tried = Vec::new();
    for tails in priming.likely_tails(checked.primers.as_ref()) {
        let mut remaker = Remaker::new(archive.header, &packing, limit, &tails)?;
        tried.push((trials(archive, &mut remaker)?, remaker));
    }
    let misfits = |(trials, _): &(Vec<SaltTrial>, _)| trials.iter().filter(|trial| trial.is_other).count();
    let (trials, remaker) = tried.into_iter().min_by_key(misfits).expect("there is a choice of tails");
    if checked.confirmed == 0 && checked.difference.is_none() && show_other_primers(&trials, limit) {
        let which = if checked.primers.is_some() { "other primers" } else { "primers" };
        let fault = format!("its strands were made to lie between {which}");
        return Ok((remaker, priming.despite(&fault, checked.primers, archive, number)?));
    }
    Ok((remaker, checked))
}

/// The limit on homopolymers that the archive was packed with. Where k is above 1, only its strands show it.
fn longest_run(archive: &Surveyed) -> usize {
    let (shape, strands) = (archive.header.layout.shape, archive.strands_found().take(SAMPLE));
    if shape.k == 1 {
        return runs::stated_limit(archive).unwrap_or(shape.length);
    }
    strands
        .flat_map(|strand| strand.chunk_by(|a, b| a == b).map(<[u8]>::len))
        .fold(DEFAULT_HOMOPOLYMER, usize::max)
}

fn trials(archive: &Surveyed, remaker: &mut Remaker) -> Result<Vec<SaltTrial>> {
    let (geometry, mut trials) = (archive.header.geometry, Vec::new());
    let strands = u64::from(geometry.data + geometry.parity);
    for block in 0..geometry.blocks.min((SAMPLE as u64).div_ceil(strands) as u32) {
        for content @ (slot, _) in
            (u64::from(block) * strands..).zip(archive.payloads(block)?.chunks_exact(geometry.payload))
        {
            let Some(read) = archive.sighting(slot).salt else { continue };
            let first = remaker.salt(content);
            let runs = runs::at_ends(&remaker.strand(content, first.unwrap_or(read)).to_symbols());
            trials.push(SaltTrial {
                is_passed_over: first.is_some_and(|first| first < read),
                is_other: first != Some(read),
                runs,
            });
        }
    }
    Ok(trials)
}

/// Whether the strands that were passed over are those with some run at an end, and too many of them for chance.
fn show_other_primers(trials: &[SaltTrial], limit: usize) -> bool {
    let share = |count: usize| count as f64 / trials.len().max(1) as f64;
    let passed_over: Vec<&SaltTrial> = trials.iter().filter(|trial| trial.is_passed_over).collect();
    let has_longest_run = |trial: &&SaltTrial| trial.runs.iter().any(|&(_, length)| length == limit);
    let all_have_longest_runs = passed_over.iter().all(has_longest_run)
        && share(trials.iter().filter(has_longest_run).count()).powi(passed_over.len() as i32)
            < BEYOND_CHANCE;
    let explains = |end: usize, base: u8, least: usize| {
        let own: Vec<&SaltTrial> =
            trials.iter().filter(|trial| trial.runs[end].0 == base && trial.runs[end].1 >= least).collect();
        own.iter().all(|trial| trial.is_passed_over)
            && share(passed_over.len()).powi(own.len() as i32) < BEYOND_CHANCE
    };
    all_have_longest_runs
        || (0..2)
            .any(|end| (0..4).any(|base| (1..=limit.min(MAX_CAP)).any(|least| explains(end, base, least))))
}
