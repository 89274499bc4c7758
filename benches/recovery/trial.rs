//! One archive through one channel.

use std::error::Error;
use std::fs::{self, File};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use strandpack::{PackOptions, Recovery, SimulateOptions, UnpackOptions};

use crate::rows::{Channel, Row};

pub type Outcome<T> = Result<T, Box<dyn Error>>;

/// Substitutions, deletions and insertions, as in the field's benchmark.
const USUAL_SHARES: [f64; 3] = [0.53, 0.45, 0.02];

/// Whether the file came back, and the seconds that unpacking took. Wrong bytes are an error.
pub fn run(row: &Row, options: &PackOptions, level: f64, seed: u64, tools: &Path) -> Outcome<(bool, f64)> {
    let folder = tempfile::tempdir()?;
    let [input, strands, reads] = ["data.bin", "strands.fasta", "reads"].map(|name| folder.path().join(name));
    let mut data = vec![0; row.bytes];
    fastrand::Rng::with_seed(seed).fill(&mut data);
    fs::write(&input, &data)?;
    strandpack::pack_files(&[&input], File::create(&strands)?, options)?;
    sequence(row, level, seed, [&strands, &reads], tools)?;

    let mut reader = UnpackOptions::default();
    reader.effort = row.effort();
    let (start, mut restored) = (Instant::now(), Vec::new());
    match Recovery::from_files(&[&reads], &reader)?.write_to(&mut restored) {
        Ok(()) if restored != data => Err(format!("wrong bytes in row {}, seed {seed}", row.name).into()),
        Err(error) if !error.is_unrestorable() => Err(error.into()),
        result => Ok((result.is_ok(), start.elapsed().as_secs_f64())),
    }
}

fn sequence(row: &Row, level: f64, seed: u64, [strands, reads]: [&Path; 2], tools: &Path) -> Outcome<()> {
    let simulate = |depth: f64, change: &dyn Fn(&mut SimulateOptions)| {
        let mut options = SimulateOptions::default();
        (options.seed, options.depth) = (seed, depth);
        change(&mut options);
        Ok(strandpack::simulate(File::open(strands)?, File::create(reads)?, &options).map(drop)?)
    };
    let set_errors = |options: &mut SimulateOptions, rate: f64, shares: [f64; 3]| {
        [options.substitution, options.deletion, options.insertion] = shares.map(|share| share * rate);
    };
    let mut script = Command::new("python3");
    let mut twin = |workflow: &str, copies: f64, depth: f64| {
        script.arg(tools.join("twin.py")).arg(workflow).args([strands, reads]).stdout(Stdio::null());
        script.args([format!("--coverage={copies}"), format!("--depth={depth}")]);
    };
    match row.channel {
        Channel::Errors { depth } => {
            return simulate(depth, &|options| set_errors(options, level, USUAL_SHARES));
        }
        Channel::SingleReads => return simulate(1.0, &|options| set_errors(options, level, [1.0 / 3.0; 3])),
        Channel::Duplications => {
            return simulate(1.0, &|options| {
                (options.duplications, options.longest_duplication) = (level as usize, Some(32))
            });
        }
        Channel::Loss => {
            return simulate(30.0, &|options| {
                set_errors(options, 0.005, USUAL_SHARES);
                options.loss = level;
            });
        }
        Channel::Copies { workflow, depth } => twin(workflow, level, depth),
        Channel::WorstDepth => twin("worst", 50.0, level),
        Channel::Breakage => {
            script
                .arg(tools.join("challenges.py"))
                .arg("decay")
                .args([strands, reads])
                .arg(format!("--breakage={level}"));
        }
        Channel::Challenge { name } => {
            script.arg(tools.join("challenges.py")).arg(name).args([strands, reads]);
        }
        Channel::Traces { file } => {
            script.args([&tools.join("replay.py"), &tools.join(format!("traces/{file}.txt.gz")), strands]);
            script.arg(format!("--depth={level}")).stdout(File::create(reads)?);
        }
    }
    let output = script.arg(format!("--seed={seed}")).output()?;
    if output.status.success() { Ok(()) } else { Err(String::from_utf8_lossy(&output.stderr).into()) }
}
