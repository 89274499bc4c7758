//! How many more reads of the same sample would bring the strands that lack.
//!
//! A strand's reads are taken to be a Poisson draw whose mean varies between strands as a gamma distribution
//! does, and its chance to decode to grow with them. Both are fitted to what was found.

use crate::recover::{BlockSummary, Decoded};

/// The gamma shape of real pools' cover is 3 to 5. This is a more uneven one, so that the estimate errs high.
const USUAL_SHAPE: f64 = 2.5;
/// A more even one is believed only as far as the reads prove it.
const EVENEST_SHAPE: f64 = 20.0;
/// The logarithm of the chance that n reads fail falls as this power of n. Simulated runs show 1.5 to 2.
const DECODING_POWER: f64 = 1.5;
/// Room for a next run that is a little worse, and the factor beyond which the model is not believed.
const MARGIN: f64 = 1.15;
const MOST_GROWTH: f64 = 1000.0;

/// The strands of the unsolved blocks by their reads.
#[derive(Clone, Debug)]
pub(super) struct Census {
    pub(super) slots: f64,
    pub(super) needed: f64,
    pub(super) found: f64,
    /// Found strands with one read, and with two.
    singles: f64,
    doubles: f64,
    /// Reads of the found strands.
    reads: f64,
    /// Clusters that did not decode, and their reads.
    pub(super) undecoded: f64,
    pub(super) undecoded_reads: f64,
}

/// The strands that some read has met.
#[derive(Clone, Copy, Debug)]
pub(super) struct Met {
    pub(super) strands: f64,
    /// Their mean reads.
    pub(super) depth: f64,
    /// Strands of the sample that no read has met yet, by Chao's lower bound.
    pub(super) unseen: f64,
}

impl Census {
    pub(super) fn new(decoded: &Decoded) -> Self {
        let unsolved: Vec<&BlockSummary> = decoded.blocks.iter().filter(|block| !block.is_solved).collect();
        let geometry = decoded.header.geometry;
        let sum =
            |of: &dyn Fn(&BlockSummary) -> u64| unsolved.iter().map(|block| of(block)).sum::<u64>() as f64;
        let with_reads = |reads: usize| sum(&|block| block.depths.get(reads).copied().unwrap_or(0).into());
        let (slots, found) =
            (sum(&|_| (geometry.data + geometry.parity).into()), sum(&|block| block.found().into()));
        // Foreign reads and noisy header strands are among those that did not decode.
        let share = unsolved.len() as f64 / decoded.blocks.len() as f64;
        Self {
            slots,
            needed: sum(&|_| geometry.data.into()),
            found,
            singles: with_reads(1),
            doubles: with_reads(2),
            reads: sum(&|block| {
                block.depths.iter().zip(0..).map(|(&strands, reads)| u64::from(strands) * reads).sum()
            }),
            undecoded: (decoded.leftovers.clusters as f64 * share).min(slots - found),
            undecoded_reads: decoded.leftovers.reads as f64 * share,
        }
    }

    /// Counts the clusters that did not decode as strands too. In a noisy run, those are mostly the ones with few
    /// reads, so the found ones alone would seem deep.
    pub(super) fn met(&self, is_noisy: bool) -> Met {
        let (clusters, reads) = if is_noisy { (self.undecoded, self.undecoded_reads) } else { (0.0, 0.0) };
        // As if their sizes fell off geometrically.
        let single_share = (clusters / reads.max(1.0)).min(1.0);
        let singles = self.singles + clusters * single_share;
        let doubles = self.doubles + clusters * single_share * (1.0 - single_share);
        Met {
            strands: self.found + clusters,
            depth: (self.reads + reads) / (self.found + clusters).max(1.0),
            unseen: singles * (singles - 1.0).max(0.0) / (2.0 * (doubles + 1.0)),
        }
    }

    /// Mean reads of a strand, found or not.
    pub(super) fn depth(&self) -> f64 {
        (self.reads + self.undecoded_reads) / self.slots
    }

    /// The factor by which the reads must grow for the worst block to have `wanted` of its strands, where it has
    /// `found`; both are shares.
    pub(super) fn growth(&self, found: f64, wanted: f64) -> Option<f64> {
        let mean = self.depth().max(-(1.0 - found.min(0.999)).ln());
        let met = ((self.found + self.undecoded) / self.slots).min(0.999);
        let fit =
            |met: f64| bisect(0.05, EVENEST_SHAPE, |shape| decoded_share(mean, shape, f64::INFINITY) >= met);
        // Reads that did not decode may be of strands that are counted already.
        let sure = self.found / self.slots;
        let deviation = ((sure * (1.0 - sure)).min(mean - sure).max(0.0) / self.slots).sqrt();
        let shape = fit(met).min(USUAL_SHAPE).max(fit(sure - 1.5 * deviation));
        let ease = bisect(1e-4, 30.0, |ease| decoded_share(mean, shape, ease) >= found);
        let growth = bisect(1.0, MOST_GROWTH, |growth| decoded_share(growth * mean, shape, ease) >= wanted);
        (growth < MOST_GROWTH * 0.99).then_some(growth * MARGIN)
    }
}

/// The share of strands that decode, if n reads fail with a chance of exp(-ease n^1.5).
fn decoded_share(mean: f64, shape: f64, ease: f64) -> f64 {
    let odds = mean / (mean + shape);
    let mut chance = (1.0 - odds).powf(shape);
    let mut failing = chance;
    for reads in (1..2000).map(f64::from) {
        chance *= (shape + reads - 1.0) / reads * odds;
        failing += chance * (-ease * reads.powf(DECODING_POWER)).exp();
    }
    1.0 - failing
}

/// The least value within the bounds for which `holds`, or the upper bound.
fn bisect(mut low: f64, mut high: f64, holds: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..16 {
        let middle = (low * high).sqrt();
        if holds(middle) { high = middle } else { low = middle }
    }
    high
}

/// More reads than there are now; `None` if no number would do.
pub(super) fn more_reads(decoded: &Decoded, records: u64) -> Option<u64> {
    let geometry = decoded.header.geometry;
    let slots = f64::from(geometry.data + geometry.parity);
    let found =
        f64::from(decoded.blocks.iter().filter(|block| !block.is_solved).map(BlockSummary::found).min()?);
    // Two standard deviations or more of the strands that a run finds.
    let wanted = (f64::from(geometry.data).max(found + 1.0) + slots.sqrt()).min(slots - 0.05);
    let more = (Census::new(decoded).growth(found.max(0.5) / slots, wanted / slots)? - 1.0) * records as f64;
    let rounding = 10f64.powf((more.log10().floor() - 1.0).max(0.0));
    Some(((more / rounding).ceil() * rounding) as u64)
}
