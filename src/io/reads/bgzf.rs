//! BGZF blocks, which state their length and so can be inflated side by side.

use std::collections::VecDeque;
use std::ops::Range;

use bytes::Buf;
use memchr::memmem;
use rayon::prelude::*;

use super::codec::{Codec, Compression, Status};
use super::window::Window;
use crate::Result;

/// The bytes of a block up to its length field.
pub(super) const HEAD_LENGTH: usize = 18;

/// The most that a block holds.
const MAX_CONTENT: usize = 64 << 10;

/// Blocks inflated at once: work for a workstation's cores, in 4 MiB at most for each open file.
const MAX_RUN: usize = 32;

/// The length of the block that `head` starts, if it starts one.
pub(super) fn block_length(head: &[u8]) -> Option<usize> {
    match *head.get(..HEAD_LENGTH)? {
        [0x1F, 0x8B, 8, 4, .., b'B', b'C', 2, 0, low, high] => {
            Some(usize::from(u16::from_le_bytes([low, high])) + 1)
        }
        _ => None,
    }
}

pub(super) fn holds_block(data: &[u8]) -> bool {
    memmem::find_iter(data, b"\x1F\x8B\x08\x04").any(|start| block_length(&data[start..]).is_some())
}

struct Block {
    offset: u64,
    length: usize,
    /// `None` for a damaged block.
    content: Option<Vec<u8>>,
}

/// Blocks that were inflated before their turn.
///
/// Only sound blocks are taken from here, one at a time. All others meet the ordinary decoder in their turn,
/// so output and warnings are those of reading in sequence.
#[derive(Default)]
pub(super) struct BlocksAhead {
    blocks: VecDeque<Block>,
    /// Runs start short and double, since a caller may want only the head of a file.
    run_length: usize,
}

impl BlocksAhead {
    /// Moves `input` past the block that it starts with and returns the content, if that block is sound.
    /// Unless it `may_read_ahead`, only the blocks in view are inflated.
    pub fn take(&mut self, input: &mut Window<'_>, may_read_ahead: bool) -> Result<Option<Vec<u8>>> {
        // Outside a pool, rayon would start threads that nobody asked for.
        if rayon::current_thread_index().is_none() {
            return Ok(None);
        }
        while self.blocks.front().is_some_and(|block| block.offset < input.offset()) {
            self.blocks.pop_front();
        }
        if self.blocks.is_empty() {
            self.inflate_run(input, may_read_ahead)?;
        }
        let Some(block) = self.blocks.front_mut().filter(|block| block.offset == input.offset()) else {
            return Ok(None);
        };
        Ok(block.content.take().inspect(|_| input.consume(block.length)))
    }

    fn inflate_run(&mut self, input: &mut Window<'_>, may_read_ahead: bool) -> Result<()> {
        self.run_length = (2 * self.run_length).clamp(1, MAX_RUN);
        let mut ranges: Vec<Range<usize>> = Vec::new();
        let mut start = 0;
        while ranges.len() < self.run_length {
            let Some(length) = block_length(&input.data()[start..]) else { break };
            if may_read_ahead {
                input.require(start + length + HEAD_LENGTH)?;
            }
            if start + length > input.data().len() {
                break;
            }
            ranges.push(start..start + length);
            start += length;
        }
        let (data, offset) = (input.data(), input.offset());
        self.blocks.par_extend(ranges.into_par_iter().map(|range| Block {
            offset: offset + range.start as u64,
            length: range.len(),
            content: inflate(&data[range]),
        }));
        Ok(())
    }
}

fn inflate(block: &[u8]) -> Option<Vec<u8>> {
    let stated_length = block.last_chunk::<4>()?.as_slice().get_u32_le() as usize;
    if stated_length > MAX_CONTENT {
        return None;
    }
    let mut content = vec![0; stated_length];
    let step = Codec::new(Compression::Gzip).step(block, &mut content);
    (matches!(step.status, Status::Ended) && step.consumed == block.len()).then_some(content)
}
