//! The parity strands of blocks.

use reed_solomon_simd::engine::DefaultEngine;
use reed_solomon_simd::rate::{HighRateEncoder, RateEncoder};

use super::FITS;
use super::field::LANES;
use super::shard::{Shard, VECTOR_BYTES, copy_columns};
use crate::format::Geometry;

/// Keeps its working memory from block to block.
pub(crate) struct ParityEncoder {
    geometry: Geometry,
    shard: Shard,
    /// Made at first use, and never if there is no parity.
    encoder: Option<HighRateEncoder<DefaultEngine>>,
}

impl ParityEncoder {
    pub(crate) fn new(geometry: &Geometry) -> Self {
        Self { geometry: *geometry, shard: Shard::new(geometry.payload), encoder: None }
    }

    /// How many blocks cost no more than one, as their payloads fit side by side in a vector.
    pub(crate) fn blocks_at_once(geometry: &Geometry) -> usize {
        if 2 * geometry.payload <= VECTOR_BYTES { 2 } else { 1 }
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
        let shard = &mut self.shard;
        let encoder = self.encoder.get_or_insert_with(|| {
            HighRateEncoder::new(data as usize, parity as usize, shard.len(), DefaultEngine::new(), None)
                .expect(FITS)
        });
        if Self::blocks_at_once(&self.geometry) == 1 {
            for index in 0..data as usize {
                encoder.add_original_shard(shard.of(blocks[0].as_ref(), index)).expect(FITS);
            }
            parity_out[0].resize(parity as usize * payload, 0);
            let encoded = encoder.encode().expect(FITS);
            for (bytes, out) in encoded.recovery_iter().zip(parity_out[0].chunks_exact_mut(payload)) {
                shard.write_payload(bytes, out);
            }
            return;
        }
        // A vector holds the low bytes of its columns, then the high bytes; each block takes half of either.
        const SHARE: usize = LANES / 2;
        let places = |block: usize| [(0, SHARE * block), (payload / 2, LANES + SHARE * block)];
        for start in (0..self.geometry.block_len()).step_by(payload) {
            let mut shard = [0; VECTOR_BYTES];
            for (number, block) in blocks.iter().enumerate() {
                for (from, to) in places(number) {
                    copy_columns::<SHARE>(&block.as_ref()[start + from..], payload / 2, &mut shard[to..]);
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
