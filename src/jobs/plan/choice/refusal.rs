//! Why no archive survives a channel. A cause is named only if a probe without it loses few enough strands.

use super::goal::PlanGoal;
use super::probe::{DEEPEST, Sample};
use crate::jobs::report::figures::{percent, size};
use crate::{Channel, OptionName, Plan, Result, SimulateOptions};

/// A probe that loses less shows that advice could be had, with room for its doubt and for the margin.
pub(super) const BEARABLE_LOSS: f64 = 0.6;
/// The share of strands without a read from which that is named as the cause, whatever the errors are.
const MOSTLY_UNREAD: f64 = 0.5;
/// Where more than this share of a run's reads are the only one of their design, more reads would find further designs.
const SHALLOW_SINGLES: f64 = 0.1;
/// Reads that cover less than this share of a design are partial.
const WHOLE_READ: f64 = 0.9;
/// The factors on the depth that are tried as a cure. Each takes a probe, so they are few.
const DEEPER: [f64; 3] = [2.0, 4.0, 10.0];
/// The numbers of parts into which the archive is cut as a cure, each to be sequenced by itself.
const SMALLER: [f64; 3] = [10.0, 100.0, 10_000.0];

/// A goal that no candidate meets, with the one that came nearest.
pub(super) struct UnmetGoal<'a> {
    pub(super) goal: &'a PlanGoal,
    pub(super) plan: &'a Plan,
    pub(super) shortest_oligo: usize,
    /// Makes a sample of the candidate that is quick to probe with this much work.
    pub(super) sample: &'a dyn Fn() -> Result<Sample>,
    pub(super) work: u64,
}

