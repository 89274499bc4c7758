//! Following the advice of a run that fails: do the reads that it asks for restore the data, and does a third not?

use strandpack::{Format, PackOptions, Profile, Recovery, SimulateOptions, UnpackOptions};

use crate::trial::Outcome;

/// A kind of run that fails.
struct Run {
    name: &'static str,
    bytes: usize,
    profile: Profile,
    errors: Errors,
    pool: Pool,
    short: Short,
}

#[derive(Clone, Copy)]
enum Errors {
    Illumina,
    Nanopore,
    /// Substitutions, insertions and deletions, in percent.
    Percent([f64; 3]),
}

/// How abundant the strands are.
#[derive(Clone, Copy)]
enum Pool {
    LogNormal {
        sigma: f64,
        absent: f64,
    },
    /// A gamma of shape 1/2, which has many very rare strands.
    Gamma,
    /// Half the strands are this many times rarer than the others. The forecast has no such law.
    TwoLevels(f64),
}

/// How a run falls short.
#[derive(Clone, Copy)]
enum Short {
    /// It has this mean depth.
    Depth(f64),
    /// It has this share of the fewest reads that restore.
    Share(f64),
}

const fn run_of(name: &'static str, errors: Errors, sigma: f64, depth: f64) -> Run {
    let pool = Pool::LogNormal { sigma, absent: 0.0 };
    Run { name, bytes: 10_000, profile: Profile::Balanced, errors, pool, short: Short::Depth(depth) }
}

const RUNS: [Run; 12] = [
    run_of("thin", Errors::Illumina, 0.3, 0.7),
    run_of("skewed", Errors::Illumina, 1.5, 2.0),
    run_of("very skewed", Errors::Illumina, 2.0, 3.0),
    Run { bytes: 30_000, ..run_of("very skewed, 30 kB", Errors::Percent([0.1; 3]), 2.0, 3.0) },
    Run { profile: Profile::Dense, ..run_of("skewed, dense", Errors::Percent([0.4, 0.05, 0.3]), 1.7, 4.0) },
    run_of("skewed and noisy", Errors::Percent([0.5, 1.5, 1.0]), 1.3, 2.5),
    Run { profile: Profile::Robust, ..run_of("noisy, robust", Errors::Percent([4.0, 0.5, 3.5]), 0.9, 2.0) },
    run_of("thin and noisy", Errors::Nanopore, 0.59, 1.5),
    Run {
        pool: Pool::LogNormal { sigma: 0.8, absent: 0.06 },
        ..run_of("some absent", Errors::Percent([0.6, 0.0, 0.2]), 0.0, 1.2)
    },
    Run { pool: Pool::Gamma, ..run_of("gamma", Errors::Percent([0.2; 3]), 0.0, 2.5) },
    Run { pool: Pool::TwoLevels(6.0), ..run_of("two levels", Errors::Percent([0.3, 0.3, 0.0]), 0.0, 1.5) },
    Run { short: Short::Share(0.93), ..run_of("nearly sufficient", Errors::Illumina, 0.3, 0.0) },
];

/// Prints a line for each kind of run. False if one falls short.
pub fn run(seeds: std::ops::Range<u64>) -> Outcome<bool> {
    let (count, mut holds) = (seeds.end - seeds.start, true);
    println!("| run | got a figure | restored | with a third |\n|---|---|---|---|");
    for run in &RUNS {
        let mut sums = [0; 3];
        for seed in seeds.clone() {
            let outcomes = run.follow(seed)?.map_or([false; 3], |[all, third]| [true, all, third]);
            sums.iter_mut().zip(outcomes).for_each(|(sum, holds)| *sum += u64::from(holds));
        }
        println!("| {} | {} of {count} | {} | {} |", run.name, sums[0], sums[1], sums[2]);
        // A very skewed run may lack the header strands, and so cannot know how many strands it needs.
        holds &=
            sums[0] >= count - count.div_ceil(7) && sums[1] >= sums[0].saturating_sub(count.div_ceil(20));
        // Where only a dozen strands lack, a few lucky reads bring them.
        holds &= sums[2] <= count.div_ceil(if matches!(run.short, Short::Share(_)) { 3 } else { 5 });
    }
    Ok(holds)
}

