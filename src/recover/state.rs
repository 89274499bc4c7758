//! What the reader knows. Tasks read it side by side; their finds change it in input order, on one thread.

use super::backlog::{Backlog, Ticket};
use super::cluster::Unresolved;
use super::library::{ErrorProfile, FlankSets, LateMates, Libraries};
use super::params::flanks::SEARCHED_ANCHORS;
use super::reads::Fate;
use super::recovering::{Archive, Counts, SolvedRead};
use super::settings::Settings;
use super::store::Votes;
use crate::Result;
use crate::scratch::Budget;
use rayon::prelude::*;

pub(super) struct State {
    pub(super) settings: Settings,
    pub(super) budget: Budget,
    /// By their number in header discovery. `None` for one that is not wanted or cannot be read.
    pub(super) archives: Vec<Option<Archive>>,
    pub(super) libraries: Libraries,
    pub(super) flanks: FlankSets,
    pub(super) mates: LateMates,
    pub(super) backlog: Backlog,
    pub(super) unresolved: Unresolved,
}

/// What one task found out about strands.
#[derive(Default)]
pub(super) struct Finds {
    pub(super) votes: Votes,
    /// Reads of the backlog whose strand is now known, each with its archive.
    pub(super) explained: Vec<(Ticket, usize)>,
    /// The same, for reads that may hold part of another strand too.
    pub(super) touched: Vec<(Ticket, usize)>,
    /// Reads that rough flanks had cut, each with its archive.
    pub(super) solved_reads: Vec<(usize, SolvedRead)>,
    counts: Vec<(usize, Counts)>,
    learned: Vec<(usize, ErrorProfile)>,
}

impl Finds {
    #[inline(always)]
    pub(super) fn counts(&mut self, archive: usize) -> &mut Counts {
        entry(&mut self.counts, archive)
    }

    /// Errors for a library's model to learn from.
    pub(super) fn learned(&mut self, library: u8) -> &mut ErrorProfile {
        entry(&mut self.learned, library.into())
    }

    pub(super) fn clear(&mut self) {
        self.votes.clear();
        self.explained.clear();
        self.touched.clear();
        self.solved_reads.clear();
        self.counts.clear();
        self.learned.clear();
    }
}

/// A task meets few archives and libraries, so a sorted list is map enough.
#[inline(always)]
fn entry<T: Default>(list: &mut Vec<(usize, T)>, key: usize) -> &mut T {
    let index = list.binary_search_by_key(&key, |(key, _)| *key).unwrap_or_else(|index| {
        list.insert(index, (key, T::default()));
        index
    });
    &mut list[index].1
}

impl State {
    pub(super) fn new(settings: Settings, budget: &Budget) -> Self {
        Self {
            settings,
            budget: budget.clone(),
            archives: Vec::new(),
            libraries: Libraries::default(),
            flanks: FlankSets::default(),
            mates: LateMates::default(),
            backlog: Backlog::new(budget),
            unresolved: Unresolved::new(0, budget),
        }
    }

    pub(super) fn opened(&self) -> impl Iterator<Item = &Archive> {
        self.archives.iter().flatten()
    }

    pub(super) fn opened_mut(&mut self) -> impl Iterator<Item = &mut Archive> {
        self.archives.iter_mut().flatten()
    }

    #[inline(always)]
    pub(super) fn active(&self, archive: usize) -> Option<&Archive> {
        self.archives.get(archive)?.as_ref().filter(|archive| archive.is_active)
    }

    /// Whether more of an archive's strands are of use: to restore it, or to be counted.
    pub(super) fn wants(&self, archive: &Archive) -> bool {
        archive.is_active && (self.settings.is_thorough || !archive.store.is_complete())
    }

    /// The active archives whose strands may lie between these flanks.
    #[inline(always)]
    pub(super) fn candidates(&self, flanks: usize) -> impl Iterator<Item = &Archive> + Clone {
        self.flanks.sets[flanks].archives.iter().filter_map(|&archive| self.active(archive))
    }

    /// Strands that the opened archives lack at least.
    pub(super) fn lacking(&self) -> u64 {
        self.opened().map(|archive| archive.store.lacking()).sum()
    }

    pub(super) fn is_complete(&self) -> bool {
        self.opened().next().is_some() && self.opened().all(|archive| archive.store.is_complete())
    }

    pub(super) fn refresh_models(&mut self) {
        self.libraries.refresh(self.archives.iter().flatten().map(Archive::shape));
    }

    pub(super) fn commit(&mut self, finds: &mut Finds) -> Result<()> {
        let mut payloads = &finds.votes.payloads[..];
        for run in finds.votes.votes.chunk_by(|a, b| a.archive == b.archive) {
            let archive = opened(&mut self.archives, run[0].archive.into());
            let (own, rest) = payloads.split_at(run.len() * archive.header.geometry.payload);
            archive.store.add(run, own)?;
            payloads = rest;
        }
        for readings in finds.votes.ambiguous.drain(..) {
            opened(&mut self.archives, readings[0].vote.archive.into()).store.add_ambiguous(readings);
        }
        self.backlog.fetch(finds.explained.iter().map(|&(ticket, _)| ticket));
        for &(ticket, archive) in &finds.explained {
            opened(&mut self.archives, archive).counts.clustered += u64::from(self.backlog.explain(ticket));
            self.confirm_mates(ticket);
        }
        for &(ticket, archive) in &finds.touched {
            opened(&mut self.archives, archive).counts.clustered += u64::from(self.backlog.uncounted(ticket));
            self.backlog.mark(ticket, Fate::COUNTED);
        }
        for (archive, read) in finds.solved_reads.drain(..) {
            let kept = &mut opened(&mut self.archives, archive).solved_reads;
            kept.extend((kept.len() < SEARCHED_ANCHORS).then_some(read));
        }
        finds
            .counts
            .iter()
            .for_each(|(archive, counts)| opened(&mut self.archives, *archive).counts.absorb(counts));
        finds.learned.iter().for_each(|(library, errors)| self.libraries.learn(*library as u8, errors));
        finds.clear();
        Ok(())
    }

    /// Two reads that gave one strand between them were mates indeed.
    pub(super) fn confirm_mates(&mut self, ticket: Ticket) {
        for &read in self.backlog.reads_of(&ticket).iter().filter(|_| matches!(ticket, Ticket::Pair(_))) {
            self.mates.confirm(self.backlog.entries[read as usize].input());
        }
    }

    /// Makes a quick try at the blocks that have gained enough.
    pub(super) fn solve_due(&mut self) -> Result<()> {
        self.archives.iter_mut().flatten().try_for_each(|archive| archive.store.solve_due())
    }

    /// Tries every block with all effort. `is_last` says that no more reads will come.
    pub(super) fn settle(&mut self, is_last: bool) -> Result<()> {
        self.archives.par_iter_mut().flatten().try_for_each(|archive| archive.store.settle(is_last))
    }
}

pub(super) fn opened(archives: &mut [Option<Archive>], number: usize) -> &mut Archive {
    archives[number].as_mut().expect("only opened archives are worked on")
}
