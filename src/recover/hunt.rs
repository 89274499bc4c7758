//! Finding the archives in a pool: collecting header strands until their records can be solved.

use std::sync::Mutex;

use super::sighting::{SCANNED_BASES, Sighting, Stretch};
use super::suspects::{Suspect, Suspects};
use crate::archive::header::{Header, Reading};
use crate::simd::Cpu;
use crate::strand::header::{self, Prefix, Record};
use crate::strand::{MAX_K, Planes};
use crate::workers::lock;

/// Reads kept for each archive, to learn its flanks and error rates from.
const KEPT_READS: usize = 96;
/// Header strands that wait for others of their archive.
const MOST_UNSOLVED: usize = 512;
const MOST_ARCHIVES: usize = 1024;

/// An archive whose record is solved.
#[derive(Clone, Debug)]
pub(crate) struct Found {
    pub(crate) reading: Reading,
    /// Reads of its header strands, as a measure of its share of the pool.
    pub(crate) support: u64,
    pub(super) sightings: Vec<Sighting>,
    k: usize,
    tag: u32,
    record: Record,
}

/// Shared by all threads that meet reads of no known strand.
pub(crate) struct Hunt {
    state: Mutex<State>,
}

struct State {
    found: Vec<Found>,
    unsolved: Vec<Sighting>,
    suspects: Suspects,
}

/// One thread's finds, handed over a chunk at a time.
pub(crate) struct Scanner {
    planes: Planes,
    bars: [i32; MAX_K],
    sightings: Vec<Sighting>,
    suspects: Vec<Suspect>,
}

impl Found {
    pub(crate) fn header(&self) -> Option<Header> {
        match self.reading {
            Reading::Archive(header) => Some(header),
            _ => None,
        }
    }

    /// Whether there are reads enough to learn the flanks from.
    pub(crate) fn is_well_seen(&self) -> bool {
        let exact = self.sightings.iter().filter(|sighting| sighting.is_exact).count();
        self.kept_reads() >= 32 || (exact >= 6 && exact * 2 > self.kept_reads())
    }

    fn kept_reads(&self) -> usize {
        self.sightings.iter().map(|sighting| sighting.reads.len()).sum()
    }

    /// Gives the sighting back if it is another archive's.
    fn claim(&mut self, mut sighting: Sighting) -> Option<Sighting> {
        if sighting.k != self.k
            || sighting.prefix.tag() != self.tag
            || !sighting.prefix.describes(&self.record)
        {
            return Some(sighting);
        }
        self.support += sighting.reads.len() as u64;
        sighting.reads.retain(|(read, _)| {
            sighting.is_exact || !self.sightings.iter().flat_map(|s| &s.reads).any(|r| r.0 == *read)
        });
        if self.kept_reads() < KEPT_READS && !sighting.reads.is_empty() {
            self.sightings.push(sighting);
        }
        None
    }
}

impl Scanner {
    /// True if the read is an exact header strand. With `only_k`, just that k and 1 are looked for.
    #[inline(always)]
    pub(crate) fn scan<C: Cpu>(&mut self, cpu: C, read: &[u8], only_k: Option<usize>) -> bool {
        if read.len() < Prefix::MIN_BASES {
            return false;
        }
        let read = &read[..read.len().min(SCANNED_BASES)];
        self.planes.read(cpu, read);
        for k in (1..=MAX_K).filter(|&k| only_k.is_none_or(|only| k == only || k == 1)) {
            let stretch = Stretch::best(&self.planes, k);
            if stretch.score >= Stretch::MAY_BE_EXACT && self.scan_exactly(read, k) {
                return true;
            }
            if stretch.score > self.bars[k - 1] && stretch.span.len() >= 48 {
                self.suspects.push(Suspect { k, stretch, read: read.to_vec(), was_tried: false });
            }
        }
        false
    }

    /// Also finds header strands with so many duplications that they do not stand out. It is slow.
    pub(crate) fn scan_for_every_k(&mut self, read: &[u8]) {
        (1..=MAX_K).any(|k| self.scan_exactly(&read[..read.len().min(2 * SCANNED_BASES)], k));
    }

    fn scan_exactly(&mut self, read: &[u8], k: usize) -> bool {
        Sighting::exact(read, k).map(|sighting| self.sightings.push(sighting)).is_some()
    }
}

impl Hunt {
    pub(crate) fn new() -> Self {
        Self {
            state: Mutex::new(State { found: Vec::new(), unsolved: Vec::new(), suspects: Suspects::new() }),
        }
    }

