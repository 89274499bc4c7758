//! The parity strands of a block.

use reed_solomon_simd::engine::DefaultEngine;
use reed_solomon_simd::rate::{HighRateEncoder, RateEncoder};

use super::FITS;
use crate::archive::Geometry;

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

    /// Replaces `parity_out` with the payloads of the parity strands, one after another.
    pub(crate) fn encode(&mut self, block: &[u8], parity_out: &mut Vec<u8>) {
        let Geometry { data, parity, payload, .. } = self.geometry;
        assert_eq!(block.len(), self.geometry.block_len());
        parity_out.clear();
        if parity == 0 {
            return;
        }
        let encoder = self.encoder.get_or_insert_with(|| {
            HighRateEncoder::new(data as usize, parity as usize, payload, DefaultEngine::new(), None)
                .expect(FITS)
        });
        block.chunks_exact(payload).for_each(|strand| encoder.add_original_shard(strand).expect(FITS));
        encoder.encode().expect(FITS).recovery_iter().for_each(|strand| parity_out.extend_from_slice(strand));
    }
}
