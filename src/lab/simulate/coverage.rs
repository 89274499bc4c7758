//! How many molecules each strand has.

use super::options::SimulateOptions;
use crate::support::random::Rng;
use crate::{Error, Result};

/// The order of the reads takes four bytes for each, and copies are numbered in 32 bits.
const MAX_MOLECULES: u64 = 1_000_000_000;

/// For each strand, its stored copies if the options limit those, and otherwise one molecule for each read.
pub(super) struct Coverage(Vec<u32>);

impl Coverage {
    pub fn draw(strands: usize, options: &SimulateOptions, random: &mut Rng) -> Result<Self> {
        let mut to_lose = lost_strands(strands, options);
        check_reads(strands as f64)?;
        check_reads((strands - to_lose) as f64 * options.depth)?;
        let mean = options.copies.unwrap_or(options.depth);
        let check = if options.copies.is_some() { check_copies } else { check_reads };
        check((strands - to_lose) as f64 * mean)?;
        let mut counts = Vec::with_capacity(strands);
        let mut total = 0;
        for remaining in (1..=strands).rev() {
            // Selection sampling: exactly `to_lose` strands, every choice of them equally likely.
            let count = if random.below(remaining) < to_lose {
                to_lose -= 1;
                0
            } else if options.unevenness > 0.0 {
                let own_mean = mean * random.log_normal(options.unevenness);
                check(own_mean)?;
                random.poisson(own_mean)
            } else {
                mean as u64 + u64::from(random.chance(mean.fract()))
            };
            total += count;
            check(total as f64)?;
            counts.push(count as u32);
        }
        Ok(Self(counts))
    }

    /// The strand of each molecule, in random order.
    pub fn shuffled(self, random: &mut Rng) -> Result<Vec<u32>> {
        let total: u32 = self.0.iter().sum();
        let mut order = Vec::new();
        order.try_reserve_exact(total as usize).map_err(|_| {
            Error::parameter(
                "depth",
                format!("there is not enough memory to shuffle {total} reads; lower the depth"),
            )
        })?;
        for (strand, &count) in (0..).zip(&self.0) {
            order.extend(std::iter::repeat_n(strand, count as usize));
        }
        random.shuffle(&mut order);
        Ok(order)
    }
}

/// Numbers the molecules of all strands, strand by strand.
pub(super) struct Numbering {
    /// For each strand, the number after that of its last molecule.
    ends: Vec<u32>,
    /// The strand of every `step`th number. A search of all `ends` would miss the cache at most of its steps.
    guide: Vec<u32>,
    step: u32,
}

impl Numbering {
    pub fn new(Coverage(mut ends): Coverage) -> Self {
        let mut total = 0;
        for end in &mut ends {
            total += *end;
            *end = total;
        }
        let step = total.div_ceil(ends.len().max(1) as u32).max(1);
        let strand_of = |number| ends.partition_point(|&end| end <= number) as u32;
        let guide = (0..=total.div_ceil(step)).map(|index| strand_of(index * step)).collect();
        Self { ends, guide, step }
    }

    pub fn molecules(&self) -> u32 {
        self.ends.last().copied().unwrap_or(0)
    }

    pub fn strand_of(&self, number: u32) -> usize {
        let index = (number / self.step) as usize;
        let (first, last) = (self.guide[index] as usize, self.guide[index + 1] as usize);
        first + self.ends[first..last].partition_point(|&end| end <= number)
    }
}

/// How many reads or pairs are drawn from stored copies.
pub(super) fn reads_in_all(strands: usize, options: &SimulateOptions) -> u64 {
    ((strands - lost_strands(strands, options)) as f64 * options.depth).round() as u64
}

pub(super) fn lost_strands(strands: usize, options: &SimulateOptions) -> usize {
    (options.loss * strands as f64).round() as usize
}

pub(super) fn check_reads(reads: f64) -> Result<()> {
    check_molecules(
        reads,
        "the number of simulated reads",
        "lower the depth, or simulate part of the strands",
    )
}

fn check_copies(copies: f64) -> Result<()> {
    check_molecules(
        copies,
        "the number of stored copies",
        "lower the copies, or simulate part of the strands",
    )
}

fn check_molecules(count: f64, what: &str, advice: &'static str) -> Result<()> {
    if count <= MAX_MOLECULES as f64 {
        return Ok(());
    }
    Err(Error::Limit { what: what.to_owned(), value: count as u64, limit: MAX_MOLECULES, advice })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_number_leads_to_its_strand() {
        for counts in [vec![0, 0], vec![1], vec![0, 0, 1, 0], vec![3, 0, 0, 17, 1, 1, 0, 5, 0], vec![4; 6]] {
            let numbering = Numbering::new(Coverage(counts.clone()));
            let strands = counts.iter().enumerate().flat_map(|(strand, &count)| vec![strand; count as usize]);
            assert!(
                (0..numbering.molecules()).map(|number| numbering.strand_of(number)).eq(strands),
                "{counts:?}"
            );
        }
    }
}
