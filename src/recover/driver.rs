//! The reader's stages in order.
//!
//! The driver takes reads in waves and decodes what it can at once. Each time the reads have grown by a fixed
//! factor it makes an attempt with the dearer stages, so that its work stays linear in the reads.

use super::archive_finder::ArchiveFinder;
use super::assemble::Assembly;
use super::direct::{DirectDecoding, Input, Learners};
use super::findings::Findings;
use super::growth::growth_to_suffice;
use super::header::Scan;
use super::library::{Chunk, FlankSets, unpaste};
use super::params::driver::*;
use super::recovering::Archive;
use super::search::Search;
use super::settings::{Occasion, Settings, Wanted};
use super::shares::carry_over;
use super::state::State;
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

/// The numbers of records at which things are next due.
#[derive(Default)]
struct Pace {
    stock_taking: u64,
    finding: u64,
    header_search: u64,
    search: u64,
    assembly: u64,
    /// Records at the last attempt on any occasion, and the strands that lacked then.
    last_attempt: u64,
    last_lacking: u64,
}

impl Driver {
    pub(crate) fn new(settings: Settings, budget: &Budget) -> Self {
        Self {
            state: State::new(settings, budget),
            direct: DirectDecoding::default(),
            finder: ArchiveFinder::default(),
            search: Search::new(budget),
            pace: Pace { stock_taking: FIRST_READS, header_search: EXACT_ONLY_READS, ..Pace::default() },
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
        if self.records() >= self.pace.stock_taking && !is_near_end && !self.is_done() {
            self.attempt(Occasion::Passing)?;
        }
        self.retire();
        Ok(())
    }

    /// Whether this many records are enough more than at the last [`Self::try_now`] for another.
    pub(crate) fn is_worth_a_try(&self, records: u64) -> bool {
        records as f64 > self.pace.last_attempt as f64 * WAITING_GROWTH
    }

    /// Tries to get the data back from the reads so far, for somebody who waits for more.
    pub(crate) fn try_now(&mut self) -> Result<()> {
        self.pace.last_attempt = self.records();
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

    fn attempt(&mut self, occasion: Occasion) -> Result<()> {
        let records = self.records();
        let grown = |factor: f64| (records as f64 * factor) as u64;
        self.pace.stock_taking = grown(if records < LEAST_READS / 2 { 2.0 } else { GROWTH }).max(FIRST_READS);
        // While reading on brings strands fast, late mates and noisy header strands are not worth their time.
        let is_easy =
            occasion == Occasion::Passing && self.state.opened().next().is_some() && self.is_gaining();
        let was_postponing = self.direct.is_postponing;
        if !is_easy && !was_postponing {
            self.pair_late()?;
        }
        // Where an archive is known and most reads are not its own, the others are worth looking for at once.
        let hints_at_more =
            !self.state.archives.is_empty() && self.are_most_loose() && records < EXACT_ONLY_READS;
        let is_overdue = was_postponing && records >= self.sufficing_records();
        let searches_headers = occasion > Occasion::Passing
            || is_overdue
            || (records >= self.pace.header_search || hints_at_more) && !is_easy;
        if searches_headers {
            self.pace.header_search = grown(HEADER_GROWTH).max(EXACT_ONLY_READS);
        }
        if occasion > Occasion::Passing || is_overdue || records >= self.pace.finding {
            self.find_archives(occasion, searches_headers)?;
            self.pace.finding = if self.has_many_archives() { grown(FRUITLESS_GROWTH) } else { 0 };
        }
        if self.direct.is_postponing {
            self.pace.stock_taking = self.pace.stock_taking.min(self.sufficing_records());
            return Ok(());
        }
        if was_postponing {
            self.pair_late()?;
        }
        let is_measuring = self.state.settings.is_thorough;
        if occasion < Occasion::Last && is_measuring || occasion == Occasion::Passing && records < LEAST_READS
        {
            return Ok(());
        }
        if !is_measuring && (occasion > Occasion::Passing || self.is_stuck()) {
            self.state.settle(occasion == Occasion::Last)?;
        }
        let mut assembly = None;
        if !self.finder.wanted(&self.state.settings.wanted).any(|_| true) && self.is_assembly_due(occasion) {
            self.pace.assembly = grown(FRUITLESS_GROWTH);
            assembly
                .insert(Assembly::new(&self.state)?)
                .find_headers(&mut self.state, &mut self.finder.discovery)?;
            self.find_archives(occasion, false)?;
            if self.state.opened().next().is_some() {
                self.pace.assembly = 0;
            }
        }
        // The stage that suits most of the archive's reads comes first, and leaves the other less to do.
        let are_fragments = self.are_fragments();
        if are_fragments {
            self.assemble(&mut assembly, occasion)?;
        }
        if self.needs_more()
            && self.is_search_due(occasion)
            && !(are_fragments && occasion == Occasion::Passing)
        {
            self.search.run_cheaply(&mut self.state, occasion)?;
            self.pace.search = grown(self.growth_to_suffice());
        }
        // Among whole reads, the odd fragment is not worth an assembly while more reads are at hand.
        if !are_fragments
            && (occasion > Occasion::Passing || !self.is_gaining() && self.has_many_loose_reads())
        {
            self.assemble(&mut assembly, occasion)?;
        }
        self.pace.last_lacking = self.state.lacking();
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
        if !(self.needs_more() && self.is_assembly_due(occasion) && self.has_fragments()) {
            return Ok(());
        }
        let assembly = match assembly {
            Some(assembly) => assembly,
            None => assembly.insert(Assembly::new(&self.state)?),
        };
        assembly.doubts_whole_reads = self.doubts_whole_reads();
        let gain = assembly.run_cheaply(&mut self.state, &mut self.finder.discovery, occasion)?;
        self.pace.assembly =
            (self.records() as f64 * if gain.strands == 0 { FRUITLESS_GROWTH } else { GROWTH }) as u64;
        self.has_assembled_early |= occasion < Occasion::Last && gain.strands > 0;
        let flanks_of = |archive: usize| assembly.learner.best(archive).map(|flanks| flanks.letters());
        self.assembled_flanks = (0..self.state.archives.len()).map(flanks_of).collect();
        Ok(())
    }

    /// Whether most reads of header strands, and so of all strands, have no flanks that would cut a whole one out.
    fn are_fragments(&self) -> bool {
        let reach = self.state.opened().map(|archive| self.finder.learner.reach(archive.number));
        let (reads, short) =
            reach.fold((0, 0), |(reads, short), reach| (reads + reach.reads, short + reach.short_reads));
        self.state.unresolved.len() == 0 || short * 2 >= reads && self.has_many_loose_reads()
    }

    fn has_many_loose_reads(&self) -> bool {
        let waiting = self.state.backlog.waiting();
        waiting.loose * 3 >= waiting.whole
    }

    /// Whether reading on brings strands fast, which is far cheaper than the later stages.
    fn is_gaining(&self) -> bool {
        let direct: u64 =
            self.state.opened().map(|archive| archive.counts.exact + archive.counts.repaired).sum();
        let has_gained = self.pace.last_lacking == 0
            || (self.state.lacking() as f64) < GAINING * self.pace.last_lacking as f64;
        has_gained && direct * 2 > self.state.backlog.waiting().whole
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
        if self.may_be_pasted() {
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
        if let Some(mut assembly) = assembly.take_if(|_| self.are_fragments()) {
            assembly.run_dearly(&mut self.state)?;
        }
        self.search.run_dearly(&mut self.state)?;
        assembly.map_or(Ok(()), |mut assembly| assembly.run_dearly(&mut self.state))
    }

    /// Whether reads of one length follow their strands only up to their middle, as mates pasted together do.
    fn may_be_pasted(&self) -> bool {
        let half = self.state.libraries.typical_length() as u64 / 2;
        let stops_halfway = |archive: &Archive| {
            let reach = self.finder.learner.reach(archive.number);
            reach.short_reads * 2 > reach.reads
                && !reach.is_ragged()
                && reach.short_bases <= (half + 4) * reach.short_reads
        };
        self.state.libraries.are_uniform() && self.state.opened().any(stops_halfway)
    }

    fn needs_more(&self) -> bool {
        self.state.opened().next().is_some() && (self.state.settings.is_thorough || !self.is_restored())
    }

    /// Whether every block has strands enough, so that only wrong ones can be in the way.
    fn is_stuck(&self) -> bool {
        self.state
            .opened()
            .any(|archive| (1..=archive.header.geometry.blocks.into()).contains(&archive.store.lacking()))
    }

    fn is_search_due(&self, occasion: Occasion) -> bool {
        let (lacking, waiting) = (self.state.lacking(), self.state.backlog.waiting().whole);
        match occasion {
            Occasion::Passing => {
                self.records() >= self.pace.search
                    && waiting as f64 >= SEARCH_DEPTH * lacking as f64
                    && !self.is_gaining()
            }
            // Whoever waits wants an estimate well before the reads could suffice.
            Occasion::Waiting => waiting * 2 >= lacking,
            Occasion::Last => true,
        }
    }

    fn growth_to_suffice(&self) -> f64 {
        let needed = |archive: &Archive| {
            u64::from(archive.header.geometry.blocks) * u64::from(archive.header.geometry.data)
        };
        let slots = self.state.opened().map(|archive| archive.header.layout.slots).sum();
        growth_to_suffice(self.state.lacking(), self.state.opened().map(needed).sum(), slots)
    }

    fn is_assembly_due(&self, occasion: Occasion) -> bool {
        let length = self.state.opened().map(|archive| archive.shape().length).max().unwrap_or(0) as u64;
        let cover =
            self.state.backlog.waiting().loose_bases as f64 / (self.state.lacking() * length).max(1) as f64;
        match occasion {
            Occasion::Passing => self.records() >= self.pace.assembly && cover >= ASSEMBLY_COVER,
            Occasion::Waiting => cover >= ASSEMBLY_COVER / 2.0,
            Occasion::Last => true,
        }
    }

    /// Whether reads that hold no whole strand could make up for what lacks.
    fn has_fragments(&self) -> bool {
        let (loose, lacking) = (self.state.backlog.waiting().loose, self.state.lacking());
        let is_telling = self.state.settings.is_thorough && loose * 5 >= self.records();
        is_telling || lacking > 0 && (loose >= lacking || self.doubts_whole_reads())
    }

    /// Whether so many accurate reads are left that they may only seem to be whole, as shotgun reads of a strand's length do.
    fn doubts_whole_reads(&self) -> bool {
        let is_accurate =
            self.state.libraries.header_error_rate().is_none_or(|rate| rate < ASSEMBLED_ERROR_RATE);
        let explained: u64 = self
            .state
            .opened()
            .map(|archive| archive.counts.exact + archive.counts.repaired + archive.counts.clustered)
            .sum();
        is_accurate
            && self.state.backlog.waiting().whole
                >= (IDLE_READS_A_STRAND * self.state.lacking()).max(explained)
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
            if has_news && occasion == Occasion::Passing && self.should_postpone() {
                self.direct.is_postponing = true;
                break;
            }
            if !has_news && !self.direct.is_postponing {
                break;
            }
            self.decode_afresh()?;
            if occasion == Occasion::Passing && self.has_many_archives() {
                break;
            }
        }
        Ok(())
    }

    /// Whether many archives are still coming to light, so that whatever is cut now would soon be cut again.
    fn should_postpone(&self) -> bool {
        self.has_many_archives()
            && !matches!(self.state.settings.wanted, Wanted::Id(_))
            && self.are_most_loose()
            && self.records() < self.sufficing_records().min(MOST_POSTPONED_READS)
    }

    /// The reads that would be worth a search, were they all of the archives that are known.
    fn sufficing_records(&self) -> u64 {
        ((SEARCH_DEPTH * self.state.lacking() as f64) as u64).max(LEAST_READS)
    }

    fn are_most_loose(&self) -> bool {
        self.state.backlog.waiting().loose * 2 > self.records()
    }

    fn has_many_archives(&self) -> bool {
        self.state.archives.len() >= ARCHIVES_PER_CHANGE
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
