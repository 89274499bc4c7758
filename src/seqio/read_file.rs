//! One input, in whatever form it comes.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

use super::bam::BamParser;
use super::batch::{Batch, Quota};
use super::codec::{Compression, MAGIC_LENGTH};
use super::decompressor::Decompressor;
use super::fastq::QualityOffset;
use super::files::ReadPath;
use super::limits::COMPRESSION_LAYERS;
use super::lines::Lines;
use super::origin::{Layer, Origin};
use super::sniff::{Content, sniff};
use super::text::{Syntax, TextParser};
use super::utf16::{self, Utf16};
use super::window::Window;
use crate::{Error, Result};

/// Why a file is being opened, which decides what happens if it holds no reads.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Claim {
    /// The user named it: an error.
    Named,
    /// It lies in a folder under a name like `a.fastq`: a warning.
    Extension,
    /// It merely lies in a folder: nothing.
    None,
}

enum Parser<'a> {
    Text(TextParser<'a>),
    Bam(BamParser<'a>),
    Ended,
}

/// A source of reads.
pub(crate) struct ReadFile<'a> {
    parser: Parser<'a>,
    origin: Arc<Origin>,
    /// How far a mapped file has been parsed. Streams count their bytes in `origin`.
    mapped_bytes: u64,
}

impl ReadFile<'static> {
    /// `None` for a file that was found in a folder and holds no reads.
    pub(crate) fn open(path: &ReadPath) -> Result<Option<Self>> {
        if path.is_stdin() {
            return Self::from_reader("standard input", io::stdin()).map(Some);
        }
        let claim = match (path.named, path.has_read_extension()) {
            (true, _) => Claim::Named,
            (false, true) => Claim::Extension,
            (false, false) => Claim::None,
        };
        let origin = Origin::new(&path.path);
        let opened = File::open(&path.path).map_err(Error::io("read", &path.path)).and_then(|file| {
            if let Some(mut window) = Window::map(&file) {
                let head = window.require(MAGIC_LENGTH.max(utf16::HEAD_LENGTH))?;
                if Compression::of(head).is_none() && utf16::encoding_of(head).is_none() {
                    return Self::new(window, origin, claim);
                }
            }
            Self::new(Window::over_reader(file, &origin), origin, claim)
        });
        match opened {
            // Nothing suggests that this file holds reads, so it must not stop the others from being read.
            Err(Error::Io { .. }) if claim == Claim::None => Ok(None),
            opened => opened,
        }
    }
}

impl<'a> ReadFile<'a> {
    /// `name` stands for the input in messages.
    pub(crate) fn from_reader(name: &str, reader: impl Read + Send + 'a) -> Result<Self> {
        let origin = Origin::new(name);
        let file = Self::new(Window::over_reader(reader, &origin), origin, Claim::Named)?;
        Ok(file.expect("a named input is never passed over"))
    }

    fn new(stored: Window<'a>, origin: Arc<Origin>, claim: Claim) -> Result<Option<Self>> {
        let mut window = decode(stored, &origin)?;
        let parser = match sniff(&mut window, claim != Claim::None)? {
            Content::Bam => Parser::Bam(BamParser::new(window, &origin)?),
            Content::Text { syntax, line_break, quality_offset } => {
                Parser::Text(TextParser::new(Lines::new(window, &origin, line_break), syntax, quality_offset))
            }
            _ if claim == Claim::None => return Ok(None),
            Content::Empty => Parser::Ended,
            // Damaged compression has garbled the start, and sound records may follow.
            Content::Other(_) if origin.has_warned() && window.data().contains(&0) => {
                Parser::Bam(BamParser::new(window, &origin)?)
            }
            Content::Other(_) if origin.has_warned() => {
                let lines = Lines::new(window, &origin, b'\n');
                Parser::Text(TextParser::new(lines, Syntax::Fastq, QualityOffset::Phred33))
            }
            Content::Other(reason) if claim == Claim::Extension => {
                origin.warn(Layer::Records, format_args!("passed over: {reason}"));
                Parser::Ended
            }
            Content::Other(reason) => {
                return Err(Error::Input { path: origin.path().to_owned(), reason: reason.to_owned() });
            }
        };
        Ok(Some(Self { parser, origin, mapped_bytes: 0 }))
    }

    /// Appends `max_reads` reads, or fewer if the input ends or the batch passes about 4 MB of bases.
    /// It appends none only at the end. An error also ends the input.
    pub(crate) fn fill(&mut self, batch: &mut Batch, max_reads: usize) -> Result<()> {
        let quota = Quota::new(batch, max_reads);
        let (goes_on, window) = match &mut self.parser {
            Parser::Text(parser) => (parser.fill(batch, quota), parser.window()),
            Parser::Bam(parser) => (parser.fill(batch, quota), parser.window()),
            Parser::Ended => return Ok(()),
        };
        if window.is_mapped() {
            self.mapped_bytes = window.offset();
        }
        if !matches!(goes_on, Ok(true)) {
            batch.discard();
            self.origin.close();
            self.parser = Parser::Ended;
        }
        goes_on.map(drop)
    }

    /// How much of the file, as it is stored, has been read.
    pub(crate) fn bytes_consumed(&self) -> u64 {
        self.mapped_bytes.max(self.origin.bytes_read())
    }

    /// The warnings since the last call. Each names the file, the place and the fault.
    pub(crate) fn take_warnings(&mut self) -> Vec<String> {
        self.origin.take_warnings()
    }

    pub(crate) fn path(&self) -> &Path {
        self.origin.path()
    }
}

/// Takes off compression and UTF-16.
fn decode<'a>(mut window: Window<'a>, origin: &Arc<Origin>) -> Result<Window<'a>> {
    let mut layers = 0;
    while Compression::of(window.require(MAGIC_LENGTH)?).is_some() {
        layers += 1;
        if layers > COMPRESSION_LAYERS.max {
            return Err(origin.over_limit(
                COMPRESSION_LAYERS,
                "the number of compression layers",
                layers as u64,
            ));
        }
        window = Window::over_source(Decompressor::new(window, origin));
    }
    Ok(match utf16::encoding_of(window.require(utf16::HEAD_LENGTH)?) {
        Some(encoding) => Window::over_source(Utf16::new(window, encoding)),
        None => window,
    })
}
