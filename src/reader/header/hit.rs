//! Spotting header strands in single reads, with nothing known about the archive.
//!
//! For its own k, a header strand never repeats the base k places back, as a quarter of random bases do.

use std::ops::Range;
use std::sync::OnceLock;

use crate::dna::bases;
use crate::format::strand::header::{self, Prefix};
use crate::format::strand::{MAX_K, Planes, Tree, planes_at, remove_blocks};
use crate::support::bits;
use crate::support::simd::{Cpu, Plain, with_cpu};

/// Hundredths of a nat for a base that differs from the one k places back: nine in ten bases of a noisy header strand
/// do, and three in four random ones.
const DIFFERS: i32 = 18;
/// Hundredths of a nat for a base that repeats the one k places back.
const REPEATS: i32 = -92;
/// Bases that are scored at once.
const BLOCK: usize = 16;

pub(super) fn tree(k: usize) -> &'static Tree {
    static TREES: [OnceLock<Tree>; MAX_K] = [const { OnceLock::new() }; MAX_K];
    TREES[k - 1].get_or_init(|| header::tree(k))
}

/// A read as bit planes, with a bit for each base that is no N.
#[derive(Default)]
pub(super) struct Scanned {
    pub(super) planes: Planes,
    known: Vec<u64>,
}

impl Scanned {
    #[inline(always)]
    pub(super) fn read<C: Cpu>(&mut self, cpu: C, symbols: &[u8]) {
        self.planes.read(cpu, symbols);
        self.known.clear();
        for word in 0..bits::padded_words(symbols.len()) {
            let (low, high) = (planes_at(cpu, symbols, 64 * word), planes_at(cpu, symbols, 64 * word + 32));
            self.known.push(!(u64::from(low[2] & low[3]) | u64::from(high[2] & high[3]) << 32));
        }
    }

    /// Whether a sixth of the bases repeat the one k places back. A read that is mostly a header strand has fewer.
    #[inline(always)]
    pub(super) fn has_ordinary_repeats(&self, k: usize) -> bool {
        let (compared, mut repeats) = (self.planes.len().saturating_sub(k), 0);
        for word in 0..compared.div_ceil(64) {
            let differs = |plane: &[u64]| plane[word] ^ bits::window(plane, 64 * word + k);
            repeats += (!(differs(&self.planes.low) | differs(&self.planes.high))
                & bits::word_mask(compared, word))
            .count_ones();
        }
        6 * repeats as usize > compared
    }
}

/// A stretch of a read with few repeats.
#[derive(Clone, Debug)]
pub(super) struct Stretch {
    /// Hundredths of a nat in favour of a header strand.
    pub(super) score: i32,
    pub(super) span: Range<usize>,
}

impl Stretch {
    /// As good as 48 bases without a repeat, which the shortest exact header strand has for any k.
    pub(super) const MAY_BE_EXACT: i32 = 47 * DIFFERS;

    /// The share of its bases that repeat.
    pub(super) fn repeats(&self, k: usize) -> f64 {
        let compared = self.span.len().saturating_sub(k).max(1) as f64;
        (f64::from(DIFFERS) - f64::from(self.score) / compared) / f64::from(DIFFERS - REPEATS)
    }

    /// Whether it is long, and has no repeat at all.
    pub(super) fn is_flawless(&self, k: usize) -> bool {
        self.score >= (2 * Self::MAY_BE_EXACT).max((self.span.len() - k) as i32 * DIFFERS)
    }

    #[inline(always)]
    pub(super) fn best(Scanned { planes: read, known }: &Scanned, k: usize) -> Self {
        let (mut best, mut best_end, mut best_start) = (0, 0, 0);
        let (mut score, mut start) = (0, 0);
        let compared = read.len().saturating_sub(k);
        for word in 0..compared.div_ceil(64) {
            let at = 64 * word;
            let differs = read.low[word] ^ bits::window(&read.low, at + k)
                | read.high[word] ^ bits::window(&read.high, at + k);
            let mask = bits::word_mask(compared, word) & known[word] & bits::window(known, at + k);
            for block in (0..64).step_by(BLOCK) {
                let count = |plane: u64| ((plane >> block) as u16).count_ones() as i32;
                score += DIFFERS * count(differs & mask) + REPEATS * count(!differs & mask);
                (best, best_start, best_end) = if score > best {
                    (score, start, at + block + BLOCK)
                } else {
                    (best, best_start, best_end)
                };
                (score, start) = if score <= 0 { (0, at + block + BLOCK) } else { (score, start) };
            }
        }
        Self { score: best, span: best_start..(best_end + k).min(read.len()) }
    }
}

/// A read that shows a header strand, or may.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct HeaderRead {
    pub symbols: Vec<u8>,
    pub provenance: Provenance,
}

/// What is known about a read that is scanned.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Provenance {
    /// `None` for the draft of a contig, which shows neither the flanks nor the errors of reads.
    pub library: Option<u8>,
    /// Whether the flanks known so far find a strand in the read.
    pub is_placed: bool,
    /// Whether the read is made of reads that were counted already.
    pub is_counted: bool,
}

/// The prefix of a header strand, and the reads that showed it.
#[derive(Clone, Debug)]
pub(super) struct HeaderHit {
    pub(super) k: usize,
    pub(super) prefix: Prefix,
    /// The reads, each with whether it runs against the strand.
    pub(super) reads: Vec<(HeaderRead, bool)>,
    pub(super) is_exact: bool,
}

/// The prefix of a header strand that `read` holds with no errors but duplications, and whether reversed.
pub(super) fn exact_prefix(read: &[u8], k: usize) -> Option<(Prefix, bool)> {
    let mut root = Vec::with_capacity(read.len());
    remove_blocks(read, k, usize::MAX, &mut root);
    [false, true].into_iter().find_map(|is_reversed| {
        if is_reversed {
            root = bases::reverse_complement(&root);
        }
        let mut clear_until = 0;
        let prefix = (0..(root.len() + 1).saturating_sub(Prefix::MIN_BASES)).find_map(|start| {
            clear_until = clear_until.max(start + k);
            while clear_until < start + Prefix::MIN_BASES
                && (root[clear_until] ^ root[clear_until - k]) & 3 != 0
            {
                clear_until += 1;
            }
            (clear_until == start + Prefix::MIN_BASES).then(|| Prefix::read(tree(k), &root[start..]))?
        })?;
        Some((prefix, is_reversed))
    })
}

/// Whether a read has a duplication of `k` bases.
pub(super) fn has_repeat(read: &Planes, k: usize) -> bool {
    let compared = read.len().saturating_sub(k);
    (0..compared).step_by(32).any(|at| {
        let differs = |plane: &[u64]| bits::window(plane, at) ^ bits::window(plane, at + k);
        let same = !(differs(&read.low) | differs(&read.high)) & bits::low_mask(compared - at);
        (1..k).fold(same, |run, _| run & run >> 1) != 0
    })
}

pub(super) fn best_stretch(read: &[u8], k: usize) -> Stretch {
    let mut scanned = Scanned::default();
    scanned.read(Plain, read);
    Stretch::best(&scanned, k)
}

/// Whether a fragment has a stretch with so few repeats, for any k, that it could be of a header strand. One random
/// read in five has.
pub fn may_be_of_header(fragment: &[u8]) -> bool {
    let mut scanned = Scanned::default();
    with_cpu!(|cpu| {
        scanned.read(cpu, fragment);
        for k in 1..=MAX_K {
            if Stretch::best(&scanned, k).score >= if k == 1 { 450 } else { 800 } {
                return true;
            }
        }
        false
    })
}
