//! Contigs grown in waves, in an order that no thread count changes, and searched in rounds of rising breadth.

use std::ops::Range;
use std::sync::Mutex;

use rayon::prelude::*;

use super::contig::{Contig, Grower, Member, Origin};
use super::fragments::Fragments;
use super::joining::Stubs;
use super::strands::{Outcome, Reading, Site, Tools};
use crate::recover::backlog::Ticket;
use crate::recover::header::{Discovery, Need, Provenance, Scan, Scanner};
use crate::recover::library::{FlankLearner, FlankSets};
use crate::recover::params::assembly::*;
use crate::recover::params::ladder::{CHEAP_RUNGS, WORK_FACTORS};
use crate::recover::reads::{Fate, Molecule};
use crate::recover::search::{Ladder, Rung, Yield};
use crate::recover::settings::Occasion;
use crate::recover::state::{State, opened};
use crate::scratch::ScratchVec;

use crate::workers::lock;
use crate::{Result, Stage};

/// One attempt's assembly of the unexplained reads.
pub struct Assembly {
    fragments: Fragments,
    /// Contigs have flanks of their own: a primer without the adapter beyond it, or a stretch of vector.
    pub learner: FlankLearner,
    flanks: FlankSets,
    pending: Vec<Pending>,
    workers: Mutex<Vec<Worker>>,
    /// Strands whose fragments have been compared with them.
    measured: u64,
    /// Strands found in contigs that are much longer than one.
    found_in_long: u64,
    stubs: Stubs,
    /// Whether to search contigs too whose reads all seem whole, and so have been searched as clusters.
    pub doubts_whole_reads: bool,
}

/// A contig with room for a strand that is not known yet. It is grown again when needed, which takes no memory.
struct Pending {
    origin: Origin,
    spans: Vec<Range<i32>>,
    /// `None` until they are needed, or where they are to be sought again.
    sites: Option<Vec<Site>>,
    /// The bases of its draft, if that has room for many sites and has not had the narrow scan.
    unscanned: u64,
    scans: bool,
}

#[derive(Default)]
struct Worker {
    grower: Grower,
    tools: Tools,
}

/// What has been taken into contigs, and so starts no further one.
struct Taken {
    fragments: ScratchVec<u8>,
    seeds: ScratchVec<u8>,
}

/// A contig after its first reading.
struct Grown {
    origin: Origin,
    contig: Contig,
    scanner: Scanner,
    outcome: Outcome,
}

impl Assembly {
    pub(in crate::recover) fn new(state: &State) -> Result<Self> {
        Self::without(Fate::EXPLAINED, state)
    }

    /// Also of the reads that earlier assemblies have explained. A strand that those got wrong from few fragments
    /// would otherwise keep them from the later ones.
    pub(in crate::recover) fn afresh(state: &State) -> Result<Self> {
        Self::without(Fate::empty(), state)
    }

    fn without(left_out: Fate, state: &State) -> Result<Self> {
        let fragments = Fragments::new(&state.backlog, left_out, &state.budget)?;
        log::info!("assembly: of {} fragments, by seeds of {} bases", fragments.list.len(), fragments.k);
        let (learner, flanks, pending, workers) = Default::default();
        Ok(Self {
            fragments,
            learner,
            flanks,
            pending,
            workers,
            measured: 0,
            found_in_long: 0,
            stubs: Stubs::default(),
            doubts_whole_reads: false,
        })
    }

    /// Looks for header strands in contigs, where single reads have shown no archive.
    pub(in crate::recover) fn find_headers(
        &mut self,
        state: &mut State,
        discovery: &mut Discovery,
    ) -> Result<()> {
        let (known, most) =
            (discovery.found.len(), HEADER_CONTIGS * WORK_FACTORS[state.settings.effort as usize]);
        self.sweep(state, discovery, |_, discovery, gain| {
            discovery.found.len() > known || gain.searches >= most
        })?;
        if discovery.found.len() == known {
            discovery.search(Need::Any(NOISY_HEADER_CONTIGS), |_| false);
        }
        discovery.teach(&mut self.learner, None);
        Ok(())
    }

