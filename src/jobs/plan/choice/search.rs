//! The search among lengths, profiles and guards. Each candidate gets the parity that its simulated loss calls for.

use super::goal::{PlanGoal, Recommendation};
use super::probe::{DEEPEST, Loss, Sample};
use super::refusal::{BEARABLE_LOSS, UnmetGoal};
use crate::format::loss::{chance_of_fewer, survivable_loss};
use crate::format::strand::MIN_LENGTH;
use crate::jobs::pack::{CompressedPool, FittedOrder, LengthSearch, REFERENCE_DATA, descend};
use crate::jobs::report::figures::counted;
use crate::{Error, OptionName, PackOptions, Plan, PoolPlan, Profile, Result, SimulateOptions, Stage};

/// The longest strand that is advised. Longer ones would save under 3 % more, and take long to simulate.
const LONGEST_STRAND: usize = 500;
/// The guards that are tried first, as shares of the length: from none to as many as leave room for a payload.
const GUARD_SHARES: [f64; 8] = [0.0, 0.08, 0.16, 0.26, 0.37, 0.48, 0.58, 0.66];
/// The factor from one length of the first sweep to the next. The climb finds what lies between.
const LENGTH_STEP: f64 = 0.8;
/// The sweep goes on past so many lengths that are no better, as one probe may have been unlucky.
const PATIENCE: usize = 1;
/// The guards that take the room of two bytes of payload.
const GUARDS_A_STEP: usize = 10;
/// The bases that hold two bytes of payload.
const BASES_A_STEP: usize = 8;
/// Mates that overlap by this much still overlap where synthesis has added a few bases.
pub(crate) const MATE_OVERLAP: usize = 12;
/// The most candidates that get a quick probe, which keeps them to half a minute on two cores.
const QUICK_PROBES: usize = 26;
/// The most candidates that get a careful probe, which keeps the whole search under a minute.
const FINALISTS: usize = 3;
/// A finalist must have been within this factor of the cheapest.
const FINALIST_COST: f64 = 1.04;
/// The sample of a probe is solved up to about this loss.
const MOST_LOSS: f64 = 0.8;
/// Even where no sampled strand is lost, a real pool loses a few.
const LEAST_LOSS: f64 = 0.01;
/// The risk at which the given options count as surviving without a margin.
const BARE_RISK: f64 = 0.02;
/// The standard deviations above a simulation's loss that parity covers. The margin, and the chance of the archive's own
/// strands, come on top.
const DEVIATIONS: f64 = 2.0;

/// On a chip, a strand costs so many bases that its own only break ties.
const CHIP_STRAND_COST: f64 = 1e6;
/// An archive is probed as if it had this many times its strands, since the parity that the probe calls for adds some.
const SPARE_SCALE: f64 = 1.3;
/// The most loss that is planned for where a pool's size is its cause. Advice for 3 MB at 20 % errors stays below this,
/// and holds. At 24 % it would need 15 million reads, and comes and goes with the probes' seeds.
const MOST_LOSS_FROM_SIZE: f64 = 0.7;
/// Two probes' losses that differ by this much do not differ by chance: it is over three standard deviations of a quick one.
const TELLING_DIFFERENCE: f64 = 0.15;

/// How much is spent on one sample.
#[derive(Clone, Copy)]
struct ProbeSize {
    /// The bases in the sample's reads, as far as the bounds on its strands allow.
    read_bases: f64,
    fewest_strands: usize,
    most_strands: usize,
    /// The work that the reader's searches get.
    work: u64,
}

impl ProbeSize {
    /// The probe for comparing candidates: about a second.
    const QUICK: Self = Self { read_bases: 1.2e6, fewest_strands: 150, most_strands: 500, work: 40_000_000 };
    /// The probe that decides the parity of the best few.
    const CAREFUL: Self =
        Self { read_bases: 6e6, fewest_strands: 400, most_strands: 4000, work: 400_000_000 };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct StrandChoice {
    length: usize,
    profile: Profile,
    /// The fewest guards. Bits that are left over become more.
    guards: usize,
}

/// A candidate after its quick probe.
#[derive(Clone, Copy)]
struct Tried {
    /// The candidate, with the guards that its strands really have.
    candidate: StrandChoice,
    loss: f64,
    /// The cost in bases; infinite if the candidate does not survive.
    cost: f64,
}

struct OptionSearch<'a> {
    inputs: &'a CompressedPool,
    given: &'a PackOptions,
    goal: &'a PlanGoal,
    longest: usize,
    /// The oligos that parity will fill, or 0.
    chip_oligos: u64,
    tried: Vec<Tried>,
    probes: usize,
}

