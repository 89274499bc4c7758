//! Plain lists and order sheets, as reads: one a row. A row that is no sequence costs only itself.

use memchr::memchr;

use super::bases::{append_letters, is_all_acgt, is_base, looks_like_dna};
use super::batch::Batch;
use super::lines::{Lines, is_comment, split_line};
use super::name::NO_NAME;
use super::origin::{Layer, Origin};
use super::window::Window;
use super::workbook;
use crate::Result;
use crate::io::tables::{Cell, OligoColumn, Row, RowFault, TextTable};

/// Shorter text could be a word, unless it is all bases and alone on its line.
const SHORTEST_AMID_TEXT: usize = 20;
/// Vendors make no shorter oligos for a pool. Primers, barcodes and adapters are shorter.
pub(super) const SHORTEST_OLIGO: usize = 40;

#[derive(Default)]
pub(super) struct List {
    table: TextTable,
    column: OligoColumn,
    pub layout: Layout,
    has_reads: bool,
}

/// What the last line has shown of the list, for the fast path.
#[derive(Clone, Copy, Default)]
pub(super) enum Layout {
    #[default]
    Other,
    Bases,
    /// `NAME,BASES`, as [`super::Format`] writes it.
    NameAndBases,
}

impl Layout {
    /// Takes a line of upper-case bases in this layout from the start of `data`, and returns the rest.
    #[inline(always)]
    pub fn take_plain<'d>(self, data: &'d [u8], batch: &mut Batch) -> Option<&'d [u8]> {
        let (line, rest) = split_line(data)?;
        let bases = match self {
            Self::Other => return None,
            Self::Bases => line,
            Self::NameAndBases => second_cell(line)?,
        };
        (!bases.is_empty() && is_all_acgt(bases)).then(|| batch.push(bases, &[]))?;
        Some(rest)
    }
}

impl List {
    /// Moves past the current line.
    pub fn take(&mut self, lines: &mut Lines<'_>, batch: &mut Batch) -> Result<()> {
        let reads_before = batch.len();
        if !self.table.is_in_quotes() && is_lone_read(lines.text()) && !lines.text().contains(&b'*') {
            take_line(lines, batch)?;
            self.layout = Layout::Bases;
        } else {
            let mut column = None;
            self.table.push_line(lines.number(), lines.untrimmed(), &mut |row| {
                column = take_row(&mut self.column, &row, lines.origin(), batch)?;
                Ok(())
            })?;
            let is_plain = column == Some(1) && self.table.delimiter() == Some(b',');
            self.layout = if is_plain { Layout::NameAndBases } else { Layout::Other };
            if self.has_reads && !self.table.has_taken(lines.number()) && !is_furniture(lines.text()) {
                lines.warn("skipped a line that holds no sequence");
            }
            lines.advance();
        }
        self.has_reads |= batch.len() > reads_before;
        Ok(())
    }

    pub fn finish(&mut self, origin: &Origin, batch: &mut Batch) -> Result<()> {
        self.table.finish(&mut |row| take_row(&mut self.column, &row, origin, batch).map(drop))
    }
}

/// Returns the column of the row's oligo, if it has one.
fn take_row(
    column: &mut OligoColumn,
    row: &Row,
    origin: &Origin,
    batch: &mut Batch,
) -> Result<Option<usize>> {
    let is_primer = |letters: &[u8]| letters.len() < SHORTEST_OLIGO;
    match column.pick(row) {
        Ok(oligo) => Ok(oligo.map(|oligo| {
            append_letters(oligo.letters, &mut batch.bases);
            batch.commit(NO_NAME);
            oligo.column
        })),
        Err(RowFault::Flawed(reason)) => {
            origin.warn(Layer::Records, reason);
            Ok(None)
        }
        // A primer sheet may be named with its order, as `order*.csv` does.
        Err(RowFault::Ambiguous(_)) if row.cells.iter().filter_map(Cell::sequence).all(is_primer) => Ok(None),
        Err(RowFault::Ambiguous(reason)) => Err(origin.refusal(reason)),
    }
}

/// The oligos of a workbook, one a line.
pub(super) fn of_workbook<'a>(window: Window, origin: &Origin) -> Result<Window<'a>> {
    let (mut column, mut row_batch, mut text) = (OligoColumn::default(), Batch::default(), Vec::new());
    workbook::read_rows(window, origin, &mut |row| {
        row_batch.clear();
        take_row(&mut column, &row, origin, &mut row_batch)?;
        row_batch.iter().for_each(|read| text.extend([read.bases, b"\n"].into_iter().flatten()));
        Ok(())
    })?;
    Ok(Window::over_bytes(text))
}

#[inline(always)]
fn second_cell(line: &[u8]) -> Option<&[u8]> {
    let (name, cell) = line.split_at(memchr(b',', line)? + 1);
    let cell = cell.strip_suffix(b",1").unwrap_or(cell);
    (cell.len() > name.len().max(SHORTEST_AMID_TEXT) && name[0] != b'"').then_some(cell)
}

/// Whether a line is one read and nothing else. Letters that are no bases are then read as N.
fn is_lone_read(line: &[u8]) -> bool {
    line.iter().copied().all(is_base)
        || line.len() >= SHORTEST_AMID_TEXT
            && line.iter().all(|byte| byte.is_ascii_alphanumeric() || b".*?".contains(byte))
            && looks_like_dna(line)
}

/// Moves past a line that is no row or record. It is a read if it is all bases, or a broken SAM record that has them.
pub(super) fn take_line(lines: &mut Lines<'_>, batch: &mut Batch) -> Result<()> {
    let (line, mut start) = (lines.text(), 0);
    for field in line.split(|&byte| byte == b'\t') {
        if is_lone_read(field) && field.len() >= SHORTEST_AMID_TEXT.min(line.len()) {
            lines.append_bases(start..start + field.len(), batch)?;
            batch.commit(NO_NAME);
            break;
        }
        start += field.len() + 1;
    }
    lines.advance();
    Ok(())
}

/// Whether a line looks as if it had a sequence of `shortest` bases or more. That only tells a list from other files.
pub(super) fn may_hold_sequence(line: &[u8], shortest: usize) -> bool {
    let is_in_sequence = |byte: &u8| byte.is_ascii_alphabetic() || b" *-.".contains(byte) || !byte.is_ascii();
    let is_sequence = |stretch: &[u8]| {
        let letters: Vec<u8> = stretch.iter().copied().filter(u8::is_ascii_alphabetic).collect();
        let is_dna =
            |letters: &[u8]| letters.len() >= shortest.max(SHORTEST_AMID_TEXT) && looks_like_dna(letters);
        is_dna(&letters) || stretch.split(|&byte| byte == b' ').any(is_dna)
    };
    line.len() >= shortest && line.iter().copied().all(is_base)
        || line
            .split(|byte| !is_in_sequence(byte))
            .filter(|stretch| stretch.len() >= SHORTEST_AMID_TEXT)
            .any(is_sequence)
}

/// Whether a line without a sequence is a usual part of a table: a comment, an empty row or column titles.
pub(super) fn is_furniture(line: &[u8]) -> bool {
    is_comment(line)
        || !line.iter().any(u8::is_ascii_alphanumeric)
        || line.windows(8).any(|word| word.eq_ignore_ascii_case(b"sequence"))
}
