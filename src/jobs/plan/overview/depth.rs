//! The depth to sequence at, from simulated reads of a small pool of like strands.

use serde::Serialize;

use crate::jobs::plan::choice::{Loss, NOT_COVERED, Sample, as_real};
use crate::{PackOptions, Plan, Result, SimulateOptions};

/// The mean depths that may be advised.
pub(super) const LADDER: [f64; 15] =
    [0.5, 1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 6.0, 8.0, 10.0, 12.0, 15.0, 20.0, 30.0, 50.0];
/// The bases in a sample: 400 strands of the default length, which tell a loss to within a few percent.
const SAMPLE_BASES: usize = 60_000;
/// A sample of long strands still has so many, as fewer would say little.
const FEWEST_STRANDS: usize = 100;
/// The work that the searches get at one depth: about a third of a second.
const WORK: u64 = 20_000_000;
/// The loss must be survivable at this many standard deviations above the sample's: one-sided, 90 %.
const DEVIATIONS: f64 = 1.2816;
/// No depth is advised that loses more, whatever the archive survives: the sample would be lost too.
const MOST_LOSS: f64 = 2.0 / 3.0;

/// The least depth on each kind of sequencer, or `None` where no depth is enough.
#[derive(Serialize)]
pub(super) struct Depths {
    /// Data and parity strands in the sample.
    pub(super) sample_strands: u64,
    pub(super) illumina: Option<LeastDepth>,
    pub(super) nanopore: Option<LeastDepth>,
    /// The depths allow for the unread strands of a good real pool, but not for those of these.
    pub(super) not_covered: &'static str,
}

/// The lowest depth of the ladder that is enough.
#[derive(Serialize)]
pub(super) struct LeastDepth {
    /// Mean reads a strand.
    pub(super) depth: f64,
    /// The reads that this takes for the whole archive.
    pub(super) reads: u64,
    /// The share of the sample's strands that came back.
    pub(super) recovered: f64,
}

impl Depths {
    pub(super) fn simulate(plan: &Plan, options: &PackOptions) -> Result<Self> {
        let sample = Sample::new(plan, options, (SAMPLE_BASES / plan.length).max(FEWEST_STRANDS))?;
        let search = DepthSearch { archive: plan, sample };
        Ok(Self {
            sample_strands: search.sample.strands(),
            illumina: search.lowest_depth(&as_real(SimulateOptions::illumina()), 1.0)?,
            nanopore: search.lowest_depth(&as_real(SimulateOptions::nanopore()), 2.0)?,
            not_covered: NOT_COVERED,
        })
    }
}

struct DepthSearch<'a> {
    archive: &'a Plan,
    sample: Sample,
}

impl DepthSearch<'_> {
    /// Recovery is dear, and dearest where it fails, so the search steps along the ladder from a close guess:
    /// the depth at which enough strands would get a read if only one read in `thinning` counted.
    fn lowest_depth(&self, sequencer: &SimulateOptions, thinning: f64) -> Result<Option<LeastDepth>> {
        let at = |depth| SimulateOptions { depth, ..sequencer.clone() };
        if !self.is_enough(
            self.sample.unread(&SimulateOptions { loss: sequencer.loss, ..SimulateOptions::default() })?,
        ) {
            return Ok(None);
        }
        let mut guess = LADDER.len() - 1;
        for (rung, depth) in LADDER.iter().enumerate() {
            if self.is_enough(self.sample.unread(&at(depth / thinning))?) {
                guess = rung;
                break;
            }
        }
        let mut lowest = self.try_depth(&at(LADDER[guess]))?;
        if lowest.is_none() {
            let mut above = LADDER[guess + 1..].iter();
            return above.find_map(|&depth| self.try_depth(&at(depth)).transpose()).transpose();
        }
        for &depth in LADDER[..guess].iter().rev() {
            let Some(lower) = self.try_depth(&at(depth))? else { break };
            lowest = Some(lower);
        }
        Ok(lowest)
    }

    /// What the sequencer's depth gives; `None` if that depth is not enough.
    fn try_depth(&self, sequencer: &SimulateOptions) -> Result<Option<LeastDepth>> {
        if !self.is_enough(self.sample.unread(sequencer)?) {
            return Ok(None);
        }
        let loss = self.sample.loss(sequencer, WORK)?;
        Ok(self.is_enough(loss).then(|| LeastDepth {
            depth: sequencer.depth,
            reads: (sequencer.depth * self.archive.strands as f64).ceil() as u64,
            recovered: loss.recovered(),
        }))
    }

    fn is_enough(&self, loss: Loss) -> bool {
        loss.bound(DEVIATIONS) <= self.archive.safe_loss.min(MOST_LOSS)
    }
}
