//! What the reader knows. Tasks read it side by side; their finds change it in input order, on one thread.

use std::ops::Range;

use rayon::prelude::*;

use super::archive::{Archive, Counts};
use super::goal::Goal;
use super::group::cluster::Unresolved;
use super::header::{Discovery, Finder};
use super::input::{Backlog, Fate, Input};
use super::learn::{Anchor, FlankLearner, FlankSets, Libraries};
use super::model::ErrorProfile;
use super::settings::{Settings, Wanted};
use super::store::{Votes, carry_over};
use crate::Result;
use crate::support::scratch::Budget;

pub struct State {
    pub settings: Settings,
    pub budget: Budget,
    /// The goal of the attempt at hand, on the way to that of the settings.
    pub goal: Goal,
    pub inputs: Vec<Input>,
    pub records: u64,
    pub header_reads: u64,
    pub backlog: Backlog,
    pub unresolved: Unresolved,
    pub discovery: Discovery,
    pub learner: FlankLearner,
    /// The flanks that the reads were last cut by.
    pub flanks: FlankSets,
    pub libraries: Libraries,
    /// By their number in header discovery. `None` for one that is not wanted or cannot be read.
    pub archives: Vec<Option<Archive>>,
    /// The work since the [ledger](super::ledger) last took it, header searches aside.
    pub work: u64,
}

/// What one task found out about strands.
#[derive(Default)]
pub struct Finds {
    pub votes: Votes,
    /// Reads of the backlog in which a strand is now known, each with its archive and its new fate.
    pub reads: Vec<(u32, usize, Fate)>,
    /// Reads to learn flanks from, each with its archive.
    pub anchors: Vec<(usize, Anchor)>,
    pub fragment_spans: Vec<FragmentSpan>,
    counts: Vec<(usize, Counts)>,
    learned: Vec<(usize, ErrorProfile)>,
}

/// The part of its strand that one fragment covers, for the verdict.
pub struct FragmentSpan {
    pub archive: usize,
    pub span: Range<usize>,
    pub is_broken: bool,
    pub is_copy: bool,
}

impl Finds {
    #[inline(always)]
    pub fn counts(&mut self, archive: usize) -> &mut Counts {
        entry(&mut self.counts, archive)
    }

    /// Errors for a library's model to learn from.
    pub fn learned(&mut self, library: u8) -> &mut ErrorProfile {
        entry(&mut self.learned, library.into())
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
    pub fn new(settings: Settings, budget: &Budget) -> Self {
        Self {
            goal: settings.goal.in_passing(),
            settings,
            budget: budget.clone(),
            work: 0,
            inputs: Vec::new(),
            records: 0,
            header_reads: 0,
            backlog: Backlog::new(budget),
            unresolved: Unresolved::new(0, budget),
            discovery: Discovery::default(),
            learner: FlankLearner::default(),
            flanks: FlankSets::default(),
            libraries: Libraries::default(),
            archives: Vec::new(),
        }
    }

    pub fn opened(&self) -> impl Iterator<Item = &Archive> {
        self.archives.iter().flatten()
    }

    pub fn opened_mut(&mut self) -> impl Iterator<Item = &mut Archive> {
        self.archives.iter_mut().flatten()
    }

    #[inline(always)]
    pub fn active(&self, archive: usize) -> Option<&Archive> {
        self.archives.get(archive)?.as_ref().filter(|archive| archive.is_active)
    }

    /// The archives whose strands are still of use.
    pub fn unfinished(&self) -> impl Iterator<Item = &Archive> {
        self.opened().filter(|archive| archive.is_unfinished())
    }

    /// The active archives whose strands may lie between these flanks.
    #[inline(always)]
    pub fn candidates(&self, flanks: usize) -> impl Iterator<Item = &Archive> + Clone {
        self.flanks.sets[flanks].archives.iter().filter_map(|&archive| self.active(archive))
    }

    /// Strands that the opened archives lack at least.
    pub fn lacking(&self) -> u64 {
        self.opened().map(|archive| archive.store.lacking()).sum()
    }

    /// The fewest strands that restore the opened archives.
    pub fn needed(&self) -> u64 {
        self.opened().map(|archive| archive.header.geometry.data_strands()).sum()
    }

    /// The data and parity strands of the opened archives.
    pub fn slots(&self) -> u64 {
        self.opened().map(|archive| archive.header.layout.slots).sum()
    }

    /// The bases of the longest strand of any opened archive.
    pub fn strand_length(&self) -> Option<usize> {
        self.opened().map(|archive| archive.shape().length).max()
    }

    /// For each opened archive, whether it was only carried over beside the one that is wanted.
    pub fn are_aside(&self) -> Vec<bool> {
        let shares: Vec<_> = self.opened().map(Archive::share).collect();
        if self.settings.wanted == Wanted::Main { carry_over(&shares) } else { vec![false; shares.len()] }
    }

    /// Whether all that is wanted of the archives known so far is back.
    pub fn is_restored(&self) -> bool {
        // What is back may be a small contaminant of an archive whose header is only partly seen.
        let is_open_to_more = match self.settings.wanted {
            Wanted::Main => self.explains_few_reads(0),
            Wanted::Id(_) => false,
            Wanted::All => true,
        };
        self.opened().next().is_some()
            && self
                .opened()
                .zip(self.are_aside())
                .all(|(archive, is_aside)| is_aside || archive.store.is_complete())
            && !(is_open_to_more && self.discovery.unsolved().strands > 0)
    }

    /// Whether the opened archives, with so many `more` reads, account for under a quarter of the records.
    pub fn explains_few_reads(&self, more: u64) -> bool {
        (self.opened().map(|archive| archive.counts.reads()).sum::<u64>() + more) * 4 < self.records
    }

    pub fn finder(&mut self) -> Finder<'_> {
        let Self { discovery, learner, libraries, settings, backlog, goal, .. } = self;
        Finder { discovery, learner, libraries, settings, backlog, goal: *goal }
    }

