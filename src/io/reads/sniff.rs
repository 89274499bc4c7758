//! Tells read files from everything else that lies in a sequencer's folder, by their first bytes.

use memchr::memchr_iter;

use super::bases::looks_like_dna;
use super::container::{self, ContainerFormat};
use super::fastq::QualityOffset;
use super::lines::{is_comment, trim};
use super::list::{SHORTEST_OLIGO, is_furniture, may_hold_sequence};
use super::name::Style;
use super::text::Syntax;
use super::unreadable::Unreadable;
use super::window::Window;
use super::{bam, bgzf, sam};
use crate::Result;

/// How much of a file is looked at, unless its first line is the name of a read.
const HEAD_LENGTH: usize = 64 << 10;

/// How much is looked at while no line has ended but names.
const LONG_HEAD_LENGTH: usize = 16 << 20;

/// Rows that may precede the first read of a table.
const MAX_TITLE_ROWS: usize = 50;

pub(super) enum Content {
    Bam,
    Text {
        syntax: Syntax,
        line_break: u8,
        quality_offset: QualityOffset,
        style: Style,
    },
    Container(ContainerFormat),
    /// BGZF whose start is lost.
    LaterBlocks,
    Unreadable(Unreadable),
    /// Nothing but white space and comments.
    Empty,
    /// No reads. The text says what it is instead, and what to do.
    Other(&'static str),
}

/// Reads only as far as it must, as a pipe may have no more yet. A file that is `trusted` to hold reads
/// needs less proof.
pub(super) fn sniff(window: &mut Window<'_>, trusted: bool) -> Result<Content> {
    if window.require(bam::MAGIC.len())?.starts_with(bam::MAGIC) {
        return Ok(Content::Bam);
    }
    // A zip file's magic alone does not tell it from a workbook.
    if ContainerFormat::of(window.data()).is_some() {
        window.require(container::HEAD_LENGTH)?;
    }
    let mut length = window.data().len().min(HEAD_LENGTH);
    let mut ended = false;
    loop {
        let head = &window.data()[..length];
        if let Some(content) = known_format(head) {
            return Ok(content);
        }
        let line_break = line_break_of(head);
        let lines: Vec<&[u8]> =
            head.split(|&byte| byte == line_break).map(trim).filter(|line| !line.is_empty()).collect();
        let content: Vec<&[u8]> = lines.iter().copied().filter(|line| !is_comment(line)).collect();
        let in_first_name = matches!(content[..], [] | [[b'@' | b'>', ..]]) && lines.len() < HEAD_LENGTH;
        let is_last = ended || length >= if in_first_name { LONG_HEAD_LENGTH } else { HEAD_LENGTH };
        if is_last && head.contains(&0) && bam::holds_records(head) {
            return Ok(Content::Bam);
        }
        // The last line may be unfinished, so alone it proves nothing yet.
        let has_line = is_last || lines.len() > 1 || head.ends_with(b"\n");
        let is_sam = lines.first().is_some_and(|line| sam::is_header(line))
            || lines.iter().any(|line| sam::is_read(line));
        let syntax = (is_sam && has_line)
            .then_some(Syntax::Sam)
            .or_else(|| record_syntax(&content, is_last, trusted))
            .or_else(|| (has_line && is_list(&lines, is_last, trusted)).then_some(Syntax::List));
        if let Some(syntax) = syntax {
            let style = if syntax == Syntax::Sam { Style::Alignments } else { Style::of(&lines) };
            return Ok(Content::Text {
                syntax,
                line_break,
                quality_offset: QualityOffset::detect(&lines),
                style,
            });
        }
        if is_last {
            return Ok(match content[..] {
                [] if ended => Content::Empty,
                [titles] if is_furniture(titles) => Content::Other(NO_ROWS),
                _ if bgzf::holds_block(head) => Content::LaterBlocks,
                _ => Content::Other(NO_READS),
            });
        }
        // Growing by a share keeps the work linear when a pipe gives a byte at a time.
        let available = window.require(length + 1 + length / 16)?.len();
        ended = available == length;
        length = available.min(HEAD_LENGTH.max(2 * length));
    }
}

pub(super) const NO_READS: &str = "this is not FASTA, FASTQ, SAM, BAM, a list of sequences or an order sheet; \
                        give the sequencer's reads, or the folder that holds them";

pub(super) const NO_ROWS: &str = "this sheet has titles but no sequences; save or export it again";

const WORKBOOK: &str =
    "this is an old or encrypted workbook, or another office document; save the sheet as .xlsx or CSV";

/// Formats that their first bytes give away.
fn known_format(head: &[u8]) -> Option<Content> {
    match ContainerFormat::of(head) {
        Some(format) => Some(Content::Container(format)),
        None if head.starts_with(b"\xD0\xCF\x11\xE0") => Some(Content::Other(WORKBOOK)),
        None => Unreadable::by_content(head).map(Content::Unreadable),
    }
}

/// LF, unless most lines end in CR alone.
pub(super) fn line_break_of(head: &[u8]) -> u8 {
    let is_bare = |&place: &usize| !matches!(head.get(place + 1), None | Some(b'\r' | b'\n'));
    let bare_returns = memchr_iter(b'\r', head).filter(is_bare).count();
    if bare_returns > memchr_iter(b'\n', head).count() { b'\r' } else { b'\n' }
}

/// Looks for a FASTA or FASTQ record anywhere in the head, as its start may be damaged.
fn record_syntax(lines: &[&[u8]], is_last: bool, trusted: bool) -> Option<Syntax> {
    let is_word = |line: &[u8]| line.iter().all(u8::is_ascii_alphanumeric);
    for start in 0..lines.len() {
        let is_proof = |line: &[u8]| looks_like_dna(line) && (start == 0 || line.len() >= 20);
        match lines[start..] {
            [[b'@', ..], bases, [b'+', ..], ref rest @ ..] if is_word(bases) || looks_like_dna(bases) => {
                // The qualities are needed to tell their offset.
                return (is_last
                    || rest.first().is_some_and(|line| line.len() >= bases.len())
                    || rest.len() > 1)
                    .then_some(Syntax::Fastq);
            }
            [[b'@', ..], bases, ref rest @ ..] if is_proof(bases) => {
                return (is_last || rest.len() > 1).then_some(Syntax::Fastq);
            }
            [[b'>', ..], bases, ..] if is_proof(bases) => return Some(Syntax::Fasta),
            _ => {}
        }
    }
    match lines {
        _ if !(trusted && is_last) => None,
        [[b'@', ..]] | [[b'@', ..], [b'+', ..], ..] => Some(Syntax::Fastq),
        [[b'>', ..]] | [[b'>', ..], [b'>', ..], ..] => Some(Syntax::Fasta),
        [[b'>', ..], second, ..] if is_word(second) => Some(Syntax::Fasta),
        _ => None,
    }
}

/// Whether, after some title rows, at least half of the rows hold a sequence.
fn is_list(lines: &[&[u8]], is_last: bool, trusted: bool) -> bool {
    if !is_last && lines.iter().any(|line| matches!(line[0], b'@' | b'>')) {
        return false;
    }
    let shortest = if trusted { 1 } else { SHORTEST_OLIGO };
    let rows: Vec<bool> = lines
        .iter()
        .map(|line| (line, may_hold_sequence(line, shortest)))
        .filter(|&(line, has_read)| has_read || !is_furniture(line))
        .map(|(_, has_read)| has_read)
        .collect();
    let titles = rows.iter().take_while(|&&has_read| !has_read).count();
    let reads = rows.iter().filter(|&&has_read| has_read).count();
    reads > 0 && titles <= MAX_TITLE_ROWS && 2 * reads >= rows.len() - titles
}
