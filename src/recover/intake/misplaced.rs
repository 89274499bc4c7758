//! Decoding strands that are not where the flanks say.

use super::{Hit, Intake, ONE_WAY_NATS, SURE_NATS};
use crate::code::Repair;
use crate::recover::locate::Body;
use crate::recover::table::Way;
use crate::simd::Cpu;
use crate::strand::remove_blocks;

/// The tries at a strand's edges go on while they save one read in `CREDIT_PER_HIT`. They save nearly all
/// where duplications are the only errors, and hardly any elsewhere.
pub(super) const FIRST_CREDIT: u64 = 64;
const CREDIT_PER_HIT: u64 = 4;
/// Longer repeats across a primer's edge are too rare to look for.
const MOST_CUT: usize = 5;

impl Intake<'_> {
    /// For a read whose `body` did not decode.
    #[inline(always)]
    pub(super) fn decode_misplaced<C: Cpu>(
        &mut self,
        cpu: C,
        read: &[u8],
        body: &Body,
        records: u32,
    ) -> Option<Hit> {
        let shape = self.codec.layout().shape;
        let is_worth_it =
            (shape.t.is_none() || !self.locator.has_flanks()) && self.check_nats >= SURE_NATS - 4.0;
        if is_worth_it && read.len() <= 8 * shape.length {
            return self.decode_anywhere(cpu, read, records);
        }
        self.decode_nearby(cpu, read, body, records)
    }

    /// A duplication in a primer, or across its edge, shifts where the strand seems to be.
    #[inline(always)]
    fn decode_nearby<C: Cpu>(&mut self, cpu: C, read: &[u8], body: &Body, records: u32) -> Option<Hit> {
        let shape = self.codec.layout().shape;
        let excess = read.len().abs_diff(shape.length + self.locator.reach());
        let reach = shape.t? * shape.k;
        if excess > reach || !excess.is_multiple_of(shape.k) || self.repair_nats < 10.0 {
            return None;
        }
        self.edge_credit = self.edge_credit.checked_sub(1)?;
        let around = |at: usize| at.saturating_sub(reach + 1)..=(at + reach + 1).min(read.len());
        for start in around(body.span.start) {
            for end in around(body.span.end)
                .filter(|&end| end > start && (end - start).abs_diff(shape.length) % shape.k == 0)
            {
                if let Some(hit) = self.decode(cpu, &read[start..end], None, records) {
                    self.edge_credit += CREDIT_PER_HIT;
                    return Some(hit);
                }
            }
        }
        None
    }

    /// Tries every place, for strands between junk that is no flank, or whose primers have duplications too.
    #[inline(always)]
    fn decode_anywhere<C: Cpu>(&mut self, cpu: C, read: &[u8], records: u32) -> Option<Hit> {
        let (shape, mut root) = (self.codec.layout().shape, Vec::new());
        remove_blocks(read, shape.k, if shape.t.is_none() { usize::MAX } else { 0 }, &mut root);
        let inserted = ((read.len() - root.len()) / shape.k) as u32;
        self.was_cut |= inserted > 0;
        // A repeat that spans a primer's edge is cut out with the rest, and takes the strand's end with it.
        let most_cut = if shape.t.is_none() { (shape.k - 1).min(MOST_CUT) } else { 0 };
        for cut in 0..=2 * most_cut {
            self.edge_credit = self.edge_credit.checked_sub(u64::from(cut == 1))?;
            for front in cut.saturating_sub(most_cut)..=cut.min(most_cut) {
                if let Some(hit) = self.decode_windows(cpu, &root, [front, cut - front], records) {
                    self.edge_credit += if cut > 0 { CREDIT_PER_HIT } else { 0 };
                    return Some(Hit {
                        repair: (inserted > 0).then_some(Repair { inserted, removed: 0 }),
                        ..hit
                    });
                }
            }
        }
        None
    }

    /// Tries each stretch of a strand's length, with `front` and `back` bases at its ends made a repeat.
    #[inline(always)]
    fn decode_windows<C: Cpu>(
        &mut self,
        cpu: C,
        text: &[u8],
        [front, back]: [usize; 2],
        records: u32,
    ) -> Option<Hit> {
        let shape = self.codec.layout().shape;
        let (length, k) = (shape.length, shape.k);
        let repeats = |at: usize| usize::from((text[at] ^ text[at - k]) & 3 == 0);
        let mut zeros: usize = (k..length.min(text.len())).map(repeats).sum();
        let mut window = Vec::new();
        for start in 0..(text.len() + 1).saturating_sub(length) {
            if start > 0 {
                zeros = zeros + repeats(start + length - 1) - repeats(start + k - 1);
            }
            // The first k symbols of the word are the bases themselves, and may be zero or not.
            if !(zeros..=zeros + k + front + back).contains(&shape.zeros()) {
                continue;
            }
            window.clear();
            window.extend_from_slice(&text[start..start + length]);
            (0..front).rev().for_each(|at| window[at] = window[at + k]);
            (length - back..length).for_each(|at| window[at] = window[at - k]);
            if let Some(hit) = self.decode_exactly(cpu, &window, records) {
                return Some(hit);
            }
        }
        None
    }

    #[inline(always)]
    fn decode_exactly<C: Cpu>(&mut self, cpu: C, symbols: &[u8], records: u32) -> Option<Hit> {
        let [forward, reversed] = &mut self.planes;
        forward.read(cpu, symbols);
        reversed.set_to_reverse_complement(forward);
        for planes in &self.planes {
            if let Some(slot) = self.codec.decode(planes, &mut self.work) {
                let nats = self.check_nats - 4.0;
                self.vote(slot, nats.min(ONE_WAY_NATS) as u16, records, Way::Exact);
                return Some(Hit { slot, repair: None, is_sure: nats >= SURE_NATS });
            }
        }
        None
    }
}