/// The cheapest options found for the `goal`. Where the number of oligos is set, it seeks the fewest strands, and
/// fills the rest with parity.
pub(crate) fn recommend(
    inputs: &CompressedPool,
    asked: &PackOptions,
    goal: &PlanGoal,
) -> Result<Recommendation> {
    goal.validate()?;
    let strand_cost = if asked.oligos.is_some() { CHIP_STRAND_COST } else { goal.strand_cost };
    let goal =
        PlanGoal { longest_oligo: goal.longest_oligo.or(asked.longest_oligo), strand_cost, ..goal.clone() };
    let best = cheapest(inputs, &asked.unbounded(), &goal, asked.oligos.unwrap_or(0))?;
    let needed = best.plan.total.strands;
    if asked.oligos.is_some_and(|oligos| needed > oligos) {
        let reason = format!(
            "the smallest archive that was found to survive this channel has {}, header strands included; order more, or longer ones",
            counted(needed, "strand")
        );
        return Err(Error::option(OptionName::Oligos, reason));
    }
    let cut = PackOptions { pool_size: asked.pool_size, ..best.options.clone() };
    let filled = PackOptions { oligos: asked.oligos, ..cut.clone() };
    // A wider index can cost so much payload that a full chip survives less.
    let (options, plan) = match inputs.fit(&filled)?.plan {
        plan if plan.total.safe_loss >= best.plan.total.safe_loss => (filled, plan),
        _ => (cut.clone(), inputs.fit(&cut)?.plan),
    };
    Ok(Recommendation { options, plan, ..best })
}

fn cheapest(
    inputs: &CompressedPool,
    given: &PackOptions,
    goal: &PlanGoal,
    chip_oligos: u64,
) -> Result<Recommendation> {
    let as_given = inputs.plan(given)?;
    let flanks = as_given.total.oligo_length - given.length;
    let longest_oligo = goal.longest_oligo.unwrap_or(as_given.total.oligo_length);
    let longest = LengthSearch::new(inputs, given, Some(longest_oligo))?.longest.min(LONGEST_STRAND);
    let mut search = OptionSearch { inputs, given, goal, longest, chip_oligos, tried: Vec::new(), probes: 0 };
    search.sweep(flanks)?;
    search.climb()?;
    let mut best = search.decide()?;
    let is_cheaper = best.as_ref().is_none_or(|best| search.cost(&as_given) < search.cost(&best.plan));
    if goal.margin.is_none() && given.length <= longest && is_cheaper {
        best = search.try_as_given(as_given)?.or(best);
    }
    match best {
        Some(best) => Ok(best),
        None => Err(Error::option(OptionName::For, search.reason_to_refuse(flanks)?)),
    }
}

