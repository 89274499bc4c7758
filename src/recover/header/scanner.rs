//! One task's look at its reads for header strands.

use super::candidates::{Bars, Candidate, Depth, priority};
use super::hit::{HeaderRead, Hit, Stretch, exact_prefix, has_repeat};
use crate::recover::align::cut_sure_repeats;
use crate::recover::params::header::{SCANNED_BASES, SHORTEST_STRETCH};
use crate::recover::params::repeats::SURE_PERIOD;
use crate::recover::reads::Molecule;
use crate::simd::{Cpu, with_cpu};
use crate::strand::header::Prefix;
use crate::strand::{MAX_K, Planes};

#[derive(Default)]
pub struct Scanner {
    planes: Planes,
    bars: Bars,
    /// A bit for each k to look for, from bit 0 for 1.
    ks: u32,
    pub(super) hits: Vec<Hit>,
    pub(super) candidates: Vec<Candidate>,
}

/// What is known about a read that is scanned.
#[derive(Clone, Copy, Default)]
pub struct Provenance {
    pub library: u8,
    pub is_placed: bool,
    /// Whether it has shown its header strand before, as a mate of this pair.
    pub is_counted: bool,
}

impl Scanner {
    pub(super) fn new(bars: Bars, ks: u32) -> Self {
        Self { bars, ks, ..Self::default() }
    }

    /// True if the molecule holds the exact start of a header strand. One that may hold a noisy one is kept.
    pub(in crate::recover) fn scan(&mut self, molecule: Molecule, provenance: Provenance) -> bool {
        with_cpu!(|cpu| self.scan_on(cpu, molecule, provenance))
    }

    #[inline(always)]
    fn scan_on<C: Cpu>(&mut self, cpu: C, molecule: Molecule, provenance: Provenance) -> bool {
        if self.ks == 0 || molecule.symbols.len() < Prefix::MIN_BASES {
            return false;
        }
        let molecule =
            Molecule { symbols: &molecule.symbols[..molecule.symbols.len().min(SCANNED_BASES)], ..molecule };
        self.planes.read(cpu, molecule.symbols);
        let mut ks = self.ks;
        while ks != 0 {
            let k = ks.trailing_zeros() as usize + 1;
            ks &= ks - 1;
            let stretch = Stretch::best(&self.planes, k);
            if stretch.score >= Stretch::MAY_BE_EXACT && self.scan_exactly(molecule, k, provenance, true) {
                return true;
            }
            if priority(&stretch, provenance.is_placed) > self.bars[k - 1]
                && stretch.span.len() >= SHORTEST_STRETCH
            {
                self.candidates.push(Candidate {
                    k,
                    stretch,
                    read: kept(molecule, provenance),
                    tried: Depth::None,
                    is_explained: false,
                    leads: Vec::new(),
                });
            }
        }
        false
    }

    /// Also finds header strands with so many duplications that they do not stand out. It is slow.
    pub(in crate::recover) fn scan_through_duplications(
        &mut self,
        read: &[u8],
        provenance: Provenance,
    ) -> bool {
        let read = &read[..read.len().min(2 * SCANNED_BASES)];
        with_cpu!(|cpu| self.planes.read(cpu, read));
        (1..=MAX_K).any(|k| {
            has_repeat(&self.planes, k) && self.scan_exactly(Molecule::single(read), k, provenance, false)
        })
    }

    /// For reads that were scanned before their library was known.
    pub fn set_library(&mut self, library: u8) {
        let of_hits = self.hits.iter_mut().flat_map(|hit| &mut hit.reads).map(|(read, _)| read);
        of_hits
            .chain(self.candidates.iter_mut().map(|candidate| &mut candidate.read))
            .for_each(|read| read.library = library);
    }

    pub fn drop_candidates(&mut self) {
        self.candidates.clear();
    }

    fn scan_exactly(
        &mut self,
        molecule: Molecule,
        k: usize,
        provenance: Provenance,
        cuts_repeats: bool,
    ) -> bool {
        let (mut read, mut found) = (kept(molecule, provenance), exact_prefix(molecule.symbols, k));
        let bases = |found: &Option<(Prefix, bool)>| found.as_ref().map_or(0, |(prefix, _)| prefix.bases);
        // Duplications of other lengths end a prefix early, and would be learned as errors.
        let mut shortened = read.symbols.clone();
        if cuts_repeats && read.seam.is_none() && cut_sure_repeats(&mut shortened, usize::MAX) > 0 {
            let again = exact_prefix(&shortened, k);
            // Duplications of k bases are part of how long an archive's reads are, and stay.
            if bases(&again) + usize::from(k < SURE_PERIOD) > bases(&found) {
                (read.symbols, found) = (shortened, again);
            }
        }
        let Some((prefix, is_reversed)) = found else { return false };
        self.hits.push(Hit { k, prefix, reads: vec![(read, is_reversed)], is_exact: true });
        true
    }
}

fn kept(molecule: Molecule, Provenance { library, is_placed, is_counted }: Provenance) -> HeaderRead {
    HeaderRead { symbols: molecule.symbols.to_vec(), seam: molecule.seam, library, is_placed, is_counted }
}
