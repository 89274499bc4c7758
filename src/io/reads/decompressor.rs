//! A compressed file as a run of members, with damaged ones stepped over.

use std::fmt::Display;
use std::sync::Arc;

use super::bgzf::{self, BlocksAhead};
use super::codec::{Codec, Compression, MAGIC_LENGTH, MEMBER_HEAD, Status};
use super::limits::DECOMPRESSOR_WINDOW;
use super::origin::{Layer, Origin, Supply};
use super::window::{Source, Window};
use crate::Result;

/// A decoder can run past the end of a damaged member before it fails, so the search for the next member
/// starts up to this far back. It is two BGZF blocks.
const LOOK_BACK: usize = 128 << 10;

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
    ahead: BlocksAhead,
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
            ahead: BlocksAhead::default(),
        }
    }

    /// Moves to the next member, passing over padding and damage.
    fn find_member(&mut self) -> Result<Option<Compression>> {
        loop {
            let data = self.input.require(MAGIC_LENGTH)?;
            if data.is_empty() {
                if self.expects_end_block && !self.lost {
                    self.origin.unmarked_end.get_or_init(|| self.input.offset());
                }
                return Ok(None);
            }
            if let Some(compression) = Compression::of(data) {
                let block_length =
                    bgzf::block_length(self.input.require(MEMBER_HEAD.max(bgzf::HEAD_LENGTH))?);
                self.expects_end_block = block_length.is_some();
                // Decoded in one step, a block has its checksum tested before a parser sees any of it.
                self.input.require(block_length.unwrap_or(0))?;
                return Ok(Some(compression));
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

    /// Gives the member at the start of the input, if it is a sound BGZF block and nothing else is due first.
    fn take_inflated_block(&mut self, out: &mut [u8]) -> Result<Option<usize>> {
        if self.gap || !self.expects_end_block {
            return Ok(None);
        }
        let may_read_ahead = self.origin.supply() == Supply::File;
        Ok(self.ahead.take(&mut self.input, may_read_ahead)?.map(|content| {
            out[..content.len()].copy_from_slice(&content);
            self.lost &= content.is_empty();
            self.expects_end_block = !content.is_empty();
            content.len()
        }))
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
            Status::Running if step.consumed + step.produced == 0 => match self.input.extend() {
                Ok(false) => self.abandon(&member, format_args!("the {format} data is cut short")),
                extended => {
                    // Also after an error, as a starved input is read again.
                    self.member = Some(member);
                    extended?;
                }
            },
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

impl Source for Decompressor<'_> {
    fn read(&mut self, out: &mut [u8]) -> Result<usize> {
        loop {
            let member = match self.member.take() {
                Some(member) => member,
                None => {
                    let Some(compression) = self.find_member()? else { return Ok(0) };
                    match self.take_inflated_block(out)? {
                        Some(0) => continue,
                        Some(produced) => return Ok(produced),
                        None => {}
                    }
                    let offset = self.input.offset();
                    Member { compression, codec: Codec::new(compression), offset, has_output: false }
                }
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
