//! All that the steps work on, and the actions that several of them share.

use super::archive::Archive;
use super::direct::DirectDecoding;
use super::header::Scan;
use super::input::{Backlog, Input};
use super::ladder::Rung;
use super::learn::{FlankSets, Placer};
use super::ledger::Ledger;
use super::settings::Settings;
use super::solve::{Assembly, Climb, Clustering};
use super::state::State;
use crate::scratch::Budget;
use crate::{Error, Result};

pub struct Reader {
    pub state: State,
    pub ledger: Ledger,
    pub direct: DirectDecoding,
    pub clusters: Climb<Clustering>,
    pub contigs: Option<Climb<Assembly>>,
    /// The learner's count of changes when the reads were last cut.
    pub cut_at: u64,
    /// Why a wanted archive could not be opened.
    pub refusal: Option<Error>,
}

impl Reader {
    pub fn new(settings: Settings, budget: &Budget) -> Self {
        let (state, clusters) = (State::new(settings, budget), Climb::new(Clustering::new(budget), budget));
        let (ledger, direct) = Default::default();
        Self { state, ledger, direct, clusters, contigs: None, cut_at: 0, refusal: None }
    }

    /// Opens the new archives that are wanted. Then it undoes every cut, and makes it again with what is known now.
    pub fn cut_again(&mut self, scan: Scan) -> Result<()> {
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
        let (state, mut placer) = (&mut self.state, Placer::default());
        (state.flanks, self.cut_at) =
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
        pair(&mut state.backlog, &mut state.inputs, &state.budget)?;
        if state.backlog.len() > first {
            log::info!(
                "mates: by name or position, {} more pairs became one read each",
                state.backlog.len() - first
            );
        }
        self.direct.revisit(first..state.backlog.len(), Scan::Usual, state)
    }

    /// Links the inserts further, and sends the clusters that have changed up the ladder's first rung.
    pub fn link(&mut self, link: impl Fn(&mut Clustering, &mut State) -> Result<()>) -> Result<u64> {
        self.clusters.next = Some(Rung::new(0));
        link(&mut self.clusters.groups, &mut self.state)?;
        self.climb_clusters()
    }

    pub fn assemble(&mut self) -> Result<()> {
        // The last assembly goes first, to make room.
        self.contigs = None;
        let contigs = Climb::new(Assembly::new(&mut self.state)?, &self.state.budget);
        self.contigs.insert(contigs).next = Some(Rung::new(0));
        Ok(())
    }

    pub fn climb_clusters(&mut self) -> Result<u64> {
        let allowed = self.ledger.work_left(&self.state);
        self.clusters.step(&mut self.state, allowed)
    }

    pub fn climb_contigs(&mut self) -> Result<u64> {
        let allowed = self.ledger.work_left(&self.state);
        self.contigs.as_mut().map_or(Ok(0), |contigs| contigs.step(&mut self.state, allowed))
    }
}
