//! Spotting header strands in single reads, with nothing known about the archive.
//!
//! For its own k, a header strand never repeats the base k places back, as a quarter of random bases do.

use std::ops::Range;
use std::sync::OnceLock;

use crate::bits;
use crate::strand::header::{self, Prefix};
use crate::strand::{MAX_K, Planes, Tree, bases, remove_blocks};

/// Enough for the longest strand and its adapters, and for any joined molecule that matters here.
pub(super) const SCANNED_BASES: usize = 4096;
const BLOCK: usize = 16;
/// Hundredths of a nat for a base that differs and for one that repeats, if 10 % of a noisy header's do.
const DIFFERS: i32 = 18;
const REPEATS: i32 = -92;

pub(super) fn tree(k: usize) -> &'static Tree {
    static TREES: [OnceLock<Tree>; MAX_K] = [const { OnceLock::new() }; MAX_K];
    TREES[k - 1].get_or_init(|| header::tree(k))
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

    #[inline(always)]
    pub(super) fn best(read: &Planes, k: usize) -> Self {
        let (mut best, mut best_end, mut best_start) = (0, 0, 0);
        let (mut score, mut start) = (0, 0);
        let compared = read.len().saturating_sub(k);
        for word in 0..compared.div_ceil(64) {
            let at = 64 * word;
            let differs = read.low[word] ^ bits::window(&read.low, at + k)
                | read.high[word] ^ bits::window(&read.high, at + k);
            let mask = bits::word_mask(compared, word);
            for block in (0..64).step_by(BLOCK) {
                let count = |plane: u64| ((plane >> block) as u16).count_ones() as i32;
                score += DIFFERS * count(differs & mask) + REPEATS * count(!differs & mask);
                (best, best_start, best_end) = if score > best {
                    (score, start, at + block + BLOCK)
                } else {
                    (best, best_start, best_end)
                };
                (score, start) = if score < 0 { (0, at + block + BLOCK) } else { (score, start) };
            }
        }
        Self { score: best, span: best_start..(best_end + k).min(read.len()) }
    }
}

/// The prefix of a header strand, and the reads that showed it.
#[derive(Clone, Debug)]
pub(super) struct Sighting {
    pub(super) k: usize,
    pub(super) prefix: Prefix,
    /// Each turned to the strand's direction, and whether that reversed it.
    pub(super) reads: Vec<(Vec<u8>, bool)>,
    pub(super) is_exact: bool,
}

impl Sighting {
    /// A header strand that `read` holds with no errors but duplications.
    pub(super) fn exact(read: &[u8], k: usize) -> Option<Self> {
        let mut root = Vec::new();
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
            let read = if is_reversed { bases::reverse_complement(read) } else { read.to_vec() };
            Some(Self { k, prefix, reads: vec![(read, is_reversed)], is_exact: true })
        })
    }
}

pub(super) fn best_stretch(read: &[u8], k: usize) -> Stretch {
    let mut planes = Planes::default();
    planes.read(crate::simd::Plain, read);
    Stretch::best(&planes, k)
}
