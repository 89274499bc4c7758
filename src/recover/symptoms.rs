//! What the reads and strands so far look like, and so which stage could help.

use super::library::FlankLearner;
use super::params::driver::{ASSEMBLED_ERROR_RATE, IDLE_READS_A_STRAND};
use super::recovering::Archive;
use super::state::State;

pub(super) fn are_most_loose(state: &State, records: u64) -> bool {
    state.backlog.waiting().loose * 2 > records
}

pub(super) fn has_many_loose_reads(state: &State) -> bool {
    let waiting = state.backlog.waiting();
    waiting.loose * 3 >= waiting.whole
}

/// Whether most reads of header strands, and so of all strands, have no flanks that would cut a whole one out.
pub(super) fn are_fragments(state: &State, learner: &FlankLearner) -> bool {
    let reach = state.opened().map(|archive| learner.reach(archive.number));
    let (reads, short) =
        reach.fold((0, 0), |(reads, short), reach| (reads + reach.reads, short + reach.short_reads));
    state.unresolved.len() == 0 || short * 2 >= reads && has_many_loose_reads(state)
}

/// Whether reads that hold no whole strand could make up for what lacks.
pub(super) fn has_fragments(state: &State, records: u64) -> bool {
    let (loose, lacking) = (state.backlog.waiting().loose, state.lacking());
    let is_telling = state.settings.is_thorough && loose * 5 >= records;
    is_telling || lacking > 0 && (loose >= lacking || doubts_whole_reads(state))
}

/// Whether so many accurate reads are left that they may only seem to be whole, as shotgun reads of a strand's length do.
pub(super) fn doubts_whole_reads(state: &State) -> bool {
    let is_accurate = state.libraries.header_error_rate().is_none_or(|rate| rate < ASSEMBLED_ERROR_RATE);
    let explained: u64 = state
        .opened()
        .map(|archive| archive.counts.exact + archive.counts.repaired + archive.counts.clustered)
        .sum();
    is_accurate && state.backlog.waiting().whole >= (IDLE_READS_A_STRAND * state.lacking()).max(explained)
}

/// Whether reads of one length follow their strands only up to their middle, as mates pasted together do.
pub(super) fn may_be_pasted(state: &State, learner: &FlankLearner) -> bool {
    let half = state.libraries.typical_length() as u64 / 2;
    let stops_halfway = |archive: &Archive| {
        let reach = learner.reach(archive.number);
        reach.short_reads * 2 > reach.reads
            && !reach.is_ragged()
            && reach.short_bases <= (half + 4) * reach.short_reads
    };
    state.libraries.are_uniform() && state.opened().any(stops_halfway)
}

/// Whether every block has strands enough, so that only wrong ones can be in the way.
pub(super) fn is_stuck(state: &State) -> bool {
    state
        .opened()
        .any(|archive| (1..=archive.header.geometry.blocks.into()).contains(&archive.store.lacking()))
}
