//! How a run stands between two steps, as plain values. Whether a step is due depends on nothing else.

use strum::{Display, EnumCount, IntoStaticStr, VariantArray};

use super::goal::Goal;
use super::ladder::CHEAP_RUNGS;

/// Reading does not stop before this many records, so that a second archive in a small pool is noticed.
pub const LEAST_READS: u64 = 40_000;
/// So many reads hold a dozen or more of header strands. Until then, reading on brings exact ones for less than a search costs.
const READS_WITH_HEADERS: u64 = 8192;
/// The share of all strands that may lack for more than a first search to be made while somebody waits for reads.
const CLOSE_WHILE_WAITING: f64 = 0.03;
/// Clusters and contigs each get about one part in so many of the work, however few strands they have brought.
const LEAST_SHARE_OF_WORK: u64 = 16;
/// The rungs that a probe spends on every group. `unpack` would climb as far for an archive that lacked little.
const PROBED_RUNGS: usize = 6;

/// The steps, cheapest first. The driver always takes the first that is due.
#[derive(Clone, Copy, Debug, Display, EnumCount, IntoStaticStr, PartialEq, Eq, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum Step {
    Learn,
    QuickHeaders,
    Backwards,
    SlowScan,
    DeepHeaders,
    PastedMates,
    Cut,
    Mates,
    Parity,
    Clusters,
    AllPasses,
    Contigs,
    ShortOverlaps,
    WideHeaders,
    Names,
    JoinedHalves,
    SetAside,
    WiderClusters,
    WiderContigs,
}

/// What one step has cost and gained so far.
#[derive(Clone, Copy, Debug, Default)]
pub struct Totals {
    pub runs: u64,
    /// In the [ledger](super::ledger)'s unit.
    pub work: u64,
    /// The lacking strands that it has brought.
    pub strands: u64,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Situation {
    pub goal: Goal,
    /// Whether the budget of the searches has work left.
    pub has_search_work_left: bool,

    pub records: u64,
    /// Waiting reads that seem to hold a whole strand.
    pub whole_reads: u64,
    /// Those reads, or in a probe those of the pool that it is a sample of.
    pub whole_reads_at_full_scale: u64,
    /// The other waiting reads: fragments, unpaired mates and foreign DNA.
    pub loose_reads: u64,
    pub loose_bases: u64,
    /// Whether any strand has been cut out of its read and not decoded.
    pub has_inserts: bool,
    pub reads_have_one_length: bool,
    pub reads_are_turned: bool,
    pub header_error_rate: Option<f64>,

    /// Header strands that have been found in reads.
    pub header_hits: u64,
    /// Headers that have been solved.
    pub headers: u64,
    pub headers_at_last_cut: u64,
    pub has_readable_archive: bool,
    pub has_wanted_archive: bool,
    pub opened_archives: u64,
    /// The longest duplication that any archive's code is for.
    pub longest_k: usize,
    pub strand_length: u64,

    /// Reads that flanks have been learned from.
    pub flank_anchors: u64,
    pub flank_changes: u64,
    pub flank_changes_at_last_cut: u64,
    /// Whether the flanks of the first archive are from reads enough.
    pub are_first_flanks_settled: bool,

    /// The fewest strands that restore the opened archives, and how many of those have not been found.
    pub needed: u64,
    pub lacking: u64,
    /// The data and parity strands of the archives that are still worked on; 0 if there is none.
    pub unfinished_strands: u64,
    /// Whether one of those archives lacks no more than a strand a block.
    pub has_strands_enough: bool,
    /// Whether all that is wanted is back.
    pub is_restored: bool,
    /// Whether reading on brings strands fast, which is far cheaper than any step.
    pub is_gaining: bool,

    /// The numbers of the rungs that come next; `None` where climbing on is in vain.
    pub next_rung_of_clusters: Option<usize>,
    pub next_rung_of_contigs: Option<usize>,
    pub are_clusters_fully_linked: bool,
    pub has_contigs: bool,
    /// What each step has cost and gained.
    pub totals: [Totals; Step::COUNT],
}

impl Situation {
    pub fn runs(&self, step: Step) -> u64 {
        self.totals[step as usize].runs
    }

