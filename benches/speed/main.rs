//! Times the command beside `gzip -1` and a bare two-bit codec. `docs/speed.md` has the method.

mod bare;
mod pools;
mod shell;

use std::io::Write;
use std::path::PathBuf;
use std::process::Command;

use clap::Parser;

use shell::{Outcome, Shell, Usage};

const MEGABYTE: usize = 1_000_000;
const ILLUMINA: &str = "--length 160 --primers truseq";
const NANOPORE: &str = "--length 110";

#[derive(Parser)]
struct Arguments {
    /// A folder with replay.py and traces/; without it, reads come from the simulator's presets
    #[arg(long)]
    tools: Option<PathBuf>,
    /// Another codec's timer: given a file, it prints bytes done, then CPU seconds to encode and to decode
    #[arg(long)]
    peer: Option<PathBuf>,
    /// Also run ten times the data, and 1 GB under a memory cap; takes 20 GB of disk
    #[arg(long)]
    large: bool,
    /// Run only large pools through a pipe: 5, 50, 200, decay, photolithography [default: all]; takes 15 GB of disk
    #[arg(long, num_args = 0..)]
    pools: Option<Vec<String>>,
    /// Passed by cargo
    #[arg(long, hide = true)]
    bench: bool,
}

struct Bench {
    arguments: Arguments,
    shell: Shell,
}

impl Bench {
    /// Writes `data`.
    fn make_data(&self, megabytes: usize) -> Outcome<()> {
        let mut file = std::fs::File::create(self.shell.0.path().join("data"))?;
        let (mut rng, mut bytes) = (fastrand::Rng::with_seed(1), vec![0; MEGABYTE]);
        for _ in 0..megabytes {
            rng.fill(&mut bytes);
            file.write_all(&bytes)?;
        }
        Ok(())
    }

    /// Writes `reads` of `data`.
    fn make_reads(&self, options: &str) -> Outcome<()> {
        let (preset, depth) = if options == NANOPORE { ("nanopore", "--depth 10") } else { ("illumina", "") };
        let sequence = match &self.arguments.tools {
            Some(tools) => {
                let tools = tools.canonicalize()?.display().to_string();
                format!(
                    "python3 '{tools}/replay.py' '{tools}/traces/{preset}.txt.gz' strands {depth} > reads"
                )
            }
            None => format!("$SP simulate strands -o reads -fq --preset {preset} {depth}"),
        };
        self.shell.run(&format!("$SP pack data -o strands -fq {options}; {sequence}")).map(drop)
    }

    /// Prints a line for one job, and returns what it used on two threads.
    fn report(&self, name: &str, command: &str, check: &str) -> Outcome<Usage> {
        let [one, two] = [1, 2].map(|threads| format!("{command} --threads {threads}"));
        let [gzip, one, two] = self.shell.time(["gzip -1 < data > /dev/null", &one, &two])?;
        let gzip = gzip.cpu;
        self.shell.run(check)?;
        let (cpu, ratio, speedup, resident) =
            (two.cpu, two.cpu / gzip, two.wall / one.wall, two.resident_megabytes);
        let serial = 100.0 * two.serial;
        println!(
            "| {name} | {cpu:.3} s | {gzip:.3} s | {ratio:.2} | {speedup:.2} | {serial:.1} % | {resident} MB |"
        );
        Ok(two)
    }

    fn clean_data(&self) -> Outcome<[Usage; 2]> {
        self.make_data(100)?;
        let pack = self.report("pack 100 MB", "$SP pack data -o out -q", "mv out strands")?;
        let unpack = self.report("unpack those strands", "$SP unpack strands -o out -q", "cmp out data")?;
        Ok([pack, unpack])
    }

    fn yardsticks(&self, ours: [f64; 2]) -> Outcome<Vec<String>> {
        let write = self.shell.time(["$BENCH bare-write data out"])?[0].cpu;
        self.shell.run("mv out bare")?;
        let read = self.shell.time(["$BENCH bare-read bare out"])?[0].cpu;
        self.shell.run("cmp out data; rm bare")?;
        let mut lines = vec![format!(
            "Bare two-bit codec: {write:.3} s to write and {read:.3} s to read; we take {:.1} and {:.1} times that.",
            ours[0] / write,
            ours[1] / read
        )];
        if let Some(peer) = &self.arguments.peer {
            let printed =
                String::from_utf8(Command::new(peer).arg(self.shell.0.path().join("data")).output()?.stdout)?;
            let numbers = printed.split_whitespace().map(str::parse).collect::<Result<Vec<f64>, _>>()?;
            let [bytes, encode, decode] = numbers[..] else {
                return Err("the peer must print three numbers".into());
            };
            let [encode, decode] = [encode, decode].map(|seconds| seconds * (100 * MEGABYTE) as f64 / bytes);
            lines.push(format!(
                "Peer, scaled from {bytes} bytes: {encode:.1} s to encode and {decode:.0} s to decode; {:.1} and {:.0} times ours.",
                encode / ours[0],
                decode / ours[1]
            ));
        }
        Ok(lines)
    }

    fn noisy_data(&self, name: &str, options: &str) -> Outcome<Usage> {
        self.make_data(1)?;
        self.make_reads(options)?;
        self.report(name, "$SP unpack reads -o out -q", "cmp out data")
    }

