//! A block from the strands received for it, by the cheapest way that works.

use std::cmp::Reverse;

use reed_solomon_simd::engine::DefaultEngine;
use reed_solomon_simd::rate::{HighRateDecoder, RateDecoder};

use super::locator::Locator;
use super::shard::Shard;
use super::{FITS, ParityEncoder};
use crate::format::Geometry;

/// Columns times surplus squared, which bounds the time of a search: all 255 columns up to a surplus
/// of 4096, and fewer beyond, down to [`MIN_COLUMNS`].
const FULL_WORK: u64 = 1 << 32;
/// With this many, a wrong strand costs 6 % more than a missing one.
const MIN_COLUMNS: u64 = 16;
/// The columns that a quick try locates wrong strands by.
const QUICK_COLUMNS: usize = 32;
/// A quick try may always use so many surplus strands. Its cost grows with their square.
const MIN_QUICK_SURPLUS: usize = 512;
/// A smaller surplus is not worth a search of its own before a larger one.
const MIN_STEP_SURPLUS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Persistence {
    /// About as much work as a few erasure decodes.
    Quick,
    /// Uses every strand received.
    Full,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Solution {
    pub(crate) block: Vec<u8>,
    /// The slots found wrong on the way, rising. Parity strands that were not needed are not looked at.
    pub(crate) wrong: Vec<u32>,
}

/// Keeps its working memory from block to block, and takes none until it is needed.
pub(crate) struct Solver {
    geometry: Geometry,
    encoder: ParityEncoder,
    decoder: Option<HighRateDecoder<DefaultEngine>>,
    locator: Option<Locator>,
}

impl Solver {
    pub(crate) fn new(geometry: &Geometry) -> Self {
        Self { geometry: *geometry, encoder: ParityEncoder::new(geometry), decoder: None, locator: None }
    }

    /// `payloads` and `weights` have a slot for each data strand, then for each parity strand. Weight 0
    /// is a missing strand, and a higher weight is more trusted. Only a block that `is_valid` is returned.
    pub(crate) fn solve(
        &mut self,
        payloads: &[u8],
        weights: &[u16],
        persistence: Persistence,
        is_valid: impl Fn(&[u8]) -> bool,
    ) -> Option<Solution> {
        self.check_lengths(payloads, weights);
        let data = self.geometry.data as usize;
        let as_received = &payloads[..self.geometry.block_len()];
        if !weights[..data].contains(&0) && is_valid(as_received) {
            return Some(Solution { block: as_received.to_vec(), wrong: Vec::new() });
        }
        let mut trusted: Vec<u32> =
            (0..weights.len() as u32).filter(|&slot| weights[slot as usize] > 0).collect();
        let surplus = trusted.len().checked_sub(data)?;
        trusted.sort_by_key(|&slot| Reverse(weights[slot as usize]));

        let attempt = |solver: &mut Self, mut wrong: Vec<u32>| {
            wrong.sort_unstable();
            let right = trusted.iter().copied().filter(|slot| wrong.binary_search(slot).is_err());
            let block = solver.fill_in(payloads, right.take(data)).filter(|block| is_valid(block))?;
            wrong.extend(solver.differing(payloads, weights, &block, 0));
            wrong.sort_unstable();
            wrong.dedup();
            Some(Solution { block, wrong })
        };
        attempt(self, Vec::new()).or_else(|| {
            self.searches(surplus, persistence).into_iter().find_map(|(surplus, max_columns)| {
                let locator = self.locator.get_or_insert_with(|| Locator::new(&self.geometry));
                let wrong = locator.locate(payloads, &trusted[..data + surplus], max_columns)?;
                if wrong.is_empty() { None } else { attempt(self, wrong) }
            })
        })
    }

    /// Every received slot that disagrees with a solved block, rising.
    pub(crate) fn surplus_wrong(&mut self, payloads: &[u8], weights: &[u16], block: &[u8]) -> Vec<u32> {
        self.check_lengths(payloads, weights);
        let mut wrong = self.differing(payloads, weights, block, 0);
        if weights[self.geometry.data as usize..].iter().any(|&weight| weight > 0) {
            let mut parity = Vec::new();
            self.encoder.encode(&[block], std::slice::from_mut(&mut parity));
            wrong.extend(self.differing(payloads, weights, &parity, self.geometry.data));
        }
        wrong
    }

    /// The surplus and the number of columns of each search for wrong strands, cheapest first.
    /// A smaller surplus leaves out the least trusted strands, where most of the wrong ones are.
    fn searches(&self, surplus: usize, persistence: Persistence) -> Vec<(usize, usize)> {
        let strands = (self.geometry.data + self.geometry.parity) as usize;
        let quick = (surplus.min((16 * strands.isqrt()).max(MIN_QUICK_SURPLUS)), QUICK_COLUMNS);
        match persistence {
            // One surplus strand shows that something is wrong, but not what.
            _ if surplus < 2 => Vec::new(),
            Persistence::Quick => vec![quick],
            Persistence::Full => {
                let steps = [surplus / 16, surplus / 4].into_iter().filter(|&step| step >= MIN_STEP_SURPLUS);
                let with_columns = |step: usize, work: u64| {
                    (step, (work / (step as u64).pow(2)).clamp(MIN_COLUMNS, 255) as usize)
                };
                let mut searches: Vec<_> = steps.map(|step| with_columns(step, FULL_WORK / 16)).collect();
                searches.push(with_columns(surplus, FULL_WORK));
                // Whatever a quick search solves, a full one must.
                if quick.0 < surplus {
                    searches.insert(0, quick);
                }
                searches
            }
        }
    }

    /// The block that agrees with `slots`, if there are as many of them as data strands.
    fn fill_in(&mut self, payloads: &[u8], slots: impl Iterator<Item = u32>) -> Option<Vec<u8>> {
        let (data, parity, payload) =
            (self.geometry.data as usize, self.geometry.parity as usize, self.geometry.payload);
        let slots: Vec<usize> = slots.map(|slot| slot as usize).collect();
        if slots.len() < data {
            return None;
        }
        let mut block = payloads[..data * payload].to_vec();
        if slots.iter().all(|&slot| slot < data) {
            return Some(block);
        }
        let mut shard = Shard::new(payload);
        let decoder = self.decoder.get_or_insert_with(|| {
            HighRateDecoder::new(data, parity, shard.len(), DefaultEngine::new(), None).expect(FITS)
        });
        for slot in slots {
            let strand = shard.of(payloads, slot);
            match slot.checked_sub(data) {
                None => decoder.add_original_shard(slot, strand).expect(FITS),
                Some(index) => decoder.add_recovery_shard(index, strand).expect(FITS),
            }
        }
        for (slot, strand) in decoder.decode().expect(FITS).restored_original_iter() {
            shard.write_payload(strand, &mut block[slot * payload..][..payload]);
        }
        Some(block)
    }

    /// The received slots from `first` on whose payloads are not those in `right`.
    fn differing(&self, payloads: &[u8], weights: &[u16], right: &[u8], first: u32) -> Vec<u32> {
        let payload = self.geometry.payload;
        let pairs = payloads.chunks_exact(payload).skip(first as usize).zip(right.chunks_exact(payload));
        (first..)
            .zip(pairs)
            .filter(|&(slot, (received, right))| weights[slot as usize] > 0 && received != right)
            .map(|(slot, _)| slot)
            .collect()
    }

    fn check_lengths(&self, payloads: &[u8], weights: &[u16]) {
        assert_eq!(weights.len(), (self.geometry.data + self.geometry.parity) as usize);
        assert_eq!(payloads.len(), weights.len() * self.geometry.payload);
    }
}
