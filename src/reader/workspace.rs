//! All that the steps work on, and the actions that several of them share.

use super::archive::Archive;
use super::direct::DirectDecoding;
use super::header::Scan;
use super::input::{Backlog, Input};
use super::learn::{FlankSets, Placer};
use super::ledger::Ledger;
use super::settings::{Settings, Wanted};
use super::situation::Situation;
use super::solve::{Assembly, Climb, Clustering};
use super::state::State;
use crate::support::scratch::Budget;
use crate::{Error, Result};

pub struct Reader {
    pub state: State,
    pub ledger: Ledger,
    pub direct: DirectDecoding,
    pub clusters: Climb<Clustering>,
    pub contigs: Option<Climb<Assembly>>,
    /// The learner's count of changes when the reads were last cut.
    pub flank_changes_at_last_cut: u64,
    /// Why a wanted archive could not be opened.
    pub refusal: Option<Error>,
}

impl Reader {
    pub fn new(settings: Settings, budget: &Budget) -> Self {
        let (state, clusters) = (State::new(settings, budget), Climb::new(Clustering::new(budget), budget));
        let (ledger, direct) = Default::default();
        Self { state, ledger, direct, clusters, contigs: None, flank_changes_at_last_cut: 0, refusal: None }
    }

    pub fn situation(&self) -> Situation {
        let Self { state, ledger, clusters, contigs, .. } = self;
        let (State { settings, discovery, learner, libraries, .. }, waiting) =
            (state, &state.backlog.waiting);
        let headers = discovery.found.iter().filter_map(|found| found.header());
        let lacks_little =
            |archive: &Archive| archive.store.lacking() <= archive.header.geometry.blocks.into();
        Situation {
            goal: state.goal,
            has_search_work_left: ledger.search_work_left(state) > 0,
            records: state.records,
            whole_reads: waiting.whole,
            whole_reads_at_full_scale: settings.at_full_scale(waiting.whole),
            loose_reads: waiting.loose,
            loose_bases: waiting.loose_bases,
            has_inserts: state.unresolved.len() > 0,
            reads_have_one_length: libraries.are_uniform(),
            reads_are_turned: self.direct.reverses,
            header_error_rate: libraries.header_error_rate(),
            header_hits: discovery.hits,
            headers: discovery.found.len() as u64,
            headers_at_last_cut: state.archives.len() as u64,
            has_readable_archive: discovery.wanted(&Wanted::All).next().is_some(),
            has_wanted_archive: discovery.wanted(&settings.wanted).next().is_some(),
            opened_archives: state.opened().count() as u64,
            longest_k: headers.map(|header| header.layout.shape.k).max().unwrap_or(0),
            strand_length: state.strand_length().unwrap_or(0) as u64,
            flank_anchors: learner.anchors,
            flank_changes: learner.changes,
            flank_changes_at_last_cut: self.flank_changes_at_last_cut,
            are_first_flanks_settled: !discovery.found.is_empty() && learner.is_settled(0),
            needed: state.needed(),
            lacking: state.lacking(),
            unfinished_strands: state.unfinished().map(|archive| archive.header.layout.slots).sum(),
            has_strands_enough: state.unfinished().any(lacks_little),
            is_restored: state.is_restored(),
            is_gaining: ledger.is_gaining(state),
            next_rung_of_clusters: clusters.next.map(|rung| rung.number),
            next_rung_of_contigs: contigs.as_ref().and_then(|contigs| contigs.next).map(|rung| rung.number),
            are_clusters_fully_linked: clusters.groups.is_fully_linked(),
            has_contigs: contigs.is_some(),
            totals: ledger.totals,
        }
    }

    fn open_new_archives(&mut self) {
        let State { archives, settings, budget, discovery, .. } = &mut self.state;
        let known = archives.len();
        archives.resize_with(discovery.found.len(), || None);
        for number in discovery.wanted(&settings.wanted).filter(|&number| number >= known) {
            let Some(header) = discovery.found[number].header() else { continue };
            let (name, slots, length) = (header.name(), header.layout.slots, header.layout.shape.length);
            log::info!("archive {name}: its header is solved; {slots} strands of {length} bases");
            match Archive::open(number, header, settings, budget) {
                Ok(archive) => archives[number] = Some(archive),
                Err(error) => self.refusal = Some(error),
            }
        }
    }

    /// Opens the new archives that are wanted. Then it undoes every cut, and makes it again with what is known now.
    pub fn cut_again(&mut self, scan: Scan) -> Result<()> {
        self.open_new_archives();
        let (state, mut placer) = (&mut self.state, Placer::default());
        (state.flanks, self.flank_changes_at_last_cut) =
            (FlankSets::of(state.learner.flanks(), state.archives.len()), state.learner.changes);
        let found = &state.discovery.found;
        state.flanks.trace(|archive| found[archive].header().map(|header| header.name()).unwrap_or_default());
        state.discovery.set_back(|read| state.flanks.explains(read, &mut placer));
        state.unresolved.restart(state.strand_length().unwrap_or(0))?;
        state.backlog.forget_placements();
        state.opened_mut().for_each(|archive| archive.counts.own_flanks = 0);
        self.clusters = Climb::new(Clustering::new(&state.budget), &state.budget);
        self.direct.revisit(0..state.backlog.len(), scan, state)
    }

    /// Lets `pair` make new reads of pairs in the backlog, and decodes those.
    pub fn pair(&mut self, pair: impl Fn(&mut Backlog, &mut [Input], &Budget) -> Result<()>) -> Result<()> {
        let (first, state) = (self.state.backlog.len(), &mut self.state);
        state.work += state.backlog.waiting.loose_bases;
        pair(&mut state.backlog, &mut state.inputs, &state.budget)?;
        if state.backlog.len() > first {
            log::info!(
                "mates: by name or position, {} more pairs became one read each",
                state.backlog.len() - first
            );
        }
        self.direct.revisit(first..state.backlog.len(), Scan::Usual, state)
    }
}
