//! The molecules that look like an archive's, decoded or not, counted strand by strand.

use crate::reader::{BlockSummary, Decoded, Findings, Way};

/// Strands with more molecules are counted as having this many. A forecast is about those with few.
pub(super) const DEEPEST: usize = 32;
/// A group of so many molecules shows a strand that was well read.
const WELL_READ: usize = 4;

/// Of the blocks that are not solved.
#[derive(Clone, Debug)]
pub(super) struct Census {
    pub(super) slots: f64,
    pub(super) needed: f64,
    /// Strands by their molecules: those that were found, and those that clusters or contigs show but do not give.
    pub(super) found: [f64; DEEPEST + 1],
    pub(super) undecoded: [f64; DEEPEST + 1],
    /// Whether the undecoded strands were counted by their contigs, rather than by their clusters.
    pub(super) is_of_contigs: bool,
    /// Whether most strands that were found had to be assembled.
    pub(super) is_mostly_assembled: bool,
    /// The molecules of all those strands, and the molecules that belong to no strand of any archive.
    pub(super) molecules: f64,
    pub(super) unaccounted: f64,
    /// For each block, the strands that it lacks at least, and those that it does not have.
    pub(super) blocks: Vec<[f64; 2]>,
}

impl Census {
    pub(super) fn new(decoded: &Decoded, findings: &Findings) -> Self {
        let unsolved: Vec<&BlockSummary> = decoded.blocks.iter().filter(|block| !block.is_solved).collect();
        let (geometry, share) =
            (decoded.header.geometry, unsolved.len() as f64 / decoded.blocks.len() as f64);
        let paired: u64 =
            findings.inputs.iter().filter(|input| input.is_paired).map(|input| input.records).sum();
        let records_a_molecule = if paired * 2 > findings.records { 2 } else { 1 };
        let (mut found, mut molecules) = ([0.0; DEEPEST + 1], 0.0);
        for (records, &strands) in unsolved.iter().flat_map(|block| block.depths.iter().enumerate().skip(1)) {
            found[records.div_ceil(records_a_molecule).min(DEEPEST)] += f64::from(strands);
            molecules += f64::from(strands) * records as f64 / records_a_molecule as f64;
        }
        let slots = unsolved.len() as f64 * f64::from(geometry.data + geometry.parity);
        let mut free = slots - found.iter().sum::<f64>();

        // Clusters and contigs may be of the same strands, so only the kind with more reads counts.
        let reads =
            |groups: &&Vec<u64>| groups.iter().zip(0..).map(|(groups, reads)| groups * reads).sum::<u64>();
        let groups = std::cmp::max_by_key(&decoded.leftovers.contigs, &decoded.leftovers.clusters, reads);
        // The few reads of header strands may all happen to be exact, so the reads that gave strands have a say too.
        let own = decoded.counts.exact + decoded.counts.repaired + decoded.counts.clustered;
        let errors_a_read = f64::max(
            findings.reads.error_rate.unwrap_or(0.05) * decoded.header.layout.shape.length as f64,
            ((own + 1) as f64 / (decoded.counts.exact + 1) as f64).ln(),
        );
        let mut undecoded = [0.0; DEEPEST + 1];
        for (reads, &groups) in groups.iter().enumerate().skip(1).rev() {
            // A lone read of the archive decodes if it has no error, so lone reads beyond these are foreign.
            let most =
                if reads == 1 { 2.0 * (found[1] + 3.0) * errors_a_read.exp_m1() } else { f64::INFINITY };
            let strands = (groups as f64 * share).min(free).min(most);
            undecoded[reads.min(DEEPEST)] += strands;
            (free, molecules) = (free - strands, molecules + strands * reads as f64);
        }

        let all = findings.archives.iter().filter_map(|known| known.decoded.as_ref());
        let of_others: u64 =
            all.filter(|other| !std::ptr::eq(*other, decoded)).map(|other| other.share.reads).sum();
        let left = findings.records.saturating_sub(of_others + own + findings.header_reads) as f64
            / records_a_molecule as f64;
        let assembled: f64 =
            unsolved.iter().map(|block| f64::from(block.by_way[Way::Assembled as usize])).sum();
        let block = |block: &&BlockSummary| {
            [
                geometry.data.saturating_sub(block.found()).max(1),
                geometry.data + geometry.parity - block.found(),
            ]
            .map(f64::from)
        };
        Self {
            slots,
            needed: unsolved.len() as f64 * f64::from(geometry.data),
            found,
            undecoded,
            is_of_contigs: std::ptr::eq(groups, &decoded.leftovers.contigs),
            is_mostly_assembled: 2.0 * assembled > found.iter().sum(),
            molecules,
            unaccounted: (left * share
                - undecoded.iter().zip(0..).map(|(strands, reads)| strands * f64::from(reads)).sum::<f64>())
            .max(0.0),
            blocks: unsolved.iter().map(block).collect(),
        }
    }

    pub(super) fn found_strands(&self) -> f64 {
        self.found.iter().sum()
    }

    /// The strands that have some molecule.
    pub(super) fn seen(&self) -> f64 {
        self.found_strands() + self.undecoded.iter().sum::<f64>()
    }

    /// The strands that were well read, and did not decode.
    pub(super) fn undecodable(&self) -> f64 {
        self.undecoded[WELL_READ..].iter().sum()
    }

    /// Mean molecules of a strand, seen or not.
    pub(super) fn depth(&self) -> f64 {
        self.molecules / self.slots
    }
}