    /// Grows all contigs, and spends on them the cheap rungs, or as many as the occasion is worth.
    pub(in crate::recover) fn run_cheaply(
        &mut self,
        state: &mut State,
        discovery: &mut Discovery,
        occasion: Occasion,
    ) -> Result<Yield> {
        let is_done = |state: &State| !state.settings.is_thorough && state.is_complete();
        let is_poor =
            |gain: Yield| occasion < Occasion::Last && gain.searches >= SAMPLED_CONTIGS && gain.strands == 0;
        let mut gain = self.sweep(state, discovery, |state, _, gain| is_done(state) || is_poor(gain))?;
        log::info!("assembly: {} strands straight from {} contigs", gain.strands, gain.searches);
        discovery.teach(&mut self.learner, None);
        self.learner.learn(true);
        self.flanks = FlankSets::of(self.learner.flanks(), state.archives.len());
        let ladder = &mut self.ladder(state);
        for rung in (0..CHEAP_RUNGS).map(Ladder::rung) {
            if !state.settings.is_thorough {
                state.settle(occasion == Occasion::Last)?;
            }
            let is_far = occasion < Occasion::Last
                && (rung.number > 0 || state.lacking() * 4 > self.pending.len() as u64);
            if is_done(state) || is_far {
                break;
            }
            if rung.number == 1 {
                self.allow_scans(state);
            }
            gain.strands += self.round(state, rung, ladder)?.strands;
            if rung.number == 0 && occasion == Occasion::Last {
                self.join_stubs(state)?;
            }
        }
        state.settle(occasion == Occasion::Last)?;
        Ok(gain)
    }

    /// Spends the dear rungs, while they could complete an archive.
    pub(in crate::recover) fn run_dearly(&mut self, state: &mut State) -> Result<()> {
        let ladder = &mut self.ladder(state);
        for rung in ladder.dear_rungs() {
            let (lacking, failures) = (least_lacking(state), self.pending.len() as u64);
            if lacking == 0 || ladder.is_spent() || !ladder.could_suffice(rung, lacking, failures) {
                break;
            }
            let gain = self.round(state, rung, ladder)?;
            state.settle(true)?;
            let has_hope = ladder.leaves_hope(rung, gain, failures, least_lacking(state));
            state.opened_mut().for_each(|archive| archive.leftovers.effort_could_pay = has_hope);
            if rung.breadth.is_tempered && ladder.is_hopeless(rung, gain, failures, least_lacking(state)) {
                break;
            }
        }
        Ok(())
    }

    /// The narrow scan is dear, so it goes only as far as long contigs have shown to hold strands.
    fn allow_scans(&mut self, state: &State) {
        let mut left = (SCANNED_BASES + SCANNED_PER_STRAND * self.found_in_long)
            * WORK_FACTORS[state.settings.effort as usize];
        for pending in self.pending.iter_mut().filter(|pending| pending.unscanned > 0) {
            if let Some(rest) = left.checked_sub(pending.unscanned) {
                (left, pending.sites, pending.scans) = (rest, None, true);
            }
        }
    }

    fn join_stubs(&mut self, state: &mut State) -> Result<()> {
        let (stubs, before) = (std::mem::take(&mut self.stubs), state.lacking());
        let incomplete = state.opened().filter(|archive| archive.is_active && !archive.store.is_complete());
        let finds: Vec<_> =
            incomplete.take(MOST_SCANNED_ARCHIVES).flat_map(|archive| stubs.join(archive)).collect();
        finds.into_iter().try_for_each(|mut finds| state.commit(&mut finds))?;
        log::debug!("assembly: {} of the lacking strands from short overlaps", before - state.lacking());
        Ok(())
    }

    fn ladder(&self, state: &State) -> Ladder {
        Ladder::new(&state.settings, self.fragments.bases() as u64)
    }

    fn with_worker<T>(&self, work: impl FnOnce(&mut Worker) -> T) -> T {
        let mut worker = lock(&self.workers).pop().unwrap_or_default();
        let result = work(&mut worker);
        lock(&self.workers).push(worker);
        result
    }

