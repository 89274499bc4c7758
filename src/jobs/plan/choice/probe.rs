//! The share of its strands that an archive would lose in a channel, from a sample that goes through the reader.

use crate::io::reads::ReadFile;
use crate::jobs::pack::pack_sample;
use crate::reader::{Driver, Effort, Goal, Probe, Settings, Source, Wanted};
use crate::{PackOptions, Plan, Resources, Result, SimulateOptions, simulate};

/// More reads of a strand than this would take long to simulate, and change little.
pub(super) const DEEPEST: f64 = 100.0;

/// A small pool of strands like an archive's.
pub(crate) struct Sample {
    text: Vec<u8>,
    /// Data and parity.
    strands: u64,
    /// The archive's strands for each of the sample's, from 1.
    scale: f64,
    /// The share of the archive's strands that are data.
    data_share: f64,
    /// The parity strands that it takes to find and mend a wrong strand.
    cost_of_wrong: f64,
    resources: Resources,
}

/// What became of a sample's strands.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Loss {
    /// Missing or wrong.
    #[cfg_attr(
        not(feature = "cli"),
        allow(dead_code, reason = "only the command shows the share that came back")
    )]
    failed: u64,
    /// The parity strands that make up for those.
    cost: f64,
    pub(super) strands: u64,
}

impl Sample {
    /// Of about so many strands. `options` give the archive `plan`.
    pub(crate) fn new(plan: &Plan, options: &PackOptions, strands: usize) -> Result<Self> {
        let resources = Resources { progress: None, ..options.resources.clone() };
        let (text, own) =
            pack_sample(plan, &PackOptions { resources: resources.clone(), ..options.clone() }, strands)?;
        Ok(Self {
            text,
            strands: own.data_strands + own.parity_strands,
            scale: (plan.strands as f64 / own.strands as f64).max(1.0),
            data_share: plan.data_strands as f64 / plan.strands as f64,
            // Each two bytes of payload help to locate it, so it costs most where those are all.
            cost_of_wrong: (1.0 + 2.0 / plan.payload_bytes as f64).max(1.5),
            resources,
        })
    }

    /// For a run with this many times the reads that the archive gets from the channel.
    pub(super) fn scaled(self, factor: f64) -> Self {
        Self { scale: (self.scale * factor).max(1.0), ..self }
    }

    #[cfg(feature = "cli")]
    pub(crate) fn strands(&self) -> u64 {
        self.strands
    }

    /// The strands that get no read at all, which is quick to tell.
    pub(crate) fn unread(&self, channel: &SimulateOptions) -> Result<Loss> {
        let channel = &SimulateOptions { depth: channel.depth.min(DEEPEST), ..channel.clone() };
        let summary = simulate(&self.text[..], std::io::sink(), channel)?;
        Ok(Loss::of_missing(summary.strands_unread * self.strands / summary.strands, self.strands))
    }

    /// The searches get this much `work`, in the beam's units of some 15 ns, and never more for a strand than
    /// `unpack` would spend on the archive. The reads are grouped as the archive's would be.
    pub(crate) fn loss(&self, channel: &SimulateOptions, work: u64) -> Result<Loss> {
        let (mut reads, strands) = (Vec::new(), self.strands);
        let all = Loss::of_missing(strands, strands);
        let scale = self.scale * (channel.depth / DEEPEST).max(1.0);
        let channel = &SimulateOptions { depth: channel.depth.min(DEEPEST), ..channel.clone() };
        if simulate(&self.text[..], &mut reads, channel)?.reads == 0 {
            return Ok(all);
        }
        let settings = Settings {
            wanted: Wanted::Main,
            effort: Effort::Normal,
            goal: Goal::Probe(Probe { work, scale, data_share: self.data_share }),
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
            Loss {
                failed: strands - found,
                cost: (strands - found - wrong) as f64 + self.cost_of_wrong * wrong as f64,
                strands,
            }
        }))
    }
}

impl Loss {
    pub(super) fn of_missing(missing: u64, strands: u64) -> Self {
        Self { failed: missing, cost: missing as f64, strands }
    }

    /// A wrong strand counts for more than a missing one.
    pub(super) fn share(self) -> f64 {
        (self.cost / self.strands as f64).min(1.0)
    }

    #[cfg(feature = "cli")]
    pub(crate) fn recovered(self) -> f64 {
        1.0 - self.failed as f64 / self.strands as f64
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
        let bound = |missing| Loss::of_missing(missing, 400).bound(1.2816);
        assert!((bound(0) - 0.00409).abs() < 1e-5 && (bound(80) - 0.22684).abs() < 1e-5);
        assert!((bound(400) - 1.0).abs() < 1e-12);
    }

    #[test]
    fn the_noisy_sample_of_a_large_archive_loses_more_than_that_of_a_small_one() {
        let options = PackOptions { guards: Some(30), ..PackOptions::default() };
        let [substitution, insertion, deletion] = [0.06; 3];
        let channel =
            SimulateOptions { substitution, insertion, deletion, depth: 8.0, ..SimulateOptions::default() };
        let [small, large] = [10_000, 30_000_000].map(|bytes| {
            let sample = Sample::new(&crate::plan(bytes, &options).unwrap(), &options, 150).unwrap();
            sample.loss(&channel, 4_000_000).unwrap().share()
        });
        assert!(small < 0.3 && large > small + 0.2, "{small} and {large}");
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
