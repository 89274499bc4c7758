//! Plain lists and order sheets: one read a line.
//!
//! A sequence never holds a delimiter or a quote, so it can be found by its letters. That needs no guess at
//! the dialect, the code page or the column, any of which a spreadsheet may have changed.

use std::ops::Range;

use memchr::memchr;

use super::bases::{is_all_acgt, is_base, looks_like_dna};
use super::batch::Batch;
use super::lines::{Lines, is_comment, split_line};
use super::name::NO_NAME;
use crate::Result;

/// Shorter text could be a word, unless it is all bases and alone on its line.
const MIN_CELL: usize = 20;

/// Takes a line from the start of `data` if it is upper-case bases, or a row as [`super::Format`]
/// writes it, and returns the rest.
#[inline(always)]
pub(super) fn take_plain<'d>(data: &'d [u8], batch: &mut Batch) -> Option<&'d [u8]> {
    let (line, rest) = split_line(data)?;
    let bases = if !line.is_empty() && is_all_acgt(line) { line } else { second_cell(line)? };
    batch.push(bases, &[]);
    Some(rest)
}

fn second_cell(line: &[u8]) -> Option<&[u8]> {
    let cell = &line[memchr(b',', line)? + 1..];
    let cell = cell.strip_suffix(b",1").unwrap_or(cell);
    (cell.len() >= MIN_CELL && 2 * cell.len() > line.len() && line[0] != b'#' && is_all_acgt(cell))
        .then_some(cell)
}

/// Moves past the current line, and returns whether it held a read.
pub(super) fn take(lines: &mut Lines<'_>, batch: &mut Batch) -> Result<bool> {
    let sequence = find_sequence(lines.text());
    if let Some(sequence) = sequence.clone() {
        lines.append_bases(sequence, batch)?;
        batch.commit(NO_NAME);
    }
    lines.advance();
    Ok(sequence.is_some())
}

/// The longest run of words in one cell that look like DNA. Some people write bases in groups.
pub(super) fn find_sequence(line: &[u8]) -> Option<Range<usize>> {
    if line.starts_with(b"#") || line.starts_with(b"; ") {
        return None;
    }
    let (mut best, mut run, mut start) = (0..0, None, 0);
    for word in line.split(|&byte| is_delimiter(byte)) {
        let end = start + word.len();
        if is_sequence_word(word) {
            let run_start = *run.get_or_insert(start);
            if end - run_start > best.len() {
                best = run_start..end;
            }
        } else if !word.is_empty() {
            run = None;
        }
        if line.get(end) != Some(&b' ') {
            run = None;
        }
        start = end + 1;
    }
    let is_alone = || !best.is_empty() && line.iter().all(|&byte| is_base(byte) || is_delimiter(byte));
    (best.len() >= MIN_CELL || is_alone()).then_some(best)
}

fn is_sequence_word(word: &[u8]) -> bool {
    if word.len() < MIN_CELL {
        !word.is_empty() && word.iter().copied().all(is_base)
    } else {
        looks_like_dna(word)
    }
}

/// Bytes beyond ASCII count too: they are typographic quotes and spaces, in one code page or another.
fn is_delimiter(byte: u8) -> bool {
    matches!(byte, b',' | b';' | b'\t' | b'|' | b'"' | b'\'' | b' ' | b'\r' | 0x80..)
}

/// Whether a line without a sequence is a usual part of a table: a comment, an empty row or column titles.
pub(super) fn is_furniture(line: &[u8]) -> bool {
    is_comment(line)
        || line.iter().copied().all(is_delimiter)
        || line.windows(8).any(|word| word.eq_ignore_ascii_case(b"sequence"))
}
