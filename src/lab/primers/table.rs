//! The rows of a primer list, as sequences and the labels beside them.

use std::path::Path;
use std::sync::Arc;

use super::pair::MAX_PRIMER;
use crate::dna::bases::LETTERS;
use crate::io::reads::read_rows;
use crate::io::tables::{Cell, Content, LONGER_THAN_A_GROUP, Place, Row, Titles};
use crate::support::printable::{printable, shown};
use crate::{Error, Result};

/// The most primers in a list: far more than any lab has. It stops a file of reads from being taken in whole.
pub(super) const MOST_PRIMERS: usize = 100_000;
/// The most sequences in a row, since each is compared with all the others. A pair with its complements, probes and
/// amplicons has fewer.
const MOST_IN_A_ROW: usize = 64;
/// The fewest bases in a listed primer: as many as the 3' end that strands are kept clear of.
const SHORTEST_PRIMER: usize = 12;

/// A row that holds a primer, or a FASTA record.
pub(super) struct Line {
    pub(super) place: Place,
    /// The row's sequences, each after its column.
    pub(super) sequences: Vec<(usize, Vec<u8>)>,
    /// The other cells. A FASTA name is also listed word by word.
    pub(super) labels: Vec<CellLabel>,
    pub(super) titles: Arc<Titles>,
}

pub(super) struct CellLabel {
    /// The column, and which word of its cell if this is only one.
    pub(super) place: (usize, Option<usize>),
    pub(super) text: String,
}

pub(super) fn read_table(path: &Path) -> Result<Vec<Line>> {
    let mut lines = Vec::new();
    read_rows(path, |row, refusal| {
        let sequences = primers_in(&row).map_err(refusal)?;
        if lines.len() == MOST_PRIMERS || sequences.len() > MOST_IN_A_ROW {
            return Err(no_list(path, &row.place));
        }
        let is_label = |cell: &&Cell| {
            row.titles.of(cell.column).is_label()
                || sequences.iter().all(|(column, _)| *column != cell.column)
        };
        let labels =
            row.cells.iter().filter(is_label).flat_map(|cell| labels_of(cell, row.is_record)).collect();
        lines.extend((!sequences.is_empty()).then_some(Line {
            place: row.place,
            sequences,
            labels,
            titles: row.titles,
        }));
        Ok(())
    })?;
    Ok(lines)
}

/// The row's primers with their columns, or why a cell that was meant as one is none.
pub(super) fn primers_in(row: &Row) -> Result<Vec<(usize, Vec<u8>)>, String> {
    let cells = &row.cells[if row.is_record { row.cells.len() - 1 } else { 0 }..];
    let primers: Vec<_> =
        cells.iter().filter_map(|cell| Some((cell.column, primer_in(cell)?.to_vec()))).collect();
    let has_titled = primers.iter().any(|(column, _)| row.titles.of(*column).names_sequences());
    let is_meant = |cell: &&Cell| {
        let title = row.titles.of(cell.column);
        match cell.content {
            Content::Words => primers.is_empty() && title.names_sequences() && !title.is_label(),
            _ if title.is_label() && !primers.is_empty() => false,
            _ if title.names_sequences() => true,
            // A name such as TAGA, or a failed formula for a melting temperature.
            Content::Short(_) | Content::NoValue => primers.is_empty(),
            Content::Sequence(_) | Content::Flawed => primers.len() < 2 && (title.is_empty() || !has_titled),
        }
    };
    match cells.iter().filter(is_meant).find(|cell| primer_in(cell).is_none()) {
        None => Ok(primers),
        Some(cell) => Err(format!(
            "{}: {} is no usable primer; give one sequence of at least {SHORTEST_PRIMER} bases, with only A, C, G and T",
            row.place,
            cell.quoted()
        )),
    }
}

fn primer_in(cell: &Cell) -> Option<&[u8]> {
    // Two long words are two primers, or an adapter and a primer.
    let is_one = cell.text.split(' ').filter(|word| word.len() >= LONGER_THAN_A_GROUP).count() < 2;
    let is_plain = |letters: &&[u8]| letters.iter().all(|letter| LETTERS.contains(letter));
    cell.sequence().filter(|letters| is_one && letters.len() >= SHORTEST_PRIMER).filter(is_plain)
}

fn labels_of(cell: &Cell, by_word: bool) -> impl Iterator<Item = CellLabel> {
    let words =
        cell.text.split(' ').enumerate().filter(move |_| by_word).map(|(word, text)| (Some(word), text));
    let all = [(None, &*cell.text)].into_iter().chain(words);
    all.map(|(word, text)| CellLabel { place: (cell.column, word), text: printable(text) })
}

pub(super) fn refusal(path: &Path, reason: impl Into<String>) -> Error {
    Error::Input { path: shown(path), reason: reason.into() }
}

pub(super) fn no_list(path: &Path, place: &Place) -> Error {
    refusal(
        path,
        format!(
            "{place}: this is no list of primers; give at most {MOST_PRIMERS} rows, of primers of at most {MAX_PRIMER} bases"
        ),
    )
}
