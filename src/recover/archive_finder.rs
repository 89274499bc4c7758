//! How much header discovery an attempt gets: until every archive and library that the reads hint at is known.

use rayon::prelude::*;

use super::backlog::Ticket;
use super::header::{Discovery, Need, Provenance, Scan};
use super::library::{Anchor, FlankLearner, FlankSets, Placer};
use super::params::discovery::*;
use super::params::ladder::WORK_FACTORS;
use super::reads::Fate;
use super::recovering::SolvedRead;
use super::settings::{Occasion, Wanted};
use super::state::State;

/// Header discovery, and the flanks that it teaches.
#[derive(Default)]
pub(super) struct ArchiveFinder {
    pub(super) discovery: Discovery,
    pub(super) learner: FlankLearner,
    /// How often an archive's flanks have changed since the reads were cut.
    pub(super) flank_changes: usize,
    /// Reads of the backlog that have had the slow scan.
    slowly_scanned: u32,
}

impl ArchiveFinder {
    /// Takes what exact header strands show.
    pub(super) fn take_stock(&mut self, state: &mut State, is_last: bool) {
        self.discovery.solve();
        self.discovery.teach(&mut self.learner, Some(&mut state.libraries));
        self.flank_changes += self.learner.learn(is_last);
    }

    /// With one noisy read a strand, header strands give only a handful of anchors. The search's strands add to them.
    pub(super) fn learn_from_search(&mut self, state: &mut State) {
        let State { archives, backlog, .. } = state;
        for archive in archives.iter_mut().flatten().filter(|archive| !archive.store.is_complete()) {
            let (shape, reads) = (archive.shape(), std::mem::take(&mut archive.solved_reads));
            let align = |read: &SolvedRead| {
                Anchor::searched(&read.strand, shape.k, backlog.molecule(read.ticket, &mut Vec::new()))
            };
            let anchors: Vec<_> = reads.par_iter().filter_map(align).collect();
            anchors.into_iter().for_each(|anchor| self.learner.add(archive.number, shape.length, anchor));
        }
    }

    /// The numbers of the readable archives that are wanted.
    pub(super) fn wanted(&self, wanted: &Wanted) -> impl Iterator<Item = usize> {
        let headers = self
            .discovery
            .found
            .iter()
            .enumerate()
            .filter_map(|(number, found)| Some((number, found.header()?)));
        headers
            .filter(move |(_, header)| !matches!(wanted, Wanted::Id(id) if *id != header.name()))
            .map(|(number, _)| number)
    }

    pub(super) fn has_wanted(&self, state: &State) -> bool {
        self.wanted(&state.settings.wanted).next().is_some()
    }

    /// Searches noisy reads for header strands, for as long as that brings news.
    pub(super) fn search(&mut self, state: &mut State, records: u64, occasion: Occasion) {
        self.search_quickly(state, records);
        let factor = WORK_FACTORS[state.settings.effort as usize] as usize;
        if !self.has_wanted(state) {
            self.scan_slowly(state, SLOWLY_SCANNED_READS.saturating_mul(factor as u32));
            self.discovery.reopen();
            let mut done = 0;
            while !self.has_wanted(state) && done < self.deep_searches(records, occasion) * factor {
                let searched = self.discovery.search(Need::Deep(DEEP_BATCH, false), |_| false);
                done += if searched.candidates == 0 { usize::MAX / 2 } else { searched.candidates };
            }
            if occasion > Occasion::Passing {
                self.search_widely(state, occasion);
            }
            self.take_stock(state, false);
        }
        // Flanks from a few very noisy reads are poor.
        for _ in 0..DEEP_BATCHES_FOR_FLANKS {
            let is_unsettled = self
                .wanted(&state.settings.wanted)
                .take(2)
                .filter(|&archive| !self.learner.is_settled(archive))
                .count()
                == 1;
            let is_noisy = state.libraries.header_error_rate().is_none_or(|rate| rate > DEEP_FROM_ERROR_RATE);
            if !(is_unsettled && is_noisy)
                || self.discovery.search(Need::Deep(DEEP_BATCH, false), |_| false).hits == 0
            {
                break;
            }
            self.take_stock(state, false);
        }
        self.take_stock(state, occasion == Occasion::Last);
    }

    /// Widens the search of the likeliest candidates, if some have shown more than chance gives. No one of them
    /// need be read far, as the record is solved from the surest digits of all. At the end, one batch is a sample.
    fn search_widely(&mut self, state: &State, occasion: Occasion) {
        let effort = state.settings.effort as usize;
        let depths = if occasion == Occasion::Last && state.settings.probe_work.is_none() {
            &WIDE_SEARCHES[..]
        } else {
            &WIDE_SEARCHES[..1]
        };
        for (level, counts) in depths.iter().enumerate() {
            let mut done = 0;
            while done < counts[effort]
                && !self.has_wanted(state)
                && state.settings.resources.check_interruption().is_ok()
                && (self.discovery.signs() >= SIGNS[effort][level]
                    || level + done == 0 && occasion == Occasion::Last)
            {
                let searched = self.discovery.search(Need::Wide(DEEP_BATCH, level), |_| false);
                log::debug!(
                    "header: wide search {level} of {} reads; {} show a sign",
                    searched.candidates,
                    self.discovery.signs()
                );
                done += if searched.candidates == 0 { counts[effort] } else { searched.candidates };
            }
        }
    }

