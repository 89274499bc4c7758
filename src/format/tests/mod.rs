//! Tests that go from bytes to blocks and back, and what they share with the tests of `files`.

pub(crate) mod hostile;
mod vectors;

use rayon::prelude::*;

use super::{Compression, Contents, Draft, Geometry, Restored, block_is_valid};
use crate::io::files::{InputReader, Inputs};
use crate::support::scratch::Budget;
use crate::{Resources, Result};

pub(crate) const ARCHIVE_ID: u32 = 0x0403_0201;

pub(crate) fn budget() -> Budget {
    Budget::new(4 << 20)
}

pub(crate) fn hex(text: &str) -> Vec<u8> {
    text.split_whitespace().map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect()
}

pub(crate) fn random_bytes(len: usize, seed: u64) -> Vec<u8> {
    let mut bytes = vec![0; len];
    fastrand::Rng::with_seed(seed).fill(&mut bytes);
    bytes
}

pub(crate) fn text(len: usize, seed: u64) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let words = ["strand ", "read ", "block ", "parity\n", "primer "];
    std::iter::repeat_with(|| words[rng.usize(..words.len())].bytes()).flatten().take(len).collect()
}

pub(crate) fn draft_bytes(bytes: &[u8], compression: Compression) -> Draft {
    let input = InputReader::new(Inputs::Reader(Box::new(bytes))).unwrap();
    Draft::build(input, compression, &budget(), &|_, _| Ok(())).unwrap()
}

#[derive(Clone, PartialEq)]
pub(crate) struct Packed {
    pub(crate) geometry: Geometry,
    pub(crate) blocks: Vec<Vec<u8>>,
}

impl Packed {
    pub(crate) fn new(draft: Draft, blocks: u32, payload: usize) -> Self {
        let len = draft.stream_len(blocks > 1);
        let data = Geometry::data_strands_for(len, blocks, payload) as u32;
        let geometry = Geometry { blocks, data, parity: 0, payload };
        let stream = draft.finish(blocks > 1).unwrap();
        assert_eq!(stream.len(), len);
        assert!(Geometry { data: data - 1, ..geometry }.capacity() < len);
        let read = |block| {
            let mut bytes = vec![0xff; 3];
            stream.read_block(&geometry, ARCHIVE_ID, block, &mut bytes).unwrap();
            assert!(block_is_valid(&geometry, ARCHIVE_ID, block, &bytes));
            bytes
        };
        Self { geometry, blocks: (0..blocks).into_par_iter().map(read).collect() }
    }

    pub(crate) fn open_without(&self, lost: &[u32]) -> Result<Contents> {
        let restored = Restored::new(self.geometry, &budget());
        let kept = (0..self.geometry.blocks).into_par_iter().rev().filter(|block| !lost.contains(block));
        kept.try_for_each(|block| restored.put_block(block, &self.blocks[block as usize]))?;
        restored.open()
    }

    pub(crate) fn open(&self) -> Contents {
        self.open_without(&[]).unwrap()
    }
}
