//! The table of steps, cheapest first. The driver always takes the first that is useful and due.

use super::archive::Archive;
use super::header::Scan;
use super::input::{pair_by_name, pair_halves};
use super::ladder::{CHEAP_RUNGS, Rung};
use super::reader::Reader;
use super::settings::{Occasion, Wanted};
use super::solve::Clustering;
use crate::Result;

/// Reading does not stop before this many records, so that a second archive in a small pool is noticed.
pub const LEAST_READS: u64 = 40_000;
/// So many reads hold a dozen or more of header strands. Until then, reading on brings exact ones for less than a search costs.
const FIRST_READS: u64 = 8192;
/// Waiting reads for each lacking strand at which clusters are searched in passing. Nanopore reads need about five,
/// and from ten on the narrowest search will do, which costs less than the further reads.
const SEARCH_DEPTH: u64 = 10;
/// The cover of the lacking strands by loose reads at which contigs are grown in passing. Overlaps of a seed's
/// length need about six.
const ASSEMBLY_COVER: u64 = 6;
/// Contigs seldom gain from whole reads that clusters have failed on, and take four bytes a base. So more than these are
/// assembled only if the loose reads could cover what lacks.
const MOST_ASSEMBLED_WHOLE: u64 = 1 << 18;
/// The share of all strands that may lack for more than a first search to be made while somebody waits for reads.
const CLOSE_WHILE_WAITING: f64 = 0.03;
/// Clusters and contigs each get about one part in so many of the dear work, however few strands they have brought.
const LEAST_SHARE_OF_WORK: u64 = 16;
/// A probe of `plan --for` spends so many rungs on everything.
const PROBED_RUNGS: usize = 6;

pub struct Step {
    pub name: &'static str,
    /// Whether the step could help, as things stand.
    pub is_useful: fn(&Reader) -> bool,
    /// A number that changes whenever the step has something new to work on, more reads aside.
    pub basis: fn(&Reader) -> u64,
    /// The factor by which the reads grow between two runs; `None` leaves it to what the last run gained.
    pub growth: Option<f64>,
    /// Returns the work that the beam did.
    pub run: fn(&mut Reader) -> Result<u64>,
}

const fn step(
    name: &'static str,
    is_useful: fn(&Reader) -> bool,
    basis: fn(&Reader) -> u64,
    run: fn(&mut Reader) -> Result<u64>,
) -> Step {
    Step { name, is_useful, basis, growth: None, run }
}

const fn each_attempt(step: Step) -> Step {
    Step { growth: Some(1.0), ..step }
}

/// The outcome of a step that makes no search.
const NO_SEARCH: Result<u64> = Ok(0);

