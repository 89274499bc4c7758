//! What more reads of the same sample would bring, from the counts of strands seen never, once, twice and so on.
//!
//! A strand's molecules are a Poisson draw. Their mean is log-normal or gamma among strands, or zero for a share that is absent
//! from the sample, and n molecules fail to decode with a chance of exp(-ease n^power). Every such pool is weighed by
//! how well it explains the counts, so the forecast carries the doubt that a small archive leaves.

use super::census::{Census, DEEPEST};

/// The number of values that a strand's mean reads may have, evenly spaced in their logarithm.
const MEANS: usize = 80;
/// The logarithms of the lowest mean and of the highest: from next to no read to 400.
const LOG_MEANS: [f64; 2] = [-11.0, 6.0];
/// The laws of the means that are weighed, each with its weight before the counts are seen.
const LAWS: [(Law, f64); 2] = [(Law::LogNormal, 0.8), (Law::Gamma, 0.2)];
/// The shares of absent strands that are weighed, each with its weight before the counts are seen.
const ABSENT: [(f64, f64); 13] = [
    (0.0, 0.7),
    (0.02, 0.15),
    (0.05, 0.08),
    (0.1, 0.015),
    (0.15, 0.002),
    (0.2, 0.001),
    (0.27, 0.003),
    (0.35, 0.003),
    (0.45, 0.003),
    (0.55, 0.003),
    (0.7, 0.003),
    (0.85, 0.003),
    (0.95, 0.003),
];
/// Real pools are not quite log-normal, so more strands than this are taken to tell no more.
const TELLING_STRANDS: f64 = 2000.0;
/// The likeliest pools, which are all that a forecast is made for.
const POOLS: usize = 96;
/// A pool that is less likely than the best by this much is not kept.
const NEGLIGIBLE_NATS: f64 = 30.0;
/// The most reads that are asked for, as a multiple of those at hand.
const MOST_GROWTH: f64 = 300.0;
/// The reads that are asked for are this nearly as sure as the most would be, within the two factors below.
const CONFIDENCE: f64 = 0.96;
/// The least factor on the reads that give an even chance. In a skewed pool a few strands more take many reads more, so
/// a small fault of the model, which no count shows, would leave a closer figure short.
const LEAST_FACTOR: f64 = 1.5;
/// The most such factor. Where the counts leave a faint chance that far more are needed, a further run is the cheaper risk.
const MOST_FACTOR: f64 = 2.4;

type ByDepth = [f64; DEEPEST + 1];

pub(super) struct Forecast<'a> {
    census: &'a Census,
    /// For each mean, the chance of each number of molecules.
    draws: Vec<ByDepth>,
    /// The chance that each number of molecules fails to decode.
    failing: ByDepth,
    /// The likeliest pools that hold strands enough.
    pools: Vec<Pool>,
    /// The chance that the sample does not hold strands enough.
    pub(super) chance_of_absence: f64,
}

/// How the strands' means are spread.
#[derive(Clone, Copy)]
enum Law {
    /// As after PCR, which multiplies many small biases.
    LogNormal,
    /// As where few copies were stored: more strands are very rare, and fewer very common.
    Gamma,
}

impl Law {
    /// The share of the strands that has each mean. `centre` is the logarithm of a typical mean.
    fn shares(self, sigma: f64, centre: f64) -> [f64; MEANS] {
        let mut density: [f64; MEANS] = std::array::from_fn(|index| {
            let offset = log_mean_at(index) - centre;
            let falloff = match self {
                Self::LogNormal => offset * offset / 2.0,
                Self::Gamma => offset.exp_m1() - offset,
            };
            (-falloff / (sigma * sigma)).exp()
        });
        // The lowest mean stands for all lower ones, whose shares go on falling as its own has.
        density[0] /= 1.0 - (density[0] / density[1].max(1e-300)).min(0.99);
        let all: f64 = density.iter().sum();
        density.map(|share| share / all)
    }
}

struct Pool {
    weight: f64,
    absent: f64,
    /// The share of the other strands that has each mean, and each number of molecules.
    by_mean: [f64; MEANS],
    by_depth: ByDepth,
}