impl UnmetGoal<'_> {
    pub(super) fn reason(&self) -> Result<String> {
        let channel = &self.goal.harder_channel();
        let unread = (self.sample)()?.unread(channel)?.share();
        let cause = if let Some(cause) = self.of_short_reads(channel) {
            cause
        } else if unread >= MOSTLY_UNREAD {
            self.of_unread_strands(channel, unread)?
        } else {
            self.of_errors(channel)?
        };
        Ok(format!("no archive that was tried survives this channel safely: {cause}"))
    }

    /// Whether the candidate would survive `channel`, in a run of `share` of its strands.
    fn survives(&self, channel: &SimulateOptions, share: f64) -> Result<bool> {
        Ok((self.sample)()?.scaled(share).loss(channel, self.work)?.share() < BEARABLE_LOSS)
    }

    /// The measured run, if it has no more depth than is simulated, so that a higher `--depth` would change nothing.
    fn limiting_run(&self) -> Option<&Channel> {
        self.goal.channel.channel.as_ref().filter(|run| self.goal.channel.depth >= 0.98 * run.depth())
    }

    fn of_short_reads(&self, channel: &SimulateOptions) -> Option<String> {
        let shortest = self.shortest_oligo;
        let cause = match (channel.read_length, channel.paired_length) {
            // Reads of fragments start anywhere in an oligo.
            _ if channel.breakage > 0.0 => return None,
            (Some(bases), _) if bases < shortest && channel.reversed == 0.0 => {
                let both_sides = if 2 * bases >= shortest {
                    format!(
                        " or in pairs, or add {} if molecules are read from either side",
                        OptionName::Reversed.with(0.5)
                    )
                } else {
                    String::new()
                };
                format!(
                    "reads of {bases} bases from one side do not reach the end of the shortest oligo, of {shortest} nt; \
                     sequence with more cycles{both_sides}"
                )
            }
            (Some(bases), _) | (_, Some(bases)) if 2 * bases < shortest => format!(
                "reads of {bases} bases from both ends do not meet in the shortest oligo, of {shortest} nt; sequence \
                 with more cycles"
            ),
            _ => return None,
        };
        Some(cause)
    }

    fn of_unread_strands(&self, channel: &SimulateOptions, unread: f64) -> Result<String> {
        let (unread, depth) = (percent(unread), channel.depth);
        if channel.loss >= MOSTLY_UNREAD {
            return Ok(format!(
                "{unread} of the strands get no read, as {} says; store more copies of each strand",
                OptionName::Loss
            ));
        }
        Ok(match self.limiting_run() {
            Some(run) if share_of_singles(run) > SHALLOW_SINGLES => too_shallow(
                run,
                &format!(
                    "{} of its designs have no read, and it cannot show whether more reads would find them",
                    percent(run.unread_share())
                ),
            ),
            Some(run) => format!(
                "{} of the measured run's designs have no read, though the others have many; check that the designs are \
                 those of the pool, or measure a pool that holds more of them",
                percent(run.unread_share())
            ),
            None => {
                let enough = self.sufficient_depth(channel)?;
                let step = enough.map_or(format!("a higher {}", OptionName::Depth), |enough| {
                    OptionName::Depth.with(enough)
                });
                format!(
                    "at depth {depth}, {unread} of the strands get no read; sequence deeper, and plan with {step}"
                )
            }
        })
    }

    /// Most strands have reads, and too few of them decode.
    fn of_errors(&self, channel: &SimulateOptions) -> Result<String> {
        let (depth, enough) = (channel.depth, self.sufficient_depth(channel)?);
        let fraction = self.sufficient_fraction(channel)?;
        let mut steps = Vec::new();
        let (cause, better_reads) = cause_in_reads(channel);
        let mut cause = format!("at depth {depth:.1}, {cause}");
        if let Some(fraction) = fraction {
            let (all, part) = (self.plan.stored_bytes, (self.plan.stored_bytes as f64 / fraction) as u64);
            cause = format!(
                "at depth {depth:.1}, reads this noisy are too hard to group by strand in a pool of {}",
                size(all)
            );
            steps.push(format!("pack and sequence parts of {} by themselves", size(part)));
        }
        match (enough, self.limiting_run()) {
            (Some(enough), Some(run)) if fraction.is_none() => {
                return Ok(too_shallow(
                    run,
                    &format!(
                        "too few strands decode, and the depth of about {enough} that they need was not measured"
                    ),
                ));
            }
            (Some(enough), Some(_)) => steps.push(format!("measure a run at depth {enough}")),
            (Some(enough), None) => {
                steps.push(format!("sequence deeper, and plan with {}", OptionName::Depth.with(enough)))
            }
            (None, _) => {}
        }
        steps.push(better_reads.to_owned());
        if self.goal.margin() > 0.0 && self.survives(&self.goal.trusted_channel(), 1.0)? {
            cause += &format!(", once the margin of {} is added to the errors", percent(self.goal.margin()));
            steps.push(format!("take the risk of {}", OptionName::Margin.with(0)));
        }
        Ok(format!("{cause}; {}", steps.join(", or ")))
    }

    /// The lowest of a few higher depths that the candidate survives.
    fn sufficient_depth(&self, channel: &SimulateOptions) -> Result<Option<f64>> {
        let depths = DEEPER.map(|factor| (factor * channel.depth).ceil());
        for depth in depths.into_iter().filter(|&depth| depth <= DEEPEST) {
            if self.survives(&SimulateOptions { depth, ..channel.clone() }, 1.0)? {
                return Ok(Some(depth));
            }
        }
        Ok(None)
    }

    /// The fewest of a few numbers of parts into which the archive could be cut so that each survives in a run of its own.
    fn sufficient_fraction(&self, channel: &SimulateOptions) -> Result<Option<f64>> {
        // A pool of a few kilobytes is grouped as well as any smaller one.
        for fraction in
            SMALLER.into_iter().filter(|&fraction| self.plan.stored_bytes as f64 / fraction >= 4000.0)
        {
            if self.survives(channel, 1.0 / fraction)? {
                return Ok(Some(fraction));
            }
        }
        Ok(None)
    }
}

