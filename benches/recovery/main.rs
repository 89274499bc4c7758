//! Finds the hardest channel that each row survives in 19 of 20 seeds. `docs/recovery.md` has the method.

mod advice;
mod noisy;
mod orders;
mod plot;
mod rehearsal;
mod rows;
mod trial;

use std::fs;
use std::path::PathBuf;

use clap::Parser;

use rows::{ROWS, Row};
use trial::Outcome;

#[derive(Parser)]
struct Arguments {
    /// Rows by letter, advice or orders; A=0.2 starts row A's search at that level [default: all that can run but Y1 to Z4 and orders]
    rows: Vec<String>,
    /// Test only the level that each row is documented to reach, or the one given, and fail if one falls short
    #[arg(long)]
    reached: bool,
    /// Pack with no GC or homopolymer limit
    #[arg(long)]
    lift_limits: bool,
    #[arg(long, default_value_t = 20)]
    seeds: u64,
    #[arg(long, default_value_t = 1000)]
    first_seed: u64,
    /// A folder with twin.py, replay.py, challenges.py, rehearse.py and traces/, for rows H to O and T to X2
    #[arg(long)]
    tools: Option<PathBuf>,
    /// Draw the thresholds in this SVG file; with --seeds 0, the levels given
    #[arg(long)]
    plot: Option<PathBuf>,
    /// Passed by cargo
    #[arg(long, hide = true)]
    bench: bool,
}

/// Trials at one level.
#[derive(Default)]
struct Score {
    restored: u64,
    failed: u64,
    slowest: f64,
}

impl Arguments {
    /// Stops as soon as more than one in twenty has failed.
    fn score(&self, row: &Row, level: f64, seeds: u64) -> Outcome<(bool, Score)> {
        let (options, mut score) = (row.options(level, self.lift_limits), Score::default());
        for seed in self.first_seed..self.first_seed + seeds {
            let (restored, seconds) =
                trial::run(row, &options, level, seed, &self.tools.clone().unwrap_or_default())?;
            *(if restored { &mut score.restored } else { &mut score.failed }) += 1;
            score.slowest = score.slowest.max(seconds);
            if score.failed > seeds / 20 {
                break;
            }
        }
        eprintln!(
            "{} at {level}: {} restored, {} failed, slowest {:.1} s",
            row.name, score.restored, score.failed, score.slowest
        );
        Ok((score.failed <= seeds / 20, score))
    }

    /// Climbs with one seed until that fails, then comes down until all the seeds pass.
    fn threshold(&self, row: &Row, start: f64) -> Outcome<(f64, Score)> {
        let level = |steps: i32| ((start + f64::from(steps) * row.step) * 1e4).round() / 1e4;
        let (mut steps, is_fixed) = (0, self.reached);
        while !is_fixed && level(steps + 1) > 0.0 && self.score(row, level(steps + 1), 1)?.0 {
            steps += 1;
        }
        loop {
            let (passes, score) = self.score(row, level(steps), self.seeds)?;
            if passes || is_fixed || level(steps - 1) < 0.0 {
                return Ok((level(steps), score));
            }
            steps -= 1;
        }
    }
}

fn main() -> Outcome<()> {
    let mut arguments = Arguments::parse();
    if arguments.rows.is_empty() {
        let runnable = ROWS.iter().filter(|row| !row.is_external() || arguments.tools.is_some());
        arguments.rows = runnable.map(|row| row.name.to_owned()).collect();
        let rehearsals = rehearsal::REHEARSALS.iter().filter(|_| arguments.tools.is_some());
        arguments.rows.extend(rehearsals.map(|row| row.0).chain(["advice"]).map(str::to_owned));
    }
    let (mut results, mut short) = (Vec::new(), Vec::new());
    println!("| row | level | restored | slowest unpack |\n|---|---|---|---|");
    for text in &arguments.rows {
        let (name, start) =
            text.split_once('=').map_or((text.as_str(), None), |(name, start)| (name, Some(start)));
        let seeds = arguments.first_seed..arguments.first_seed + arguments.seeds;
        let followed = match name {
            "advice" => Some(advice::run(seeds)?),
            "orders" => Some(orders::run(arguments.first_seed)?),
            _ if name.starts_with(['Y', 'Z']) => noisy::run(name, seeds)?,
            _ => rehearsal::run(name, seeds, &arguments.tools.clone().unwrap_or_default())?,
        };
        if let Some(holds) = followed {
            short.extend((!holds).then_some(name));
            continue;
        }
        let row = ROWS
            .iter()
            .find(|row| row.name == name)
            .ok_or("rows are A to V, O2, W1 to W4, X1, X2, Y1 to Y4, Z1 to Z4, advice and orders")?;
        let (level, score) = arguments.threshold(row, start.map_or(Ok(row.reached), str::parse)?)?;
        let tried = score.restored + score.failed;
        println!("| {name} | {level} | {} of {tried} | {:.1} s |", score.restored, score.slowest);
        results.push((name.to_owned(), level));
        short.extend((score.failed > arguments.seeds / 20).then_some(row.name));
    }
    if let Some(path) = &arguments.plot {
        fs::write(path, plot::svg(&results)?)?;
    }
    if arguments.reached && !short.is_empty() {
        return Err(format!("these rows fall short of their level: {}", short.join(", ")).into());
    }
    Ok(())
}
