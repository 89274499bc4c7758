//! Following the advice of `plan --for` on the replayed errors of real pools.

use std::path::Path;
use std::process::Command;

use crate::trial::Outcome;

/// Each row's name, its traces, the preset that it takes its advice from if it measures no run, and its least density.
pub const REHEARSALS: [(&str, &str, Option<&str>, f64); 6] = [
    ("W1", "tube-best-1000", None, 1.6),
    ("W2", "tube-best-10", None, 1.56),
    ("W3", "tube-worst-25", None, 1.35),
    ("W4", "nanopore", None, 1.48),
    ("X1", "tube-best-1000", Some("illumina"), 1.5),
    ("X2", "tube-best-10", Some("illumina"), 1.5),
];

/// Prints the row's line. False if it falls short; `None` if there is no such row.
pub fn run(name: &str, seeds: std::ops::Range<u64>, tools: &Path) -> Outcome<Option<bool>> {
    let Some(&(_, traces, preset, least_density)) = REHEARSALS.iter().find(|row| row.0 == name) else {
        return Ok(None);
    };
    let (mut script, count) = (Command::new("python3"), seeds.end - seeds.start);
    script
        .arg(tools.join("rehearse.py"))
        .arg(env!("CARGO_BIN_EXE_strandpack"))
        .arg(tools.join(format!("traces/{traces}.txt.gz")));
    script
        .args([format!("--seeds={count}"), format!("--first-seed={}", seeds.start)])
        .args(preset.map(|preset| format!("--for={preset}")));
    let output = script.output()?;
    let result: serde_json::Value = serde_json::from_slice(&output.stdout)
        .map_err(|_| String::from_utf8_lossy(&output.stderr).into_owned())?;
    println!(
        "| {name} | {} | {} of {count} | {} |",
        result["density"], result["restored"], result["options"]
    );
    Ok(Some(
        result["density"].as_f64() >= Some(least_density)
            && result["restored"].as_u64() >= Some(count - count / 20),
    ))
}
