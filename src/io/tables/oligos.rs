//! Which cell of a row is its oligo, in an order or a sheet of designs.

use std::sync::Arc;

use super::cell::{Cell, Content};
use super::wording::OligoTitle;
use super::{Place, Row, Titles};

/// An untitled cell with fewer bases is a primer or a barcode, if its row has a longer one.
const SHORTEST_BESIDE_OTHERS: usize = 24;

/// One row of an order.
pub(crate) struct Oligo<'a> {
    /// Empty if the sheet has no names.
    pub name: &'a str,
    /// Upper-case IUPAC letters, with T for U.
    pub letters: &'a [u8],
    pub place: &'a Place,
    pub(in crate::io) column: usize,
}

/// Why a row gives no oligo. It ends with the next step.
pub(crate) enum RowFault {
    /// Only this row is at fault.
    Flawed(String),
    /// The whole table is.
    Ambiguous(String),
}

/// Picks the oligos of a table's rows. A titled column beats any other.
#[derive(Default)]
pub(crate) struct OligoColumn {
    titles: Arc<Titles>,
    /// The columns whose titles best name oligos.
    titled: Vec<usize>,
    /// Whether one of those has held an oligo. Until then, the titles may be shifted against the rows.
    is_confirmed: bool,
}

impl RowFault {
    pub fn into_reason(self) -> String {
        let (Self::Flawed(reason) | Self::Ambiguous(reason)) = self;
        reason
    }
}

impl OligoColumn {
    /// `None` for a row whose titled column is empty.
    pub fn pick<'a>(&mut self, row: &'a Row) -> Result<Option<Oligo<'a>>, RowFault> {
        if !Arc::ptr_eq(&self.titles, &row.titles) {
            *self = Self::under(&row.titles);
        }
        let is_meant = |cell: &&Cell| cell.content != Content::Words;
        let under_title = || row.cells.iter().filter(|cell| self.titled.binary_search(&cell.column).is_ok());
        let mut candidates: Vec<&Cell> = under_title().filter(is_meant).collect();
        self.is_confirmed |= !candidates.is_empty();
        if row.is_record {
            candidates.extend(row.cells.last());
        } else if candidates.is_empty() {
            match under_title().next() {
                Some(words) if self.is_confirmed || !row.cells.iter().any(|cell| is_meant(&cell)) => {
                    return Err(flawed(row, words));
                }
                None if !self.titled.is_empty() && row.cells.len() > 1 => return Ok(None),
                _ => candidates = untitled_candidates(row),
            }
        }
        let cell = match candidates[..] {
            [] => return Ok(None),
            [cell] => cell,
            _ => return Err(ambiguous(row, &candidates)),
        };
        let (Content::Sequence(letters) | Content::Short(letters)) = &cell.content else {
            return Err(flawed(row, cell));
        };
        Ok(Some(Oligo { name: name_of(row, cell), letters, place: &row.place, column: cell.column }))
    }

    fn under(titles: &Arc<Titles>) -> Self {
        let best = titles.titled_columns().map(|column| titles.oligo_title(column)).max();
        let best = best.filter(|&best| best > OligoTitle::Silent);
        let titled =
            titles.titled_columns().filter(|&column| Some(titles.oligo_title(column)) == best).collect();
        Self { titles: Arc::clone(titles), titled, is_confirmed: false }
    }
}

/// The cells that could be the oligo, where no title says which is.
fn untitled_candidates(row: &Row) -> Vec<&Cell> {
    let mut cells: Vec<&Cell> = row.cells.iter().filter(|cell| cell.content != Content::Words).collect();
    let longest = cells.iter().filter_map(|cell| cell.sequence()).map(<[u8]>::len).max().unwrap_or(0);
    // A name may have a guide's bases in it, but is shorter than the oligo.
    let is_long = |cell: &Cell| match cell.sequence() {
        Some(letters) => letters.len() >= SHORTEST_BESIDE_OTHERS,
        None => cell.content == Content::Flawed && cell.text.len() >= longest,
    };
    let may_be_oligo = |cell: &Cell| row.titles.oligo_title(cell.column) != OligoTitle::SomethingElse;
    for is_kept in [&is_long as &dyn Fn(&Cell) -> bool, &may_be_oligo] {
        if cells.iter().any(|cell| is_kept(cell)) {
            cells.retain(|cell| is_kept(cell));
        }
    }
    cells
}

/// The cell under a title such as "Name", or else the first that is no sequence. Of a FASTA name, the first word.
fn name_of<'a>(row: &'a Row, oligo: &Cell) -> &'a str {
    let others = || row.cells.iter().filter(|cell| cell.column != oligo.column);
    let titled = others().find(|cell| row.titles.of(cell.column).names_rows());
    let name =
        titled.or_else(|| others().find(|cell| cell.sequence().is_none())).map_or("", |cell| &cell.text);
    if row.is_record { name.split(' ').next().unwrap_or_default() } else { name }
}

fn flawed(row: &Row, cell: &Cell) -> RowFault {
    RowFault::Flawed(format!(
        "{}: {} is not a sequence as a whole; write only its bases, or remove the row",
        row.place,
        cell.quoted()
    ))
}

fn ambiguous(row: &Row, cells: &[&Cell]) -> RowFault {
    let columns: Vec<String> = cells.iter().take(8).map(|cell| row.titles.describe(cell.column)).collect();
    RowFault::Ambiguous(format!(
        "{}: {} could each be the oligo; title that column Sequence, and no other",
        row.place,
        crate::support::printable::printable(&columns.join(" and "))
    ))
}
