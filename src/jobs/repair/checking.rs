//! Whether the primers that the user gave can be those of an archive.

use super::flank::Comparison;
use super::runs::{self, SAMPLE};
use super::surroundings::End;
use crate::Primers;
use crate::dna::bases::from_letter;
use crate::jobs::unpack::Surveyed;

/// No PCR works with a shorter primer. So if the reads go on beyond one, it was given in part or not at all.
const SHORTEST_WORKING_PRIMER: usize = 15;
/// Fewer shared bases than this may be the overhang that an adapter was ligated to.
const LONGER_THAN_AN_OVERHANG: usize = 4;
/// A barcode or a tail on a PCR's primer has at least so many bases.
const SHORTEST_TAG: usize = 6;
/// Both of TruSeq's primers end in these bases, so reads that show no more have the same flank at each end.
const TRUSEQ_STEM: &[u8] = b"GCTCTTCCGATCT";

/// What the reads and the strands of one archive show of its primers.
pub(super) struct PrimerEvidence {
    /// What the reads have beyond the forward end, and beyond the reverse end.
    ends: [End; 2],
    /// The limit on homopolymers, where the header states it.
    run_limit: Option<usize>,
    /// At each end, the longest run of each base that a strand starts with, read in the primer's direction.
    longest_runs: [[usize; 4]; 2],
}

impl PrimerEvidence {
    pub(super) fn new(archive: &Surveyed, ends: [End; 2]) -> Self {
        let mut longest_runs = [[0; 4]; 2];
        for strand in archive.strands_found().take(SAMPLE) {
            let [(first, first_length), (last, last_length)] = runs::at_ends(strand);
            // The reverse primer meets the complement of the strand's last run.
            for (end, base, length) in [(0, first, first_length), (1, last ^ 3, last_length)] {
                let longest = &mut longest_runs[end][usize::from(base)];
                *longest = length.max(*longest);
            }
        }
        Self { ends, run_limit: runs::stated_limit(archive), longest_runs }
    }

    /// The letters that the reads share at each end, as primers there would be ordered.
    pub(super) fn flanks(&self) -> [Vec<u8>; 2] {
        self.ends.each_ref().map(|end| end.all.shared())
    }

    /// How many of the primers' bases the reads show, or why these cannot be the archive's primers.
    pub(super) fn check(&self, primers: Option<&Primers>) -> Result<usize, String> {
        let given = primers.map_or([""; 2], |pair| [pair.forward(), pair.reverse()]).map(str::as_bytes);
        let seen = [0, 1].map(|end| self.ends[end].all.compare(given[end]));
        // What is beyond the primers was added later if it is the same at both ends, as a ligated adapter is. So it
        // was if the strands could not have been made to lie next to it.
        let is_adapter = are_alike(&seen[0].beyond, &seen[1].beyond)
            || (0..2).any(|end| given[end].is_empty() && self.rules_out(end, &seen[end].beyond));
        for (end, name) in ["forward", "reverse"].into_iter().enumerate() {
            let fault = if seen[end].is_contradicted {
                format!("the reads have other bases where this {name} primer would be")
            } else if seen[end].confirmed == 0 && self.rules_out(end, given[end]) {
                format!("its strands were not made to lie next to this {name} primer")
            } else if is_adapter || !self.lacks_bases(end, given[end], &seen[end]) {
                continue;
            } else if given[end].is_empty() {
                format!("the reads show a {name} primer")
            } else {
                format!("the reads show a longer {name} primer than this one")
            };
            return Err(fault);
        }
        Ok(seen[0].confirmed + seen[1].confirmed)
    }

    /// Whether a strand that was read would make too long a run with the primer's last bases. The packer allows none.
    fn rules_out(&self, end: usize, primer: &[u8]) -> bool {
        let last_run = primer.chunk_by(|a, b| a == b).next_back();
        self.run_limit.zip(last_run).is_some_and(|(limit, run)| {
            let of_strand = self.longest_runs[end][usize::from(from_letter(run[0]))];
            of_strand > 0 && of_strand + run.len() > limit
        })
    }

    /// Whether the bases that the reads share beyond `primer` can only be more of it.
    fn lacks_bases(&self, end: usize, primer: &[u8], seen: &Comparison) -> bool {
        if primer.len() < SHORTEST_WORKING_PRIMER && seen.beyond.len() >= LONGER_THAN_AN_OVERHANG {
            return true;
        }
        let leading = self.ends[end].leading.compare(primer);
        leading.reads_end_there && (1..SHORTEST_TAG).contains(&leading.beyond.len())
    }
}

/// Whether two flanks are the same as far as both go, and not merely by TruSeq's stem.
fn are_alike(one: &[u8], other: &[u8]) -> bool {
    let (shorter, longer) = if one.len() <= other.len() { (one, other) } else { (other, one) };
    let is_truseq = shorter.len() >= LONGER_THAN_AN_OVERHANG && TRUSEQ_STEM.ends_with(shorter);
    !shorter.is_empty() && longer.ends_with(shorter) && !is_truseq
}
