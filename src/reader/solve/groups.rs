//! What clusters and contigs have in common: each is a group of reads that may give a strand.

use super::searcher::{Found, Searcher};
use crate::Result;
use crate::dna::align::Alignment;
use crate::reader::archive::Archive;
use crate::reader::group::cluster::Cuts;
use crate::reader::input::End;
use crate::reader::ladder::{Rung, Yield};
use crate::reader::model::Observation;
use crate::reader::state::{Finds, State};
use crate::reader::store::Way;
use crate::support::scratch::ScratchVec;

/// The molecules of one strand that the error models learn from. Many strands tell more than a few deep ones.
const LEARNED_MOLECULES: usize = 6;

/// Clusters or contigs.
pub trait Groups: Sync {
    const NAME: &str;

    /// The groups that may hold a strand which is not settled yet.
    fn tasks(&mut self, state: &State) -> Result<ScratchVec<Task>>;
    /// Brings a batch of groups into memory. The `later` ones are likely to follow in this order.
    fn load(&mut self, _state: &State, _batch: &[Task], _later: impl Iterator<Item = Task>) -> Result<()> {
        Ok(())
    }
    /// Seeks the strands of one group. Many are sought side by side.
    fn solve(&self, round: Round, task: Task, searcher: &mut Searcher, harvest: &mut Harvest) -> Result<()>;
    /// Whether the group could be one strand, as a contig in a genome could not.
    fn is_bounded(&self, _task: Task) -> bool {
        true
    }
    /// Notes what a harvest has closed.
    fn absorb(&mut self, state: &mut State, harvest: &Harvest) -> Result<()>;
}

/// One group that waits for a search.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Task {
    pub group: u32,
    /// The reads of the group that wait for their strand.
    pub depth: u16,
    /// The set of flanks that the reads have; any archive's strand may be in a group with no such set.
    pub flanks: u16,
}

/// What all threads share during one batch of searches.
#[derive(Clone, Copy)]
pub struct Round<'a> {
    pub state: &'a State,
    pub rung: Rung,
    /// Whether to count errors for the models to learn from.
    pub is_learning: bool,
}

/// What the searches of some groups gave.
#[derive(Default)]
pub struct Harvest {
    pub finds: Finds,
    /// The inserts, or the sites, that need no more search.
    pub closed: Vec<u32>,
    /// The strands that were found, to draw their later reads to them without a search.
    pub stand_ins: Cuts,
    pub gain: Yield,
    /// The groups whose strand got a vote, but is not settled.
    pub(super) voted: Vec<u32>,
    pub(super) work: u64,
}

impl Task {
    pub fn may_be_of(self, archive: &Archive, state: &State) -> bool {
        state.flanks.sets.get(self.flanks as usize).is_none_or(|set| set.archives.contains(&archive.number))
    }

    /// Whether the group may be of an archive that still lacks strands.
    pub(super) fn is_wanted(self, state: &State) -> bool {
        let flanks = self.flanks as usize;
        flanks >= state.flanks.sets.len() || state.candidates(flanks).any(Archive::is_unfinished)
    }
}

impl Harvest {
    /// Counts one search of a group, and votes for what it found. `reads` are the records that a settled strand explains.
    pub fn vote(&mut self, task: Task, best: Option<&Found>, molecules: usize, reads: u32, way: Way) {
        best.inspect(|found| found.vote(molecules, reads, way, &mut self.finds.votes));
        self.gain += Yield { searches: 1, strands: best.is_some_and(Found::is_settled).into() };
        self.voted.extend(best.filter(|found| !found.is_settled()).map(|_| task.group));
    }

    /// Counts the errors in a few of a strand's observations, which run its way, for their libraries' models.
    pub fn learn(&mut self, strand: &[u8], k: usize, observations: &[Observation]) {
        for observation in observations.iter().step_by(observations.len().div_ceil(LEARNED_MOLECULES).max(1))
        {
            let (errors, symbols) = (self.finds.learned(observation.library), &observation.symbols);
            if observation.ends == [End::EXACT; 2] {
                errors.add(strand, symbols, k);
            } else if let Some(found) = Alignment::local(strand, symbols) {
                errors.add_local(strand, symbols, &found, k);
            }
        }
    }
}
