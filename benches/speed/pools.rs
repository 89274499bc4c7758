//! Large pools, with simulated reads through a pipe: CPU time, resident memory and scratch.

use std::process::{Command, Stdio};
use std::time::Duration;

use wait4::Wait4;

use crate::Bench;
use crate::shell::Outcome;

const NANOPORE: &str = "--preset nanopore --depth 8";

/// Each pool's name, its megabytes, and the options that pack and that read it.
const POOLS: [(&str, usize, &str, &str); 5] = [
    ("5", 5, "", NANOPORE),
    ("50", 50, "", NANOPORE),
    ("200", 200, "", NANOPORE),
    ("decay", 10, "--profile dense --length 150 --density 1.45", "--preset aged"),
    ("photolithography", 10, "--profile dense --length 80 --density 1.35", "--preset photolithography"),
];

/// The bytes of a process's files that have no name. Only Linux tells.
fn scratch_of(process: u32) -> u64 {
    let files = std::fs::read_dir(format!("/proc/{process}/fd")).into_iter().flatten().flatten();
    let is_unnamed = |file: &std::fs::DirEntry| {
        std::fs::read_link(file.path()).is_ok_and(|target| target.to_string_lossy().ends_with("(deleted)"))
    };
    files
        .filter(is_unnamed)
        .filter_map(|file| std::fs::metadata(file.path()).ok())
        .map(|file| file.len())
        .sum()
}

impl Bench {
    /// Runs the pools with these names, or all.
    pub fn pools(&self, names: &[String]) -> Outcome<()> {
        println!("| pool | reads used | CPU | resident | scratch a read |\n|---|---|---|---|---|");
        for (name, megabytes, pack, read) in POOLS {
            if names.is_empty() || names.iter().any(|chosen| chosen == name) {
                self.make_data(megabytes)?;
                self.shell.run(&format!("rm -f out; $SP pack data -o strands -fq --format txt {pack}"))?;
                // A short run is repeated, so that it meets as much other work on the machine as a long one.
                for _ in 0..if megabytes < 10 { 5 } else { 1 } {
                    println!("| {name} | {} |", self.unpack_from_pipe(read)?);
                }
            }
        }
        Ok(())
    }

    fn unpack_from_pipe(&self, channel: &str) -> Outcome<String> {
        let command = |arguments: &str| {
            let mut command = Command::new(env!("CARGO_BIN_EXE_strandpack"));
            command.args(arguments.split(' ')).current_dir(self.shell.0.path()).stdout(Stdio::piped());
            command
        };
        let mut sequencer =
            command(&format!("simulate strands -o - -q {channel}")).stderr(Stdio::null()).spawn()?;
        let reads = sequencer.stdout.take().ok_or("no pipe")?;
        let mut reader = command("unpack - -o out -fq --threads 2 --json").stdin(reads).spawn()?;
        let (process, printed, mut scratch) = (reader.id(), reader.stdout.take().ok_or("no pipe")?, 0);
        let parsing = std::thread::spawn(|| serde_json::from_reader::<_, serde_json::Value>(printed));
        while !parsing.is_finished() {
            scratch = scratch.max(scratch_of(process));
            std::thread::sleep(Duration::from_millis(100));
        }
        let (used, report) = (reader.wait4()?.rusage, parsing.join().map_err(|_| "no report")??);
        sequencer.wait()?;
        self.shell.run("cmp out data")?;
        let reads = report["reads_total"].as_u64().ok_or("no count of reads")?;
        let cpu = (used.utime + used.stime).as_secs_f64();
        Ok(format!("{reads} | {cpu:.1} s | {} MB | {} bytes", used.maxrss / 1_000_000, scratch / reads))
    }
}
