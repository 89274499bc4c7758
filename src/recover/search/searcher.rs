//! From observations to a strand of one archive, and to a vote for it.

use super::beam::{Beam, Breadth, Problem};
use super::observation::{Observation, unread_positions};
use crate::recover::align::{Majority, Undoer};
use crate::recover::library::{ErrorModel, Libraries};
use crate::recover::params::direct::MOST_UNDOINGS;
use crate::recover::params::search::*;
use crate::recover::params::store::FREE_SLOT_NATS;
use crate::recover::reads::End;
use crate::recover::recovering::Archive;
use crate::recover::state::State;
use crate::recover::store::{Ballot, Votes, Way};
use crate::simd::with_cpu;
use crate::strand::{Planes, Tree, Workspaces, bases};

/// One thread's buffers.
#[derive(Default)]
pub struct Searcher {
    pub beam: Beam,
    workspaces: Workspaces,
    planes: Planes,
    reversed: Planes,
    majority: Majority,
    undoer: Undoer,
    unread: Vec<bool>,
}

/// A strand that a search found.
#[derive(Clone)]
pub struct Found {
    pub archive: usize,
    pub slot: u64,
    pub payload: Vec<u8>,
    pub bases: Vec<u8>,
    /// In nats.
    pub evidence: f64,
}

impl Found {
    /// Whether its reads need be searched no more.
    pub fn is_settled(&self) -> bool {
        self.evidence >= SETTLED_NATS
    }

    /// Even a strand that is not settled gets a vote: a wrong one costs parity little more than a missing one.
    pub(in crate::recover) fn vote(
        &self,
        archive: &Archive,
        molecules: usize,
        reads: u32,
        way: Way,
        votes: &mut Votes,
    ) {
        let (weight, reads) = match self.is_settled() {
            true => (2.0 * self.evidence.min(12.0) + molecules.min(8) as f64, reads),
            false => (self.evidence.max(1.0), 0),
        };
        let ballot = Ballot { weight: weight as u16, reads, way };
        votes.push(self.archive, &archive.header.geometry, self.slot, &self.payload, ballot);
    }
}

impl Searcher {
    /// The likeliest strand with more evidence than `rival`, or than is worth a vote. If there is a `list`, the
    /// candidates that would fill a free slot are added to it.
    pub(in crate::recover) fn search(
        &mut self,
        archive: &Archive,
        models: &[ErrorModel],
        observations: &[Observation],
        breadth: Breadth,
        rival: Option<&Found>,
        mut list: Option<&mut Vec<Found>>,
    ) -> Option<Found> {
        let codec = &archive.codec;
        // Each base that must be guessed uses up some of the checks.
        unread_positions(observations, archive.shape().length, &mut self.unread);
        let guesses = self.unread.iter().filter(|&&is_unread| is_unread).count() as f64;
        if guesses > 0.0 && guesses * NATS_A_GUESS + SETTLED_NATS > f64::from(archive.check_nats) {
            return None;
        }
        if !self.beam.search(
            Problem { tree: archive.tree(), models, observations, length: archive.shape().length },
            breadth,
        ) {
            return None;
        }
        let lenience = (NATS_A_GUARD * archive.header.layout.guards as f64).min(MOST_LENIENCE);
        let (mut best, mut least) = (None, rival.map_or(LEAST_NATS - lenience, |rival| rival.evidence));
        let work = self.workspaces.of(codec);
        let least_listed = if list.is_some() { LISTED_NATS } else { f64::INFINITY };
        let lowest = |least: f64| least.min(least_listed) - FREE_SLOT_NATS;
        for (bases, nats) in self.beam.words(codec.final_check_nats().into(), lowest(least)) {
            if nats < lowest(least) {
                break;
            }
            with_cpu!(|cpu| self.planes.read(cpu, &bases));
            let Some(slot) = codec.decode(&self.planes, work) else { continue };
            let evidence = nats + archive.store.nats_for(slot, &work.payload);
            let found =
                Found { archive: archive.number, slot, payload: work.payload.clone(), bases, evidence };
            if let Some(list) =
                list.as_mut().filter(|_| evidence >= LISTED_NATS && archive.store.is_free(slot))
            {
                list.push(found.clone());
            }
            if evidence >= least {
                (best, least) = (Some(found), evidence);
            }
        }
        best
    }

    /// The strand that a plain vote among whole reads spells, and whether it runs against them. It costs a
    /// twentieth of the narrowest search, and rests on the strand's checks alone.
    pub(in crate::recover) fn by_majority<'a>(
        &mut self,
        archives: &[&'a Archive],
        reads: &[Observation],
    ) -> Option<(Found, &'a Archive, bool)> {
        let voters = voters(reads);
        let checked = || archives.iter().filter(|archive| archive.check_nats >= VOUCHING_NATS);
        if voters.len() < FEWEST_VOTERS || checked().next().is_none() {
            return None;
        }
        let mut majority = std::mem::take(&mut self.majority);
        let found = majority.find(&voters, |bases| checked().find_map(|archive| self.read(archive, bases)));
        self.majority = majority;
        found
    }

