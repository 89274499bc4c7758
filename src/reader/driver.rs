//! The reader's one loop.
//!
//! Reads come in waves, and each is decoded directly if it can be. Each time the reads have grown by about a third,
//! the driver makes an attempt: it runs the first [step](Step) that is due, until none is.

use strum::VariantArray;

use super::findings::Findings;
use super::goal::Goal;
use super::input::{Chunk, Input, Sink};
use super::ledger::{GROWTH, StepRun};
use super::settings::{Settings, Wanted};
use super::situation::{LEAST_READS, Step};
use super::steps::{Rule, rule_of};
use super::switch::is_on;
use super::workspace::Reader;
use crate::Result;
use crate::support::scratch::Budget;

/// Records at the first attempt, which hold a few header strands of most archives.
const FIRST_READS: u64 = 2048;
/// By so many records, an archive that most of them are of has shown its header strands.
const STRAY_READS: u64 = 8192;
/// The least share by which the records grow between two tries. Forecasts that keep falling short then leave the
/// work linear in the reads.
const LEAST_GROWTH: f64 = 0.05;

pub struct Driver {
    reader: Reader,
    /// The records at which the next attempt is due in passing.
    next_attempt_at: u64,
    /// The records at which the next attempt is due for somebody who waits for reads.
    next_try_at: u64,
}

impl Driver {
    pub fn new(settings: Settings, budget: &Budget) -> Self {
        Self { reader: Reader::new(settings, budget), next_attempt_at: FIRST_READS, next_try_at: 1 }
    }

    fn attempt(&mut self, goal: Goal) -> Result<()> {
        self.reader.state.goal = goal;
        while self.run_next_step()? {}
        let Reader { state, ledger, .. } = &mut self.reader;
        ledger.end_attempt(state);
        // The first few attempts are cheap, and come at twice the records each.
        let growth = if state.records < LEAST_READS / 2 { 2.0 } else { GROWTH };
        self.next_attempt_at = ((state.records as f64 * growth) as u64).max(FIRST_READS);
        // The reads of a complete archive need no decoding, unless they may show that it is not the main one.
        if state.settings.wanted == Wanted::All {
            state.opened_mut().for_each(|archive| archive.is_active = archive.is_unfinished());
        }
        Ok(())
    }

    /// False if no step is due.
    fn run_next_step(&mut self) -> Result<bool> {
        let (now, reader) = (self.reader.situation(), &mut self.reader);
        let is_next = |&step: &Step| {
            let rule = rule_of(step);
            (rule.is_due)(&now)
                && reader.ledger.allows(step, (rule.news)(&now), &reader.state)
                && is_on(step.into())
        };
        let Some(step) = Step::VARIANTS.iter().copied().find(is_next) else { return Ok(false) };
        let Rule { run, news, runs_at_each_attempt, .. } = rule_of(step);
        // What was done between attempts is no step's work.
        reader.state.take_work();
        run(reader)?;
        let (news, work) = (news(&now), reader.state.take_work());
        let run = StepRun { step, news, runs_at_each_attempt, lacking_before: now.lacking, work };
        reader.ledger.record(run, &reader.state);
        Ok(true)
    }

    fn goal(&self) -> Goal {
        self.reader.state.settings.goal
    }

    /// The first search of clusters does not wait for the next attempt, as the reads until then would cost more than it does.
    fn is_ripe_for_clusters(&self) -> bool {
        self.reader.ledger.totals[Step::Clusters as usize].runs == 0
            && (rule_of(Step::Clusters).is_due)(&self.reader.situation())
    }

    pub fn records(&self) -> u64 {
        self.reader.state.records
    }

    /// Whether this many records are a quarter more than at the last [`Self::try_now`], or as many as were expected.
    pub fn is_worth_a_try(&self, records: u64) -> bool {
        records >= self.next_try_at
    }

    /// Tries to get the data back from the reads so far, for somebody who waits for more.
    pub fn try_now(&mut self) -> Result<()> {
        self.next_try_at = self.records() * 5 / 4 + 1;
        if self.is_done() { Ok(()) } else { self.attempt(self.goal().while_waiting()) }
    }

    /// Makes a try due once a forecast's further records have come. Returns how many that takes.
    pub fn expect_more(&mut self, forecast: u64) -> u64 {
        let more = forecast.max((self.records() as f64 * LEAST_GROWTH) as u64);
        self.next_try_at = self.next_try_at.min(self.records() + more);
        more
    }

    /// Whether somebody who waits for more reads may stop. Among a run's first reads, a tiny archive that was only
    /// carried over can be back before the main one is seen.
    pub fn is_back(&self) -> bool {
        let state = &self.reader.state;
        let is_few = state.explains_few_reads(state.header_reads);
        state.is_restored()
            && !(state.settings.wanted == Wanted::Main && is_few && state.records < STRAY_READS)
    }

    /// Whether an archive that has a file or folder of this name is back.
    pub fn has_restored(&self, name: &str) -> bool {
        let complete = self.reader.state.opened().filter(|archive| archive.store.is_complete());
        complete
            .filter_map(|archive| archive.store.restored().open().ok())
            .any(|contents| contents.entries().iter().any(|entry| entry.path == name))
    }

    /// How the archives stand now. The findings have no data.
    pub fn findings(&mut self) -> Result<Findings> {
        Findings::new(&mut self.reader)
    }

