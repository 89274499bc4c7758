//! The share of its strands that an archive would lose in a channel, from a sample that goes through the reader.

use crate::pack::pack_sample;
use crate::recover::{Driver, Effort, Settings, Source, Wanted};
use crate::seqio::ReadFile;
use crate::{PackOptions, Plan, Resources, Result, SimulateOptions, simulate};

/// A small pool of strands like an archive's.
pub(crate) struct Sample {
    text: Vec<u8>,
    /// Data and parity.
    strands: u64,
    resources: Resources,
}

/// What became of a sample's strands.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Loss {
    missing: u64,
    wrong: u64,
    pub(super) strands: u64,
}

impl Sample {
    /// Of about so many strands. `options` give the archive `plan`.
    pub(crate) fn new(plan: &Plan, options: &PackOptions, strands: usize) -> Result<Self> {
        let resources = Resources { progress: None, ..options.resources.clone() };
        let (text, plan) =
            pack_sample(plan, &PackOptions { resources: resources.clone(), ..options.clone() }, strands)?;
        Ok(Self { text, strands: plan.data_strands + plan.parity_strands, resources })
    }

    #[cfg(feature = "cli")]
    pub(crate) fn strands(&self) -> u64 {
        self.strands
    }

    /// The strands that get no read at all, which is quick to tell.
    #[cfg(any(test, feature = "cli"))]
    pub(crate) fn unread(&self, channel: &SimulateOptions) -> Result<Loss> {
        let summary = simulate(&self.text[..], std::io::sink(), channel)?;
        Ok(Loss {
            missing: summary.strands_unread * self.strands / summary.strands,
            wrong: 0,
            strands: self.strands,
        })
    }

    /// The searches get this much `work`, in the beam's units of some 15 ns. `unpack` would spend far more, so the
    /// loss errs high.
    pub(crate) fn loss(&self, channel: &SimulateOptions, work: u64) -> Result<Loss> {
        let (mut reads, strands) = (Vec::new(), self.strands);
        let all = Loss { missing: strands, wrong: 0, strands };
        if simulate(&self.text[..], &mut reads, channel)?.reads == 0 {
            return Ok(all);
        }
        let settings = Settings {
            wanted: Wanted::Main,
            is_thorough: true,
            effort: Effort::Normal,
            probe_work: Some(work),
            resources: self.resources.clone(),
        };
        let findings = self.resources.run(|budget| {
            let mut driver = Driver::new(settings, budget);
            Source::from_file(ReadFile::from_reader("the reads", &reads[..])?)?
                .feed(&mut driver, &self.resources)?;
            driver.finish()
        })?;
        let decoded = findings.archives.iter().find_map(|known| known.decoded.as_ref());
        Ok(decoded.filter(|decoded| decoded.is_complete()).map_or(all, |decoded| {
            let found: u64 = decoded.blocks.iter().map(|block| u64::from(block.found())).sum();
            let wrong: u64 = decoded.blocks.iter().map(|block| u64::from(block.wrong)).sum();
            Loss { missing: strands - found - wrong, wrong, strands }
        }))
    }
}

impl Loss {
    /// A wrong strand costs up to half as much parity again as a missing one.
    pub(super) fn share(self) -> f64 {
        ((self.missing as f64 + 1.5 * self.wrong as f64) / self.strands as f64).min(1.0)
    }

    #[cfg(feature = "cli")]
    pub(crate) fn recovered(self) -> f64 {
        1.0 - (self.missing + self.wrong) as f64 / self.strands as f64
    }

    /// The share that the sample does not rule out: Wilson's upper bound, at so many standard deviations.
    pub(crate) fn bound(self, deviations: f64) -> f64 {
        self.bound_among(self.strands as f64, deviations)
    }

    /// The same where the channel is itself known only from so many `designs`.
    pub(super) fn bound_from(self, designs: f64, deviations: f64) -> f64 {
        self.bound_among(1.0 / (1.0 / self.strands as f64 + 1.0 / designs), deviations)
    }

    fn bound_among(self, all: f64, deviations: f64) -> f64 {
        let square = deviations * deviations;
        let lost = self.share() * all;
        (lost + square / 2.0 + deviations * (lost * (all - lost) / all + square / 4.0).sqrt())
            / (all + square)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bound_lies_above_the_measured_loss() {
        let bound = |missing| Loss { missing, wrong: 0, strands: 400 }.bound(1.2816);
        assert!((bound(0) - 0.00409).abs() < 1e-5 && (bound(80) - 0.22684).abs() < 1e-5);
        assert!((bound(400) - 1.0).abs() < 1e-12);
    }

    #[test]
    fn a_sample_loses_the_strands_that_get_no_read() {
        let options = PackOptions::default();
        let sample = Sample::new(&crate::plan(1 << 30, &options).unwrap(), &options, 400).unwrap();
        let channel = SimulateOptions { loss: 0.4, depth: 1.0, ..SimulateOptions::default() };
        for loss in [sample.unread(&channel).unwrap(), sample.loss(&channel, 1).unwrap()] {
            assert!((loss.share() - 0.4).abs() < 0.03 && loss.strands >= 400, "{loss:?}");
        }
    }
}