    /// The same for a strand with duplications of any lengths: those that all the reads share, or one read's own.
    pub(in crate::recover) fn through_duplications<'a>(
        &mut self,
        archive: &'a Archive,
        reads: &[Observation],
    ) -> Option<(Found, &'a Archive, bool)> {
        let (mut majority, mut undoer) =
            (std::mem::take(&mut self.majority), std::mem::take(&mut self.undoer));
        let (voters, length) = (voters(reads), archive.shape().length);
        let mut undo = |bases: &[u8]| {
            let mut tries = MOST_UNDOINGS;
            let (mut hit, _) = undoer.find(bases, length, &mut tries, |bases| self.read(archive, bases))?;
            hit.0.evidence -= f64::from(MOST_UNDOINGS - tries).max(1.0).ln();
            Some(hit)
        };
        let found = match voters.len() {
            FEWEST_VOTERS.. => majority.find(&voters, undo),
            _ => voters.into_iter().find_map(&mut undo),
        };
        (self.majority, self.undoer) = (majority, undoer);
        found
    }

    /// The strand that `bases` are in either direction, but for duplications if the checks can vouch for that.
    pub(in crate::recover) fn read<'a>(
        &mut self,
        archive: &'a Archive,
        bases: &[u8],
    ) -> Option<(Found, &'a Archive, bool)> {
        let (codec, work) = (&archive.codec, self.workspaces.of(&archive.codec));
        let (shape, [forward, reversed]) = (archive.shape(), [&mut self.planes, &mut self.reversed]);
        let repairs = archive.repair_nats >= VOUCHING_NATS
            && shape.t.is_some_and(|t| bases.len().abs_diff(shape.length) <= t * shape.k);
        with_cpu!(|cpu| forward.read(cpu, bases));
        reversed.set_to_reverse_complement(forward);
        let both = [(&*forward, false), (&*reversed, true)];
        let exact = both.iter().find_map(|&(planes, is_reversed)| {
            Some((codec.decode(planes, work)?, planes.to_symbols(), archive.check_nats, is_reversed))
        });
        let (slot, bases, nats, is_reversed) = exact.or_else(|| {
            both.iter().filter(|_| repairs).find_map(|&(planes, is_reversed)| {
                let (slot, _) = with_cpu!(|cpu| codec.repair(cpu, planes, work))?;
                Some((slot, work.strand.to_symbols(), archive.repair_nats, is_reversed))
            })
        })?;
        let found = Found {
            archive: archive.number,
            slot,
            payload: work.payload.clone(),
            bases,
            evidence: nats.into(),
        };
        Some((found, archive, is_reversed))
    }

    /// The nats in favour of some strand of the archive starting where the observations do.
    pub(in crate::recover) fn evidence(
        &mut self,
        archive: &Archive,
        libraries: &Libraries,
        observations: &[Observation],
        breadth: Breadth,
    ) -> f64 {
        self.beam.search(problem(archive, libraries, observations), breadth);
        self.beam.best_prefix().1
    }

    pub(in crate::recover) fn is_strand(&mut self, archive: &Archive, bases: &[u8]) -> bool {
        with_cpu!(|cpu| self.planes.read(cpu, bases));
        archive.codec.decode(&self.planes, self.workspaces.of(&archive.codec)).is_some()
    }

    /// The few of `archives` whose guards the observations' consensus fits best, each with whether reversed.
    pub(in crate::recover) fn shortlist<'a>(
        &mut self,
        archives: &[&'a Archive],
        libraries: &Libraries,
        observations: &[Observation],
    ) -> Vec<(&'a Archive, bool)> {
        let Some(likeliest) = archives.first() else { return Vec::new() };
        let tree = Tree::of_all(likeliest.shape().length);
        let problem = Problem { tree: &tree, ..problem(likeliest, libraries, observations) };
        let has_consensus = self.beam.search(problem, Breadth::plain(CONSENSUS_WIDTH));
        let consensus = has_consensus.then(|| self.beam.words(0.0, f64::MIN).next());
        let Some((forward, _)) = consensus.flatten() else { return Vec::new() };
        let both = [bases::reverse_complement(&forward), forward];
        let mut ranked = Vec::new();
        for &archive in archives {
            for (bases, is_reversed) in both.iter().zip([true, false]) {
                // With few guards, only the whole strand can tell.
                let is_bare = archive.header.layout.guards < FEW_GUARDS;
                let fit = if is_bare && self.is_strand(archive, bases) {
                    usize::MAX
                } else {
                    archive.tree().guards_passed(bases)
                };
                ranked.push((fit, archive, is_reversed));
            }
        }
        ranked.sort_by_key(|&(fit, ..)| std::cmp::Reverse(fit));
        ranked.into_iter().take(SHORTLISTED).map(|(_, archive, is_reversed)| (archive, is_reversed)).collect()
    }
}

/// Gives the likeliest candidates beside `best` the least vote.
pub(super) fn vote_for_list(mut list: Vec<Found>, best: Option<&Found>, state: &State, votes: &mut Votes) {
    list.sort_by(|a, b| b.evidence.total_cmp(&a.evidence));
    let mut slots: Vec<_> = best.iter().map(|best| (best.archive, best.slot)).collect();
    for found in
        list.iter().filter(|found| best.is_none_or(|best| best.evidence - found.evidence < LIST_SPAN))
    {
        let is_new = slots.len() < MOST_LISTED && !slots.contains(&(found.archive, found.slot));
        if let Some(archive) = state.active(found.archive).filter(|_| is_new) {
            let ballot = Ballot { weight: 1, reads: 0, way: Way::Searched };
            votes.push(found.archive, &archive.header.geometry, found.slot, &found.payload, ballot);
            slots.push((found.archive, found.slot));
        }
    }
}

fn voters(reads: &[Observation]) -> Vec<&[u8]> {
    let whole = reads.iter().filter(|read| read.ends == [End::EXACT; 2] && read.seam.is_none());
    whole.map(|read| &read.symbols[..]).take(MOST_VOTERS).collect()
}

fn problem<'a>(
    archive: &'a Archive,
    libraries: &'a Libraries,
    observations: &'a [Observation],
) -> Problem<'a> {
    let shape = archive.shape();
    Problem { tree: archive.tree(), models: libraries.models(&shape), observations, length: shape.length }
}
