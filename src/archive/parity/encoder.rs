//! The parity strands of blocks.

use reed_solomon_simd::engine::DefaultEngine;
use reed_solomon_simd::rate::{HighRateEncoder, RateEncoder};

use super::FITS;
use crate::archive::Geometry;

/// The crate works on this many bytes at a time, however short the payload.
const VECTOR: usize = 64;

/// Keeps its working memory from block to block.
pub(crate) struct ParityEncoder {
    geometry: Geometry,
    /// Made at first use, and never if there is no parity.
    encoder: Option<HighRateEncoder<DefaultEngine>>,
}

impl ParityEncoder {
    pub(crate) fn new(geometry: &Geometry) -> Self {
        Self { geometry: *geometry, encoder: None }
    }

    /// How many blocks cost no more than one, as their payloads fit side by side in a vector.
    pub(crate) fn blocks_at_once(geometry: &Geometry) -> usize {
        if 2 * geometry.payload <= VECTOR { 2 } else { 1 }
    }

    /// Replaces each `parity_out` with the payloads of its block's parity strands, one after another.
    /// It takes up to [`Self::blocks_at_once`] blocks.
    pub(crate) fn encode(&mut self, blocks: &[impl AsRef<[u8]>], parity_out: &mut [Vec<u8>]) {
        let Geometry { data, parity, payload, .. } = self.geometry;
        assert!(blocks.len() <= Self::blocks_at_once(&self.geometry));
        assert!(blocks.iter().all(|block| block.as_ref().len() == self.geometry.block_len()));
        parity_out.iter_mut().for_each(Vec::clear);
        if parity == 0 {
            return;
        }
        let is_paired = Self::blocks_at_once(&self.geometry) == 2;
        let encoder = self.encoder.get_or_insert_with(|| {
            let shard = if is_paired { VECTOR } else { payload };
            HighRateEncoder::new(data as usize, parity as usize, shard, DefaultEngine::new(), None)
                .expect(FITS)
        });
        if !is_paired {
            blocks[0]
                .as_ref()
                .chunks_exact(payload)
                .for_each(|strand| encoder.add_original_shard(strand).expect(FITS));
            return encoder
                .encode()
                .expect(FITS)
                .recovery_iter()
                .for_each(|strand| parity_out[0].extend_from_slice(strand));
        }
        // A vector holds the low bytes of its columns, then the high bytes; each block takes half of either.
        let places = |block: usize| [(0, 16 * block), (payload / 2, 32 + 16 * block)];
        for start in (0..self.geometry.block_len()).step_by(payload) {
            let mut shard = [0; VECTOR];
            for (number, block) in blocks.iter().enumerate() {
                for (from, to) in places(number) {
                    // Sixteen bytes are one move. What lies past the half fills columns that are never read.
                    match block.as_ref()[start + from..].first_chunk::<16>() {
                        Some(bytes) => shard[to..to + 16].copy_from_slice(bytes),
                        None => shard[to..to + payload / 2]
                            .copy_from_slice(&block.as_ref()[start + from..][..payload / 2]),
                    }
                }
            }
            encoder.add_original_shard(shard).expect(FITS);
        }
        for shard in encoder.encode().expect(FITS).recovery_iter() {
            for (number, out) in parity_out.iter_mut().enumerate().take(blocks.len()) {
                places(number)
                    .iter()
                    .for_each(|&(_, at)| out.extend_from_slice(&shard[at..at + payload / 2]));
            }
        }
    }
}
