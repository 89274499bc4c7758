//! Decoding strands that are not where flanks say, or where there are none.

use std::ops::{Range, RangeInclusive};

use super::algebra::{Algebra, Hit, LEAST_REPAIR_NATS, Voter};
use crate::code::Repair;
use crate::reader::archive::Archive;
use crate::reader::store::Way;

/// The places, in both directions, at which a random sequence has a strand's weight.
const WINDOWS_TRIED_PER_BASE: f32 = 0.15;
/// Longer repeats across a primer's edge are too rare to look for.
const LONGEST_EDGE_REPEAT: usize = 5;

/// A strand within a longer sequence.
#[derive(Clone, Debug)]
pub struct Window {
    pub span: Range<usize>,
    pub hit: Hit,
}

/// A sequence without its duplications of k bases, and where each base of that stood.
struct Root {
    symbols: Vec<u8>,
    places: Vec<usize>,
}

impl Root {
    fn new(text: &[u8], k: usize) -> Self {
        let (mut root, mut zeros) = (Self { symbols: Vec::new(), places: Vec::new() }, 0);
        for (place, &symbol) in text.iter().enumerate() {
            let len = root.symbols.len();
            zeros = if len >= k && (root.symbols[len - k] ^ symbol) & 3 == 0 { zeros + 1 } else { 0 };
            root.symbols.push(symbol);
            root.places.push(place);
            if zeros == k {
                root.symbols.truncate(len + 1 - k);
                root.places.truncate(len + 1 - k);
                zeros = 0;
            }
        }
        root.places.push(text.len());
        root
    }
}

impl Algebra {
    /// Tries every place of `text`. With `repairs`, also for strands that have up to t duplications.
    pub fn decode_anywhere(
        &mut self,
        archive: &Archive,
        text: &[u8],
        repairs: bool,
        voter: &mut Voter,
    ) -> Vec<Window> {
        let shape = archive.shape();
        if text.len() + usize::from(repairs) * shape.t.unwrap_or(0) * shape.k < shape.length {
            return Vec::new();
        }
        voter.spent_nats +=
            (text.len().saturating_sub(shape.length) as f32 * WINDOWS_TRIED_PER_BASE + 1.0).ln();
        let Some(t) = shape.t else { return self.decode_root(archive, text, [0; 2], voter) };
        let mut windows = self.decode_windows(archive, text, 0..=0, [0; 2], voter);
        let has_room = windows.is_empty() || text.len() >= 2 * shape.length;
        if repairs && has_room && archive.repair_nats - voter.spent_nats >= LEAST_REPAIR_NATS {
            for blocks in [1..=t as isize, -(t as isize)..=-1] {
                let mut more = self.decode_windows(archive, text, blocks, [0; 2], voter);
                let overlap = |a: &Window, b: &Window| {
                    a.span.end.min(b.span.end) > a.span.start.max(b.span.start) + shape.length / 2
                };
                more.retain(|window| !windows.iter().any(|other| overlap(window, other)));
                windows.append(&mut more);
            }
        }
        windows
    }

    /// A duplication in a primer, or across its edge, shifts where the strand seems to be. This is dear.
    pub(super) fn decode_at_edges(
        &mut self,
        archive: &Archive,
        text: &[u8],
        span: &Range<usize>,
        voter: &mut Voter,
    ) -> Option<Hit> {
        let shape = archive.shape();
        let Some(t) = shape.t else {
            // A repeat that spans a primer's edge is cut out with the rest, and takes the strand's end with it.
            let most = (shape.k - 1).min(LONGEST_EDGE_REPEAT);
            for cut in 1..=2 * most {
                for front in cut.saturating_sub(most)..=cut.min(most) {
                    if let Some(window) = self.decode_root(archive, text, [front, cut - front], voter).pop() {
                        return Some(window.hit);
                    }
                }
            }
            return None;
        };
        let around = |at: usize| at.saturating_sub(t * shape.k + 1)..=(at + t * shape.k + 1).min(text.len());
        for start in around(span.start) {
            for end in around(span.end)
                .filter(|&end| end > start && (end - start).abs_diff(shape.length) % shape.k == 0)
            {
                if let Some(hit) = self.decode(archive, &text[start..end], None, true, voter) {
                    return Some(hit);
                }
            }
        }
        None
    }

    /// For a code that corrects any number of duplications.
    fn decode_root(
        &mut self,
        archive: &Archive,
        text: &[u8],
        mended: [usize; 2],
        voter: &mut Voter,
    ) -> Vec<Window> {
        let (k, root) = (archive.shape().k, Root::new(text, archive.shape().k));
        voter.way = voter.way.max(if root.symbols.len() < text.len() { Way::Repaired } else { Way::Exact });
        let mut windows = self.decode_windows(archive, &root.symbols, 0..=0, mended, voter);
        for Window { span, hit } in &mut windows {
            let in_text = root.places[span.start]..root.places[span.end];
            let inserted = ((in_text.len() - span.len()) / k) as u32;
            (*span, hit.repair) = (in_text, (inserted > 0).then_some(Repair { inserted, removed: 0 }));
        }
        windows
    }

    /// Tries each stretch of a strand's length and weight, with so many `blocks` of k bases more.
    /// `mended` bases at its start and at its end are made a repeat.
    fn decode_windows(
        &mut self,
        archive: &Archive,
        text: &[u8],
        blocks: RangeInclusive<isize>,
        [front, back]: [usize; 2],
        voter: &mut Voter,
    ) -> Vec<Window> {
        let (shape, k) = (archive.shape(), archive.shape().k);
        let repeats = |at: usize| usize::from((text[at] ^ text[at - k]) & 3 == 0);
        let (mut windows, mut copy) = (Vec::new(), Vec::new());
        for extra in blocks.map(|blocks| blocks * k as isize) {
            let (length, wanted) =
                (shape.length.saturating_add_signed(extra), shape.zeros().saturating_add_signed(extra));
            let mut zeros: usize = (k..length.min(text.len())).map(repeats).sum();
            let mut free_from = 0;
            for start in 0..(text.len() + 1).saturating_sub(length.max(2 * k)) {
                if start > 0 {
                    zeros = zeros + repeats(start + length - 1) - repeats(start + k - 1);
                }
                // The first k symbols of the word are the bases themselves, and may be zero or not.
                if start < free_from || !(zeros..=zeros + k + front + back).contains(&wanted) {
                    continue;
                }
                copy.clear();
                copy.extend_from_slice(&text[start..start + length]);
                (0..front).rev().for_each(|at| copy[at] = copy[at + k]);
                (length - back..length).for_each(|at| copy[at] = copy[at - k]);
                let repairs = extra != 0;
                if let Some(hit) = self.decode(archive, &copy, None, repairs, voter) {
                    free_from = if hit.is_sure { start + length - length / 4 } else { 0 };
                    windows.push(Window { span: start..start + length, hit });
                }
            }
        }
        windows
    }
}
