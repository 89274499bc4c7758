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
    /// The same, over several runs.
    pub mean_cpu: f64,
    pub wall: f64,
    /// For a run on two threads: the share of its CPU time that one of them spent while the other was idle.
    pub serial: f64,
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
        let wall = start.elapsed().as_secs_f64();
        Ok(Usage {
            cpu,
            mean_cpu: cpu,
            wall,
            serial: 2.0 * wall / cpu - 1.0,
            resident_megabytes: used.rusage.maxrss >> 20,
        })
    }

    /// Runs commands that write `out` in turn, several times over, and keeps the least times of each:
    /// other work on the machine only ever adds to them.
    pub fn time<const N: usize>(&self, scripts: [&str; N]) -> Outcome<[Usage; N]> {
        let mut least =
            [Usage { cpu: f64::MAX, mean_cpu: 0.0, wall: f64::MAX, serial: f64::MAX, resident_megabytes: 0 };
                N];
        let (start, mut rounds) = (Instant::now(), 0);
        while rounds < 3 || rounds < 41 && start.elapsed().as_secs() < 7 * (N * N) as u64 {
            for (script, least) in scripts.iter().zip(&mut least) {
                self.run("rm -f out")?;
                let run = self.run(script)?;
                let mean_cpu = least.mean_cpu + (run.cpu - least.mean_cpu) / f64::from(rounds + 1);
                *least = Usage {
                    cpu: run.cpu.min(least.cpu),
                    mean_cpu,
                    wall: run.wall.min(least.wall),
                    serial: run.serial.min(least.serial),
                    ..run
                };
            }
            rounds += 1;
        }
        Ok(least)
    }
}
