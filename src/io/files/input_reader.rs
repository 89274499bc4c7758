//! The bytes of all input files, one after another, in chunks.

use std::fs::{self, File};
use std::io::{ErrorKind, Read};
use std::iter::Enumerate;
use std::path::PathBuf;
use std::time::SystemTime;
use std::vec;

use super::errors::{refusal, unreadable};
use super::inputs::{Inputs, Listing, Origin};
use crate::Result;
use crate::format::limits::{self, Side};
use crate::format::{CHUNK_BYTES, Chunk, ChunkReader, Manifest};

pub(crate) struct InputReader<'a> {
    manifest: Manifest,
    warnings: Vec<String>,
    total: Option<u64>,
    origins: Enumerate<vec::IntoIter<Origin<'a>>>,
    current: Option<OpenFile<'a>>,
    position: u64,
}

struct OpenFile<'a> {
    index: usize,
    path: PathBuf,
    reader: Box<dyn Read + Send + 'a>,
    listed_size: Option<u64>,
    listed_time: Option<SystemTime>,
    read: u64,
}

impl<'a> InputReader<'a> {
    /// Lists the inputs. Each file is opened when its turn comes.
    pub(crate) fn new(inputs: Inputs<'a>) -> Result<Self> {
        let Listing { manifest, origins, warnings } = Listing::new(inputs)?;
        let is_sized = origins.iter().all(|origin| matches!(origin, Origin::File(..) | Origin::Folder));
        let total = is_sized.then(|| manifest.content_bytes());
        Ok(Self {
            manifest,
            warnings,
            total,
            origins: origins.into_iter().enumerate(),
            current: None,
            position: 0,
        })
    }

    fn open_next(&mut self) -> Result<Option<OpenFile<'a>>> {
        for (index, origin) in self.origins.by_ref() {
            let listed_size = matches!(origin, Origin::File(..)).then(|| self.manifest.entries[index].size);
            let listed_time = if let Origin::File(_, time) = origin { time } else { None };
            let (reader, path): (Box<dyn Read + Send>, _) = match origin {
                Origin::Folder => continue,
                Origin::Reader(reader) => (reader, "the input".into()),
                Origin::File(path, _) | Origin::Pipe(path) => {
                    (Box::new(File::open(&path).map_err(unreadable(&path))?), path)
                }
            };
            return Ok(Some(OpenFile { index, path, reader, listed_size, listed_time, read: 0 }));
        }
        Ok(None)
    }
}

impl ChunkReader for InputReader<'_> {
    fn total(&self) -> Option<u64> {
        self.total
    }

    fn position(&self) -> u64 {
        self.position
    }

    fn manifest(&self) -> &Manifest {
        &self.manifest
    }

    fn warnings(&self) -> &[String] {
        &self.warnings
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
        let has_other_size =
            self.listed_size.is_some_and(|size| self.read > size || (count == 0 && self.read < size));
        // A file that is rewritten in place, as a database is, keeps its size.
        let has_other_time =
            |listed| fs::metadata(&self.path).and_then(|now| now.modified()).ok() != Some(listed);
        if has_other_size || count == 0 && self.listed_time.is_some_and(has_other_time) {
            let reason = "it changed while it was read; pack it when nothing writes to it, or pack a copy";
            return Err(refusal(&self.path, reason));
        }
        Ok(count)
    }
}
