//! The depth to sequence at, from simulated reads of a small pool of like strands.

use std::io::{self, Write};

use serde::Serialize;

use crate::report::StrandCounts;
use crate::{Format, PackOptions, Plan, Recovery, Result, SimulateOptions, UnpackOptions, pack, simulate};

/// The mean depths that may be advised.
pub(super) const LADDER: [f64; 15] =
    [0.5, 1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 6.0, 8.0, 10.0, 12.0, 15.0, 20.0, 30.0, 50.0];
const SAMPLE_BASES: usize = 60_000;
const FEWEST_STRANDS: usize = 100;
/// The sample has plenty of parity, so that it is solved and its wrong strands come to light.
const SAMPLE_PARITY: f64 = 4.0;
/// No depth is advised that loses more, whatever the archive survives: the sample would be lost too.
const MOST_LOSS: f64 = 2.0 / 3.0;
/// Bits that a strand has to spare become guards, about ten for each step of the payload.
const GUARD_STEP: usize = 10;

#[derive(Serialize)]
pub(super) struct Depths {
    /// Data and parity strands in the sample.
    pub(super) sample_strands: u64,
    pub(super) illumina: Option<Depth>,
    pub(super) nanopore: Option<Depth>,
}

/// The lowest depth of the ladder that is enough.
#[derive(Serialize)]
pub(super) struct Depth {
    /// Mean reads a strand.
    pub(super) depth: f64,
    /// For the whole archive.
    pub(super) reads: u64,
    /// The share of the sample's strands that came back.
    pub(super) recovered: f64,
}

impl Depths {
    pub(super) fn simulate(plan: &Plan, options: &PackOptions) -> Result<Self> {
        let sample = Sample::new(plan, options)?;
        Ok(Self {
            sample_strands: sample.size,
            illumina: sample.lowest_depth(&SimulateOptions::illumina(), 1.0)?,
            nanopore: sample.lowest_depth(&SimulateOptions::nanopore(), 2.0)?,
        })
    }
}

struct Sample<'a> {
    archive: &'a Plan,
    strands: Vec<u8>,
    size: u64,
    reader: UnpackOptions,
}

impl<'a> Sample<'a> {
    fn new(plan: &'a Plan, options: &PackOptions) -> Result<Self> {
        let data_strands = (SAMPLE_BASES / plan.length).max(FEWEST_STRANDS) as f64 / (1.0 + SAMPLE_PARITY);
        let options = PackOptions {
            // The sample's index has another width; this keeps its guards nearest to the archive's.
            guards: Some(plan.guards.saturating_sub(GUARD_STEP / 2)),
            parity: SAMPLE_PARITY,
            density: None,
            compress: false,
            format: Format::Txt,
            ..options.clone()
        };
        // Strands are whitened, so zeros make as fair a sample as any bytes.
        let bytes = vec![0; data_strands as usize * plan.payload_bytes];
        let mut strands = Vec::new();
        let packed = pack(&bytes[..], &mut strands, &options)?;
        let reader =
            UnpackOptions { thorough: true, resources: options.resources, ..UnpackOptions::default() };
        Ok(Self { archive: plan, strands, size: packed.data_strands + packed.parity_strands, reader })
    }

    /// Recovery is dear, and dearest where it fails, so the search steps along the ladder from a close guess:
    /// the depth at which enough strands would get a read if only one read in `thinning` counted.
    fn lowest_depth(&self, sequencer: &SimulateOptions, thinning: f64) -> Result<Option<Depth>> {
        let at = |depth| SimulateOptions { depth, ..sequencer.clone() };
        if !self.is_enough(0) {
            return Ok(None);
        }
        let mut guess = LADDER.len() - 1;
        for (rung, depth) in LADDER.iter().enumerate() {
            if self.is_enough(self.unread(&at(depth / thinning), io::sink())?) {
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

    /// `None` if that depth is not enough.
    fn try_depth(&self, sequencer: &SimulateOptions) -> Result<Option<Depth>> {
        let mut reads = Vec::new();
        if !self.is_enough(self.unread(sequencer, &mut reads)?) {
            return Ok(None);
        }
        let recovery = Recovery::from_reader(&reads[..], &self.reader)?;
        let StrandCounts { missing, wrong, .. } = recovery.report().strands;
        // A wrong strand costs twice the parity of a missing one.
        Ok((recovery.verify().is_ok() && self.is_enough(missing + 2 * wrong)).then(|| Depth {
            depth: sequencer.depth,
            reads: (sequencer.depth * self.archive.strands as f64).ceil() as u64,
            recovered: 1.0 - (missing + wrong) as f64 / self.size as f64,
        }))
    }

    /// Sequences the sample, and counts the strands that got no read.
    fn unread(&self, sequencer: &SimulateOptions, reads: impl Write) -> Result<u64> {
        let summary = simulate(&self.strands[..], reads, sequencer)?;
        Ok(summary.strands_unread * self.size / summary.strands)
    }

    fn is_enough(&self, lost: u64) -> bool {
        loss_bound(lost, self.size) <= self.archive.safe_loss.min(MOST_LOSS)
    }
}

/// The loss rate that `lost` of `total` does not rule out: Wilson's upper bound, one-sided, at 90 %.
fn loss_bound(lost: u64, total: u64) -> f64 {
    const Z: f64 = 1.2816;
    let (lost, total) = (lost.min(total) as f64, total as f64);
    (lost + Z * Z / 2.0 + Z * (lost * (total - lost) / total + Z * Z / 4.0).sqrt()) / (total + Z * Z)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bound_lies_above_the_measured_loss() {
        assert!((loss_bound(0, 400) - 0.00409).abs() < 1e-5);
        assert!((loss_bound(80, 400) - 0.22684).abs() < 1e-5);
        assert!((loss_bound(500, 400) - 1.0).abs() < 1e-12);
    }
}
