//! The reader's stages in order.
//!
//! The driver takes reads in waves and decodes what it can at once. Now and then, as [`Pace`] says, it makes an
//! attempt with the dearer stages.

use super::archive_finder::ArchiveFinder;
use super::assemble::Assembly;
use super::direct::{DirectDecoding, Input, Learners};
use super::findings::Findings;
use super::header::Scan;
use super::library::{Chunk, FlankSets, unpaste};
use super::pace::{Pace, has_many_archives, should_postpone, sufficing_records};
use super::params::driver::*;
use super::recovering::Archive;
use super::search::Search;
use super::settings::{Occasion, Settings, Wanted};
use super::shares::carry_over;
use super::state::State;
use super::symptoms;
use crate::scratch::Budget;
use crate::{Error, Result};

pub(crate) struct Driver {
    state: State,
    direct: DirectDecoding,
    finder: ArchiveFinder,
    search: Search,
    pace: Pace,
    /// The flanks that contigs had, for each archive whose reads show none.
    assembled_flanks: Vec<Option<[String; 2]>>,
    /// Whether strands were assembled before all reads had come.
    has_assembled_early: bool,
    /// Why a wanted archive could not be opened.
    refusal: Option<Error>,
}

impl Driver {
    pub(crate) fn new(settings: Settings, budget: &Budget) -> Self {
        Self {
            state: State::new(settings, budget),
            direct: DirectDecoding::default(),
            finder: ArchiveFinder::default(),
            search: Search::new(budget),
            pace: Pace::new(),
            assembled_flanks: Vec::new(),
            has_assembled_early: false,
            refusal: None,
        }
    }

    /// Inputs are numbered in the order in which they are added. Returns the number of the first of these.
    pub(crate) fn add_inputs(&mut self, names: &[impl AsRef<str>]) -> usize {
        self.direct
            .inputs
            .extend(names.iter().map(|name| Input { name: name.as_ref().to_owned(), ..Input::default() }));
        self.direct.inputs.len() - names.len()
    }

    pub(crate) fn records(&self) -> u64 {
        self.direct.records
    }

    /// Decodes a wave of reads on all threads. [`Self::absorb`] must follow.
    pub(crate) fn decode(&mut self, chunks: &[Chunk]) {
        self.direct.decode(chunks, &self.state, &self.finder.discovery);
    }

    /// Lets that wave take effect. `is_near_end` says that so few reads are left that an attempt should wait for them.
    pub(crate) fn absorb(&mut self, is_near_end: bool) -> Result<()> {
        let mut learners =
            Learners { discovery: &mut self.finder.discovery, flanks: &mut self.finder.learner };
        self.direct.absorb(&mut self.state, &mut learners)?;
        if !self.state.settings.is_thorough {
            self.state.solve_due()?;
        }
        if self.pace.is_attempt_due(self.records()) && !is_near_end && !self.is_done() {
            self.attempt(Occasion::Passing)?;
        }
        self.retire();
        Ok(())
    }

    /// Whether this many records are enough more than at the last [`Self::try_now`] for another.
    pub(crate) fn is_worth_a_try(&self, records: u64) -> bool {
        self.pace.is_try_due(records)
    }

    /// Tries to get the data back from the reads so far, for somebody who waits for more.
    pub(crate) fn try_now(&mut self) -> Result<()> {
        self.pace.tried(self.records());
        if !self.is_done() {
            self.attempt(Occasion::Waiting)?;
        }
        self.retire();
        Ok(())
    }

    /// Whether somebody who waits for more reads may stop. Among a run's first reads, a tiny archive that was only
    /// carried over can be back before the main one is seen.
    pub(crate) fn is_back(&self) -> bool {
        let reads: u64 = self.state.opened().map(|archive| archive.counts.reads()).sum();
        let is_few = (reads + self.direct.header_reads) * 4 < self.records();
        let may_be_stray =
            self.state.settings.wanted == Wanted::Main && is_few && self.records() < STRAY_READS;
        self.is_restored() && !may_be_stray
    }