    /// Makes the last attempt, unless the data is back.
    pub fn finish(mut self) -> Result<Findings> {
        if !self.is_done() {
            self.attempt(self.goal())?;
        }
        match self.goal() {
            Goal::Count => self.attempt(Goal::Data)?,
            // Parity tells which of a sample's strands are wrong.
            Goal::Probe(_) => {
                self.reader.state.goal = Goal::Data;
                self.reader.state.settle()?;
            }
            _ => {}
        }
        let Reader { state, ledger, refusal, .. } = &mut self.reader;
        state.libraries.trace();
        ledger.trace();
        if let Some(error) = refusal.take().filter(|_| state.opened().next().is_none()) {
            return Err(error);
        }
        let mut findings = self.findings()?;
        findings.take_data(std::mem::take(&mut self.reader.state.archives));
        // Giving much memory back takes a while, in which the data can be verified.
        rayon::spawn(|| drop(self));
        Ok(findings)
    }
}

impl Sink for Driver {
    fn add_inputs(&mut self, names: &[impl AsRef<str>]) -> usize {
        Input::add(&mut self.reader.state.inputs, names)
    }

    fn decode(&mut self, chunks: &[Chunk]) {
        self.reader.direct.decode(chunks, &self.reader.state);
    }

    fn absorb(&mut self, is_near_end: bool) -> Result<()> {
        self.reader.direct.absorb(&mut self.reader.state)?;
        self.reader.state.solve_due()?;
        let is_due = self.records() >= self.next_attempt_at || self.is_ripe_for_clusters();
        let is_due = is_due && !is_near_end && !self.is_done();
        if is_due { self.attempt(self.goal().in_passing()) } else { Ok(()) }
    }

    fn is_done(&self) -> bool {
        let state = &self.reader.state;
        state.records >= LEAST_READS && state.settings.wanted != Wanted::All && state.is_restored()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dna::bases::to_letters;
    use crate::dna::testing::{noisy, random_bases};
    use crate::io::reads::ReadFile;
    use crate::reader::input::Source;
    use crate::reader::solve::Groups;
    use crate::reader::testing::{archive, budget, either_way, settings};

    /// The driver after its last attempt on so many reads of each strand of an archive of 2 kB.
    fn driven(depth: usize, read: impl Fn(&mut fastrand::Rng, &[u8]) -> Vec<u8>) -> Driver {
        let (mut rng, strands) = (fastrand::Rng::with_seed(1), archive(1, 2000).concat());
        let make = |strand: &Vec<u8>| {
            let read = read(&mut rng, strand);
            to_letters(&either_way(&mut rng, read))
        };
        let text =
            strands.iter().cycle().take(depth * strands.len()).map(make).collect::<Vec<_>>().join(&b'\n');
        let mut driver = Driver::new(settings(), &budget());
        let mut source = Source::from_file(ReadFile::from_reader("reads", &text[..]).unwrap()).unwrap();
        source.feed(&mut driver, &settings().resources).unwrap();
        driver.attempt(Goal::Data).unwrap();
        driver
    }

    /// Whether the data is back, and which of the dear steps have run.
    fn outcome(Driver { reader, .. }: &Driver) -> (bool, Vec<Step>) {
        let dear =
            [Step::WideHeaders, Step::Clusters, Step::Contigs, Step::WiderClusters, Step::WiderContigs];
        (
            reader.state.is_restored(),
            dear.into_iter().filter(|&step| reader.situation().runs(step) > 0).collect(),
        )
    }

    #[test]
    fn each_kind_of_run_takes_only_the_steps_that_it_needs() {
        assert_eq!(outcome(&driven(1, |_, strand| strand.to_vec())), (true, vec![]));
        assert_eq!(outcome(&driven(8, |rng, strand| noisy(rng, strand, 0.05))), (true, vec![Step::Clusters]));
        let fragment = |rng: &mut fastrand::Rng, strand: &[u8]| {
            let end = rng.usize(40..210);
            strand[end.saturating_sub(100)..end.min(150)].to_vec()
        };
        assert_eq!(outcome(&driven(20, fragment)), (true, vec![Step::Contigs]));
    }

    #[test]
    fn a_cluster_is_as_deep_as_its_reads_that_still_wait() {
        let read = |rng: &mut fastrand::Rng, strand: &[u8]| {
            let rate = if rng.u8(..8) == 0 { 0.25 } else { 0.08 };
            noisy(rng, strand, rate)
        };
        let Reader { state, mut clusters, .. } = driven(30, read).reader;
        let depths: u64 =
            clusters.groups.tasks(&state).unwrap().iter().map(|task| u64::from(task.depth)).sum();
        assert!(state.is_restored() && (1..=state.backlog.waiting.whole).contains(&depths), "{depths}");
    }

    #[test]
    fn foreign_reads_get_no_search_for_strands_and_a_second_attempt_repeats_nothing() {
        let mut driver = driven(3, |rng, _| random_bases(rng, 150));
        assert_eq!(outcome(&driver), (false, vec![Step::WideHeaders, Step::Contigs]));
        let runs = |driver: &Driver| driver.reader.ledger.totals.map(|totals| totals.runs);
        let before = runs(&driver);
        driver.attempt(Goal::Data).unwrap();
        assert_eq!(runs(&driver), before);
    }
}