#[rustfmt::skip]
pub const STEPS: [Step; 22] = [
    // Its name, when it is useful, its basis, and what it does.
    each_attempt(step("learn", |_| true, |r| r.state.discovery.hits + r.state.learner.anchors,
        |r| { r.state.finder().take_stock(); NO_SEARCH })),
    step("quick-headers", Reader::may_hide_headers, Reader::header_candidates,
        |r| { r.state.finder().search_quickly(); NO_SEARCH }),
    step("backwards", Reader::is_long_blind, |_| 0, Reader::turn_if_backwards),
    step("slow-scan", |r| r.is_blind() && r.may_search(), |_| 0,
        |r| r.state.finder().scan_slowly().and(NO_SEARCH)),
    step("deep-headers", Reader::needs_header_reads, |r| r.direct.reverses.into(),
        |r| { r.state.finder().search_deeply(false); NO_SEARCH }),
    step("pasted-mates", Reader::may_be_pasted, Reader::headers, |r| r.pair_halves(false)),
    each_attempt(step("cut", Reader::has_news, |r| r.headers() + r.state.learner.changes,
        |r| r.cut_again(Scan::None).and(NO_SEARCH))),
    step("mates", |r| r.lacks() && !r.ledger.is_gaining(&r.state), Reader::archives,
        |r| r.pair(pair_by_name).and(NO_SEARCH)),
    each_attempt(step("parity", Reader::may_need_only_parity, Reader::cuts,
        |r| r.state.settle().and(NO_SEARCH))),
    step("clusters", Reader::has_inserts_enough, Reader::cuts, |r| r.link(Clustering::link_first)),
    step("all-passes", |r| r.digs() && r.clusters.next.is_some() && !r.clusters.groups.is_fully_linked(),
        |r| r.runs(&["clusters"]), |r| r.link(|own, state| own.link_all(state))),
    step("contigs", Reader::has_fragments_enough, |r| r.archives() + r.runs(&["joined-halves"]),
        |r| { r.assemble()?; r.climb_contigs() }),
    step("short-overlaps", |r| r.digs() && r.contigs.is_some(), |r| r.runs(&["contigs"]), Reader::join_stubs),
    step("cheap-clusters", Reader::is_cheap_turn_of_clusters, Reader::climbs, Reader::climb_clusters),
    step("cheap-contigs", |r| r.is_cheap(r.next_for_contigs()), Reader::climbs, Reader::climb_contigs),
    step("counted", |r| r.is_last() && r.state.defers_parity && !r.is_blind(), |_| 0,
        |r| { r.state.defers_parity = false; r.state.settle().and(NO_SEARCH) }),
    step("wide-headers", |r| r.is_blind() && r.state.occasion > Occasion::Passing, |_| 0,
        |r| { r.state.finder().search_widely(); NO_SEARCH }),
    step("names", Reader::may_be_named, |_| 0, Reader::want_all),
    step("joined-halves", Reader::may_be_pasted_apart, |_| 0, |r| r.pair_halves(true)),
    step("set-aside", Reader::may_spend_all, |_| 0, Reader::set_aside),
    step("dear-clusters", |r| r.may_spend_all() && r.is_turn_of_clusters(), Reader::climbs,
        Reader::climb_clusters),
    step("dear-contigs", |r| r.may_spend_all() && r.next_for_contigs().is_some(), Reader::climbs,
        Reader::climb_contigs),
];

/// The bases of steps.
impl Reader {
    fn runs(&self, steps: &[&str]) -> u64 {
        steps.iter().map(|step| self.ledger.runs(step)).sum()
    }

    /// Turning the reads brings new candidates, and so do the drafts of contigs while no archive is known.
    fn header_candidates(&self) -> u64 {
        u64::from(self.direct.reverses) + if self.is_blind() { self.runs(&["contigs"]) } else { 0 }
    }

    fn headers(&self) -> u64 {
        self.state.discovery.found.len() as u64
    }

    fn archives(&self) -> u64 {
        self.state.opened().count() as u64
    }

    fn cuts(&self) -> u64 {
        self.runs(&["cut", "mates", "pasted-mates", "joined-halves"])
    }

    fn climbs(&self) -> u64 {
        self.runs(&[
            "clusters",
            "contigs",
            "cheap-clusters",
            "cheap-contigs",
            "dear-clusters",
            "dear-contigs",
        ])
    }
}

/// When steps are useful.
impl Reader {
    fn is_last(&self) -> bool {
        self.state.occasion == Occasion::Last
    }

    /// Whether no wanted archive is known.
    fn is_blind(&self) -> bool {
        self.state.discovery.wanted(&self.state.settings.wanted).next().is_none()
    }

    fn is_long_blind(&self) -> bool {
        self.is_blind() && (self.state.occasion > Occasion::Passing || self.state.records >= FIRST_READS)
    }

    fn lacks(&self) -> bool {
        self.state.unfinished().next().is_some() && !self.state.is_restored()
    }

    /// Dear work in passing is of use only if reading could stop after it.
    fn may_search(&self) -> bool {
        self.is_last()
            || !self.state.defers_parity
                && (self.state.occasion == Occasion::Waiting || self.state.records >= LEAST_READS)
    }

    /// Whether to go on past a first search, rather than wait for more reads.
    fn digs(&self) -> bool {
        let slots: u64 = self.state.unfinished().map(|archive| archive.header.layout.slots).sum();
        let is_close = (self.state.lacking() as f64) < CLOSE_WHILE_WAITING * slots as f64;
        self.lacks() && (self.is_last() || self.state.occasion == Occasion::Waiting && is_close)
    }

    fn is_mostly_loose(&self) -> bool {
        self.state.backlog.waiting.loose * 3 > self.state.backlog.waiting.whole
    }

