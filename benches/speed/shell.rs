//! Timing shell commands in a scratch folder.

use std::error::Error;
use std::process::Command;
use std::time::Instant;

use tempfile::TempDir;
use wait4::Wait4;

pub type Outcome<T> = Result<T, Box<dyn Error>>;

#[derive(Clone, Copy, Debug)]
pub struct Usage {
    /// User and system seconds.
    pub cpu: f64,
    pub wall: f64,
    /// Of the largest process, mapped files included.
    pub resident_megabytes: u64,
}

/// Commands see the product as `$SP` and this program as `$BENCH`.
pub struct Shell(pub TempDir);

impl Shell {
    pub fn run(&self, script: &str) -> Outcome<Usage> {
        let mut command = Command::new("bash");
        command.args(["-e", "-o", "pipefail", "-c", script]).current_dir(self.0.path());
        command.env("SP", env!("CARGO_BIN_EXE_strandpack")).env("BENCH", std::env::current_exe()?);
        let start = Instant::now();
        let used = command.spawn()?.wait4()?;
        if !used.status.success() {
            return Err(format!("failed: {script}").into());
        }
        let cpu = (used.rusage.utime + used.rusage.stime).as_secs_f64();
        Ok(Usage { cpu, wall: start.elapsed().as_secs_f64(), resident_megabytes: used.rusage.maxrss >> 20 })
    }

    /// The medians of several runs of a command that writes `out`; more runs for a short one.
    pub fn time(&self, script: &str) -> Outcome<Usage> {
        let mut runs: Vec<Usage> = Vec::new();
        while runs.len() < 21 && runs.iter().map(|run| run.wall).sum::<f64>() < 8.0 {
            self.run("rm -f out")?;
            runs.push(self.run(script)?);
        }
        let median = |of: fn(&Usage) -> f64| {
            let mut values: Vec<f64> = runs.iter().map(of).collect();
            values.sort_by(f64::total_cmp);
            values[values.len() / 2]
        };
        Ok(Usage { cpu: median(|run| run.cpu), wall: median(|run| run.wall), ..runs[0] })
    }
}
