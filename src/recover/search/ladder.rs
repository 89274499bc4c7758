//! The breadths that searches climb through, and when a sample shows that climbing on is in vain.

use super::beam::Breadth;
use crate::recover::params::ladder::*;
use crate::recover::settings::{Effort, Settings};

/// One step of the ladder.
#[derive(Clone, Copy, Debug)]
pub struct Rung {
    pub number: usize,
    pub breadth: Breadth,
    /// The share of what is left that it and all higher rungs could solve at most.
    reach: f64,
    /// What the higher rungs could add at most, as a multiple of what it solves.
    sequel: f64,
}

/// The rungs and the work that one effort allows.
pub struct Ladder {
    effort: Effort,
    work_left: u64,
}

/// How a rung has done so far, on the likeliest of its tasks.
#[derive(Clone, Copy, Debug, Default)]
pub struct Yield {
    pub searches: u64,
    pub strands: u64,
}

impl Rung {
    /// The cheap rungs are spent on everything.
    pub fn is_cheap(&self) -> bool {
        self.number < CHEAP_RUNGS
    }
}

impl Ladder {
    /// For reads with this many bases.
    pub(in crate::recover) fn new(settings: &Settings, bases: u64) -> Self {
        let usual =
            (BASE_WORK + WORK_PER_BASE * bases).saturating_mul(WORK_FACTORS[settings.effort as usize]);
        Self { effort: settings.effort, work_left: settings.probe_work.unwrap_or(usual) }
    }

    pub fn rung(number: usize) -> Rung {
        let (width, is_tempered, reach, sequel) = RUNGS[number];
        Rung { number, breadth: Breadth { width, is_tempered }, reach, sequel }
    }

    pub fn dear_rungs(&self) -> impl Iterator<Item = Rung> + use<> {
        (CHEAP_RUNGS..TOP_RUNGS[self.effort as usize]).map(Self::rung)
    }

    pub fn spend(&mut self, work: u64) {
        self.work_left = self.work_left.saturating_sub(work);
    }

    pub fn is_spent(&self) -> bool {
        self.work_left == 0
    }

    /// Whether `rung` and those above it could find the `lacking` strands among the tasks that have failed.
    pub fn could_suffice(&self, rung: Rung, lacking: u64, failures: u64) -> bool {
        could_suffice(self.effort, rung, lacking, failures)
    }

    /// Whether, after this yield on part of `tasks`, the rest and the higher rungs could not find `lacking` strands.
    pub fn is_hopeless(&self, rung: Rung, so_far: Yield, tasks: u64, lacking: u64) -> bool {
        so_far.potential(self.effort, rung, tasks) < lacking as f64
    }

    /// Whether the highest effort would have gone on from where this one stopped.
    pub fn leaves_hope(&self, rung: Rung, so_far: Yield, tasks: u64, lacking: u64) -> bool {
        let has_paid = so_far.strands > 0 || lacking <= LUCKY_STRANDS;
        let failures = tasks.saturating_sub(so_far.strands);
        self.effort < Effort::Max
            && could_suffice(Effort::Max, rung, lacking, failures)
            && has_paid
            && so_far.potential(Effort::High, rung, tasks) >= lacking as f64
    }
}

fn could_suffice(effort: Effort, rung: Rung, lacking: u64, failures: u64) -> bool {
    let reach = (rung.reach * OPTIMISM[effort as usize]).min(1.0);
    failures > 0 && lacking as f64 <= LUCKY_STRANDS as f64 + failures as f64 * reach
}

impl Yield {
    /// The most strands that are still to be expected.
    fn potential(self, effort: Effort, rung: Rung, tasks: u64) -> f64 {
        // An upper bound on a Poisson mean, at about 95 %.
        let strands = self.strands as f64 + 2.0 * (self.strands as f64).sqrt() + 3.0;
        let rate = strands / self.searches.max(1) as f64;
        let sequel = (rung.sequel + 1.0) * OPTIMISM[effort as usize] - 1.0;
        rate * (tasks.saturating_sub(self.searches) as f64 + sequel * tasks as f64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fruitless_sample_ends_the_climb_unless_few_strands_lack_or_the_effort_is_higher() {
        let (rung, so_far) = (Ladder::rung(CHEAP_RUNGS), Yield { searches: 50, strands: 0 });
        let is_hopeless =
            |effort, lacking| Ladder { effort, work_left: 1 }.is_hopeless(rung, so_far, 400, lacking);
        assert!(
            is_hopeless(Effort::Normal, 200)
                && !is_hopeless(Effort::Normal, 20)
                && !is_hopeless(Effort::High, 200)
        );
        assert!(!Ladder { effort: Effort::Max, work_left: 1 }.could_suffice(rung, 100, 50));
    }
}