    /// Whether all that is wanted of the archives known so far is back.
    fn is_restored(&self) -> bool {
        let counted: Vec<&Archive> = self.state.opened().collect();
        let is_main = self.state.settings.wanted == Wanted::Main;
        let is_aside = if is_main {
            carry_over(&counted.iter().map(|archive| archive.share()).collect::<Vec<_>>())
        } else {
            vec![false; counted.len()]
        };
        let reads: u64 = counted.iter().map(|archive| archive.counts.reads()).sum();
        // What is back may be a small contaminant of an archive whose header is only partly seen.
        let is_open_to_more = match self.state.settings.wanted {
            Wanted::Main => reads * 4 < self.records(),
            Wanted::Id(_) => false,
            Wanted::All => true,
        };
        let may_be_more = is_open_to_more && self.finder.discovery.unsolved().strands > 0;
        !counted.is_empty()
            && !may_be_more
            && counted.iter().zip(is_aside).all(|(archive, is_aside)| is_aside || archive.store.is_complete())
    }

    /// Whether an archive that has a file or folder of this name is back.
    pub(crate) fn has_restored(&self, name: &str) -> bool {
        let complete = self.state.opened().filter(|archive| archive.store.is_complete());
        complete
            .filter_map(|archive| archive.store.restored().open().ok())
            .any(|contents| contents.entries().iter().any(|entry| entry.path == name))
    }

    /// Whether more reads would change nothing.
    pub(crate) fn is_done(&self) -> bool {
        let settings = &self.state.settings;
        self.records() >= LEAST_READS
            && !settings.is_thorough
            && settings.wanted != Wanted::All
            && self.is_restored()
    }

    /// The reads of a complete archive need no decoding, unless they are to be counted.
    fn retire(&mut self) {
        if self.state.settings.wanted == Wanted::All && !self.state.settings.is_thorough {
            self.state.opened_mut().for_each(|archive| archive.is_active = !archive.store.is_complete());
        }
    }

    /// Pairs late mates and looks for archives, as far as either is due.
    fn take_stock(&mut self, occasion: Occasion) -> Result<()> {
        let records = self.records();
        // While reading on brings strands fast, late mates and noisy header strands are not worth their time.
        let is_easy = occasion == Occasion::Passing
            && self.state.opened().next().is_some()
            && self.pace.is_gaining(&self.state, records);
        let was_postponing = self.direct.is_postponing;
        if !is_easy && !was_postponing {
            self.pair_late()?;
        }
        let is_urgent =
            occasion > Occasion::Passing || was_postponing && records >= sufficing_records(&self.state);
        let searches_headers = is_urgent || !is_easy && self.pace.is_header_search_due(&self.state, records);
        if searches_headers {
            self.pace.searched_headers(records);
        }
        if is_urgent || self.pace.is_finding_due(records) {
            self.find_archives(occasion, searches_headers)?;
            self.pace.found_archives(&self.state, records);
        }
        if was_postponing && !self.direct.is_postponing {
            self.pair_late()?;
        }
        Ok(())
    }

    fn attempt(&mut self, occasion: Occasion) -> Result<()> {
        let records = self.records();
        self.pace.began_attempt(records);
        self.take_stock(occasion)?;
        if self.direct.is_postponing {
            self.pace.postponed(&self.state);
            return Ok(());
        }
        let is_measuring = self.state.settings.is_thorough;
        if occasion < Occasion::Last && is_measuring || occasion == Occasion::Passing && records < LEAST_READS
        {
            return Ok(());
        }
        if !is_measuring && (occasion > Occasion::Passing || symptoms::is_stuck(&self.state)) {
            self.state.settle(occasion == Occasion::Last)?;
        }
        let mut assembly = None;
        if !self.finder.has_wanted(&self.state) && self.pace.is_assembly_due(&self.state, records, occasion) {
            assembly
                .insert(Assembly::new(&self.state)?)
                .find_headers(&mut self.state, &mut self.finder.discovery)?;
            self.find_archives(occasion, false)?;
            self.pace.assembled_headers(records, self.state.opened().next().is_some());
        }
        // The stage that suits most of the archive's reads comes first, and leaves the other less to do.
        let are_fragments = symptoms::are_fragments(&self.state, &self.finder.learner);
        if are_fragments {
            self.assemble(&mut assembly, occasion)?;
        }
        if self.needs_more()
            && self.pace.is_search_due(&self.state, records, occasion)
            && !(are_fragments && occasion == Occasion::Passing)
        {
            self.search.run_cheaply(&mut self.state, occasion)?;
            self.pace.searched(&self.state, records);
        }
        // Among whole reads, the odd fragment is not worth an assembly while more reads are at hand.
        if !are_fragments
            && (occasion > Occasion::Passing
                || !self.pace.is_gaining(&self.state, records) && symptoms::has_many_loose_reads(&self.state))
        {
            self.assemble(&mut assembly, occasion)?;
        }
        self.pace.ended_attempt(&self.state, records);
        if occasion == Occasion::Last {
            self.state.settle(true)?;
            if self.has_assembled_early && !self.is_restored() {
                // The earlier one goes first, to make room.
                drop(assembly);
                assembly = Some(Assembly::afresh(&self.state)?);
                self.assemble(&mut assembly, occasion)?;
            }
            self.search_dearly(assembly)?;
        }
        Ok(())
    }