/// What keeps strands that have reads from decoding, and the better reads that would help.
fn cause_in_reads(channel: &SimulateOptions) -> (String, &'static str) {
    let run = channel.channel.as_ref().map(|run| &run.tables);
    match run.filter(|run| (run.covered as f64) < WHOLE_READ * run.length as f64) {
        Some(run) => (
            format!(
                "too few strands decode from reads that cover about {} of {} bases each",
                run.covered, run.length
            ),
            "measure a run with longer or less broken reads",
        ),
        None if channel.breakage > 0.0 => (
            "too few strands decode from their fragments".into(),
            "store more copies, or protect them from decay",
        ),
        None => (
            "the reads have too many errors for enough strands to decode".into(),
            "sequence or basecall more accurately",
        ),
    }
}

fn too_shallow(run: &Channel, seen: &str) -> String {
    format!(
        "the measured run is too shallow to advise from. At its depth of {:.1}, {seen}; sequence that pool as deep as the \
         new one will be, and measure again",
        run.depth()
    )
}

/// The share of a run's reads that are the only one of their design.
fn share_of_singles(run: &Channel) -> f64 {
    let counts = run.tables.coverage.iter().flat_map(|class| &class.reads);
    let singles: u64 = counts.filter(|&&(reads, _)| reads == 1).map(|&(_, designs)| designs).sum();
    singles as f64 / (run.depth() * run.designs() as f64).max(1.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{MeasureOptions, PackOptions};

    /// The reason for an archive of so many bytes, had none survived the channel.
    fn reason(bytes: u64, channel: SimulateOptions) -> String {
        let options = PackOptions { guards: Some(30), length: 120, parity: 1.5, ..PackOptions::default() };
        let (goal, plan) = (&PlanGoal::new(channel), &crate::plan(bytes, &options).unwrap());
        let sample = &|| Sample::new(plan, &options, 100);
        UnmetGoal { goal, plan, shortest_oligo: 80, sample, work: 1_000_000 }.reason().unwrap()
    }

    fn noisy(rate: f64, depth: f64) -> SimulateOptions {
        let [substitution, insertion, deletion] = [rate / 3.0; 3];
        SimulateOptions { substitution, insertion, deletion, depth, ..SimulateOptions::default() }
    }

    /// What `measure` makes of a run of random designs through `truth`, to be sequenced at depth 30.
    fn measured(truth: SimulateOptions) -> SimulateOptions {
        let (mut rng, mut reads) = (fastrand::Rng::with_seed(1), Vec::new());
        let design =
            |_| (0..120).map(|_| ['A', 'C', 'G', 'T'][rng.usize(..4)]).chain(['\n']).collect::<String>();
        let (designs, sheet) =
            ((0..600).map(design).collect::<String>(), tempfile::NamedTempFile::new().unwrap());
        std::fs::write(&sheet, &designs).unwrap();
        crate::simulate(designs.as_bytes(), &mut reads, &truth).unwrap();
        let options = MeasureOptions { designs: Some(sheet.path().into()), ..MeasureOptions::default() };
        let run = crate::measure(&reads[..], &options).unwrap().channel;
        SimulateOptions { depth: 30.0, ..SimulateOptions::measured(run) }
    }

    #[track_caller]
    fn assert_says(reason: &str, words: &str) {
        assert!(reason.contains(words), "{reason}");
    }

    #[test]
    fn a_shallow_run_is_told_from_a_pool_that_lacks_its_strands() {
        assert_says(
            &reason(9000, measured(noisy(0.02, 0.3))),
            "too shallow to advise from. At its depth of 0.3",
        );
        assert_says(&reason(9000, measured(noisy(0.12, 1.0))), "too shallow to advise from");
        let lacking = measured(SimulateOptions { loss: 0.85, ..noisy(0.02, 10.0) });
        assert_says(&reason(9000, lacking), "though the others have many");
    }

    #[test]
    fn depth_size_and_read_length_are_each_named_where_they_are_the_cause() {
        assert_says(&reason(9000, noisy(0.01, 0.15)), "get no read; sequence deeper, and plan with --depth");
        assert_says(
            &reason(300_000_000, noisy(0.2, 8.0)),
            "too hard to group by strand in a pool of 300.0 MB",
        );
        let pairs = SimulateOptions { paired_length: Some(30), ..noisy(0.01, 10.0) };
        assert_says(&reason(9000, pairs), "from both ends do not meet");
    }
}
