//! The votes of a block for whose table there is no memory, kept in a scratch file.

use super::table::BlockTable;
use super::votes::Vote;
use crate::Result;
use crate::format::Geometry;
use crate::support::scratch::Spool;

pub(super) struct VoteLog {
    buffer: Vec<u8>,
    buffer_bytes: usize,
    written: Vec<Extent>,
}

struct Extent {
    offset: u64,
    bytes: usize,
}

impl VoteLog {
    pub(super) fn new(buffer_bytes: usize) -> Self {
        Self { buffer: Vec::new(), buffer_bytes, written: Vec::new() }
    }

    pub(super) fn write(&mut self, spool: &Spool, vote: &Vote, payload: &[u8]) -> Result<()> {
        let bytes = size_of::<Vote>() + payload.len();
        if self.buffer.len() + bytes > self.buffer.capacity() {
            if !self.buffer.is_empty() {
                self.written.push(Extent { offset: spool.append(&self.buffer)?, bytes: self.buffer.len() });
            }
            self.buffer.clear();
            self.buffer.reserve_exact(self.buffer_bytes.max(bytes));
        }
        self.buffer.extend_from_slice(bytemuck::bytes_of(vote));
        self.buffer.extend_from_slice(payload);
        Ok(())
    }

    pub(super) fn replay(&self, spool: &Spool, geometry: &Geometry) -> Result<BlockTable> {
        let mut table = BlockTable::new(geometry);
        let mut add_all = |bytes: &[u8]| {
            for record in bytes.chunks_exact(size_of::<Vote>() + geometry.payload) {
                let (vote, payload) = record.split_at(size_of::<Vote>());
                table.add(&bytemuck::pod_read_unaligned(vote), payload);
            }
        };
        let mut bytes = Vec::new();
        for extent in &self.written {
            bytes.resize(extent.bytes, 0);
            spool.read_at(extent.offset, &mut bytes)?;
            add_all(&bytes);
        }
        add_all(&self.buffer);
        Ok(table)
    }
}