fn log_mean_at(index: usize) -> f64 {
    LOG_MEANS[0] + (LOG_MEANS[1] - LOG_MEANS[0]) * index as f64 / (MEANS - 1) as f64
}

/// The last entry is for that many or more.
fn poisson(mean: f64) -> ByDepth {
    let mut chances = [(-mean).exp(); DEEPEST + 1];
    (1..DEEPEST).for_each(|count| chances[count] = chances[count - 1] * mean / count as f64);
    chances[DEEPEST] = (1.0 - chances[..DEEPEST].iter().sum::<f64>()).max(0.0);
    chances
}

impl<'a> Forecast<'a> {
    pub(super) fn new(census: &'a Census) -> Self {
        let draws: Vec<ByDepth> = (0..MEANS).map(|index| poisson(log_mean_at(index).exp())).collect();
        let mut counts: ByDepth = std::array::from_fn(|depth| census.found[depth] + census.undecoded[depth]);
        counts[0] = census.slots - census.seen();
        let (mut pools, mut best, scale) = (Vec::new(), f64::MIN, (TELLING_STRANDS / census.slots).min(1.0));
        let spreads = (1..=18).flat_map(|sigma| LAWS.map(|law| (law, 0.16 * f64::from(sigma))));
        let centres = |spread| (-60..=60).map(move |centre| (spread, 0.08 * f64::from(centre)));
        for (((law, law_prior), sigma), centre) in spreads.flat_map(centres) {
            let (by_mean, mut by_depth) = (law.shares(sigma, centre), [0.0; DEEPEST + 1]);
            for (share, draw) in by_mean.iter().zip(&draws).filter(|&(&share, _)| share > 1e-12) {
                by_depth.iter_mut().zip(draw).for_each(|(sum, chance)| *sum += share * chance);
            }
            let of_seen: f64 =
                (1..=DEEPEST).map(|depth| counts[depth] * by_depth[depth].max(1e-9).ln()).sum();
            for (absent, prior) in ABSENT {
                let of_unseen = counts[0] * (absent + (1.0 - absent) * by_depth[0]).max(1e-9).ln();
                let weight = (law_prior * prior).ln()
                    + scale * (of_seen + of_unseen + census.seen() * (1.0 - absent).ln());
                best = best.max(weight);
                if weight > best - NEGLIGIBLE_NATS {
                    pools.push(Pool { weight, absent, by_mean, by_depth });
                }
            }
            if pools.len() > 8 * POOLS {
                keep_likeliest(&mut pools, 4 * POOLS);
            }
        }
        keep_likeliest(&mut pools, 4 * POOLS);
        pools.iter_mut().for_each(|pool| pool.weight = (pool.weight - best).exp());
        let all: f64 = pools.iter().map(|pool| pool.weight).sum();
        pools.retain(|pool| (1.0 - pool.absent) * census.slots > census.needed);
        let chance_of_absence = 1.0 - pools.iter().map(|pool| pool.weight).sum::<f64>() / all;
        pools.truncate(POOLS);
        Self { census, draws, failing: failing(census), pools, chance_of_absence }
    }

    /// How many reads to add to these `records`, to two digits. `None` if no number is likely to do.
    pub(super) fn more_reads(&self, records: u64) -> Option<u64> {
        let best = if self.pools.is_empty() || self.census.found_strands() == 0.0 {
            0.0
        } else {
            self.chance_to_restore(MOST_GROWTH)
        };
        if best < 0.7 {
            return None;
        }
        let even = self.growth_for(0.5 * best);
        let growth = self.growth_for(CONFIDENCE * best).clamp(LEAST_FACTOR * even, MOST_FACTOR * even);
        let more = growth * records as f64;
        let rounding = 10f64.powf((more.log10().floor() - 1.0).max(0.0));
        Some(((more / rounding).ceil() * rounding) as u64)
    }

