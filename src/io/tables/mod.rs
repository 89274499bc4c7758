//! The one reader of tables. Primer lists, designs and orders all come as its rows: from text, FASTA or a workbook.
//!
//! A cell is a sequence as a whole, or not at all. Rows above the sequences give the columns their titles.

mod cell;
mod oligos;
#[cfg(test)]
pub(super) mod tests;
mod text;
mod titles;
mod wording;

use std::fmt;
use std::sync::Arc;

pub(crate) use cell::{Cell, Content, LONGER_THAN_A_GROUP};
pub(crate) use oligos::{Oligo, OligoColumn, RowFault};
pub(super) use text::TextTable;
pub(crate) use titles::Titles;
pub(crate) use wording::{Direction, Form, Wording};

use crate::Result;
use crate::support::printable::printable;

/// Where a row stands, as its user would look for it.
#[derive(Clone, Debug)]
pub(crate) struct Place {
    /// `None` in a text file.
    sheet: Option<Arc<str>>,
    number: u64,
}

impl Place {
    pub(super) fn line(number: u64) -> Self {
        Self { sheet: None, number }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.sheet {
            Some(sheet) => write!(formatter, "sheet \"{}\", row {}", printable(&**sheet), self.number),
            None => write!(formatter, "line {}", self.number),
        }
    }
}

/// A row that holds a sequence or was meant to, or a FASTA record.
pub(crate) struct Row {
    pub place: Place,
    /// Those that are not empty, from left to right. A FASTA record has its name in column 0 and its bases in column 1.
    pub cells: Vec<Cell>,
    pub titles: Arc<Titles>,
    pub is_record: bool,
}

/// What is given each row in turn.
pub(super) type TakeRow<'a> = &'a mut dyn FnMut(Row) -> Result<()>;

/// Tells the rows of one sheet or text file from its titles and remarks.
#[derive(Default)]
pub(super) struct Table {
    sheet: Option<Arc<str>>,
    titles: Arc<Titles>,
    /// What has stood since the last row: a remark, or the titles of a second table.
    above: Titles,
    /// Where the last row had its sequences; empty before the first.
    sequence_columns: Vec<usize>,
}

impl Table {
    pub fn of_sheet(name: &str) -> Self {
        Self { sheet: Some(name.into()), ..Self::default() }
    }

    pub fn push(&mut self, number: u64, cells: Vec<Cell>, take: TakeRow) -> Result<()> {
        let is_newly_titled =
            |cell: &Cell| cell.content != Content::Words && self.above.of(cell.column).names_sequences();
        let starts_table = self.sequence_columns.is_empty() || cells.iter().any(is_newly_titled);
        let titles = if starts_table { &self.above } else { &self.titles };
        let is_titled =
            |cell: &Cell| titles.of(cell.column).names_sequences() && !titles.of(cell.column).is_label();
        let is_expected = |cell: &Cell| {
            is_titled(cell) || !starts_table && self.sequence_columns.binary_search(&cell.column).is_ok()
        };
        let is_meant = |cell: &&Cell| match cell.content {
            Content::Sequence(_) | Content::Flawed => true,
            Content::Short(_) => cells.len() == 1 || is_expected(cell),
            Content::NoValue => is_expected(cell),
            // A title, a row of units or a total has no number in its name, as the rows of a sheet mostly have.
            Content::Words => {
                let is_named_like_row = cells[0].column != cell.column
                    && cells[0].text.contains(|own: char| own.is_ascii_digit());
                is_named_like_row
                    && is_titled(cell)
                    && cell.text.contains(char::is_alphabetic)
                    && !Wording::of(&cell.text).names_sequences()
            }
        };
        let columns: Vec<usize> = cells.iter().filter(is_meant).map(|cell| cell.column).collect();
        if columns.is_empty() {
            self.above.add(&cells);
            return Ok(());
        }
        let above = std::mem::take(&mut self.above);
        if starts_table {
            self.titles = Arc::new(above);
        }
        self.sequence_columns = columns;
        take(Row { place: self.place(number), cells, titles: Arc::clone(&self.titles), is_record: false })
    }

    pub fn place(&self, number: u64) -> Place {
        Place { sheet: self.sheet.clone(), number }
    }
}
