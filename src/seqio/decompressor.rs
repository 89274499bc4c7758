//! A compressed file as a run of members, with damaged ones stepped over.

use std::fmt::Display;
use std::sync::Arc;

use super::codec::{Codec, Compression, MAGIC_LENGTH, Status};
use super::limits::DECOMPRESSOR_WINDOW;
use super::origin::{Layer, Origin};
use super::window::{Source, Window};
use crate::Result;

/// A decoder can run past the end of a damaged member before it fails, so the search for the next member
/// starts up to this far back. It is two BGZF blocks.
const LOOK_BACK: usize = 128 << 10;

/// Enough for a zstd frame header, and for the fields that mark a BGZF block.
const MEMBER_HEAD: usize = 18;

struct Member {
    compression: Compression,
    codec: Codec,
    offset: u64,
    has_output: bool,
}

pub(super) struct Decompressor<'a> {
    input: Window<'a>,
    origin: Arc<Origin>,
    member: Option<Member>,
    /// The bytes in view that the member's decoder has taken.
    cursor: usize,
    /// No search starts before this offset, so that no byte is decoded more than twice.
    searched_to: u64,
    /// A fault was reported, and no member has given output since.
    lost: bool,
    /// A line break is due, to keep the text on both sides of a gap apart.
    gap: bool,
    /// BGZF ends with an empty block, so that a cut between blocks shows.
    expects_end_block: bool,
}

impl<'a> Decompressor<'a> {
    pub fn new(input: Window<'a>, origin: &Arc<Origin>) -> Self {
        Self {
            input,
            origin: Arc::clone(origin),
            member: None,
            cursor: 0,
            searched_to: 0,
            lost: false,
            gap: false,
            expects_end_block: false,
        }
    }

    /// Finds the next member, passing over padding and damage.
    fn next_member(&mut self) -> Result<Option<Member>> {
        loop {
            let data = self.input.require(MAGIC_LENGTH)?;
            if data.is_empty() {
                if std::mem::take(&mut self.expects_end_block) {
                    self.report(self.input.offset(), "the file is cut short: it has no BGZF end block");
                }
                return Ok(None);
            }
            if let Some(compression) = Compression::of(data) {
                let block_length = bgzf_block_length(self.input.require(MEMBER_HEAD)?);
                self.expects_end_block = block_length.is_some();
                // Decoded in one step, a block has its checksum tested before a parser sees any of it.
                self.input.require(block_length.unwrap_or(0))?;
                let offset = self.input.offset();
                return Ok(Some(Member {
                    compression,
                    codec: Codec::new(compression),
                    offset,
                    has_output: false,
                }));
            }
            let passed = 1 + data
                .windows(MAGIC_LENGTH)
                .skip(1)
                .take_while(|head| Compression::of(head).is_none())
                .count();
            if let Some(stray) = data[..passed].iter().position(|&byte| byte != 0) {
                self.report(self.input.offset() + stray as u64, "skipped bytes that are not compressed data");
            }
            self.input.consume(passed);
        }
    }

    /// Reports a fault in `member` and moves to where the next one could start.
    fn abandon(&mut self, member: &Member, fault: impl Display) {
        let reached = self.input.offset() + self.cursor as u64;
        self.report(reached, fault);
        let resume = self.searched_to.max(member.offset + 1).saturating_sub(self.input.offset());
        self.input.consume(resume as usize);
        self.searched_to = self.searched_to.max(reached);
        self.cursor = 0;
        self.gap |= member.has_output;
        self.expects_end_block = false;
    }

    fn report(&mut self, offset: u64, fault: impl Display) {
        if !std::mem::replace(&mut self.lost, true) {
            self.origin.warn(Layer::Compression, format_args!("byte {offset}: {fault}"));
        }
    }

    /// Runs the member's decoder once, and keeps the member if it goes on.
    fn advance(&mut self, mut member: Member, out: &mut [u8]) -> Result<usize> {
        let step = member.codec.step(&self.input.data()[self.cursor..], out);
        self.cursor += step.consumed;
        if step.produced > 0 {
            (member.has_output, self.lost) = (true, false);
        }
        let format = member.compression;
        match step.status {
            Status::Running if step.consumed + step.produced == 0 && !self.input.extend()? => {
                self.abandon(&member, format_args!("the {format} data is cut short"));
            }
            Status::Running => {
                let passed = self.cursor.saturating_sub(LOOK_BACK);
                self.input.consume(passed);
                self.cursor -= passed;
                self.member = Some(member);
            }
            Status::Ended => {
                self.input.consume(std::mem::take(&mut self.cursor));
                self.expects_end_block &= member.has_output;
            }
            Status::Damaged(cause) => {
                self.abandon(&member, format_args!("the {format} data is damaged ({cause})"))
            }
            // Amid damage, this is a chance match of the magic bytes.
            Status::TooLarge(_) if self.lost => self.abandon(&member, ""),
            Status::TooLarge(bytes) => {
                let what = format_args!("the size in bytes of the {format} window");
                return Err(self.origin.over_limit(DECOMPRESSOR_WINDOW, what, bytes));
            }
        }
        Ok(step.produced)
    }
}

fn bgzf_block_length(head: &[u8]) -> Option<usize> {
    match *head.get(..MEMBER_HEAD)? {
        [0x1F, _, _, 4, .., b'B', b'C', 2, 0, low, high] => {
            Some(usize::from(u16::from_le_bytes([low, high])) + 1)
        }
        _ => None,
    }
}

impl Source for Decompressor<'_> {
    fn read(&mut self, out: &mut [u8]) -> Result<usize> {
        loop {
            let member = match self.member.take() {
                Some(member) => member,
                None => match self.next_member()? {
                    Some(member) => member,
                    None => return Ok(0),
                },
            };
            if std::mem::take(&mut self.gap) {
                self.member = Some(member);
                out[0] = b'\n';
                return Ok(1);
            }
            let produced = self.advance(member, out)?;
            if produced > 0 {
                return Ok(produced);
            }
        }
    }
}
