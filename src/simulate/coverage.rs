//! Which strands are read, how often, and in what order.

use super::SimulateOptions;
use super::random::Random;
use crate::{Error, Result};

/// The order takes four bytes a read.
const MAX_READS: u64 = 1_000_000_000;

pub(super) struct Sample {
    /// The strand of each read.
    pub order: Vec<u32>,
    /// How many strands have no read.
    pub unread: u64,
}

pub(super) fn sample(strands: usize, options: &SimulateOptions, random: &mut Random) -> Result<Sample> {
    let mut to_lose = (options.loss * strands as f64).round() as usize;
    check_reads(strands as f64)?;
    check_reads((strands - to_lose) as f64 * options.depth)?;
    let mut counts = Vec::with_capacity(strands);
    let mut total = 0;
    for remaining in (1..=strands).rev() {
        // Selection sampling: exactly `to_lose` strands, every choice of them equally likely.
        let count = if random.below(remaining) < to_lose {
            to_lose -= 1;
            0
        } else if options.unevenness > 0.0 {
            let mean = options.depth * random.log_normal(options.unevenness);
            check_reads(mean)?;
            random.poisson(mean)
        } else {
            options.depth as u64 + u64::from(random.chance(options.depth.fract()))
        };
        total += count;
        check_reads(total as f64)?;
        counts.push(count as u32);
    }
    let mut order = Vec::new();
    order.try_reserve_exact(total as usize).map_err(|_| {
        Error::parameter(
            "depth",
            format!("there is not enough memory to shuffle {total} reads; lower the depth"),
        )
    })?;
    for (strand, &count) in (0..).zip(&counts) {
        order.extend(std::iter::repeat_n(strand, count as usize));
    }
    random.shuffle(&mut order);
    Ok(Sample { order, unread: counts.iter().filter(|&&count| count == 0).count() as u64 })
}

fn check_reads(reads: f64) -> Result<()> {
    if reads <= MAX_READS as f64 {
        return Ok(());
    }
    Err(Error::Limit {
        what: "the number of simulated reads".to_owned(),
        value: reads as u64,
        limit: MAX_READS,
        advice: "lower the depth, or simulate part of the strands",
    })
}