    pub(crate) fn scanner(&self) -> Scanner {
        let bars = lock(&self.state).suspects.bars;
        Scanner { planes: Planes::default(), bars, sightings: Vec::new(), suspects: Vec::new() }
    }

    pub(crate) fn collect(&self, scanner: &mut Scanner) {
        if scanner.sightings.is_empty() && scanner.suspects.is_empty() {
            return;
        }
        let mut state = lock(&self.state);
        scanner.sightings.drain(..).for_each(|sighting| state.add(sighting));
        scanner.suspects.drain(..).for_each(|suspect| state.suspects.add(suspect));
        scanner.bars = state.suspects.bars;
    }

    /// Solves what it can, then searches up to `attempts` noisy reads until `is_enough`.
    pub(crate) fn pursue(
        &mut self,
        attempts: usize,
        in_clusters: bool,
        is_enough: impl Fn(&[Found]) -> bool,
    ) {
        const AT_ONCE: usize = 16;
        let state = self.state.get_mut().unwrap_or_else(std::sync::PoisonError::into_inner);
        state.solve();
        state.suspects.reopen();
        for _ in 0..attempts.div_ceil(AT_ONCE) {
            if is_enough(&state.found) {
                break;
            }
            let Some(sightings) = state.suspects.search(AT_ONCE, in_clusters) else { break };
            if !sightings.is_empty() {
                sightings.into_iter().for_each(|sighting| state.add(sighting));
                state.solve();
            }
        }
    }

    /// Starts counting afresh, before reads are scanned a second time.
    pub(crate) fn forget_support(&self) {
        let mut state = lock(&self.state);
        state.found.iter_mut().for_each(|found| found.support = 0);
        state.suspects = Suspects::new();
    }

    pub(crate) fn found(&self) -> Vec<Found> {
        lock(&self.state).found.clone()
    }

    /// Distinct header strands of archives that are not solved.
    pub(crate) fn unsolved_strands(&self) -> usize {
        let state = lock(&self.state);
        let strands = state.unsolved.iter().map(|sighting| (sighting.k, sighting.prefix.seed()));
        strands.collect::<std::collections::BTreeSet<_>>().len()
    }
}

impl State {
    fn add(&mut self, sighting: Sighting) {
        let Some(sighting) =
            self.found.iter_mut().try_fold(sighting, |sighting, found| found.claim(sighting))
        else {
            return;
        };
        if self.unsolved.len() >= MOST_UNSOLVED {
            self.solve();
            // What is still left is of no use, or is one strand many times over.
            self.unsolved.truncate(MOST_UNSOLVED / 2);
        }
        self.unsolved.push(sighting);
    }

    fn solve(&mut self) {
        let mut kinds: Vec<_> =
            self.unsolved.iter().map(|sighting| (sighting.k, sighting.prefix.tag())).collect();
        kinds.sort_unstable();
        kinds.dedup();
        for (k, tag) in kinds {
            while self.found.len() < MOST_ARCHIVES {
                let Some((record, reading)) = self.solve_kind(k, tag) else { break };
                let mut found = Found { reading, support: 0, sightings: Vec::new(), k, tag, record };
                self.unsolved =
                    self.unsolved.drain(..).filter_map(|sighting| found.claim(sighting)).collect();
                if found.support == 0 {
                    break;
                }
                self.found.push(found);
            }
        }
    }

    /// Tries all strands of a kind, then random few: some may be misread, or another archive's with this tag.
    fn solve_kind(&self, k: usize, tag: u32) -> Option<(Record, Reading)> {
        let of_kind = self.unsolved.iter().filter(|sighting| sighting.k == k && sighting.prefix.tag() == tag);
        let mut prefixes: Vec<&Prefix> = of_kind.map(|sighting| &sighting.prefix).collect();
        prefixes.sort_by_key(|prefix| (prefix.seed(), std::cmp::Reverse(prefix.bases)));
        prefixes.dedup_by_key(|prefix| prefix.seed());
        let mut rng = fastrand::Rng::with_seed(0);
        let mut taken = prefixes.len();
        for _ in 0..(prefixes.len() * prefixes.len()).min(100) {
            let solved = header::solve(&prefixes[..taken]);
            if let Some(found) = solved.and_then(|record| Some((record, Header::from_record(&record, k)?))) {
                return Some(found);
            }
            rng.shuffle(&mut prefixes);
            let mut bases = 0;
            let is_short = |prefix: &&&Prefix| {
                let before = bases;
                bases += prefix.bases - 24;
                before < 220
            };
            taken = prefixes.iter().take_while(is_short).count();
        }
        None
    }
}
