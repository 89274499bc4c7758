//! Where the frames of a restored stream are, and whether they follow the rules.

use bytemuck::{Pod, Zeroable};
use bytes::Bytes;

use super::frame::{END_BYTES, HASH_BYTES, Head, MAX_HEAD_BYTES, Parsed, Part};
use super::hash::hash;
use super::stored::Stored;
use super::{compression, damaged};
use crate::Result;
use crate::support::scratch::{Budget, ScratchVec};

/// A frame whose head was read; its body may lie in missing blocks.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Frame {
    /// Where its piece starts in the content or the manifest.
    pub(super) offset: u64,
    /// Where its body starts in the stream.
    pub(super) body: u64,
    size: u32,
    stored: u32,
    head_len: u32,
    compressed: u32,
}

impl Frame {
    pub(super) fn is_compressed(&self) -> bool {
        self.compressed != 0
    }

    /// Where its piece ends in the content or the manifest.
    pub(super) fn end(&self) -> u64 {
        self.offset + u64::from(self.size)
    }

    pub(super) fn is_readable(&self, stream: &Stored) -> bool {
        stream.has(self.body, self.stored.into())
    }

    pub(super) fn read(&self, stream: &Stored) -> Result<Vec<u8>> {
        if self.is_compressed() {
            return compression::expand(self.stored as usize, self.size as usize, |out| {
                stream.read_at(self.body, out)
            });
        }
        let mut out = vec![0; self.size as usize];
        stream.read_at(self.body, &mut out)?;
        Ok(out)
    }

    fn start(&self) -> u64 {
        self.body - u64::from(self.head_len)
    }
}

pub(super) struct Index {
    /// By rising offset, without overlap.
    pub(super) content: ScratchVec<Frame>,
    /// In the order of the stream, both copies.
    manifest: ScratchVec<Frame>,
    end_frame: Option<u64>,
}

impl Index {
    /// Walks from frame to frame, and over holes by the blocks' pointers.
    pub(super) fn scan(stream: &Stored, budget: &Budget) -> Result<Self> {
        let mut index =
            Self { content: ScratchVec::new(budget), manifest: ScratchVec::new(budget), end_frame: None };
        let mut position = 0;
        loop {
            let mut bytes = [0; MAX_HEAD_BYTES];
            let bytes = &mut bytes[..stream.available(position, MAX_HEAD_BYTES as u64) as usize];
            stream.read_at(position, bytes)?;
            match Head::parse(&*bytes)? {
                Parsed::Frame { head, head_len } => {
                    index.add(head, position, head_len)?;
                    position += head_len as u64 + head.stored;
                }
                Parsed::End => return Ok(Self { end_frame: Some(position), ..index }),
                Parsed::Cut => {
                    match stream.pointers(position + 1).find_map(|(span, first)| Some((span, first?))) {
                        Some((span, first)) if span.contains(&first) => position = first,
                        Some(_) => return Err(damaged("a block points outside itself")),
                        None => return Ok(index),
                    }
                }
            }
        }
    }

    fn add(&mut self, head: Head, position: u64, head_len: usize) -> Result<()> {
        let frame = Frame {
            offset: head.offset,
            body: position + head_len as u64,
            size: head.size as u32,
            stored: head.stored as u32,
            head_len: head_len as u32,
            compressed: head.compressed.into(),
        };
        match head.part {
            Part::Manifest => self.manifest.push(frame),
            Part::Content if frame.offset < self.content_end() => Err(damaged("two frames overlap")),
            Part::Content => self.content.push(frame),
        }
    }

    pub(super) fn content_end(&self) -> u64 {
        self.content.last().map_or(0, Frame::end)
    }

    /// As much of the manifest, from its start, as the two copies give between them.
    pub(super) fn manifest_bytes(&self, stream: &Stored) -> Result<Bytes> {
        let (first, second) = self.manifest_copies();
        let mut bytes = Vec::new();
        let piece_at = |offset: u64| {
            [first, second].into_iter().find_map(|copy| {
                let frame = &copy[copy.binary_search_by_key(&offset, |frame| frame.offset).ok()?];
                frame.is_readable(stream).then_some(frame)
            })
        };
        while let Some(frame) = piece_at(bytes.len() as u64) {
            bytes.extend_from_slice(&frame.read(stream)?);
        }
        Ok(bytes.into())
    }

    /// The second copy begins where the offsets stop rising.
    fn manifest_copies(&self) -> (&[Frame], &[Frame]) {
        let fall = self.manifest.windows(2).position(|pair| pair[1].offset <= pair[0].offset);
        self.manifest.split_at(fall.map_or(self.manifest.len(), |index| index + 1))
    }

    /// Checks a stream that has all its blocks: the hash, the padding and the order of frames.
    pub(super) fn verify(&self, stream: &Stored) -> Result<()> {
        let end = self.end_frame.ok_or_else(|| damaged("the stream has no end"))?;
        let mut stated = [0; HASH_BYTES];
        stream.read_at(end + 1, &mut stated)?;
        if !hash(end, &|at, out| stream.read_at(at, out))?.starts_with(&stated) {
            return Err(damaged("the restored bytes do not match their hash"));
        }
        check_padding(stream, end + END_BYTES)?;

        let (first, second) = self.manifest_copies();
        let mut position = 0;
        for run in [first, &self.content, second] {
            let mut offset = 0;
            for frame in run {
                if (frame.start(), frame.offset) != (position, offset) {
                    return Err(damaged("the frames are out of order"));
                }
                (position, offset) = (frame.body + u64::from(frame.stored), frame.end());
            }
        }
        if position != end {
            return Err(damaged("the frames are out of order"));
        }
        if let Some(copy) = second.first().map(Frame::start) {
            let first_len = self.content.first().map_or(copy, Frame::start);
            let hash_from = |start: u64| hash(first_len, &|at, out| stream.read_at(start + at, out));
            if end - copy != first_len || hash_from(0)? != hash_from(copy)? {
                return Err(damaged("the two copies of the file list differ"));
            }
        }

        let frames = first.iter().chain(&*self.content).chain(second);
        let mut starts = frames.map(Frame::start).chain([end]).peekable();
        for (span, stated) in stream.pointers(0) {
            while starts.next_if(|&start| start < span.start).is_some() {}
            if stated != starts.peek().copied().filter(|start| span.contains(start)) {
                return Err(damaged("a block does not point to its first frame"));
            }
        }
        Ok(())
    }
}

fn check_padding(stream: &Stored, start: u64) -> Result<()> {
    let mut buffer = [0; 4096];
    for position in (start..stream.capacity()).step_by(buffer.len()) {
        let count = (stream.capacity() - position).min(buffer.len() as u64) as usize;
        stream.read_at(position, &mut buffer[..count])?;
        if buffer[..count].iter().any(|&byte| byte != 0) {
            return Err(damaged("bytes follow the end of the stream"));
        }
    }
    Ok(())
}
