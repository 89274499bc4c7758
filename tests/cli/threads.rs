//! `--threads` holds to the end of a run.

use std::io::Read;
use std::process::Stdio;

use crate::lab::Lab;

#[test]
fn writing_the_output_starts_no_more_threads_than_were_asked_for() {
    // What a pool that ignores `--threads` would start.
    const CORES: usize = 64;
    let lab = Lab::new();
    lab.write("data", "a line that compresses well\n".repeat(100_000));
    lab.run("pack data -o strands.txt --level 1").succeeds();
    // The first goes through `Recovery::write_to`, and the second through `Recovery::extract`.
    for output in ["-", "/proc/self/fd/1"] {
        let mut command = lab.command(&format!("unpack strands.txt --threads 1 --quiet -o {output}"));
        let mut child =
            command.env("RAYON_NUM_THREADS", CORES.to_string()).stdout(Stdio::piped()).spawn().unwrap();
        // After the first byte, frames have been expanded, and the full pipe keeps the command waiting.
        let (mut pipe, mut restored) = (child.stdout.take().unwrap(), vec![0]);
        pipe.read_exact(&mut restored).unwrap();
        let threads = std::fs::read_dir(format!("/proc/{}/task", child.id())).unwrap().count();
        pipe.read_to_end(&mut restored).unwrap();
        assert!(child.wait().unwrap().success() && restored == lab.read("data"));
        assert!(threads < CORES / 4, "{threads} threads for -o {output}");
    }
}
