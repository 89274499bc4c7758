//! From one cluster of inserts to its strand.

use super::beam::Breadth;
use super::ladder::{Ladder, Yield};
use super::observation::Observation;
use super::searcher::{Found, Searcher, vote_for_list};
use crate::recover::backlog::Ticket;
use crate::recover::cluster::{Comparer, Distance, Label, Limits, Origin, Prefix, Records};
use crate::recover::library::ErrorProfile;
use crate::recover::params::flanks::SEARCHED_ANCHORS;
use crate::recover::params::ladder::CHEAP_RUNGS;
use crate::recover::params::search::*;
use crate::recover::reads::End;
use crate::recover::recovering::{Archive, SolvedRead};
use crate::recover::state::{Finds, State};
use crate::recover::store::Way;
use crate::simd::with_cpu;
use crate::strand::bases;

/// What all threads share during one batch of clusters.
#[derive(Clone, Copy)]
pub(super) struct Round<'a> {
    pub(super) state: &'a State,
    pub(super) limits: &'a Limits,
    /// Non-zero for each insert that needs no search.
    pub(super) explained: &'a [u8],
    pub(super) breadth: Breadth,
    /// The one archive to search for, if not all.
    pub(super) only: Option<usize>,
    /// Whether to count errors for the models to learn from.
    pub(super) is_learning: bool,
}

/// What some clusters gave.
#[derive(Default)]
pub(super) struct Outcome {
    pub(super) finds: Finds,
    pub(super) explained: Vec<u32>,
    /// Strands to stand in for one of their inserts each, so that later passes link reads to them.
    pub(super) stand_ins: Records,
    pub(super) replaced: Vec<u32>,
    /// Inserts whose strand got a vote, but is not settled.
    pub(super) voted: Vec<u32>,
    pub(super) gain: Yield,
    pub(super) work: u64,
}

/// An insert near a cluster's centre.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Member {
    distance: u32,
    /// Whether it runs against the centre.
    is_reversed: bool,
    insert: u32,
}

