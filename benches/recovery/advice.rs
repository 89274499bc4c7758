//! Following the advice of a run that fails: do the reads that it asks for restore the data, and does a third not?

use strandpack::{Format, PackOptions, Recovery, SimulateOptions, UnpackOptions};

use crate::trial::Outcome;

const BYTES: usize = 10_000;

/// How a run falls short.
#[derive(Clone, Copy)]
enum Short {
    /// It has this mean depth.
    Depth(f64),
    /// It has this share of the fewest reads that restore.
    Share(f64),
}

/// Each run's name, whether it is a nanopore's, the sigma of its abundances, the depth of all its reads, and its start.
const RUNS: [(&str, bool, f64, f64, Short); 5] = [
    ("thin", false, 0.3, 10.0, Short::Depth(0.7)),
    ("skewed", false, 1.5, 100.0, Short::Depth(2.0)),
    ("very skewed", false, 2.0, 400.0, Short::Depth(3.0)),
    ("thin and noisy", true, 0.59, 30.0, Short::Depth(1.5)),
    ("nearly sufficient", false, 0.3, 10.0, Short::Share(0.93)),
];

/// Prints a line for each kind of run. False if one falls short.
pub fn run(seeds: std::ops::Range<u64>) -> Outcome<bool> {
    let (count, mut holds) = (seeds.end - seeds.start, true);
    println!("| run | got a figure | restored | with a third |\n|---|---|---|---|");
    for (name, is_nanopore, unevenness, depth, short) in RUNS {
        let mut options = if is_nanopore { SimulateOptions::nanopore() } else { SimulateOptions::illumina() };
        let mut sums = [0; 3];
        for seed in seeds.clone() {
            (options.unevenness, options.depth, options.seed) = (unevenness, depth, seed);
            let outcomes = follow(&options, short)?.map_or([false; 3], |[all, third]| [true, all, third]);
            sums.iter_mut().zip(outcomes).for_each(|(sum, holds)| *sum += u64::from(holds));
        }
        println!("| {name} | {} of {count} | {} | {} |", sums[0], sums[1], sums[2]);
        holds &= sums[1] >= count - count.div_ceil(10) && sums[2] <= count.div_ceil(5);
    }
    Ok(holds)
}

/// Whether the further reads restore, and a third of them. All are parts of one long run, so the same strands are rare.
fn follow(channel: &SimulateOptions, short: Short) -> Outcome<Option<[bool; 2]>> {
    let (mut data, mut options, mut strands, mut run) =
        (vec![0; BYTES], PackOptions::default(), Vec::new(), Vec::new());
    fastrand::Rng::with_seed(channel.seed).fill(&mut data);
    options.format = Format::Txt;
    let plan = strandpack::pack(&data[..], &mut strands, &options)?;
    strandpack::simulate(&strands[..], &mut run, channel)?;
    let lines: Vec<&[u8]> = run.split_inclusive(|&byte| byte == b'\n').collect();
    let recover = |reads: usize| {
        Recovery::from_reader(&lines[..lines.len().min(4 * reads)].concat()[..], &UnpackOptions::default())
    };
    let restores = |reads: usize| recover(reads).is_ok_and(|recovery| recovery.verify().is_ok());
    let first = match short {
        Short::Depth(depth) => depth * plan.strands as f64,
        Short::Share(share) => {
            share
                * (0..4 * plan.strands as usize)
                    .collect::<Vec<_>>()
                    .partition_point(|&reads| !restores(reads)) as f64
        }
    } as usize;
    let more = recover(first)?.report().shortfall.and_then(|shortfall| shortfall.reads);
    Ok(more.map(|more| [more, more / 3].map(|added| restores(first + added as usize))))
}