    /// A last look, after all else has failed, for a library so noisy that quick searches missed it.
    pub(super) fn search_deeply(&mut self, state: &mut State) {
        let (sets, mut placer) = (self.settled_sets(state), Placer::default());
        let count = DEEP_BATCH * WORK_FACTORS[state.settings.effort as usize] as usize;
        for _ in 0..DEEP_BATCHES_FOR_FLANKS {
            if self
                .discovery
                .search(Need::Deep(count, true), |molecule| sets.explains(molecule, &mut placer))
                .hits
                == 0
            {
                break;
            }
        }
        self.take_stock(state, true);
    }

    /// Searches every candidate that may be a header strand's read, so that each of those has its true count.
    pub(super) fn count_header_reads(&mut self) {
        for need in [Need::Any(FEWEST_QUICK), Need::Deep(FEWEST_DEEP, false)] {
            while self.discovery.search(need, |_| false).hits > 0 {}
        }
    }

    fn deep_searches(&self, records: u64, occasion: Occasion) -> usize {
        // Only a strand that was hard to find suggests that others are there to be found.
        let unsolved = self.discovery.unsolved();
        match (occasion, unsolved.strands - unsolved.deep_strands) {
            (Occasion::Last, 0) => (FEWEST_DEEP + records as usize / READS_PER_DEEP).min(MOST_BLIND_DEEP),
            (Occasion::Last, _) => MOST_DEEP,
            (_, 0) => DEEP_BATCH,
            _ => FEWEST_DEEP,
        }
    }

    fn settled_sets(&self, state: &State) -> FlankSets {
        FlankSets::of(self.learner.settled_flanks(), state.archives.len())
    }

    /// First the reads that no settled flanks explain, then any, in case archives share their flanks.
    fn search_quickly(&mut self, state: &mut State, records: u64) {
        let most = FEWEST_QUICK + records as usize / READS_PER_QUICK;
        let (mut done, mut fruitless, mut placer) = (0, 0, Placer::default());
        while done < most && fruitless < if self.has_wanted(state) { QUICK_BATCH } else { most } {
            let (sets, count) =
                (self.settled_sets(state), QUICK_BATCH.max(QUICK_PER_ARCHIVE * self.discovery.found.len()));
            let searched = self
                .discovery
                .search(Need::Unexplained(count), |molecule| sets.explains(molecule, &mut placer));
            let known = self.learner.settled_flanks().count();
            self.take_stock(state, false);
            let is_all_settled =
                (0..self.discovery.found.len()).all(|archive| self.learner.is_settled(archive));
            let has_paid = searched.new_hits > 0
                || self.learner.settled_flanks().count() > known
                || searched.hits > 0 && !is_all_settled;
            fruitless = if has_paid { 0 } else { fruitless + searched.candidates };
            done += if searched.candidates == 0 { most } else { searched.candidates };
        }
        (done, fruitless) = (0, 0);
        let sharing =
            |finder: &Self| finder.settled_sets(state).sets.iter().map(|set| set.archives.len()).max();
        let mut sharers = 0;
        while done < most && fruitless < QUICK_BATCH + QUICK_PER_SHARING_ARCHIVE * sharers {
            let searched = self.discovery.search(Need::Any(QUICK_BATCH), |_| false);
            self.discovery.teach(&mut self.learner, None);
            self.flank_changes += self.learner.learn(false);
            if fruitless == 0 {
                sharers = sharing(self).unwrap_or(0).saturating_sub(1);
            }
            fruitless = if searched.new_hits > 0 { 0 } else { fruitless + searched.candidates };
            done += if searched.candidates == 0 { most } else { searched.candidates };
        }
    }

    /// Finds header strands with so many duplications that they do not stand out.
    fn scan_slowly(&mut self, state: &mut State, most: u32) {
        let (backlog, reads) = (&state.backlog, self.slowly_scanned..state.backlog.len().min(most));
        self.slowly_scanned = self.slowly_scanned.max(reads.end);
        let scan = |first: u32| {
            let mut scanner = self.discovery.scanner(Scan::Wide);
            let holds_header = |&read: &u32| {
                let provenance =
                    Provenance { library: backlog.library(Ticket::Read(read)), ..Provenance::default() };
                !backlog.fate(Ticket::Read(read)).contains(Fate::HEADER)
                    && scanner.scan_through_duplications(backlog.symbols(read), provenance)
            };
            (first..reads.end.min(first + 256)).filter(holds_header).count();
            scanner
        };
        let scanners: Vec<_> = reads.clone().into_par_iter().step_by(256).map(scan).collect();
        scanners.into_iter().for_each(|mut scanner| self.discovery.collect(&mut scanner));
        self.discovery.solve();
    }
}