impl Round<'_> {
    /// Sets aside the inserts of known strands and searches for the others' strands. With `is_measured`, it counts
    /// their errors for the report.
    pub(super) fn resolve(
        &self,
        searcher: &mut Searcher,
        inserts: &[u32],
        is_measured: bool,
        outcome: &mut Outcome,
    ) {
        self.state.unresolved.fetch(inserts);
        let (mut open, mut known) = (Vec::new(), Vec::new());
        for &insert in inserts {
            let record = self.state.unresolved.get(insert);
            match record.label().origin {
                // An exact read, where there is one, stands for its strand.
                Origin::Known { archive, slot } => {
                    let length =
                        self.state.archives[archive].as_ref().map_or(0, |archive| archive.shape().length);
                    known.push((archive, slot, record.len() != length, insert));
                }
                Origin::Waiting { .. } => {
                    open.extend((self.explained[insert as usize] == 0).then_some(insert))
                }
            }
        }
        known.sort_unstable();
        known.dedup_by_key(|&mut (archive, slot, ..)| (archive, slot));
        for &(archive, slot, _, centre) in known.iter().take(MOST_STRANDS) {
            let (members, Some(archive)) = (self.gather(centre, &mut open), &self.state.archives[archive])
            else {
                continue;
            };
            let reads = self.explain(archive, &members, outcome);
            outcome.finds.votes.push_reads(archive.number, &archive.header.geometry, slot, reads);
            if is_measured && !members.is_empty() {
                let read = with_cpu!(|cpu| self.state.unresolved.get(centre).symbols(cpu));
                let turns = [(bases::reverse_complement(&read), true), (read, false)];
                if let Some((strand, is_reversed)) =
                    turns.iter().find(|(bases, _)| searcher.is_strand(archive, bases))
                {
                    self.measure(archive, strand, &members, *is_reversed, outcome);
                }
            }
        }
        for _ in 0..MOST_STRANDS {
            let Some(&centre) = open.iter().min_by_key(|&&insert| self.centre_cost(insert)) else { break };
            let members = self.gather(centre, &mut open);
            open.retain(|&insert| insert != centre);
            self.resolve_one(searcher, centre, &members, is_measured, outcome);
        }
        outcome.work += std::mem::take(&mut searcher.beam.work);
    }

    fn resolve_one(
        &self,
        searcher: &mut Searcher,
        centre: u32,
        members: &[Member],
        is_measured: bool,
        outcome: &mut Outcome,
    ) {
        let archives = self.archives_of(centre, members);
        let Some(likeliest) = archives.first() else { return };
        let observations = self.observations(&members[..members.len().min(MOST_READS)]);
        let by_vote = (self.breadth == Ladder::rung(0).breadth && archives.len() <= FEW_ARCHIVES)
            .then(|| searcher.by_majority(&archives, &observations));
        let mut list = Vec::new();
        let (best, molecules) = match by_vote.flatten() {
            Some(best) => (Some(best), observations),
            None => {
                let molecules = self.molecules(observations, likeliest);
                if molecules.is_empty() || self.breadth.is_tempered && molecules.len() < 3 {
                    return;
                }
                let mut best = self.search(searcher, &archives, members, &molecules, &mut list);
                if self.breadth == Ladder::rung(1).breadth
                    && !best.as_ref().is_some_and(|(found, ..)| found.is_settled())
                {
                    best = searcher.through_duplications(likeliest, &molecules).or(best);
                }
                (best, molecules)
            }
        };
        outcome.gain.searches += 1;
        vote_for_list(list, best.as_ref().map(|(found, ..)| found), self.state, &mut outcome.finds.votes);
        let Some((found, archive, is_reversed)) = best else { return };
        let reads = if found.is_settled() { self.explain(archive, members, outcome) } else { 0 };
        found.vote(archive, molecules.len(), reads, Way::Searched, &mut outcome.finds.votes);
        if !found.is_settled() {
            return outcome.voted.push(centre);
        }
        outcome.gain.strands += 1;
        outcome.replaced.push(centre);
        outcome.stand_ins.push(&found.bases, Label::known(archive.number, found.slot, true));
        let is_rough = |&(_, flanks): &(Ticket, usize)| self.state.flanks.sets[flanks].is_rough();
        if archive.solved_reads.len() < SEARCHED_ANCHORS
            && let Some((ticket, _)) = self.source(centre).filter(is_rough)
        {
            outcome
                .finds
                .solved_reads
                .push((archive.number, SolvedRead { ticket, strand: found.bases.clone() }));
        }
        if self.is_learning {
            let observations = placed(&molecules, found.bases.len(), is_reversed);
            for observation in observations.iter().step_by(observations.len().div_ceil(LEARNED_MOLECULES)) {
                compare(outcome.finds.learned(observation.library), &found.bases, observation, archive);
            }
        }
        if is_measured {
            self.measure(archive, &found.bases, members, is_reversed, outcome);
        }
    }

    /// The best strand under any of the archives, and whether it runs against the centre. The dear searches add their
    /// other candidates to `list`.
    fn search<'a>(
        &self,
        searcher: &mut Searcher,
        archives: &[&'a Archive],
        members: &[Member],
        molecules: &[Observation],
        list: &mut Vec<Found>,
    ) -> Option<(Found, &'a Archive, bool)> {
        let lists = self.breadth.width >= Ladder::rung(CHEAP_RUNGS).breadth.width;
        let mut best: Option<(Found, &Archive, bool)> = None;
        for (archive, is_reversed) in self.tries(searcher, archives, members, molecules) {
            let observations = placed(molecules, archive.shape().length, is_reversed);
            if !reach_both_ends(&observations) {
                continue;
            }
            let rival = best.as_ref().map(|(found, ..)| found);
            let found = searcher.search(
                archive,
                self.state.libraries.models(&archive.shape()),
                &observations,
                self.breadth,
                rival,
                lists.then_some(&mut *list),
            );
            best = found.map(|found| (found, archive, is_reversed)).or(best);
            if best.as_ref().is_some_and(|(found, ..)| found.evidence >= CONCLUSIVE_NATS) {
                break;
            }
        }
        best
    }

    /// The archives that the members' flanks allow, those whose strands are about as long as the centre first.
    fn archives_of(&self, centre: u32, members: &[Member]) -> Vec<&Archive> {
        let mut sets: Vec<usize> =
            members.iter().filter_map(|member| Some(self.source(member.insert)?.1)).collect();
        sets.sort_unstable();
        sets.dedup();
        let mut archives: Vec<&Archive> =
            sets.into_iter().flat_map(|set| self.state.candidates(set)).collect();
        let record = self.state.unresolved.get(centre);
        let length = record.len() + record.label().ends.iter().map(|end| end.missing as usize).sum::<usize>();
        archives.sort_by_key(|archive| (archive.shape().length.abs_diff(length), archive.number));
        archives.dedup_by_key(|archive| archive.number);
        archives
    }

    /// Each archive to search, and whether against the centre's direction.
    fn tries<'a>(
        &self,
        searcher: &mut Searcher,
        archives: &[&'a Archive],
        members: &[Member],
        molecules: &[Observation],
    ) -> Vec<(&'a Archive, bool)> {
        let told = |is_reversed| {
            let is_forward = |member: &&Member| self.state.unresolved.get(member.insert).label().is_forward;
            members.iter().filter(|member| member.is_reversed == is_reversed).filter(is_forward).count()
        };
        let first = told(true) > told(false);
        let directions = &[first, !first][..if told(first) > 4 * told(!first) { 1 } else { 2 }];
        let mut tries = match archives.len() > FEW_ARCHIVES {
            true => searcher.shortlist(
                archives,
                &self.state.libraries,
                &placed(molecules, archives[0].shape().length, false),
            ),
            false => archives
                .iter()
                .flat_map(|&archive| directions.iter().map(move |&way| (archive, way)))
                .collect(),
        };
        tries.retain(|(archive, _)| self.only.is_none_or(|only| only == archive.number));
        tries
    }

    /// The distinct molecules among the reads, the most telling first. More of them than their error rate calls
    /// for only cost time, unless a cheaper search has failed.
    fn molecules(&self, reads: Vec<Observation>, archive: &Archive) -> Vec<Observation> {
        let models = self.state.libraries.models(&archive.shape());
        let error_rate = |observation: &Observation| models[usize::from(observation.library)].error_rate;
        let mut molecules = Observation::of_molecules(reads);
        let lowest = molecules.iter().map(error_rate).fold(1.0, f32::min);
        molecules.sort_by_key(|molecule| (error_rate(molecule) / (lowest + ALIKE_ERROR_RATE)) as u32);
        let factor = if self.breadth.width > 4 { WIDER_MOLECULES } else { 1.0 };
        let mut enough = 0.0;
        molecules.retain(|molecule| {
            let called_for = (FEWEST_MOLECULES + MOLECULES_PER_ERROR_RATE * error_rate(molecule)).floor();
            enough += 1.0 / (factor * called_for).min(MOST_MOLECULES);
            enough < 1.001
        });
        molecules
    }

    fn source(&self, insert: u32) -> Option<(Ticket, usize)> {
        match self.state.unresolved.get(insert).label().origin {
            Origin::Waiting { ticket, flanks } => Some((ticket, flanks)),
            Origin::Known { .. } => None,
        }
    }

    /// Each in the centre's direction.
    fn observations(&self, members: &[Member]) -> Vec<Observation> {
        let mut observations = Vec::with_capacity(members.len());
        with_cpu!(|cpu| for member in members {
            let record = self.state.unresolved.get(member.insert);
            // Looking it up misses the cache.
            let source = self.source(member.insert).filter(|_| self.state.libraries.len() > 1);
            let library = source.map_or(0, |(ticket, _)| self.state.backlog.library(ticket));
            let mut observation = Observation::new(record.symbols(cpu), record.label().ends, library);
            observation.seam = record.label().seam;
            if member.is_reversed {
                observation.reverse_complement();
            }
            observations.push(observation);
        });
        observations
    }

    fn uncounted(&self, member: &Member) -> u32 {
        self.source(member.insert).map_or(0, |(ticket, _)| self.state.backlog.uncounted(ticket))
    }

    /// Returns the input records that the members newly account for.
    fn explain(&self, archive: &Archive, members: &[Member], outcome: &mut Outcome) -> u32 {
        outcome.explained.extend(members.iter().map(|member| member.insert));
        let tickets = members.iter().filter_map(|member| self.source(member.insert));
        self.state.backlog.fetch(tickets.clone().map(|(ticket, _)| ticket));
        outcome.finds.explained.extend(tickets.map(|(ticket, _)| (ticket, archive.number)));
        members.iter().map(|member| self.uncounted(member)).sum()
    }

    fn measure(
        &self,
        archive: &Archive,
        strand: &[u8],
        members: &[Member],
        is_reversed: bool,
        outcome: &mut Outcome,
    ) {
        let uncounted = members.iter().filter(|member| self.uncounted(member) > 0);
        let sample: Vec<Member> =
            uncounted.copied().step_by(members.len().div_ceil(MEASURED_READS)).collect();
        for observation in placed(&self.observations(&sample), strand.len(), is_reversed) {
            compare(&mut outcome.finds.counts(archive.number).cluster_errors, strand, &observation, archive);
        }
    }

    /// A whole read of nearly the strand's length makes the best centre.
    fn centre_cost(&self, insert: u32) -> (bool, usize) {
        let record = self.state.unresolved.get(insert);
        let archive = self.source(insert).and_then(|(_, set)| self.state.candidates(set).next());
        let length = archive.map_or(0, |archive| archive.shape().length);
        (record.label().ends != [End::EXACT; 2], record.len().abs_diff(length))
    }

    /// Takes the inserts that are near `centre` out of `open`, nearest first.
    fn gather(&self, centre: u32, open: &mut Vec<u32>) -> Vec<Member> {
        if open.as_slice() == [centre] {
            return vec![Member { distance: 0, is_reversed: false, insert: open.remove(0) }];
        }
        let unresolved = &self.state.unresolved;
        let mut nearest: Vec<Option<Member>> = vec![None; open.len()];
        with_cpu!(|_cpu| {
            let (prefix, mut comparer) = (Prefix::new(unresolved.get(centre), false), Comparer::new());
            let mut note = |(index, is_reversed): (usize, bool), distance: Distance| {
                let is_nearer = nearest[index].is_none_or(|member| distance.total() < member.distance);
                if is_nearer && self.limits.belongs(distance) {
                    nearest[index] =
                        Some(Member { distance: distance.total(), is_reversed, insert: open[index] });
                }
            };
            for (index, &insert) in open.iter().enumerate() {
                for is_reversed in [false, true] {
                    let other = Prefix::new(unresolved.get(insert), is_reversed);
                    comparer.push(&prefix, &other, (index, is_reversed), &mut note);
                }
            }
            comparer.flush(&mut note);
        });
        let mut is_near = nearest.iter().map(Option::is_some);
        open.retain(|_| is_near.next() == Some(false));
        let mut members: Vec<Member> = nearest.into_iter().flatten().collect();
        members.sort_unstable();
        members
    }
}