    /// One run, beside one of the aligner that labs would otherwise use.
    fn measuring(&self, name: &str) -> Outcome<()> {
        let ours =
            self.shell.run("$SP measure reads --designs strands -o channel -fq --threads 2 2> /dev/null")?;
        let aligner = self.shell.run("minimap2 -cx sr -t 2 strands reads > /dev/null 2>&1");
        let ratio = aligner
            .map_or("no minimap2".to_owned(), |aligner| format!("{:.2} of minimap2", ours.cpu / aligner.cpu));
        let resident = ours.resident_megabytes;
        println!("| {name} | {:.3} s | | {ratio} | | | {resident} MB |", ours.cpu);
        Ok(())
    }

    /// The replayed runs have no pairs, so these reads are always the simulator's.
    fn gzipped_pairs(&self) -> Outcome<Usage> {
        self.make_data(20)?;
        self.shell.run(&format!(
            r#"$SP pack data -o strands -fq {ILLUMINA}
            $SP simulate strands -o - -q --preset illumina --depth 4 --paired-length 150 |
                awk '{{ print | "gzip -1 > R" (1 + int((NR - 1) / 4) % 2) ".fastq.gz" }}'"#
        ))?;
        let command = "$SP unpack R1.fastq.gz R2.fastq.gz -o out -q";
        self.report("unpack 20 MB, gzipped Illumina pairs", command, "cmp out data; rm R?.fastq.gz")
    }

    /// `small` holds the mean CPU times of the four jobs at a tenth of the size. The large ones run once, and so
    /// meet as much other work on the machine as an average run does.
    fn large_data(&self, small: [f64; 4]) -> Outcome<()> {
        println!(
            "\n| under `ulimit -d 524288` | CPU | over a tenth of the data | resident |\n|---|---|---|---|"
        );
        let capped = |name: &str, script: &str, small: Option<f64>| -> Outcome<()> {
            self.shell.run("rm -f out")?;
            let used = self.shell.run(&format!("ulimit -d 524288; {script}"))?;
            let growth = small.map_or(String::new(), |small| format!("{:.1}", used.cpu / small));
            println!("| {name} | {:.2} s | {growth} | {} MB |", used.cpu, used.resident_megabytes);
            self.shell.run("[ ! -e out ] || cmp out data").map(drop)
        };
        self.make_data(1000)?;
        self.shell.run("rm -f strands reads")?;
        capped("pack 1 GB", "$SP pack data -o strands -q --threads 2", Some(small[0]))?;
        capped("unpack those strands", "$SP unpack strands -o out -q --threads 2", Some(small[1]))?;
        // The reader closes its pipe once it has enough, which is no failure of the writers.
        let lossy =
            "$SP unpack - -o - -q > out < <(cat data | $SP pack - -o - -q --format txt | awk 'NR % 10')";
        capped("unpack 1 GB from `pack` through pipes, every tenth strand lost", lossy, None)?;
        self.shell.run("grep -v '>' strands | shuf > reads; rm strands")?;
        capped("unpack 1 GB, shuffled, from a pipe", "$SP unpack - -o out -q < <(cat reads)", None)?;
        self.make_data(10)?;
        for (name, options, small) in [("Illumina", ILLUMINA, small[2]), ("nanopore", NANOPORE, small[3])] {
            self.make_reads(options)?;
            capped(&format!("unpack 10 MB, {name}"), "$SP unpack reads -o out -q --threads 2", Some(small))?;
        }
        self.make_data(24)?;
        self.shell.run("$SP pack data -o strands -fq")?;
        for depth in [1, 4] {
            self.shell
                .run(&format!("$SP simulate strands -o reads -fq --preset illumina --depth {depth}"))?;
            let script = "$SP measure - --designs strands -o channel -fq --threads 2 < <(cat reads)";
            capped(&format!("measure a million designs at depth {depth}"), script, None)?;
        }
        Ok(())
    }
}

fn main() -> Outcome<()> {
    match &std::env::args().skip(1).collect::<Vec<_>>()[..] {
        [job, from, to] if job == "bare-write" => return Ok(bare::write(from, to)?),
        [job, from, to] if job == "bare-read" => return Ok(bare::read(from, to)?),
        _ => {}
    }
    let bench = Bench { arguments: Arguments::parse(), shell: Shell(tempfile::tempdir()?) };
    if let Some(names) = &bench.arguments.pools {
        return bench.pools(names);
    }
    println!(
        "| work | CPU | gzip -1 | ratio | wall, 2 threads over 1 | serial | resident |\n|---|---|---|---|---|---|---|"
    );
    let [pack, unpack] = bench.clean_data()?;
    let yardsticks = bench.yardsticks([pack.cpu, unpack.cpu])?;
    let illumina = bench.noisy_data("unpack 1 MB, Illumina", ILLUMINA)?;
    bench.measuring("measure those reads")?;
    let nanopore = bench.noisy_data("unpack 1 MB, nanopore", NANOPORE)?;
    let plain = "STRANDPACK_KERNELS=plain $SP unpack reads -o out -q";
    bench.report("the same with the plain kernels", plain, "cmp out data")?;
    bench.measuring("measure those reads")?;
    bench.gzipped_pairs()?;
    println!("\n{}", yardsticks.join("\n"));
    if bench.arguments.large {
        bench.large_data([pack, unpack, illumina, nanopore].map(|small| small.mean_cpu))?;
    }
    Ok(())
}
