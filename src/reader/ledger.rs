//! The ledger: what each step has cost and gained. It says when a step may run again, and is what `-v` prints.
//!
//! All work is in one unit: one base that is looked at once. A scan, a pass of seeds or a try at a block is charged the
//! bases that it goes through, and a beam each base once for each hypothesis. That takes the beam 5 to 25 ns.

use strum::{EnumCount, VariantArray};

use super::goal::{Goal, Probe};
use super::situation::{Step, Totals};
use super::state::State;

/// The least factor by which the reads grow between two attempts, and between two runs of a dear step. All runs
/// together then cost g / (g - 1) times the last.
pub const GROWTH: f64 = 1.35;
/// The factor by which the reads grow before a step that gained nothing runs again.
const FRUITLESS_GROWTH: f64 = 3.0;
/// The share of the parity that the next run may plan to spend; blocks differ, and some strands are wrong.
const PLANNED_PARITY: f64 = 0.8;
/// Direct decoding is left to finish by itself while it gains this share of what it could between two attempts.
const GAINED_SHARE: f64 = 0.15;
/// The work that the searches for strands may spend at normal effort, however few the reads: some 15 s.
const BASE_WORK: u64 = 1_000_000_000;
/// Their further work for each waiting base, which keeps a failure's time linear in the reads.
const WORK_PER_BASE: u64 = 200;
/// Reads beyond this depth earn no further work, as the searches use few of a strand's reads.
const PAID_DEPTH: u64 = 20;
/// By effort, a factor on all that work.
const WORK_FACTORS: [u64; 3] = [1, 40, 400];

#[derive(Default)]
pub struct Ledger {
    /// For each step.
    pub totals: [Totals; Step::COUNT],
    last_runs: [Option<LastRun>; Step::COUNT],
    /// The part of the steps' work that the beam has spent on clusters and contigs. They share one budget.
    pub search_work: u64,
    last_attempt: Progress,
}

#[derive(Clone, Copy, Default)]
struct Progress {
    records: u64,
    lacking: u64,
}

#[derive(Clone, Copy)]
struct LastRun {
    news: u64,
    goal: Goal,
    records: u64,
    /// The records at which the step is worth another run in passing.
    due_at_records: u64,
}

/// One run of a step.
pub struct StepRun {
    pub step: Step,
    pub news: u64,
    pub runs_at_each_attempt: bool,
    pub lacking_before: u64,
    pub work: u64,
}

impl Ledger {
    /// A step may run again if it has news, if the goal is more pressing than at its last run, or if the reads have grown
    /// enough since.
    pub fn allows(&self, step: Step, news: u64, state: &State) -> bool {
        let Some(last) = self.last_runs[step as usize] else { return true };
        let has_grown = state.records > last.records
            && (!state.goal.is_in_passing() || state.records >= last.due_at_records);
        last.news != news || state.goal.is_more_pressing_than(last.goal) || has_grown
    }

    pub fn record(&mut self, run: StepRun, state: &State) {
        let StepRun { step, news, runs_at_each_attempt, lacking_before, work } = run;
        let (totals, strands) =
            (&mut self.totals[step as usize], lacking_before.saturating_sub(state.lacking()));
        totals.runs += 1;
        totals.work += work;
        totals.strands += strands;
        let growth = match strands {
            _ if runs_at_each_attempt => 1.0,
            0 => FRUITLESS_GROWTH,
            _ => growth_for(state.lacking(), state.needed(), state.slots()),
        };
        let (records, goal) = (state.records, state.goal);
        self.last_runs[step as usize] =
            Some(LastRun { news, goal, records, due_at_records: (records as f64 * growth) as u64 });
        log::debug!("{step}: at {records} reads, {strands} strands gained and {} lacking", state.lacking());
    }

    pub fn end_attempt(&mut self, state: &State) {
        self.last_attempt = Progress::of(state);
    }

    /// Whether reading on brings strands fast, which is far cheaper than any step.
    pub fn is_gaining(&self, state: &State) -> bool {
        let direct: u64 = state.opened().map(|archive| archive.counts.exact + archive.counts.repaired).sum();
        state.goal.is_in_passing()
            && Progress::of(state).has_gained_on(self.last_attempt)
            && direct * 2 > state.backlog.waiting.whole
    }

    /// The work that the searches of clusters and contigs may still spend.
    pub fn search_work_left(&self, state: &State) -> u64 {
        let (length, probe) = (state.strand_length().unwrap_or(0) as u64, state.goal.probe());
        let paid_strands =
            probe.map_or(state.needed(), |probe| (state.slots() as f64 * probe.data_share) as u64);
        let bases = state.unresolved.len() as u64 * length + state.backlog.waiting.loose_bases;
        let earned = WORK_PER_BASE * bases.min(PAID_DEPTH * paid_strands * length);
        let allowed = match probe {
            None => (BASE_WORK + earned).saturating_mul(WORK_FACTORS[state.settings.effort as usize]),
            Some(Probe { work, scale, .. }) => work.min((BASE_WORK as f64 / scale) as u64 + earned),
        };
        allowed.saturating_sub(self.search_work)
    }

    pub fn trace(&self) {
        for (step, Totals { runs, work, strands }) in
            Step::VARIANTS.iter().zip(self.totals).filter(|(_, totals)| totals.runs > 0)
        {
            let millions = work as f64 / 1e6;
            log::info!("ledger: {step}: {runs} runs, {millions:.2} million bases of work, {strands} strands");
        }
    }
}

impl Progress {
    fn of(state: &State) -> Self {
        Self { records: state.records, lacking: state.lacking() }
    }

    /// Early in a large archive, the new records bound what could have been gained, and later the lack does.
    fn has_gained_on(self, earlier: Self) -> bool {
        let possible = earlier.lacking.min(self.records - earlier.records);
        earlier.lacking == 0
            || earlier.lacking.saturating_sub(self.lacking) as f64 > GAINED_SHARE * possible as f64
    }
}

/// The further from enough a run was, the longer the next one waits. The last strands come slowly, so little parity
/// makes it wait longer still: a run that just fails costs as much as one that succeeds.
fn growth_for(lacking: u64, needed: u64, slots: u64) -> f64 {
    let by_lack = GROWTH + lacking as f64 / needed.max(1) as f64;
    let missing = 1.0 - needed.saturating_sub(lacking) as f64 / slots.max(1) as f64;
    let bearable = PLANNED_PARITY * (1.0 - needed as f64 / slots.max(1) as f64);
    // On noisy reads, the logarithm of the missing share goes with about the square of the depth.
    let by_tail = (bearable.ln() / missing.ln()).abs().sqrt();
    by_lack.max(by_tail).min(GROWTH + 1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gain_is_measured_by_the_lack_or_by_the_new_records_whichever_is_less() {
        let gained = |lacked, lacking| {
            Progress { records: 54_000, lacking }.has_gained_on(Progress { records: 40_000, lacking: lacked })
        };
        assert_eq!([987_000, 999_000].map(|lacking| gained(1_000_000, lacking)), [true, false]);
        assert_eq!([800, 900].map(|lacking| gained(1000, lacking)), [true, false]);
    }

    #[test]
    fn little_parity_and_a_large_lack_both_put_the_next_search_off() {
        let percent = |lacking, slots| (100.0 * growth_for(lacking, 1000, slots)).round();
        assert_eq!([10, 400, 1000].map(|lacking| percent(lacking, 1300)), [136.0, 175.0, 235.0]);
        assert_eq!([percent(10, 1075), percent(400, 1075), percent(400, 1000)], [136.0, 188.0, 235.0]);
    }
}