fn placed(molecules: &[Observation], length: usize, is_reversed: bool) -> Vec<Observation> {
    let mut observations = Vec::with_capacity(molecules.len());
    molecules.iter().for_each(|molecule| molecule.place(length, &mut observations));
    observations.iter_mut().filter(|_| is_reversed).for_each(Observation::reverse_complement);
    observations
}

/// Whether both ends of the strand are read, or cropped in a known way. Fragments are better left to assembly.
fn reach_both_ends(observations: &[Observation]) -> bool {
    let reaches = |observation: &Observation, end: usize| {
        let End { missing, is_open } = observation.ends[end];
        !is_open || missing <= (observation.symbols.len() / BASES_PER_MISSING) as i32
    };
    (0..2).all(|end| observations.iter().any(|observation| reaches(observation, end)))
}

/// Counts an observation's errors, if its ends show which part of the strand it reads.
fn compare(errors: &mut ErrorProfile, strand: &[u8], observation: &Observation, archive: &Archive) {
    let [start, end] =
        observation.ends.map(|end| if end.is_open && end.missing.abs() <= 4 { 0 } else { end.missing });
    let is_anchored = observation.ends.iter().any(|end| !end.is_open) || [start, end] == [0; 2];
    if let Some(part) =
        strand.get(start as usize..strand.len().wrapping_sub(end as usize)).filter(|_| is_anchored)
    {
        errors.add(part, start as usize, &observation.symbols, archive.shape().k);
    }
}