    fn assemble(&mut self, assembly: &mut Option<Assembly>, occasion: Occasion) -> Result<()> {
        let records = self.records();
        let is_due = self.needs_more() && self.pace.is_assembly_due(&self.state, records, occasion);
        if !(is_due && symptoms::has_fragments(&self.state, records)) {
            return Ok(());
        }
        let assembly = match assembly {
            Some(assembly) => assembly,
            None => assembly.insert(Assembly::new(&self.state)?),
        };
        assembly.doubts_whole_reads = symptoms::doubts_whole_reads(&self.state);
        let gain = assembly.run_cheaply(&mut self.state, &mut self.finder.discovery, occasion)?;
        self.pace.assembled_strands(records, gain.strands > 0);
        self.has_assembled_early |= occasion < Occasion::Last && gain.strands > 0;
        let flanks_of = |archive: usize| assembly.learner.best(archive).map(|flanks| flanks.letters());
        self.assembled_flanks = (0..self.state.archives.len()).map(flanks_of).collect();
        Ok(())
    }

    /// The last resorts, which are not spent on a pool that must first be told which archive is meant.
    fn search_dearly(&mut self, mut assembly: Option<Assembly>) -> Result<()> {
        if self.is_restored()
            || self.state.opened().next().is_none()
            || self.state.settings.probe_work.is_some()
        {
            return Ok(());
        }
        if self.state.backlog.waiting().loose >= self.state.lacking() {
            self.finder.search_deeply(&mut self.state);
        }
        self.finder.learn_from_search(&mut self.state);
        self.finder.take_stock(&mut self.state, false);
        if self.open_archives() || self.finder.flank_changes > 0 {
            self.decode_afresh()?;
            self.find_archives(Occasion::Last, false)?;
            self.search.run_cheaply(&mut self.state, Occasion::Last)?;
        }
        if symptoms::may_be_pasted(&self.state, &self.finder.learner) {
            let reads = self.state.backlog.len();
            let pairs = self.state.backlog.pairs.len() as u32;
            unpaste(&mut self.state.backlog)?;
            self.revisit(reads, pairs, Scan::Wide)?;
            self.find_archives(Occasion::Last, true)?;
            self.search.run_cheaply(&mut self.state, Occasion::Last)?;
        }
        if self.state.settings.wanted == Wanted::Main {
            let is_aside = carry_over(&self.state.opened().map(Archive::share).collect::<Vec<_>>());
            let is_several = is_aside.iter().filter(|&&is_aside| !is_aside).count() > 1;
            self.state
                .opened_mut()
                .zip(is_aside)
                .for_each(|(archive, is_aside)| archive.is_active = !is_aside && !is_several);
        }
        if let Some(mut assembly) =
            assembly.take_if(|_| symptoms::are_fragments(&self.state, &self.finder.learner))
        {
            assembly.run_dearly(&mut self.state)?;
        }
        self.search.run_dearly(&mut self.state)?;
        assembly.map_or(Ok(()), |mut assembly| assembly.run_dearly(&mut self.state))
    }

    fn needs_more(&self) -> bool {
        self.state.opened().next().is_some() && (self.state.settings.is_thorough || !self.is_restored())
    }

    fn pair_late(&mut self) -> Result<()> {
        let State { mates, backlog, budget, .. } = &mut self.state;
        let (reads, pairs) = (backlog.len(), backlog.pairs.len() as u32);
        mates.pair(backlog, budget)?;
        self.revisit(reads, pairs, Scan::Wide)
    }