impl OptionSearch<'_> {
    /// Goes down the lengths while that pays: all guards until some archive survives, then the best share of them.
    fn sweep(&mut self, flanks: usize) -> Result<()> {
        let SimulateOptions { read_length, paired_length, .. } = self.goal.channel;
        let covered = read_length.or(paired_length.map(|mate| (2 * mate).saturating_sub(MATE_OVERLAP)));
        // Reads that are shorter than the oligo leave a gap, however many there are.
        let first = covered
            .map_or(self.longest, |oligo| oligo.saturating_sub(flanks).max(MIN_LENGTH).min(self.longest));
        descend(
            first,
            |length| (length as f64 * LENGTH_STEP) as usize,
            PATIENCE,
            |length| {
                let before = self.best();
                match before {
                    Some(best) => _ = self.try_quickly(best.candidate.at_length(length))?,
                    None => self.sweep_guards(length, if length == first { 1 } else { 3 })?,
                }
                Ok(before.zip(self.best()).is_none_or(|(before, now)| now.cost < before.cost))
            },
        )?;
        // Fragments, and reads from both ends, can cover more than one read does.
        self.best()
            .map_or(Ok(None), |best| self.try_quickly(best.candidate.at_length(self.longest)))
            .map(drop)
    }

    fn sweep_guards(&mut self, length: usize, stride: usize) -> Result<()> {
        for share in GUARD_SHARES.into_iter().skip(stride / 2).step_by(stride) {
            let profile = if share == 0.0 { Profile::Dense } else { Profile::Balanced };
            let cost =
                self.try_quickly(StrandChoice { length, profile, guards: (share * length as f64) as usize })?;
            if self.best().is_some_and(|best| cost.is_none_or(|cost| cost > FINALIST_COST * best.cost)) {
                break;
            }
        }
        Ok(())
    }

    /// Tries the neighbours of the best candidate until none is better.
    fn climb(&mut self) -> Result<()> {
        let mut last = None;
        while let Some(best) = self.best().map(|best| best.candidate).filter(|&best| last != Some(best)) {
            last = Some(best);
            let StrandChoice { length, profile, guards } = best;
            let step = GUARDS_A_STEP * (length / 150).max(1);
            let other = if profile == Profile::Dense { Profile::Balanced } else { Profile::Dense };
            let shorter = |bases: usize| StrandChoice {
                length: length - bases,
                guards: guards.saturating_sub(bases * 5 / 4 + 2),
                profile,
            };
            let neighbours = [
                StrandChoice { profile: other, guards: guards.saturating_sub(GUARDS_A_STEP / 2), ..best },
                StrandChoice { guards: guards.saturating_sub(step + 1), ..best },
                StrandChoice { guards: guards + step - GUARDS_A_STEP / 2, ..best },
                shorter((guards * 4 / 5).clamp(1, BASES_A_STEP / 2)),
                shorter((guards * 4 / 5).clamp(1, BASES_A_STEP - 1)),
                best.at_length((length + 2 * BASES_A_STEP).min(self.longest)),
            ];
            neighbours.into_iter().try_for_each(|neighbour| self.try_quickly(neighbour).map(drop))?;
        }
        Ok(())
    }

    /// The quick probes chose by their own luck, so the parity comes from larger, fresh samples.
    fn decide(&mut self) -> Result<Option<Recommendation>> {
        let mut finalists: Vec<Tried> =
            self.tried.iter().copied().filter(|tried| tried.cost.is_finite()).collect();
        finalists.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        let mut best: Option<Recommendation> = None;
        self.probes = QUICK_PROBES;
        // What the last finalist lost beyond its quick probe. The next is likely to need as much more parity.
        let mut surprise = 0.0;
        for finalist in finalists.iter().take(FINALISTS) {
            if best.is_some() && finalist.cost > FINALIST_COST * finalists[0].cost {
                break;
            }
            let Some((fit, loss)) = self.confirm(finalist.candidate, finalist.loss + surprise)? else {
                continue;
            };
            surprise = (loss.share() - finalist.loss).max(0.0);
            if best.as_ref().is_none_or(|best| self.cost(&fit.plan) < self.cost(&best.plan)) {
                best = Some(self.recommendation(fit, self.goal.margin(), loss));
            }
        }
        Ok(best)
    }

    /// The candidate with the parity that a careful probe calls for. Where that makes the archive larger than it was
    /// probed as, its reads may be harder to group, and it is probed again.
    fn confirm(
        &mut self,
        candidate: StrandChoice,
        expected_loss: f64,
    ) -> Result<Option<(FittedOrder, Loss)>> {
        let mut next = self.surviving(candidate, expected_loss);
        while let Some(FittedOrder { options, plan }) = next {
            let loss = self.probe(ProbeSize::CAREFUL, &plan, &options, self.goal.harder_channel())?;
            if self.is_lost_to_size(loss, &plan, &options)? {
                return Ok(None);
            }
            // More parity widens the index, which must not cost guards.
            let probed = StrandChoice { guards: plan.total.guards, ..candidate };
            let fits =
                |candidate| self.surviving(candidate, self.allowed_loss(loss, plan.total.oligo_length));
            let same_payload =
                |other: &FittedOrder| other.plan.total.payload_bytes == plan.total.payload_bytes;
            let nearly = StrandChoice { guards: probed.guards.saturating_sub(1), ..probed };
            next = fits(nearly).filter(same_payload).or_else(|| fits(probed));
            let most = SPARE_SCALE * plan.total.strands as f64;
            if let Some(fit) = next.take_if(|fit| fit.plan.total.strands as f64 <= most) {
                return Ok(Some((fit, loss)));
            }
        }
        Ok(None)
    }

    /// Whether the pool's size is what makes the `loss` unbearable. The parity for it would make the pool larger still,
    /// and its reads yet harder to group, so a small error in the probe grows into a failed archive.
    fn is_lost_to_size(&self, loss: Loss, plan: &PoolPlan, options: &PackOptions) -> Result<bool> {
        if loss.share() < MOST_LOSS_FROM_SIZE {
            return Ok(false);
        }
        let (channel, size) = (self.goal.harder_channel(), ProbeSize::QUICK);
        let tenth = self.sample(size, plan, options, channel.depth)?.scaled(0.1);
        Ok(tenth.loss(&channel, size.work)?.share() < loss.share() - TELLING_DIFFERENCE)
    }

    fn try_as_given(&mut self, plan: PoolPlan) -> Result<Option<Recommendation>> {
        let loss = self.probe(ProbeSize::CAREFUL, &plan, self.given, self.goal.trusted_channel())?;
        let share = self.allowed_loss(loss, plan.total.oligo_length);
        let risk = |plan: &Plan| {
            let (data, parity) = (plan.data_strands / plan.blocks, plan.parity_strands / plan.blocks);
            plan.blocks as f64 * chance_of_fewer(data + parity, data, share.min(MOST_LOSS))
        };
        let survives = plan.archives.iter().map(|archive| risk(&archive.plan)).sum::<f64>() <= BARE_RISK;
        Ok(survives
            .then(|| self.recommendation(FittedOrder { options: self.given.clone(), plan }, 0.0, loss)))
    }

    /// Why no candidate survives, from further probes of the one that came nearest.
    fn reason_to_refuse(&self, flanks: usize) -> Result<String> {
        // Where all lose everything, a strand with a third of guards stands for them.
        let sturdy = |length: usize| StrandChoice { length, profile: Profile::Balanced, guards: length / 3 };
        let nearest =
            self.tried.iter().filter(|tried| tried.loss < MOST_LOSS).min_by(|a, b| a.loss.total_cmp(&b.loss));
        let candidates = nearest.map(|tried| tried.candidate).into_iter().chain([sturdy(self.longest)]);
        let mut packable = candidates.chain(self.tried.iter().map(|tried| tried.candidate));
        let Some(FittedOrder { options, plan }) =
            packable.find_map(|candidate| self.surviving(candidate, BEARABLE_LOSS))
        else {
            return Ok(format!(
                "no archive that was tried can be packed with these options; plan without {} to see why",
                OptionName::For
            ));
        };
        let sample = || self.sample(ProbeSize::QUICK, &plan, &options, self.goal.channel.depth);
        UnmetGoal {
            goal: self.goal,
            plan: &plan.total,
            shortest_oligo: MIN_LENGTH + flanks,
            sample: &sample,
            work: ProbeSize::QUICK.work,
        }
        .reason()
    }

    /// The loss that parity must cover, after a simulation of oligos of this length.
    fn allowed_loss(&self, loss: Loss, oligo_length: usize) -> f64 {
        let Some(run) = &self.goal.channel.channel else { return loss.bound(DEVIATIONS) };
        // Synthesis fails base by base, so longer oligos are absent more often.
        let laps = (oligo_length as f64 / run.length() as f64).max(1.0);
        let kept = 1.0 - loss.bound_from(run.telling_designs() as f64, DEVIATIONS);
        1.0 - kept * (1.0 - run.unread_share()).powf(laps - 1.0)
    }

    fn recommendation(
        &self,
        FittedOrder { options, plan }: FittedOrder,
        margin: f64,
        loss: Loss,
    ) -> Recommendation {
        Recommendation {
            basis: self.goal.basis(plan.total.oligo_length),
            options,
            plan,
            margin,
            simulated_loss: loss.share(),
            simulated_strands: loss.strands,
        }
    }

    fn best(&self) -> Option<Tried> {
        self.tried
            .iter()
            .copied()
            .filter(|tried| tried.cost.is_finite())
            .min_by(|a, b| a.cost.total_cmp(&b.cost))
    }

    /// Probes a candidate and returns its cost; `None` if it cannot be packed, or could not be the cheapest.
    fn try_quickly(&mut self, candidate: StrandChoice) -> Result<Option<f64>> {
        let best = self.best();
        let guess = best.map_or(self.goal.channel.loss.max(0.2), |best| best.loss).min(MOST_LOSS / 2.0);
        let Some(FittedOrder { options, plan }) = self.surviving(candidate, guess) else { return Ok(None) };
        let real = StrandChoice { guards: plan.total.guards, ..candidate };
        if let Some(known) = self.tried.iter().find(|tried| tried.candidate == real) {
            return Ok(Some(known.cost));
        }
        let cost_at = |search: &Self, loss| {
            search.surviving(candidate, loss).map_or(f64::INFINITY, |fit| search.cost(&fit.plan))
        };
        if self.probes >= QUICK_PROBES
            || best.is_some_and(|best| cost_at(self, self.goal.channel.loss) >= best.cost)
        {
            return Ok(None);
        }
        let loss = self.probe(ProbeSize::QUICK, &plan, &options, self.goal.harder_channel())?.bound(1.0);
        let cost = cost_at(self, loss);
        self.tried.push(Tried { candidate: real, loss, cost });
        Ok(Some(cost))
    }

    fn probe(
        &mut self,
        size: ProbeSize,
        plan: &PoolPlan,
        options: &PackOptions,
        mut channel: SimulateOptions,
    ) -> Result<Loss> {
        let resources = &self.given.resources;
        resources.report(
            Stage::Simulating,
            self.probes.min(QUICK_PROBES + FINALISTS) as u64,
            Some((QUICK_PROBES + FINALISTS + 1) as u64),
        )?;
        self.probes += 1;
        channel.seed = channel.seed.wrapping_add(self.probes as u64);
        self.sample(size, plan, options, channel.depth)?.loss(&channel, size.work)
    }

    fn sample(&self, size: ProbeSize, plan: &PoolPlan, options: &PackOptions, depth: f64) -> Result<Sample> {
        let affordable = size.read_bases / (depth.min(DEEPEST) * plan.total.oligo_length as f64);
        let strands = (affordable as usize).clamp(size.fewest_strands, size.most_strands);
        let filling = (self.chip_oligos as f64 / plan.total.strands as f64).max(1.0);
        Ok(Sample::new(&plan.total, &plan.sample_options(options), strands)?.scaled(SPARE_SCALE * filling))
    }

    /// The candidate with the least parity that survives this loss and the margin on it, 999 times in 1000.
    fn surviving(&self, candidate: StrandChoice, loss: f64) -> Option<FittedOrder> {
        let loss = Some(loss.max(LEAST_LOSS)).filter(|&loss| loss < MOST_LOSS)?;
        // The margin is on the odds, so that it stays in reach where most strands are lost.
        let odds = loss / (1.0 - loss) * (1.0 + self.goal.margin());
        let (StrandChoice { length, profile, guards }, loss) = (candidate, odds / (1.0 + odds));
        let mut options = PackOptions {
            length,
            profile,
            guards: Some(guards),
            density: None,
            parity: odds,
            ..self.given.clone()
        };
        // The blocks depend a little on the parity, and the parity on them.
        for _ in 0..4 {
            let plan = self.inputs.plan(&options).ok()?;
            if plan.total.safe_loss >= loss && options.parity > odds {
                return Some(FittedOrder { options, plan });
            }
            let ratios = plan.archives.iter().map(|archive| {
                parity_ratio(archive.plan.data_strands / archive.plan.blocks, archive.plan.blocks, loss)
            });
            options.parity = ((ratios.fold(options.parity, f64::max) * 1000.0).floor() + 1.0) / 1000.0;
        }
        None
    }

    fn cost(&self, plan: &PoolPlan) -> f64 {
        plan.total.bases as f64 + self.goal.strand_cost * plan.total.strands as f64
    }
}

