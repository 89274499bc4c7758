//! A primer list as lines of cells, each under its column's title.

use std::path::Path;
use std::rc::Rc;

use super::pair::MAX_PRIMER;
use super::rows::{Row, read_rows, refusal};
use super::wording::Wording;
use crate::Result;
use crate::printable::printable;

/// Far more than any lab has. It stops a file of reads from being taken in whole.
pub(super) const MOST_PRIMERS: usize = 100_000;
/// A table with decimal commas has one of the others too, so the comma comes last.
const DELIMITERS: [u8; 4] = *b"\t;|,";

/// A line that holds a sequence, or a FASTA record.
pub(super) struct Line {
    pub(super) number: u64,
    /// Each with its column.
    pub(super) sequences: Vec<(usize, Vec<u8>)>,
    /// The other cells. One that has words beside a sequence is also listed word by word.
    pub(super) labels: Vec<Label>,
    pub(super) titles: Rc<Titles>,
}

pub(super) struct Label {
    /// The column, and which word of its cell if this is only one.
    pub(super) place: (usize, Option<usize>),
    pub(super) text: String,
}

/// What stands above some lines.
#[derive(Default)]
pub(super) struct Titles {
    /// For each column, the words of all the title rows.
    columns: Vec<String>,
    /// Lines of a single cell.
    pub(super) notes: String,
}

impl Titles {
    pub(super) fn of(&self, column: usize) -> Wording {
        Wording::of(self.columns.get(column).map_or("", String::as_str))
    }

    pub(super) fn all(&self) -> impl Iterator<Item = Wording> {
        (0..self.columns.len()).map(|column| self.of(column))
    }

    fn add(&mut self, cells: &[String]) {
        let line = Wording::of(&cells.join(" "));
        if line.is_prose() || cells.iter().filter(|cell| !cell.is_empty()).count() < 2 {
            self.notes = format!("{}\n{}", self.notes, cells.join(" "));
            return;
        }
        self.columns.resize(self.columns.len().max(cells.len()), String::new());
        self.columns.iter_mut().zip(cells).for_each(|(title, cell)| *title = format!("{title} {cell}"));
    }
}

pub(super) fn read_table(path: &Path) -> Result<Vec<Line>> {
    let mut rows = Vec::new();
    read_rows(path, |mut row| {
        // A comment may hold the titles, but never a primer.
        if let Some(comment) = row.text.trim_ascii_start().strip_prefix(b"#").filter(|_| !row.is_record) {
            let own = Row::of_table(row.line, comment);
            row.text =
                if own.sequences.is_empty() && own.flawed.is_none() { comment.to_vec() } else { Vec::new() };
        }
        if rows.len() == MOST_PRIMERS {
            return Err(no_list(path, row.line));
        }
        rows.push(row);
        Ok(())
    })?;
    let (records, table): (Vec<Row>, Vec<Row>) = rows.into_iter().partition(|row| row.is_record);
    let mut lines = of_table(&table, path)?;
    for record in records {
        record.check(path)?;
        let labels = labels_of(0, &printable(record.text.trim_ascii()), true).collect();
        let sequences = record.sequences.into_iter().map(|letters| (1, letters)).collect();
        lines.push(Line { number: record.line, sequences, labels, titles: Rc::default() });
    }
    Ok(lines)
}

fn of_table(rows: &[Row], path: &Path) -> Result<Vec<Line>> {
    let rows_with = |delimiter: &u8| {
        rows.iter().filter(|row| !row.sequences.is_empty() && row.text.contains(delimiter)).count()
    };
    let delimiter = DELIMITERS.into_iter().rev().max_by_key(rows_with).unwrap_or(b',');
    // The parser passes over an empty line, and would not count it.
    let text: Vec<u8> = rows.iter().flat_map(|row| [&row.text[..], b" \n"].concat()).collect();
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter)
        .from_reader(&text[..]);
    let (mut lines, mut titles, mut next_titles) = (Vec::new(), Rc::<Titles>::default(), Titles::default());
    for cells in reader.byte_records().flatten() {
        let number =
            cells.position().and_then(|place| rows.get(place.line() as usize - 1)).map_or(0, |row| row.line);
        let parsed: Vec<Row> = cells.iter().map(|cell| Row::of_table(number, cell)).collect();
        let texts: Vec<String> = cells
            .iter()
            .map(|cell| String::from_utf8_lossy(cell).split_whitespace().collect::<Vec<_>>().join(" "))
            .collect();
        let sequences: Vec<(usize, Vec<u8>)> = parsed
            .iter()
            .enumerate()
            .flat_map(|(column, cell)| cell.sequences.iter().map(move |letters| (column, letters.clone())))
            .collect();
        // A second table has titles of its own. A mere remark between two lines changes none.
        if !sequences.is_empty()
            && (lines.is_empty() || next_titles.all().any(|title| title.names_sequences()))
        {
            titles = Rc::new(std::mem::take(&mut next_titles));
        }
        let is_meant = |column: usize| {
            sequences.len() < 2 || titles.of(column).names_sequences() && !titles.of(column).is_label()
        };
        parsed
            .iter()
            .enumerate()
            .filter(|&(column, _)| is_meant(column))
            .try_for_each(|(_, cell)| cell.check(path))?;
        if sequences.is_empty() {
            next_titles.add(&texts);
            continue;
        }
        next_titles = Titles::default();
        let labels = parsed.iter().zip(&texts).enumerate().flat_map(|(column, (cell, text))| {
            let is_word = |word: &&str| cell.label.contains(&word.to_ascii_lowercase());
            match cell.sequences.is_empty() || titles.of(column).is_label() {
                true => labels_of(column, text, false).collect::<Vec<_>>(),
                false => {
                    labels_of(column, &text.split(' ').filter(is_word).collect::<Vec<_>>().join(" "), true)
                        .collect()
                }
            }
        });
        let labels = labels.collect();
        lines.push(Line { number, sequences, labels, titles: Rc::clone(&titles) });
    }
    Ok(lines)
}

fn labels_of(column: usize, text: &str, by_word: bool) -> impl Iterator<Item = Label> {
    let words = text.split(' ').enumerate().filter(move |_| by_word).map(|(word, text)| (Some(word), text));
    let all = [(None, text)].into_iter().chain(words).filter(|(_, text)| !text.is_empty());
    all.map(move |(word, text)| Label { place: (column, word), text: printable(text) })
}

pub(super) fn no_list(path: &Path, line: u64) -> crate::Error {
    refusal(
        path,
        format!(
            "line {line}: this is no list of primers; give at most {MOST_PRIMERS} rows, of primers of at most {MAX_PRIMER} bases"
        ),
    )
}
