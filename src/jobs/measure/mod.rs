//! Measuring a run against the strands that were ordered.

mod coverage;
mod fit;
mod measurement;
mod order_sheet;
mod page;
mod places;
mod sharing;
mod strands;
mod words;

use std::io::Read;
use std::path::{Path, PathBuf};

pub use measurement::{ContextErrors, CoverageReport, GcCoverage, Measurement, MoleculeReport, SharedErrors};

use self::fit::Run;
use self::strands::Strands;
use crate::io::reads::{OrderedSequences, ReadFile, find_read_files};
use crate::jobs::report::figures::{count, counted, percent};
use crate::jobs::unpack::own_run;
use crate::lab::mapping::{Pass, Tally};
use crate::reader::Source;
use crate::support::scratch::Budget;
use crate::{Effort, Error, Resources, Result};

/// With fewer molecules than this, not even the mean error rate is known.
const FEWEST_MOLECULES: u64 = 100;
/// With fewer designs that have a molecule, nothing is known of how coverage varies.
const FEWEST_DESIGNS: usize = 10;
/// Errors a base. A file that has each design once, with more than a few edits by hand would make, is a simulated run.
const FEWEST_ERRORS_OF_A_RUN: f64 = 1e-4;

/// Options for [`measure`] and [`measure_files`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct MeasureOptions {
    /// The order sheet or FASTA file of the pool, of any codec. With `None` the reads must restore an archive,
    /// whose strands are then made again.
    pub designs: Option<PathBuf>,
    /// How long to search for that archive's data.
    pub effort: Effort,
    /// Threads, memory and progress.
    pub resources: Resources,
}

/// Finds what a run did to its pool. The reads are one stream, in any form that a file may have.
///
/// # Errors
///
/// If an input is unreadable, too few reads are of the designs, or there are no designs and no archive is restored.
pub fn measure(reads: impl Read + Send, options: &MeasureOptions) -> Result<Measurement> {
    let name = "the reads";
    measure_source(Source::from_file(ReadFile::from_reader(name, reads)?)?, Path::new(name), options)
}

/// As [`measure`], for files and the read files in folders. `-` is standard input.
///
/// ```no_run
/// use strandpack::{MeasureOptions, PackOptions, PlanGoal, SimulateOptions};
///
/// let mut options = MeasureOptions::default();
/// options.designs = Some("earlier_order.csv".into());
/// let run = strandpack::measure_files(&["earlier_run/"], &options)?;
/// let goal = PlanGoal::new(SimulateOptions::measured(run.channel));
/// let best = strandpack::plan_for(100_000, &PackOptions::default(), &goal)?;
/// # Ok::<(), strandpack::Error>(())
/// ```
pub fn measure_files(reads: &[impl AsRef<Path>], options: &MeasureOptions) -> Result<Measurement> {
    let paths: Vec<PathBuf> = reads.iter().map(|path| path.as_ref().to_owned()).collect();
    let mut files = find_read_files(&paths)?;
    // The order sheet may lie in the run's folder.
    let sheet = options.designs.as_ref().and_then(|path| path.canonicalize().ok());
    files.retain(|file| file.named || sheet.is_none() || file.path.canonicalize().ok() != sheet);
    measure_source(
        Source::from_paths(files),
        paths.first().map_or(Path::new("the reads"), |path| path),
        options,
    )
}

fn measure_source(mut source: Source, name: &Path, options: &MeasureOptions) -> Result<Measurement> {
    options.resources.run(|budget| {
        let run = match &options.designs {
            Some(path) => against_sheet(&mut source, path, &options.resources, budget),
            None => against_own_strands(&mut source, options, budget),
        };
        let has_no_reads = matches!(&run, Err(Error::NoArchive { reads: 0, .. }))
            || run.as_ref().is_ok_and(|run| run.records() == 0);
        if let Some(reason) = source.reason_for_no_reads().filter(|_| has_no_reads) {
            return Err(Error::Input { path: name.to_owned(), reason: reason.to_owned() });
        }
        let mut run = run?;
        run.warnings.append(&mut source.warnings);
        check_size(&run, name, options.designs.as_deref())?;
        let measurement = run.measurement();
        match source.is_order() && measurement.errors.all() < FEWEST_ERRORS_OF_A_RUN {
            true => Err(Error::order_for_run(name)),
            false => Ok(measurement),
        }
    })
}

fn against_own_strands(source: &mut Source, options: &MeasureOptions, budget: &Budget) -> Result<Run> {
    let (mut ordered, mut rows) = (Vec::new(), Strands::default());
    let add_row = |name: std::fmt::Arguments, design: Option<u32>| {
        ordered.extend(design);
        rows.push(name, design);
    };
    let (designs, mapped, warnings) = own_run(source, options.effort, &options.resources, budget, add_row)?;
    Ok(Run { designs, ordered, rows, mapped, warnings })
}

fn against_sheet(source: &mut Source, path: &Path, resources: &Resources, budget: &Budget) -> Result<Run> {
    let mut sequences = OrderedSequences::default();
    let (designs, rows, mut warnings) = order_sheet::read(path, &mut sequences, budget)?;
    source.set_designs(sequences);
    let mut pass = Pass::new(&designs, std::iter::once(0..designs.len()).collect(), true, budget)?;
    let twins = pass.twins();
    warnings.extend((twins > 0.0).then(|| {
        format!(
            "{}: {} of the designs are near-identical to another; each read counts for the one that it fits best, so \
             errors may be understated and coverage seem less even",
            path.display(),
            percent(twins)
        )
    }));
    source.feed(&mut pass, resources)?;
    let mapped = pass.finish();
    Ok(Run { ordered: (0..designs.len()).collect(), designs, rows, mapped, warnings })
}

fn check_size(run: &Run, reads: &Path, sheet: Option<&Path>) -> Result<()> {
    let (molecules, records) = (run.mapped.tallies[0].molecules, counted(run.records(), "read"));
    let read_designs = run.counted().filter(|&(_, molecules)| molecules > 0).count();
    let Tally { ambiguous_records, ambiguous_molecules: ambiguous, .. } = run.mapped.tallies[0];
    let is_too_small = molecules - ambiguous < FEWEST_MOLECULES || read_designs < FEWEST_DESIGNS;
    let (path, reason) = match sheet {
        Some(sheet) if molecules == 0 && run.records() > 0 => (
            sheet,
            format!(
                "none of the {records} matches any of its {}; check that it is the order of the pool that was sequenced",
                counted(run.ordered.len() as u64, "design")
            ),
        ),
        Some(sheet) if is_too_small && ambiguous >= FEWEST_MOLECULES => (
            sheet,
            format!(
                "the reads do not tell its designs apart: of {records}, {} fit several equally; give reads of the parts in \
                 which the designs differ, or a sheet of only the part that was read",
                count(ambiguous_records)
            ),
        ),
        _ if is_too_small => (
            reads,
            format!(
                "too few reads to measure: of {records}, {molecules} match, on {}; give a run with {FEWEST_MOLECULES} or \
                 more on {FEWEST_DESIGNS} designs, and better some thousands",
                counted(read_designs as u64, "design")
            ),
        ),
        _ => return Ok(()),
    };
    Err(Error::Input { path: path.to_owned(), reason })
}