impl StrandChoice {
    fn at_length(self, length: usize) -> Self {
        Self {
            length,
            guards: (self.guards * length / self.length).saturating_sub(GUARDS_A_STEP / 2),
            ..self
        }
    }
}

/// The least parity ratio at which blocks of so many `data` strands survive this `loss`. A small archive is
/// given the parity that makes it as safe as one of the reference size.
fn parity_ratio(data: u64, blocks: u64, loss: f64) -> f64 {
    let data = data.max(REFERENCE_DATA);
    let (mut too_few, mut enough) = (0, 8 * data);
    while enough - too_few > 1 {
        let parity = (too_few + enough) / 2;
        if survivable_loss(data, parity, 1e-3 / blocks as f64) >= loss {
            enough = parity
        } else {
            too_few = parity
        }
    }
    enough as f64 / data as f64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_high_loss_is_put_down_to_the_pools_size_only_if_a_smaller_pool_loses_far_less() {
        let given = &PackOptions::default();
        let inputs = &CompressedPool::of_size(20_000, given, &Default::default()).unwrap();
        let judged = |absent: f64, lost: u64| {
            let goal = &PlanGoal::new(SimulateOptions { loss: absent, depth: 1.0, ..Default::default() });
            let search = OptionSearch {
                inputs,
                given,
                goal,
                longest: 150,
                chip_oligos: 0,
                tried: Vec::new(),
                probes: 0,
            };
            search.is_lost_to_size(Loss::of_missing(lost, 100), &inputs.plan(given).unwrap(), given).unwrap()
        };
        assert_eq!([judged(0.1, 75), judged(0.75, 75), judged(0.1, 65)], [true, false, false]);
    }
}