    fn reading<'a>(&'a self, state: &'a State, contig: &'a Contig) -> Reading<'a> {
        let most = if state.settings.is_thorough { MEASURED_STRANDS } else { LEARNED_STRANDS };
        Reading {
            state,
            fragments: &self.fragments,
            flanks: &self.flanks,
            contig,
            is_measured: self.measured < most,
        }
    }

    /// Grows a contig from each fragment that no earlier one has taken, until `is_enough`. Searches in the
    /// yield are contigs.
    fn sweep(
        &mut self,
        state: &mut State,
        discovery: &mut Discovery,
        is_enough: impl Fn(&State, &Discovery, Yield) -> bool,
    ) -> Result<Yield> {
        let mut taken = Taken {
            fragments: ScratchVec::zeroed(self.fragments.list.len(), &state.budget)?,
            seeds: ScratchVec::zeroed(self.fragments.shared_seeds(), &state.budget)?,
        };
        state.refresh_models();
        state
            .opened_mut()
            .for_each(|archive| (archive.leftovers.short_contigs, archive.leftovers.long_contigs) = (0, 0));
        self.pending.clear();
        self.stubs = Stubs::default();
        let (mut gain, mut next, mut wave_size, count) =
            (Yield::default(), 0, 1, self.fragments.list.len() as u32);
        while next < count && !is_enough(state, discovery, gain) {
            let wave: Vec<u32> = (next..count)
                .filter(|&fragment| taken.fragments[fragment as usize] == 0)
                .take(wave_size)
                .collect();
            next = wave.last().map_or(count, |last| last + 1);
            let scan = if gain.searches < HEADER_CONTIGS { Scan::Wide } else { Scan::Usual };
            let grow = |&fragment: &u32| {
                let origin = Origin::choose(&self.fragments, fragment, |seed| taken.seeds[seed] != 0)?;
                Some(self.with_worker(|worker| self.grow(state, worker, origin, discovery.scanner(scan))))
            };
            let (grown, mut repeated): (Vec<Grown>, usize) = (wave.par_iter().filter_map(grow).collect(), 0);
            for mut grown in grown {
                if taken.fragments[grown.origin.fragment as usize] != 0 || taken.seeds[grown.origin.seed] != 0
                {
                    repeated += 1;
                    continue;
                }
                taken.take(&grown, strand_length(state));
                discovery.collect(&mut grown.scanner);
                (gain.searches, gain.strands) =
                    (gain.searches + 1, gain.strands + grown.outcome.gain.strands);
                self.keep_if_open(state, &grown);
                self.commit(state, grown.outcome)?;
            }
            let lone = wave.iter().filter(|&&fragment| self.fragments.is_lone(fragment));
            lone.for_each(|&fragment| self.stubs.add(self.fragments.symbols(fragment)));
            // Fragments of one strand within a wave grow the same contig twice.
            wave_size = if repeated * 8 <= wave.len() {
                (2 * wave_size).min(LARGEST_WAVE)
            } else {
                wave_size.div_ceil(2)
            };
            discovery.solve();
            if !state.settings.is_thorough {
                state.solve_due()?;
            }
            state.settings.resources.report(Stage::Assembling, next.into(), Some(count.into()))?;
        }
        Ok(gain)
    }

    fn grow(&self, state: &State, worker: &mut Worker, origin: Origin, mut scanner: Scanner) -> Grown {
        let contig = worker.grower.grow(&self.fragments, origin, reach(state));
        let mut outcome = Outcome::default();
        self.reading(state, &contig).decode(&mut worker.tools, &mut outcome);
        let is_all_data = !outcome.spans.is_empty() && contig.draft.len() < 2 * strand_length(state);
        let library = self.fragments.list[origin.fragment as usize].library;
        if !is_all_data
            && scanner.scan(Molecule::single(&contig.draft), Provenance { library, ..Provenance::default() })
        {
            outcome.is_header = contig.draft.len() < 2 * strand_length(state);
        }
        if state.opened().next().is_some() {
            scanner.drop_candidates();
        }
        Grown { origin, contig, scanner, outcome }
    }

    fn keep_if_open(&mut self, state: &mut State, grown: &Grown) {
        let Some(shortest) = state.opened().map(|archive| archive.shape().length).min() else { return };
        let explained: usize = grown.outcome.spans.iter().map(Range::len).sum();
        let is_long = grown.contig.draft.len() > shortest + FEW_SITES / 2 * SITE_STEP as usize;
        self.found_in_long += if is_long { grown.outcome.gain.strands } else { 0 };
        let has_room = grown.contig.draft.len() + MOST_UNREAD >= explained + shortest;
        let is_loose = |member: &Member| {
            !state
                .backlog
                .fate(Ticket::Read(self.fragments.list[member.fragment as usize].read))
                .contains(Fate::WHOLE)
        };
        let is_new = self.doubts_whole_reads || grown.contig.members.iter().any(is_loose);
        if has_room && is_new && !grown.outcome.is_header {
            self.pending.push(Pending {
                origin: grown.origin,
                spans: grown.outcome.spans.clone(),
                sites: None,
                unscanned: if is_long { grown.contig.draft.len() as u64 } else { 0 },
                scans: false,
            });
        }
        if explained == 0 && !is_long && !grown.outcome.is_header {
            self.stubs.add(&grown.contig.draft);
        }
        if explained == 0
            && grown.contig.members.len() >= 3
            && let Some(archive) = state.opened_mut().next()
        {
            *(if has_room {
                &mut archive.leftovers.long_contigs
            } else {
                &mut archive.leftovers.short_contigs
            }) += 1;
        }
    }

    fn commit(&mut self, state: &mut State, mut outcome: Outcome) -> Result<()> {
        self.measured += if outcome.pieces.is_empty() { 0 } else { outcome.gain.strands };
        for piece in outcome.pieces {
            let archive = opened(&mut state.archives, piece.archive);
            archive.breakage.add(piece.span, piece.is_broken, archive.shape().length);
            archive.breakage.copies += u64::from(piece.is_copy);
        }
        state.commit(&mut outcome.finds)
    }

    /// Searches the pending contigs at one rung.
    fn round(&mut self, state: &mut State, rung: Rung, ladder: &mut Ladder) -> Result<Yield> {
        let (mut pending, mut gain) = (std::mem::take(&mut self.pending), Yield::default());
        let (count, size) = (pending.len() as u64, (BATCH_WIDTH / rung.breadth.width).clamp(8, 256));
        for (batch, done) in pending.chunks_mut(size).zip((0..).step_by(size)) {
            let is_hopeless = gain.searches > 0
                && !rung.is_cheap()
                && ladder.is_hopeless(rung, gain, count, least_lacking(state));
            if is_hopeless
                || ladder.is_spent()
                || state.is_complete() && !(state.settings.is_thorough && rung.is_cheap())
            {
                break;
            }
            state.refresh_models();
            let search =
                |pending: &mut Pending| self.with_worker(|worker| self.search(state, worker, pending, rung));
            for outcome in batch.par_iter_mut().with_max_len(1).map(search).collect::<Vec<_>>() {
                (gain.searches, gain.strands) =
                    (gain.searches + outcome.gain.searches, gain.strands + outcome.gain.strands);
                ladder.spend(outcome.work);
                self.commit(state, outcome)?;
            }
            if !state.settings.is_thorough || !rung.is_cheap() {
                state.solve_due()?;
            }
            state.settings.resources.report(Stage::Searching, done, Some(count))?;
        }
        pending.retain(|pending| {
            pending.unscanned > 0 && rung.number == 0
                || pending.sites.as_ref().is_none_or(|sites| !sites.is_empty())
        });
        self.pending = pending;
        log::debug!(
            "assembly: search at width {}: {} strands from {} sites",
            rung.breadth.width,
            gain.strands,
            gain.searches
        );
        Ok(gain)
    }

    fn search(&self, state: &State, worker: &mut Worker, pending: &mut Pending, rung: Rung) -> Outcome {
        if pending.sites.as_ref().is_some_and(Vec::is_empty) {
            return Outcome::default();
        }
        let contig = worker.grower.grow(&self.fragments, pending.origin, reach(state));
        let (reading, mut outcome) = (self.reading(state, &contig), Outcome::default());
        let sites = pending
            .sites
            .get_or_insert_with(|| reading.sites(&mut worker.tools, &pending.spans, pending.scans));
        reading.search(&mut worker.tools, sites, rung.breadth, &mut outcome);
        pending.spans.extend(outcome.spans.iter().cloned());
        outcome
    }
}