    fn revisit(&mut self, first_read: u32, first_pair: u32, widest: Scan) -> Result<()> {
        let mut learners =
            Learners { discovery: &mut self.finder.discovery, flanks: &mut self.finder.learner };
        self.direct.revisit(first_read, first_pair, widest, &mut self.state, &mut learners)
    }

    /// Learns archives and flanks, and decodes the backlog again by them, until that shows nothing new. Among many
    /// archives some flanks are always being refined, so that takes changes to a share of them.
    fn find_archives(&mut self, occasion: Occasion, searches: bool) -> Result<()> {
        for round in 0..MOST_LEARNING_ROUNDS {
            self.finder.take_stock(&mut self.state, false);
            let has_exact_news = self.finder.flank_changes > 0
                && self.state.libraries.header_error_rate() < Some(EXACT_ERROR_RATE);
            if searches && !(has_exact_news && round == 0) {
                let records = self.records();
                self.finder.search(&mut self.state, records, occasion);
            }
            let has_news = self.open_archives()
                || self.finder.flank_changes * ARCHIVES_PER_CHANGE > self.state.archives.len();
            if has_news && occasion == Occasion::Passing && should_postpone(&self.state, self.records()) {
                self.direct.is_postponing = true;
                break;
            }
            if !has_news && !self.direct.is_postponing {
                break;
            }
            self.decode_afresh()?;
            if occasion == Occasion::Passing && has_many_archives(&self.state) {
                break;
            }
        }
        Ok(())
    }

    /// True if there are new ones.
    fn open_archives(&mut self) -> bool {
        let State { archives, settings, budget, .. } = &mut self.state;
        let (known, mut has_new) = (archives.len(), false);
        archives.resize_with(self.finder.discovery.found.len(), || None);
        for number in self.finder.wanted(&settings.wanted).filter(|&number| number >= known) {
            let Some(header) = self.finder.discovery.found[number].header() else { continue };
            log::info!(
                "archive {}: its header is solved; {} strands of {} bases",
                header.name(),
                header.layout.slots,
                header.layout.shape.length
            );
            match Archive::open(number, header, settings, budget) {
                Ok(archive) => (archives[number], has_new) = (Some(archive), true),
                Err(error) => self.refusal = Some(error),
            }
        }
        has_new
    }

    /// Every cut is undone, and made again with what is known now.
    fn decode_afresh(&mut self) -> Result<()> {
        self.finder.flank_changes = 0;
        // The candidates among reads that no flanks have touched are as good as new ones would be.
        let is_scanned =
            std::mem::take(&mut self.direct.is_postponing) && self.finder.discovery.has_all_candidates();
        let state = &mut self.state;
        state.flanks = FlankSets::of(self.finder.learner.flanks(), state.archives.len());
        let found = &self.finder.discovery.found;
        state.flanks.trace(|archive| found[archive].header().map(|header| header.name()).unwrap_or_default());
        let longest = state.opened().map(|archive| archive.shape().length).max().unwrap_or(0);
        state.unresolved.restart(longest)?;
        state.backlog.forget_placements();
        state.opened_mut().for_each(|archive| archive.counts.own_flanks = 0);
        self.search = Search::new(&state.budget);
        if !is_scanned {
            self.finder.discovery.forget_candidates();
        }
        self.direct.forget_last_wave();
        self.revisit(0, 0, if is_scanned { Scan::None } else { Scan::Usual })?;
        if !self.state.settings.is_thorough {
            self.state.solve_due()?;
        }
        Ok(())
    }

    /// How the archives stand now. The findings have no data.
    pub(crate) fn findings(&self) -> Result<Findings> {
        Findings::new(&self.state, &self.direct, &self.finder, &self.assembled_flanks)
    }

    /// Makes the last attempt, unless the data is back.
    pub(crate) fn finish(mut self) -> Result<Findings> {
        if !self.is_done() {
            self.attempt(Occasion::Last)?;
        }
        if self.state.settings.lists_strands {
            self.finder.count_header_reads();
        }
        self.state.libraries.trace();
        if let Some(error) = self.refusal.take().filter(|_| self.state.opened().next().is_none()) {
            return Err(error);
        }
        let mut findings = self.findings()?;
        findings.take_data(std::mem::take(&mut self.state.archives));
        // Giving much memory back takes a while, in which the data can be verified.
        rayon::spawn(|| drop(self));
        Ok(findings)
    }
}
