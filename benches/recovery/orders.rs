//! Orders at their true sizes that lose a stretch of rows, every n-th row, or a whole pool.

use std::io::{self, Read};
use std::path::PathBuf;

use strandpack::{Format, PackOptions, PoolOptions, Recovery, UnpackOptions};

use crate::trial::Outcome;

const POOL_SIZE: u64 = 12_472;

/// Prints a line for each order. False if one is lost.
pub fn run(seed: u64) -> Outcome<bool> {
    let (mut rng, mut holds) = (fastrand::Rng::with_seed(seed), true);
    let of_pool: Vec<usize> = (0..40).map(|_| 300 << rng.usize(..7)).collect();
    println!("| order | stretches of 15 % | every n-th row | pools of 12,472 |\n|---|---|---|---|");
    for (name, sizes) in [
        ("40 kB", vec![40_000]),
        ("3 MB", vec![3_000_000]),
        ("100 MB", vec![100_000_000]),
        ("40 files", of_pool),
    ] {
        let text = order(&sizes, &mut rng)?;
        let rows: Vec<&[u8]> = text.split_inclusive(|&byte| byte == b'\n').skip(1).collect();
        let stretch = rows.len() * 15 / 100;
        let mut survived = |losses: Vec<Box<dyn Fn(usize) -> bool + Sync + '_>>| {
            let restored =
                losses.iter().filter(|is_lost| restores(&rows, is_lost.as_ref(), sizes.len())).count();
            holds &= restored == losses.len();
            format!("{restored} of {}", losses.len())
        };
        let starts =
            [0, rows.len() - stretch].into_iter().chain((0..10).map(|_| rng.usize(..rows.len() - stretch)));
        let stretches = survived(
            starts.map(|start| Box::new(move |row| (start..start + stretch).contains(&row)) as _).collect(),
        );
        let strides = survived(
            (7..=64_usize).map(|stride| Box::new(move |row| row % stride == stride - 1) as _).collect(),
        );
        let pool_of = |row: usize| rows[row].split(|&byte| byte == b',').next();
        let mut pools: Vec<_> = (0..rows.len()).map(pool_of).collect();
        pools.dedup();
        let losses = pools.into_iter().map(|pool| Box::new(move |row| pool_of(row) == pool) as _);
        let pools = if name == "3 MB" { survived(losses.collect()) } else { String::new() };
        println!("| {name} | {stretches} | {strides} | {pools} |");
    }
    Ok(holds)
}

/// An `idt` sheet of random files of these sizes, each an archive of its own.
fn order(sizes: &[usize], rng: &mut fastrand::Rng) -> Outcome<Vec<u8>> {
    let (folder, mut text, mut options, mut pool) =
        (tempfile::tempdir()?, Vec::new(), PackOptions::default(), PoolOptions::default());
    let paths: Vec<PathBuf> = (0..sizes.len()).map(|number| folder.path().join(number.to_string())).collect();
    for (path, &size) in paths.iter().zip(sizes) {
        let mut data = vec![0; size];
        rng.fill(&mut data);
        std::fs::write(path, data)?;
    }
    (options.format, options.pool_size, pool.split) = (Format::Idt, Some(POOL_SIZE), true);
    strandpack::pack_pool(&paths, &mut text, &options, &pool)?;
    Ok(text)
}

fn restores(rows: &[&[u8]], is_lost: &(dyn Fn(usize) -> bool + Sync), archives: usize) -> bool {
    let mut options = UnpackOptions::default();
    options.all = archives > 1;
    let kept = rows.iter().enumerate().filter(|&(row, _)| !is_lost(row)).map(|(_, &row)| row);
    Recovery::from_reader(Rows { coming: kept, current: &[] }, &options)
        .is_ok_and(|recovery| recovery.verify().is_ok() && recovery.report().archives.len() == archives)
}

struct Rows<'a, I> {
    coming: I,
    current: &'a [u8],
}

impl<'a, I: Iterator<Item = &'a [u8]>> Read for Rows<'a, I> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let mut filled = self.current.read(out)?;
        while filled < out.len()
            && let Some(row) = self.coming.next()
        {
            self.current = row;
            filled += self.current.read(&mut out[filled..])?;
        }
        Ok(filled)
    }
}
