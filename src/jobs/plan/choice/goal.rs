//! What an archive must survive, and the options that are found for that.

use crate::jobs::report::figures::{counted, percent};
use crate::{Channel, Error, OptionName, PackOptions, PoolPlan, Result, SimulateOptions};

/// The margin where none is given. See [`PlanGoal::margin`].
const USUAL_MARGIN: f64 = 0.1;
/// The share of a real pool's strands that are absent, as in a public tube of ten copies a strand.
const ABSENT_SHARE: f64 = 0.04;
/// The sigma of the other strands' depth. It is higher than their variance suggests, since a real pool has more rare
/// strands: so a simulation leaves as many unread as that tube does, at every depth up to its 30.
const REAL_UNEVENNESS: f64 = 0.7;
/// The errors of reads that were too noisy to assign are a guess. The usual margin covers this share of such reads.
const MOST_UNMEASURED: f64 = 0.05;
/// The pools for which that allowance for absent and rare strands is not enough.
pub(crate) const NOT_COVERED: &str = "pools from low-fidelity synthesis, with under ten copies a strand, or after many cycles of PCR; measure a run of such a pool";

/// What [`plan_for`](crate::plan_for) chooses options for. Start from [`PlanGoal::new`] and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PlanGoal {
    /// How the pool will be made, stored and read. Its seed decides the simulations.
    pub channel: SimulateOptions,
    /// The longest oligo that can be ordered, primers included. `None` is that of the options' own length.
    pub longest_oligo: Option<usize>,
    /// The archive must survive error rates that are higher by this share, and then the loss of this share more
    /// strands. `None` is 0.1, or no margin if the options as given survive and cost less.
    pub margin: Option<f64>,
    /// What a strand costs besides its bases, in bases.
    pub strand_cost: f64,
}

/// The cheapest archive that was found to survive a channel.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Recommendation {
    /// What to pack with.
    pub options: PackOptions,
    /// What that gives.
    pub plan: PoolPlan,
    /// The margin that it has; see [`PlanGoal::margin`].
    pub margin: f64,
    /// The share of strands that the last simulation lost, at error rates that include the margin. A wrong strand
    /// counts one and a half times, or twice where the payload is two bytes.
    pub simulated_loss: f64,
    /// The strands in that simulation.
    pub simulated_strands: u64,
    /// What the advice rests on, and where it goes beyond that: a label and a sentence each.
    pub basis: Vec<(String, String)>,
}

impl PlanGoal {
    /// With the usual margin, and no cost but that of the bases.
    ///
    /// A channel that is uneven and not measured is made as hard as a good real pool: 4 % of the strands are absent, and
    /// the others less even. Its reads of a set `read_length` come from one side, as an amplicon's do. Set the fields of
    /// [`PlanGoal::channel`] afterwards to say otherwise.
    pub fn new(channel: SimulateOptions) -> Self {
        Self { channel: as_real(channel), longest_oligo: None, margin: None, strand_cost: 0.0 }
    }

    pub(super) fn validate(&self) -> Result<()> {
        if !(0.0..=1.0).contains(&self.margin()) {
            return Err(Error::option(OptionName::Margin, "give a share from 0 to 1, such as 0.2"));
        }
        if !(0.0..f64::INFINITY).contains(&self.strand_cost) {
            return Err(Error::parameter("strand_cost", "give a number of bases, from 0"));
        }
        if let Some(run) = self.channel.channel.as_ref().filter(|run| run.too_noisy() > MOST_UNMEASURED) {
            let reason = format!(
                "about {} of the measured run's reads were too noisy to assign to a design, so their errors are not known; \
                 basecall or sequence more accurately, and measure again",
                percent(run.too_noisy())
            );
            return Err(Error::option(OptionName::For, reason));
        }
        self.channel.validate()
    }

    pub(super) fn margin(&self) -> f64 {
        self.margin.unwrap_or(USUAL_MARGIN)
    }

    /// What is simulated. More reads than were measured might only repeat the same copies, and are not counted on.
    pub(super) fn trusted_channel(&self) -> SimulateOptions {
        let most = self.channel.channel.as_ref().map_or(f64::INFINITY, Channel::depth);
        SimulateOptions { depth: self.channel.depth.min(most), ..self.channel.clone() }
    }

    /// The trusted channel, with the margin on its error rates.
    pub(super) fn harder_channel(&self) -> SimulateOptions {
        let mut channel = self.trusted_channel();
        channel.channel.iter_mut().for_each(|measured| measured.severity = 1.0 + self.margin());
        let SimulateOptions { substitution, insertion, deletion, breakage, duplication_rate, .. } =
            &mut channel;
        for rate in [substitution, insertion, deletion, breakage, duplication_rate] {
            *rate = (*rate * (1.0 + self.margin())).min(rate.max(0.3));
        }
        channel
    }

    /// What the advice rests on, for an archive with oligos of this length.
    pub(super) fn basis(&self, oligo_length: usize) -> Vec<(String, String)> {
        let SimulateOptions { depth, loss, unevenness, read_length, reversed, .. } = self.channel;
        let mut rows = Vec::new();
        if let Some(run) = &self.channel.channel {
            let (designs, length, measured) = (counted(run.designs(), "design"), run.length(), run.depth());
            rows.push(("rests on", format!("one run of {designs} of {length} nt at depth {measured:.1}; the parity allows for the doubt that so many leave")));
            rows.push(("holds for", format!("the same vendor, storage and library, at {depth:.1} reads or pairs a strand that are of the pool")));
            rows.extend((depth > 1.02 * measured).then(|| {
                (
                    "beyond the run",
                    format!("depth {depth} was not measured, so only {measured:.1} is counted on"),
                )
            }));
            rows.extend((oligo_length * 100 > length * 102).then(|| {
                ("beyond the run", format!("{oligo_length} nt were not measured; errors and unread strands are scaled up, and the reads must be long enough"))
            }));
        } else if unevenness > 0.0 {
            rows.push((
                "rests on",
                format!(
                    "a model, with {} of the strands absent and the others uneven (sigma {unevenness})",
                    percent(loss)
                ),
            ));
            rows.push(("does not cover", NOT_COVERED.into()));
        } else {
            rows.push(("rests on", "a model with perfectly even coverage, which no real pool has".into()));
        }
        let is_one_sided = read_length.is_some_and(|bases| bases < oligo_length) && reversed == 0.0;
        rows.extend(is_one_sided.then(|| {
            (
                "reads",
                format!("from one side only; {} says that both are read", OptionName::Reversed.with(0.5)),
            )
        }));
        rows.into_iter().map(|(label, text)| (label.to_owned(), text)).collect()
    }
}

/// A model with the unread strands of a good real pool. An even channel is a theorist's, and stays as it is.
pub(crate) fn as_real(mut channel: SimulateOptions) -> SimulateOptions {
    if channel.channel.is_none() && channel.unevenness > 0.0 {
        channel.loss = channel.loss.max(ABSENT_SHARE);
        // Stored copies are drawn themselves, which gives the thin tail.
        channel.unevenness =
            channel.unevenness.max(if channel.copies.is_none() { REAL_UNEVENNESS } else { 0.0 });
    }
    if channel.channel.is_none() && channel.read_length.is_some() && channel.breakage == 0.0 {
        channel.reversed = 0.0;
    }
    channel
}
