//! The depth to sequence at, from simulated reads of a small pool of like strands.

use serde::Serialize;

use crate::report::Status;
use crate::{Format, PackOptions, Plan, Recovery, Result, SimulateOptions, UnpackOptions, pack, simulate};

/// The mean depths that may be advised.
pub(super) const LADDER: [f64; 15] =
    [0.5, 1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 6.0, 8.0, 10.0, 12.0, 15.0, 20.0, 30.0, 50.0];
const SAMPLE_BASES: usize = 60_000;
const FEWEST_STRANDS: usize = 100;
/// The sample has plenty of parity, so that it is solved and its wrong strands come to light.
const FEWEST_PARITY: f64 = 1.0;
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
            illumina: sample.lowest_depth(plan, &SimulateOptions::illumina())?,
            nanopore: sample.lowest_depth(plan, &SimulateOptions::nanopore())?,
        })
    }
}

struct Sample {
    strands: Vec<u8>,
    size: u64,
    reader: UnpackOptions,
}

impl Sample {
    fn new(plan: &Plan, options: &PackOptions) -> Result<Self> {
        let parity = (plan.parity_strands as f64 / plan.data_strands as f64).max(FEWEST_PARITY);
        let data_strands = (SAMPLE_BASES / plan.length).max(FEWEST_STRANDS) as f64 / (1.0 + parity);
        let options = PackOptions {
            // The sample's index has another width; this keeps its guards nearest to the archive's.
            guards: Some(plan.guards.saturating_sub(GUARD_STEP / 2)),
            parity,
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
        Ok(Self { strands, size: packed.data_strands + packed.parity_strands, reader })
    }

    /// Bisects the ladder, since more reads recover more strands.
    fn lowest_depth(&self, plan: &Plan, sequencer: &SimulateOptions) -> Result<Option<Depth>> {
        let is_enough = |lost| loss_bound(lost, self.size) <= plan.safe_loss;
        let (mut rungs, mut lowest) = (if is_enough(0) { &LADDER[..] } else { &[] }, None);
        while let (below, [depth, above @ ..]) = rungs.split_at(rungs.len() / 2) {
            match self.recover(&SimulateOptions { depth: *depth, ..sequencer.clone() })? {
                Some((missing, wrong)) if is_enough(missing + 2 * wrong) => {
                    let recovered = 1.0 - (missing + wrong) as f64 / self.size as f64;
                    let reads = (depth * plan.strands as f64).ceil() as u64;
                    (rungs, lowest) = (below, Some(Depth { depth: *depth, reads, recovered }));
                }
                _ => rungs = above,
            }
        }
        Ok(lowest)
    }

    /// The missing strands and the wrong ones, which cost twice the parity; `None` if the sample is lost.
    fn recover(&self, sequencer: &SimulateOptions) -> Result<Option<(u64, u64)>> {
        let mut reads = Vec::new();
        simulate(&self.strands[..], &mut reads, sequencer)?;
        let recovery = Recovery::from_reader(&reads[..], &self.reader)?;
        let report = recovery.report();
        Ok((report.status == Status::Restored).then_some((report.strands.missing, report.strands.wrong)))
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
