//! How a run stands between two steps, as plain values. Whether a step is due depends on nothing else.

use strum::{Display, EnumCount, IntoStaticStr, VariantArray};

use super::settings::Occasion;

/// Reading does not stop before this many records, so that a second archive in a small pool is noticed.
pub const LEAST_READS: u64 = 40_000;
/// So many reads hold a dozen or more of header strands. Until then, reading on brings exact ones for less than a search costs.
const READS_WITH_HEADERS: u64 = 8192;
/// The share of all strands that may lack for more than a first search to be made while somebody waits for reads.
const CLOSE_WHILE_WAITING: f64 = 0.03;
/// Clusters and contigs each get about one part in so many of the dear work, however few strands they have brought.
const LEAST_SHARE_OF_WORK: u64 = 16;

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
    CheapClusters,
    CheapContigs,
    Counted,
    WideHeaders,
    Names,
    JoinedHalves,
    SetAside,
    DearClusters,
    DearContigs,
}

/// What one step has cost and gained so far.
#[derive(Clone, Copy, Debug, Default)]
pub struct Totals {
    pub runs: u64,
    /// In steps of the beam.
    pub work: u64,
    /// The lacking strands that it has brought.
    pub strands: u64,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Situation {
    pub occasion: Occasion,
    /// Whether the blocks are left unsolved for now, so that every strand that cheap steps can find is counted.
    pub is_counting: bool,
    /// The rungs that are spent on every group, whatever they yield.
    pub cheap_rungs: usize,
    /// Whether the budget of the searches has work left for the dear rungs.
    pub has_dear_work_left: bool,

    pub records: u64,
    /// Waiting reads that seem to hold a whole strand.
    pub whole_reads: u64,
    /// The same, or in a probe those of the pool that it is a sample of.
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

    /// `None` where climbing on is in vain.
    pub next_rung_of_clusters: Option<usize>,
    pub next_rung_of_contigs: Option<usize>,
    pub are_clusters_fully_linked: bool,
    pub has_contigs: bool,
    /// For each step.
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
    pub fn climbs(&self) -> u64 {
        use Step::{CheapClusters, CheapContigs, Clusters, Contigs, DearClusters, DearContigs};
        [Clusters, Contigs, CheapClusters, CheapContigs, DearClusters, DearContigs]
            .map(|step| self.runs(step))
            .iter()
            .sum()
    }

    pub fn is_last(&self) -> bool {
        self.occasion == Occasion::Last
    }

    /// Whether no wanted archive is known, and further reads are not about to show one.
    pub fn is_long_without_archive(&self) -> bool {
        !self.has_wanted_archive && (self.occasion > Occasion::Passing || self.records >= READS_WITH_HEADERS)
    }

    pub fn lacks_strands(&self) -> bool {
        self.unfinished_strands > 0 && !self.is_restored
    }

    /// Whether reading could stop if a search brought the data. Otherwise the search is better made on all the reads.
    pub fn could_stop_after_search(&self) -> bool {
        self.is_last()
            || !self.is_counting && (self.occasion == Occasion::Waiting || self.records >= LEAST_READS)
    }

    /// The alternative is to wait for more reads.
    pub fn should_search_past_first_rung(&self) -> bool {
        let is_close = (self.lacking as f64) < CLOSE_WHILE_WAITING * self.unfinished_strands as f64;
        self.lacks_strands() && (self.is_last() || self.occasion == Occasion::Waiting && is_close)
    }

    /// Whether more than a quarter of the waiting reads are loose.
    pub fn is_mostly_loose(&self) -> bool {
        self.loose_reads * 3 > self.whole_reads
    }

    /// Whether `rung` is cheap, and should be climbed now.
    pub fn is_cheap(&self, rung: Option<usize>) -> bool {
        rung.is_some_and(|rung| rung < self.cheap_rungs) && self.should_search_past_first_rung()
    }

    pub fn may_climb_dear_rungs(&self) -> bool {
        self.is_last() && self.lacks_strands() && self.has_dear_work_left
    }

    /// Clusters and contigs share the dear work by the strands that their first searches brought.
    pub fn is_turn_of_clusters(&self) -> bool {
        let least =
            (self.strands_from(Step::Clusters) + self.strands_from(Step::Contigs)) / LEAST_SHARE_OF_WORK + 1;
        let work_a_strand = |first: Step, dear: Step| {
            (self.totals[dear as usize].work + 1) as f64 / (self.strands_from(first) + least) as f64
        };
        let is_behind = work_a_strand(Step::Clusters, Step::DearClusters)
            <= work_a_strand(Step::Contigs, Step::DearContigs);
        self.next_rung_of_clusters.is_some() && (is_behind || self.next_rung_of_contigs.is_none())
    }
}