    /// The further reads that restore with this chance, as a multiple of those at hand.
    fn growth_for(&self, chance: f64) -> f64 {
        let (mut low, mut high) = (1e-3, MOST_GROWTH);
        for _ in 0..10 {
            let middle = f64::sqrt(low * high);
            if self.chance_to_restore(middle) >= chance { high = middle } else { low = middle }
        }
        high
    }

    /// With `added` times the present reads on top of them.
    fn chance_to_restore(&self, added: f64) -> f64 {
        let mut open = self.census.undecoded;
        open[0] = self.census.slots - self.census.seen();
        // For each mean and each number of molecules so far: the chance that a strand which has not decoded will.
        let gain_by_depth = |index: usize| -> ByDepth {
            let further = poisson(added * log_mean_at(index).exp());
            let still_failing = |depth: usize| {
                (0..=DEEPEST)
                    .map(|more| further[more] * self.failing[(depth + more).min(DEEPEST)])
                    .sum::<f64>()
            };
            std::array::from_fn(|depth| {
                if open[depth] > 0.0 { 1.0 - still_failing(depth) / self.failing[depth] } else { 0.0 }
            })
        };
        let gains: Vec<ByDepth> = (0..MEANS).map(gain_by_depth).collect();
        let chance_in = |pool: &Pool| {
            let gained = |depth: usize| {
                let present: f64 = (0..MEANS)
                    .map(|mean| pool.by_mean[mean] * self.draws[mean][depth] * gains[mean][depth])
                    .sum();
                let absent = if depth == 0 { pool.absent / (1.0 - pool.absent) } else { 0.0 };
                open[depth] * present / (pool.by_depth[depth] + absent).max(1e-300)
            };
            let share = ((0..=DEEPEST).map(gained).sum::<f64>() / open.iter().sum::<f64>().max(1.0))
                .clamp(1e-6, 1.0 - 1e-6);
            self.census
                .blocks
                .iter()
                .map(|&[lacking, missing]| chance_of_at_least(lacking, missing, share))
                .product::<f64>()
        };
        let weighed: f64 = self.pools.iter().map(|pool| pool.weight * chance_in(pool)).sum();
        weighed / self.pools.iter().map(|pool| pool.weight).sum::<f64>()
    }
}

fn keep_likeliest(pools: &mut Vec<Pool>, count: usize) {
    pools.sort_by(|a, b| b.weight.total_cmp(&a.weight));
    pools.truncate(count);
}

/// The chance that each number of molecules fails, by the ease and the power that explain the census best. Simulated
/// runs show powers of 1.5 to 2, so a power far from those needs counts that speak for it.
fn failing(census: &Census) -> ByDepth {
    let curve = |(ease, power): (f64, f64)| -> ByDepth {
        std::array::from_fn(|depth| (-ease * (depth as f64).powf(power)).exp().max(1e-12))
    };
    let fit = |&(ease, power): &(f64, f64)| {
        let failing = curve((ease, power));
        let of = |depth: usize| {
            // One group in fifty fails at any depth, as all its reads share an error.
            let fails = 0.02 + 0.98 * failing[depth];
            census.undecoded[depth] * fails.ln() + census.found[depth] * (1.0 - fails).max(1e-12).ln()
        };
        (1..=DEEPEST).map(of).sum::<f64>() - 4.0 * (power - 1.7).powi(2)
    };
    let candidates = (-70..=25)
        .flat_map(|ease| (5..=14).map(move |power| ((0.1 * f64::from(ease)).exp(), 0.2 * f64::from(power))));
    let best = candidates.map(|candidate| (fit(&candidate), candidate)).max_by(|a, b| a.0.total_cmp(&b.0));
    curve(best.map_or((1.0, 1.5), |(_, candidate)| candidate))
}

/// That `wanted` or more of so many `tries` succeed, by the logistic approximation to the normal one.
fn chance_of_at_least(wanted: f64, tries: f64, chance: f64) -> f64 {
    let deviations = (tries * chance - wanted + 0.5) / (tries * chance * (1.0 - chance)).sqrt().max(0.1);
    1.0 / (1.0 + (-1.7 * deviations).exp())
}