    fn may_hide_headers(&self) -> bool {
        self.is_long_blind()
            || self.state.opened().next().is_some() && !self.ledger.is_gaining(&self.state)
            || self.is_last()
    }

    /// Flanks from a few very noisy reads are poor.
    fn needs_header_reads(&self) -> bool {
        let is_noisy = self.state.libraries.header_error_rate().is_none_or(|rate| rate > 0.08);
        self.is_long_blind()
            || is_noisy && self.state.discovery.found.len() == 1 && !self.state.learner.is_settled(0)
    }

    /// New archives, or new flanks while the old ones leave many reads waiting. Among many archives some flanks are
    /// always being refined, so it takes changes to a fifth of them.
    fn has_news(&self) -> bool {
        let (state, known) = (&self.state, self.state.archives.len());
        let is_in_vain = state.is_restored()
            || self.ledger.is_gaining(state)
                && (state.backlog.waiting.whole + state.backlog.waiting.loose) * 3 < state.records;
        let changes = if is_in_vain { 0 } else { state.learner.changes - self.cut_at };
        state.discovery.found.len() > known || changes * 5 > if self.digs() { 0 } else { known as u64 }
    }

    /// In passing, that is so if every block has strands enough, and only wrong ones can be in the way.
    fn may_need_only_parity(&self) -> bool {
        let is_stuck = |archive: &Archive| archive.store.lacking() <= archive.header.geometry.blocks.into();
        self.may_search()
            && (self.state.occasion > Occasion::Passing || self.state.unfinished().any(is_stuck))
    }

    /// The first search of clusters does not wait for the next attempt, as the reads until then would cost more than it does.
    pub fn is_ripe_for_clusters(&self) -> bool {
        self.runs(&["clusters"]) == 0 && self.has_inserts_enough()
    }

    fn has_inserts_enough(&self) -> bool {
        let (waiting, lacking) = (self.state.backlog.waiting.whole, self.state.lacking());
        let are_enough = match self.state.occasion {
            // The strands that have been found are those with most reads, so they count for a part too.
            Occasion::Passing => {
                waiting >= SEARCH_DEPTH * (lacking as f64 * self.state.needed() as f64).sqrt() as u64
                    && self.ledger.strands("contigs") == 0
                    && !self.ledger.is_gaining(&self.state)
            }
            // Whoever waits wants an estimate well before the reads could suffice.
            Occasion::Waiting => waiting * 2 >= lacking,
            Occasion::Last => self.state.unresolved.len() > 0,
        };
        // Among fragments, a few only seem to be whole, and contigs make better use of those.
        let are_few = waiting * 4 < self.state.backlog.waiting.loose && waiting < 4 * lacking;
        are_enough && (!are_few || self.contigs.is_some()) && self.lacks() && self.may_search()
    }

    /// Among whole reads, the odd fragment is worth an assembly only when the clusters have had their turn.
    fn has_fragments_enough(&self) -> bool {
        let state = &self.state;
        let cover = state.backlog.waiting.loose_bases
            / (state.lacking() * state.strand_length().unwrap_or(0) as u64).max(1);
        let could_pay =
            state.settings.at_full_scale(state.backlog.waiting.whole) < MOST_ASSEMBLED_WHOLE || cover > 0;
        let is_due = match state.occasion {
            Occasion::Passing => {
                cover >= ASSEMBLY_COVER && self.is_mostly_loose() && !self.ledger.is_gaining(state)
            }
            Occasion::Waiting => cover >= ASSEMBLY_COVER / 2,
            Occasion::Last if state.defers_parity => state.backlog.waiting.loose * 5 >= state.records,
            Occasion::Last => {
                self.is_mostly_loose()
                    || self.doubts_whole_reads()
                    || !self.is_cheap(self.clusters.next) && could_pay
            }
        };
        is_due && self.may_search() && (self.is_blind() || self.lacks())
    }

    /// Whether many accurate reads have given few strands, and so may only seem to be whole.
    fn doubts_whole_reads(&self) -> bool {
        let (state, lacking) = (&self.state, self.state.lacking());
        let is_accurate = state.libraries.header_error_rate().is_none_or(|rate| rate < 0.12);
        is_accurate && lacking * 5 > state.needed() && state.backlog.waiting.whole >= ASSEMBLY_COVER * lacking
    }

