//! One task's look at its reads for header strands.

use super::candidates::{Bars, Candidate, priority};
use super::hit::{HeaderHit, HeaderRead, Provenance, Scanned, Stretch, exact_prefix, has_repeat};
use crate::dna::align::{SURE_PERIOD, cut_sure_repeats};
use crate::format::strand::MAX_K;
use crate::format::strand::header::Prefix;
use crate::reader::switch::is_on;
use crate::support::simd::{Cpu, with_cpu};

/// The bases of a read that are scanned: enough for the longest strand and its adapters. A longer read's other header strands are left to contigs.
const SCANNED_BASES: usize = 4096;
/// A shorter stretch could not give a prefix that is worth having.
const SHORTEST_STRETCH: usize = 48;
/// The values of k for which one read gets the dear, exact scan. A header strand stands out for one, and a
/// microsatellite for most.
const MOST_EXACT_SCANS: usize = 3;

#[derive(Default)]
pub struct Scanner {
    read: Scanned,
    bars: Bars,
    /// A bit for each k to look for, from bit 0 for 1.
    ks: u32,
    /// The bits of the values of k that some archive has shown.
    usual_ks: u32,
    pub(super) hits: Vec<HeaderHit>,
    pub(super) candidates: Vec<Candidate>,
}

impl Scanner {
    pub(super) fn new(bars: Bars, ks: u32, usual_ks: u32) -> Self {
        Self { bars, ks, usual_ks, ..Self::default() }
    }

    /// True if the read holds the exact start of a header strand. A read that may hold a noisy one is kept.
    pub fn scan(&mut self, read: &[u8], provenance: Provenance) -> bool {
        self.ks != 0
            && read.len() >= Prefix::MIN_BASES
            && with_cpu!(|cpu| self.scan_on(cpu, &read[..read.len().min(SCANNED_BASES)], provenance))
    }

    #[inline(always)]
    fn scan_on<C: Cpu>(&mut self, cpu: C, read: &[u8], provenance: Provenance) -> bool {
        self.read.read(cpu, read);
        let (mut ks, mut exact_scans) = (self.ks, 0);
        while ks != 0 {
            let k = ks.trailing_zeros() as usize + 1;
            ks &= ks - 1;
            let is_far_fetched = provenance.is_placed && self.usual_ks >> (k - 1) & 1 == 0;
            if is_far_fetched && self.read.has_ordinary_repeats(k) {
                continue;
            }
            let stretch = Stretch::best(&self.read, k);
            let may_be_exact = stretch.score >= Stretch::MAY_BE_EXACT && exact_scans < MOST_EXACT_SCANS;
            exact_scans += usize::from(may_be_exact);
            if may_be_exact && self.scan_exactly(read, k, provenance, true) {
                return true;
            }
            if priority(&stretch, provenance) > self.bars[k - 1] && stretch.span.len() >= SHORTEST_STRETCH {
                self.candidates.push(Candidate::new(
                    k,
                    stretch,
                    HeaderRead { symbols: read.to_vec(), provenance },
                ));
            }
        }
        false
    }

    /// Also finds header strands with so many duplications that they do not stand out. It is slow.
    pub fn scan_through_duplications(&mut self, read: &[u8], provenance: Provenance) -> bool {
        let read = &read[..read.len().min(2 * SCANNED_BASES)];
        with_cpu!(|cpu| self.read.read(cpu, read));
        (1..=MAX_K).any(|k| has_repeat(&self.read.planes, k) && self.scan_exactly(read, k, provenance, false))
    }

    /// Gives a library to the reads that were scanned before theirs was known.
    pub fn set_library(&mut self, library: u8) {
        let of_hits = self.hits.iter_mut().flat_map(|hit| &mut hit.reads).map(|(read, _)| read);
        of_hits
            .chain(self.candidates.iter_mut().map(|candidate| &mut candidate.read))
            .for_each(|read| read.provenance.library = Some(library));
    }

    fn scan_exactly(&mut self, read: &[u8], k: usize, provenance: Provenance, cuts_repeats: bool) -> bool {
        let (mut symbols, mut found) = (read.to_vec(), exact_prefix(read, k));
        let bases = |found: &Option<(Prefix, bool)>| found.as_ref().map_or(0, |(prefix, _)| prefix.bases);
        // Duplications of other lengths end a prefix early, and would be learned as errors.
        let mut shortened = read.to_vec();
        if cuts_repeats && is_on("header-repeats") && cut_sure_repeats(&mut shortened, usize::MAX) > 0 {
            let again = exact_prefix(&shortened, k);
            // Duplications of k bases are part of how long an archive's reads are, and stay.
            if bases(&again) + usize::from(k < SURE_PERIOD) > bases(&found) {
                (symbols, found) = (shortened, again);
            }
        }
        let Some((prefix, is_reversed)) = found else { return false };
        let reads = vec![(HeaderRead { symbols, provenance }, is_reversed)];
        self.hits.push(HeaderHit { k, prefix, reads, is_exact: true });
        true
    }
}