impl Run {
    /// Whether the further reads restore, and a third of them. All are drawn from one pool, so the same strands are rare.
    fn follow(&self, seed: u64) -> Outcome<Option<[bool; 2]>> {
        let (mut rng, mut data) = (fastrand::Rng::with_seed(seed), vec![0; self.bytes]);
        rng.fill(&mut data);
        let (mut options, mut order) = (PackOptions::default(), Vec::new());
        (options.format, options.profile) = (Format::Txt, self.profile);
        strandpack::pack(&data[..], &mut order, &options)?;
        let strands: Vec<&[u8]> = order.split_inclusive(|&byte| byte == b'\n').collect();
        let mut running_sums = vec![0.0];
        (0..strands.len())
            .for_each(|strand| running_sums.push(running_sums[strand] + self.pool.draw(&mut rng)));
        let mut sequence = |reads: usize| -> Outcome<Vec<u8>> {
            let draw = |_| {
                let point = rng.f64() * running_sums[strands.len()];
                strands[running_sums.partition_point(|&sum| sum <= point) - 1]
            };
            let (molecules, mut fastq) = ((0..reads).map(draw).collect::<Vec<_>>().concat(), Vec::new());
            strandpack::simulate(&molecules[..], &mut fastq, &self.errors.one_read_each(rng.u64(..)))?;
            Ok(fastq)
        };
        let first = match self.short {
            Short::Depth(depth) => sequence((depth * strands.len() as f64) as usize)?,
            Short::Share(share) => {
                let (run, counts) = (sequence(4 * strands.len())?, Vec::from_iter(0..4 * strands.len()));
                let fewest = counts.partition_point(|&reads| !restores(first_reads(&run, reads)));
                first_reads(&run, (share * fewest as f64) as usize).to_vec()
            }
        };
        let recovery = Recovery::from_reader(&first[..], &UnpackOptions::default())?;
        let Some(more) = recovery.report().shortfall.and_then(|shortfall| shortfall.reads) else {
            return Ok(None);
        };
        let second = sequence(more as usize)?;
        Ok(Some(
            [more, more / 3].map(|added| restores(&[&first, first_reads(&second, added as usize)].concat())),
        ))
    }
}

impl Errors {
    fn one_read_each(self, seed: u64) -> SimulateOptions {
        let mut options = match self {
            Self::Illumina => SimulateOptions::illumina(),
            Self::Nanopore => SimulateOptions::nanopore(),
            Self::Percent(percent) => {
                let mut options = SimulateOptions::default();
                [options.substitution, options.insertion, options.deletion] =
                    percent.map(|rate| rate / 100.0);
                options
            }
        };
        (options.depth, options.unevenness, options.seed) = (1.0, 0.0, seed);
        options
    }
}

impl Pool {
    /// The abundance of one strand.
    fn draw(self, rng: &mut fastrand::Rng) -> f64 {
        let normal = (-2.0 * (1.0 - rng.f64()).ln()).sqrt() * (std::f64::consts::TAU * rng.f64()).cos();
        match self {
            Self::LogNormal { absent, .. } if rng.f64() < absent => 0.0,
            Self::LogNormal { sigma, .. } => (sigma * normal).exp(),
            Self::Gamma => normal * normal,
            Self::TwoLevels(factor) if rng.bool() => factor,
            Self::TwoLevels(_) => 1.0,
        }
    }
}

fn first_reads(fastq: &[u8], reads: usize) -> &[u8] {
    &fastq[..fastq.split_inclusive(|&byte| byte == b'\n').take(4 * reads).map(<[u8]>::len).sum()]
}

fn restores(fastq: &[u8]) -> bool {
    Recovery::from_reader(fastq, &UnpackOptions::default()).is_ok_and(|recovery| recovery.verify().is_ok())
}
