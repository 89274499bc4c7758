//! From the stored bytes of one file to the parser that fits them.

use std::path::Path;
use std::sync::Arc;

use super::bam::BamParser;
use super::batch::{Batch, Quota};
use super::codec::{Compression, MAGIC_LENGTH};
use super::container::{Container, ContainerFormat};
use super::decompressor::Decompressor;
use super::fastq::QualityOffset;
use super::limits::COMPRESSION_LAYERS;
use super::lines::Lines;
use super::name::Style;
use super::origin::Origin;
use super::sniff::{Content, NO_READS, NO_ROWS, sniff};
use super::text::{Syntax, TextParser};
use super::unreadable::Unreadable;
use super::utf16::Utf16;
use super::window::Window;
use super::{list, workbook};
use crate::{Error, Result};

/// Why a file is being opened, which decides what happens if it holds no reads.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Claim {
    /// The user named it: an error.
    Named,
    /// It lies in a folder or archive under a name like `a.fastq`: a warning.
    Extension,
    /// It merely lies there: nothing.
    None,
}

impl Claim {
    pub fn of(path: &Path, named: bool) -> Self {
        const PROMISING: [&str; 10] =
            ["fastq", "fq", "fasta", "fa", "fna", "bam", "sam", "tar", "tgz", "zip"];
        if named {
            Self::Named
        } else if extension(path).is_some_and(|extension| PROMISING.contains(&extension.as_str())) {
            Self::Extension
        } else {
            Self::None
        }
    }
}

/// The extension before those of compression, in lower case. Hidden files have none, as macOS puts a `._x`
/// beside every `x`.
fn extension(path: &Path) -> Option<String> {
    const COMPRESSED: [&str; 6] = ["gz", "bgz", "bgzf", "zst", "bz2", "xz"];
    let name = path.file_name()?.to_string_lossy().to_lowercase();
    let (stem, extensions) = name.split_once('.')?;
    let extension = extensions.rsplit('.').find(|part| !COMPRESSED.contains(part))?;
    (!stem.is_empty()).then(|| extension.to_owned())
}

pub(super) enum Parser<'a> {
    Text(TextParser<'a>),
    Bam(BamParser<'a>),
}

impl<'a> Parser<'a> {
    /// Returns false once the input has ended.
    pub fn fill(&mut self, batch: &mut Batch, quota: Quota) -> Result<bool> {
        match self {
            Self::Text(parser) => parser.fill(batch, quota),
            Self::Bam(parser) => parser.fill(batch, quota),
        }
    }

    pub fn window(&self) -> &Window<'a> {
        match self {
            Self::Text(parser) => parser.window(),
            Self::Bam(parser) => parser.window(),
        }
    }
}

pub(super) enum Identity<'a> {
    Reads(Parser<'a>, Style),
    Container(Container<'a>),
    Empty,
    Unreadable(Unreadable),
    /// No reads. The text says what it is instead, and what to do.
    Other(&'static str),
}

pub(super) fn identify<'a>(stored: Window<'a>, origin: &Arc<Origin>, claim: Claim) -> Result<Identity<'a>> {
    let trusted = claim != Claim::None;
    let mut window = decode(stored, origin)?;
    let is_workbook = workbook::starts(&mut window)?;
    if is_workbook {
        window = match list::of_workbook(window, origin) {
            // A folder may hold any office document.
            Err(Error::Input { .. }) if claim != Claim::Named => return Ok(Identity::Other(NO_READS)),
            oligos => oligos?,
        };
        if window.require(1)?.is_empty() {
            return Ok(Identity::Other(NO_ROWS));
        }
    }
    let mut content = sniff(&mut window, trusted)?;
    let extension = extension(origin.path()).unwrap_or_default();
    let promised_container = ContainerFormat::by_extension(&extension);
    if trusted && promised_container.is_none() && matches!(content, Content::LaterBlocks) {
        window = Window::over_source(Decompressor::new(window, origin));
        content = sniff(&mut window, trusted)?;
    }
    let text = |window, line_break, syntax, quality_offset| {
        Parser::Text(TextParser::new(Lines::new(window, origin, line_break), syntax, quality_offset))
    };
    let bam = |window| Ok(Identity::Reads(Parser::Bam(BamParser::new(window, origin)?), Style::Alignments));
    let reason = match content {
        Content::Bam => return bam(window),
        Content::Text { syntax, line_break, quality_offset, style } => {
            let style = if is_workbook { Style::Order } else { style };
            return Ok(Identity::Reads(text(window, line_break, syntax, quality_offset), style));
        }
        Content::Container(format) => return Ok(Identity::Container(Container::new(format, window, origin))),
        Content::Empty => return Ok(Identity::Empty),
        Content::Unreadable(kind) => return Ok(Identity::Unreadable(kind)),
        Content::LaterBlocks => NO_READS,
        Content::Other(reason) => reason,
    };
    if let Some(kind) = Unreadable::by_extension(&extension) {
        return Ok(Identity::Unreadable(kind));
    }
    let is_binary = window.data().contains(&0);
    Ok(if let Some(format) = promised_container.filter(|_| is_binary) {
        // The first header is lost, and sound members may follow.
        Identity::Container(Container::new(format, window, origin))
    } else if !(trusted && origin.is_damaged()) {
        Identity::Other(reason)
    } else if is_binary {
        // Damaged compression has garbled the start, and sound records may follow.
        bam(window)?
    } else {
        Identity::Reads(text(window, b'\n', Syntax::Fastq, QualityOffset::Phred33), Style::Other)
    })
}

/// Whether a file that starts with `head` is parsed as it is stored.
pub(super) fn needs_no_decoding(head: &[u8]) -> bool {
    Compression::of(head).is_none() && Utf16::encoding_of(head).is_none()
}

/// Takes off compression and UTF-16.
pub(super) fn decode<'a>(mut window: Window<'a>, origin: &Arc<Origin>) -> Result<Window<'a>> {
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
    Ok(match Utf16::encoding_of(window.require(2)?) {
        Some(encoding) => Window::over_source(Utf16::new(window, encoding)),
        None => window,
    })
}