impl Taken {
    /// A strand near an end that was cut may be in the contig only in part, so that stretch stays free.
    fn take(&mut self, Grown { origin, contig, .. }: &Grown, strand_length: usize) {
        let [before, after] = contig
            .is_cut
            .map(|is_cut| if is_cut { strand_length as i32 } else { -(LONGEST_FRAGMENT as i32) });
        let inner = before..contig.draft.len() as i32 - after;
        (self.fragments[origin.fragment as usize], self.seeds[origin.seed]) = (1, 1);
        let members = contig
            .members
            .iter()
            .filter(|member| inner.contains(&member.span().start) && inner.contains(&member.span().end));
        members.for_each(|member| self.fragments[member.fragment as usize] = 1);
        contig
            .seeds
            .iter()
            .filter(|(_, at)| inner.contains(&(*at as i32)))
            .for_each(|&(seed, _)| self.seeds[seed] = 1);
    }
}

fn strand_length(state: &State) -> usize {
    state.opened().map(|archive| archive.shape().length).max().unwrap_or(HEADER_REACH)
}

fn reach(state: &State) -> usize {
    STRANDS_A_SIDE * strand_length(state) + LONGEST_FRAGMENT
}

/// The fewest strands that would complete some archive.
fn least_lacking(state: &State) -> u64 {
    state
        .opened()
        .filter(|archive| archive.is_active)
        .map(|archive| archive.store.lacking())
        .filter(|&lacking| lacking > 0)
        .min()
        .unwrap_or(0)
}
