//! Following the advice of `plan --for` at 15 to 24 % errors. The archive's reads come from the true channel, which
//! `plan` knows only from a measured run, or by its rate of errors.

use std::fs::{self, File};
use std::io::BufWriter;
use std::ops::Range;

use strandpack::{Error, MeasureOptions, PackOptions, PlanGoal, Recovery, SimulateOptions, UnpackOptions};

use crate::trial::Outcome;

/// The random designs of the earlier run, and their bases.
const DESIGNS: usize = 2000;
const DESIGN_LENGTH: usize = 150;
/// A large archive takes minutes, and gets no more seeds than these.
const LARGE_BYTES: usize = 3_000_000;
const LARGE_SEEDS: usize = 3;

/// Each row's name, rate of errors, depth and bytes, and whether its advice is from a measured run.
const NOISY_ROWS: [(&str, f64, f64, usize, bool); 8] = [
    ("Y1", 0.15, 8.0, 50_000, true),
    ("Y2", 0.2, 12.0, 50_000, true),
    ("Y3", 0.24, 20.0, 50_000, true),
    ("Y4", 0.2, 10.0, 50_000, false),
    ("Z1", 0.15, 8.0, LARGE_BYTES, true),
    ("Z2", 0.2, 12.0, LARGE_BYTES, true),
    ("Z3", 0.24, 20.0, LARGE_BYTES, true),
    ("Z4", 0.2, 10.0, LARGE_BYTES, false),
];

/// Prints the row's line. False if advice was given and fails more than one seed in ten; `None` if there is no such row.
pub fn run(name: &str, seeds: Range<u64>) -> Outcome<Option<bool>> {
    let Some(&(_, rate, depth, bytes, is_measured)) = NOISY_ROWS.iter().find(|row| row.0 == name) else {
        return Ok(None);
    };
    let mut truth = SimulateOptions::default();
    [truth.substitution, truth.insertion, truth.deletion] = [rate / 3.0; 3];
    (truth.depth, truth.unevenness, truth.loss, truth.seed) = (depth, 0.7, 0.04, seeds.start);
    let goal = PlanGoal::new(if is_measured { measured(&truth)? } else { truth.clone() });
    let advice = match strandpack::plan_for(bytes as u64, &PackOptions::default(), &goal) {
        Err(refusal @ Error::Parameter { .. }) => {
            println!("| {name} | refused | | {refusal} |");
            return Ok(Some(true));
        }
        advice => advice?,
    };
    let (mut tried, mut restored) = (0, 0);
    for seed in seeds.take(if bytes >= LARGE_BYTES { LARGE_SEEDS } else { usize::MAX }) {
        truth.seed = !seed;
        restored += u64::from(restores(bytes, &advice.options, &truth)?);
        tried += 1;
    }
    let (plan, parity) = (&advice.plan.total, advice.options.parity);
    println!(
        "| {name} | {:.2} | {restored} of {tried} | {} nt, {} guards, parity {parity} |",
        plan.density, plan.length, plan.guards
    );
    Ok(Some(restored >= tried - tried / 10))
}

/// The channel that `measure` makes of a run of random designs.
fn measured(truth: &SimulateOptions) -> Outcome<SimulateOptions> {
    let (folder, mut rng, mut reads) =
        (tempfile::tempdir()?, fastrand::Rng::with_seed(truth.seed), Vec::new());
    let design = |number| {
        let bases: String = (0..DESIGN_LENGTH).map(|_| ['A', 'C', 'G', 'T'][rng.usize(..4)]).collect();
        format!(">design{number}\n{bases}\n")
    };
    let (designs, path) = ((0..DESIGNS).map(design).collect::<String>(), folder.path().join("designs.fasta"));
    fs::write(&path, &designs)?;
    strandpack::simulate(designs.as_bytes(), &mut reads, truth)?;
    let mut options = MeasureOptions::default();
    options.designs = Some(path);
    Ok(SimulateOptions::measured(strandpack::measure(&reads[..], &options)?.channel))
}

/// Wrong bytes are an error.
fn restores(bytes: usize, options: &PackOptions, truth: &SimulateOptions) -> Outcome<bool> {
    let (folder, mut data, mut order, mut back) =
        (tempfile::tempdir()?, vec![0; bytes], Vec::new(), Vec::new());
    fastrand::Rng::with_seed(truth.seed).fill(&mut data);
    strandpack::pack(&data[..], &mut order, options)?;
    let reads = folder.path().join("reads.fastq");
    strandpack::simulate(&order[..], BufWriter::new(File::create(&reads)?), truth)?;
    match Recovery::from_files(&[&reads], &UnpackOptions::default())?.write_to(&mut back) {
        Ok(()) if back != data => Err("wrong bytes".into()),
        Err(error) if !error.is_unrestorable() => Err(error.into()),
        result => Ok(result.is_ok()),
    }
}
