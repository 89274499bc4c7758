//! The bytes of all input files, one after another, in chunks.

use std::fs::File;
use std::io::{ErrorKind, Read};
use std::iter::Enumerate;
use std::path::PathBuf;
use std::vec;

use super::frame::CHUNK_BYTES;
use super::inputs::{Origin, refusal, unreadable};
use super::limits::{self, Side};
use super::manifest::Manifest;
use crate::Result;

/// The content of one frame. Its buffers are reused.
#[derive(Default)]
pub(super) struct Chunk {
    pub(super) offset: u64,
    pub(super) bytes: Vec<u8>,
    /// Where files end in `bytes`, rising.
    pub(super) file_ends: Vec<usize>,
    /// The body of its frame, if that is compressed.
    pub(super) compressed: Vec<u8>,
}

pub(super) struct Source<'a> {
    pub(super) manifest: Manifest,
    origins: Enumerate<vec::IntoIter<Origin<'a>>>,
    current: Option<OpenFile<'a>>,
    position: u64,
}

struct OpenFile<'a> {
    index: usize,
    path: PathBuf,
    reader: Box<dyn Read + Send + 'a>,
    listed_size: Option<u64>,
    read: u64,
}

impl<'a> Source<'a> {
    pub(super) fn new(manifest: Manifest, origins: Vec<Origin<'a>>) -> Self {
        Self { manifest, origins: origins.into_iter().enumerate(), current: None, position: 0 }
    }

    /// The bytes read so far.
    pub(super) fn position(&self) -> u64 {
        self.position
    }

    /// Makes `batch` the next `count` chunks, or as many as are left.
    pub(super) fn read_batch(&mut self, batch: &mut Vec<Chunk>, count: usize) -> Result<()> {
        batch.resize_with(count, Chunk::default);
        for index in 0..count {
            self.read_chunk(&mut batch[index])?;
            if batch[index].bytes.is_empty() {
                batch.truncate(index);
                break;
            }
        }
        Ok(())
    }

    fn read_chunk(&mut self, chunk: &mut Chunk) -> Result<()> {
        chunk.offset = self.position;
        chunk.file_ends.clear();
        if chunk.bytes.len() != CHUNK_BYTES {
            chunk.bytes = vec![0; CHUNK_BYTES];
        }
        let mut filled = 0;
        while filled < CHUNK_BYTES {
            if self.current.is_none() {
                self.current = self.open_next()?;
            }
            let Some(file) = &mut self.current else { break };
            let count = file.read(&mut chunk.bytes[filled..])?;
            filled += count;
            if count == 0 {
                if file.listed_size.is_none() {
                    self.manifest.set_pipe_size(file.index, file.read);
                }
                chunk.file_ends.push(filled);
                self.current = None;
            }
        }
        chunk.bytes.truncate(filled);
        self.position += filled as u64;
        limits::CONTENT.check(self.position, Side::Pack)
    }

    fn open_next(&mut self) -> Result<Option<OpenFile<'a>>> {
        for (index, origin) in self.origins.by_ref() {
            let listed_size = matches!(origin, Origin::File(_)).then(|| self.manifest.entries[index].size);
            let (reader, path): (Box<dyn Read + Send>, _) = match origin {
                Origin::Folder => continue,
                Origin::Reader(reader) => (reader, "the input".into()),
                Origin::File(path) | Origin::Pipe(path) => {
                    (Box::new(File::open(&path).map_err(unreadable(&path))?), path)
                }
            };
            return Ok(Some(OpenFile { index, path, reader, listed_size, read: 0 }));
        }
        Ok(None)
    }
}

impl OpenFile<'_> {
    fn read(&mut self, out: &mut [u8]) -> Result<usize> {
        let count = loop {
            match self.reader.read(out) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                result => break result.map_err(unreadable(&self.path))?,
            }
        };
        self.read += count as u64;
        if self.listed_size.is_some_and(|size| self.read > size || (count == 0 && self.read < size)) {
            let reason =
                "its size changed while it was read; pack it when nothing writes to it, or pack a copy";
            return Err(refusal(&self.path, reason));
        }
        Ok(count)
    }
}