    pub fn refresh_models(&mut self) {
        self.libraries.refresh(self.archives.iter().flatten().map(Archive::shape));
    }

    pub fn commit(&mut self, finds: &mut Finds) -> Result<()> {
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
        finds.votes.clear();
        self.backlog.fetch(finds.reads.iter().map(|&(read, ..)| read));
        for (read, archive, fate) in finds.reads.drain(..) {
            opened(&mut self.archives, archive).counts.clustered += u64::from(self.backlog.uncounted(read));
            let is_long = self.backlog.status(read).fate().contains(Fate::LONG);
            self.backlog.mark(read, if is_long { fate - Fate::EXPLAINED } else { fate });
        }
        for FragmentSpan { archive, span, is_broken, is_copy } in finds.fragment_spans.drain(..) {
            let archive = opened(&mut self.archives, archive);
            archive.breakage.add(span.len(), &[span], is_broken, archive.shape().length);
            archive.breakage.copies += u64::from(is_copy);
        }
        finds.anchors.drain(..).for_each(|(archive, anchor)| self.learner.add(archive, anchor));
        finds
            .counts
            .drain(..)
            .for_each(|(archive, counts)| opened(&mut self.archives, archive).counts.absorb(&counts));
        finds.learned.drain(..).for_each(|(library, errors)| self.libraries.learn(library as u8, &errors));
        Ok(())
    }

    /// Makes a quick try at the blocks that have gained enough.
    pub fn solve_due(&mut self) -> Result<()> {
        if self.goal.wants_data() {
            for archive in self.archives.iter_mut().flatten() {
                self.work += archive.store.solve_due()?;
            }
        }
        Ok(())
    }

    /// Tries every block with all effort.
    pub fn settle(&mut self) -> Result<()> {
        if self.goal.wants_data() {
            let archives = self.archives.par_iter_mut().flatten();
            self.work += archives.map(|own| own.store.settle(self.goal.is_final())).sum::<Result<u64>>()?;
        }
        Ok(())
    }

    /// The work of all kinds since it was last taken.
    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.work) + std::mem::take(&mut self.discovery.work)
    }

    /// The bases of the waiting reads, less the flanks of those that hold a whole strand.
    pub fn waiting_bases(&self) -> u64 {
        let waiting = self.backlog.waiting;
        waiting.whole * self.strand_length().unwrap_or(0) as u64 + waiting.loose_bases
    }
}

fn opened(archives: &mut [Option<Archive>], number: usize) -> &mut Archive {
    archives[number].as_mut().expect("only opened archives are worked on")
}