    pub fn strands_from(&self, step: Step) -> u64 {
        self.totals[step as usize].strands
    }

    /// How often the waiting reads have been cut or paired anew.
    pub fn cuts(&self) -> u64 {
        [Step::Cut, Step::Mates, Step::PastedMates, Step::JoinedHalves]
            .map(|step| self.runs(step))
            .iter()
            .sum()
    }

    /// How many rungs clusters and contigs have had.
    pub fn rungs_climbed(&self) -> u64 {
        use Step::{Clusters, Contigs, WiderClusters, WiderContigs};
        [Clusters, Contigs, WiderClusters, WiderContigs].map(|step| self.runs(step)).iter().sum()
    }

    /// Whether no wanted archive is known, and further reads are not about to show one.
    pub fn is_long_without_archive(&self) -> bool {
        !self.has_wanted_archive && (!self.goal.is_in_passing() || self.records >= READS_WITH_HEADERS)
    }

    pub fn lacks_strands(&self) -> bool {
        self.unfinished_strands > 0 && !self.is_restored
    }

    /// Whether reading could stop if a search brought the data. Otherwise the search is better made on all the reads.
    pub fn could_stop_after_search(&self) -> bool {
        match self.goal {
            Goal::HeadersIfCheap | Goal::HeadersSoon => false,
            Goal::DataIfCheap => self.records >= LEAST_READS,
            _ => true,
        }
    }

    /// The alternative is to wait for more reads.
    pub fn should_search_past_first_rung(&self) -> bool {
        let is_close = (self.lacking as f64) < CLOSE_WHILE_WAITING * self.unfinished_strands as f64;
        self.lacks_strands() && (self.goal.is_final() || !self.goal.is_in_passing() && is_close)
    }

    /// Whether more than a quarter of the waiting reads are loose.
    pub fn is_mostly_loose(&self) -> bool {
        self.loose_reads * 3 > self.whole_reads
    }

    /// Whether `rung` should be spent on every group now, whatever it yields.
    pub fn is_cheap(&self, rung: Option<usize>) -> bool {
        let cheap_rungs = if self.goal.probe().is_some() { PROBED_RUNGS } else { CHEAP_RUNGS };
        rung.is_some_and(|rung| rung < cheap_rungs) && self.should_search_past_first_rung()
    }

    /// Whether only dear rungs could still bring the data, and may be spent.
    pub fn is_time_for_dear_rungs(&self) -> bool {
        matches!(self.goal, Goal::Data)
            && self.lacks_strands()
            && self.has_search_work_left
            && !self.is_cheap(self.next_rung_of_clusters)
            && !self.is_cheap(self.next_rung_of_contigs)
    }

    /// Which kind of group gets its next rung now. Both have their cheap rungs before either has a dear one, and they
    /// share the work by the strands that their first searches brought.
    pub fn next_climb(&self) -> Option<Step> {
        let kinds = [
            (Step::Clusters, Step::WiderClusters, self.next_rung_of_clusters),
            (Step::Contigs, Step::WiderContigs, self.next_rung_of_contigs),
        ];
        let may_climb =
            |rung: Option<usize>| self.is_cheap(rung) || rung.is_some() && self.is_time_for_dear_rungs();
        let least =
            (self.strands_from(Step::Clusters) + self.strands_from(Step::Contigs)) / LEAST_SHARE_OF_WORK + 1;
        let work_a_strand = |first: Step, wider: Step| {
            (self.totals[wider as usize].work + 1) as f64 / (self.strands_from(first) + least) as f64
        };
        let climbers = kinds.into_iter().filter(|&(.., rung)| may_climb(rung));
        let costs = climbers.map(|(first, wider, _)| (work_a_strand(first, wider), wider));
        costs.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, wider)| wider)
    }
}