    fn next_for_contigs(&self) -> Option<Rung> {
        self.contigs.as_ref()?.next
    }

    fn is_cheap(&self, rung: Option<Rung>) -> bool {
        let cheap = if self.state.settings.probe.is_some() { PROBED_RUNGS } else { CHEAP_RUNGS };
        rung.is_some_and(|rung| rung.number < cheap) && self.digs()
    }

    /// The halves of a read overlap too where its strand has many long duplications.
    fn may_be_pasted(&self) -> bool {
        let mut headers = self.state.discovery.found.iter().filter_map(|found| found.header());
        !self.is_blind()
            && self.is_mostly_loose()
            && self.state.libraries.are_uniform()
            && !self.state.is_restored()
            && headers.all(|header| header.layout.shape.k < 8)
    }

    /// Whether reads of one length have given next to nothing, as mates do that were pasted together without overlap.
    fn may_be_pasted_apart(&self) -> bool {
        self.may_spend_all()
            && self.state.libraries.are_uniform()
            && self.is_mostly_loose()
            && self.state.lacking() * 10 > self.state.needed() * 9
    }

    /// What looks like an id, and is that of no archive in the reads, may be a file's name.
    fn may_be_named(&self) -> bool {
        self.is_last() && self.is_blind() && self.state.discovery.wanted(&Wanted::All).next().is_some()
    }

    fn may_spend_all(&self) -> bool {
        self.is_last()
            && self.lacks()
            && self.state.settings.probe.is_none()
            && self.ledger.work_left(&self.state) > 0
    }

    fn is_cheap_turn_of_clusters(&self) -> bool {
        self.is_cheap(self.clusters.next)
            && (self.is_turn_of_clusters() || !self.is_cheap(self.next_for_contigs()))
    }

    /// Clusters and contigs share the dear work by the strands that each kind has brought.
    fn is_turn_of_clusters(&self) -> bool {
        let least =
            (self.ledger.strands("clusters") + self.ledger.strands("contigs")) / LEAST_SHARE_OF_WORK + 1;
        let work_a_strand =
            |kind, dear| (self.ledger.work(dear) + 1) as f64 / (self.ledger.strands(kind) + least) as f64;
        let is_behind =
            work_a_strand("clusters", "dear-clusters") <= work_a_strand("contigs", "dear-contigs");
        self.clusters.next.is_some() && (is_behind || self.next_for_contigs().is_none())
    }
}

/// The steps that are more than one call.
impl Reader {
    fn pair_halves(&mut self, joins: bool) -> Result<u64> {
        self.pair(|backlog, inputs, budget| pair_halves(backlog, inputs, budget, joins)).and(NO_SEARCH)
    }

    fn join_stubs(&mut self) -> Result<u64> {
        self.contigs.as_mut().map_or(Ok(()), |own| own.groups.join_stubs(&mut self.state)).and(NO_SEARCH)
    }

    fn want_all(&mut self) -> Result<u64> {
        self.state.settings.wanted = Wanted::All;
        self.state.archives.clear();
        self.cut_again(Scan::None).and(NO_SEARCH)
    }

    /// Direct RNA runs can be written from the 3' end on.
    fn turn_if_backwards(&mut self) -> Result<u64> {
        if self.state.discovery.found.is_empty()
            && !self.direct.reverses
            && self.state.discovery.are_backwards(16)
        {
            log::info!("the reads are written backwards, and are turned");
            (self.direct.reverses, self.state.discovery) = (true, Default::default());
            self.state.backlog = self.state.backlog.reversed(&self.state.budget)?;
            self.cut_again(Scan::Wide)?;
        }
        NO_SEARCH
    }

    /// The dear rungs are not spent on carry-over, nor on a pool that must first be told which archive is meant.
    fn set_aside(&mut self) -> Result<u64> {
        let are_aside = self.state.are_aside();
        let is_several = self.state.settings.wanted == Wanted::Main
            && are_aside.iter().filter(|&&is_aside| !is_aside).count() > 1;
        self.state
            .opened_mut()
            .zip(are_aside)
            .for_each(|(archive, is_aside)| archive.is_active &= !is_aside && !is_several);
        NO_SEARCH
    }
}
