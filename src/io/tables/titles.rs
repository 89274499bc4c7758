//! What stands above the rows of a table.

use std::collections::BTreeMap;

use super::cell::Cell;
use super::wording::{OligoTitle, Wording};

/// A real title or note is far shorter. The bound keeps the work linear in a file of nothing but words.
const MOST_BYTES: usize = 400;
/// More cells than this with no sequence among them are a table of something else, and no titles.
const MOST_CELLS: usize = 2000;

static UNTITLED: Wording = Wording::EMPTY;

#[derive(Default)]
pub(crate) struct Titles {
    columns: BTreeMap<usize, Title>,
    /// The last lines of a single cell or of prose.
    pub notes: String,
    cells: usize,
}

#[derive(Default)]
struct Title {
    /// From all title rows, as titles may take several.
    text: String,
    wording: Wording,
    /// By the nearest row that speaks of sequences. The rows further up are about the sheet as a whole.
    oligos: Option<OligoTitle>,
}

impl Titles {
    pub fn of(&self, column: usize) -> &Wording {
        self.columns.get(&column).map_or(&UNTITLED, |title| &title.wording)
    }

    pub fn all(&self) -> impl Iterator<Item = &Wording> {
        self.columns.values().map(|title| &title.wording)
    }

    pub(super) fn oligo_title(&self, column: usize) -> OligoTitle {
        self.columns.get(&column).and_then(|title| title.oligos).unwrap_or(OligoTitle::Silent)
    }

    pub(super) fn titled_columns(&self) -> impl Iterator<Item = usize> {
        self.columns.keys().copied()
    }

    /// A column as a message names it.
    pub(super) fn describe(&self, column: usize) -> String {
        match self.columns.get(&column) {
            Some(title) => format!("column {} (\"{}\")", column + 1, title.text.trim()),
            None => format!("column {}", column + 1),
        }
    }

    pub(super) fn add(&mut self, cells: &[Cell]) {
        self.cells += cells.len();
        if self.cells > MOST_CELLS {
            *self = Self { cells: self.cells, ..Self::default() };
            return;
        }
        let line = cells.iter().map(|cell| cell.text.as_str()).collect::<Vec<_>>().join(" ");
        if cells.len() < 2 || Wording::of(&line).is_prose() {
            return append(&mut self.notes, '\n', &line);
        }
        for cell in cells {
            let (title, own) = (self.columns.entry(cell.column).or_default(), Wording::of(&cell.text));
            append(&mut title.text, ' ', &cell.text);
            title.wording = Wording::of(&title.text);
            title.oligos = Some(own.oligo_title()).filter(|&own| own != OligoTitle::Silent).or(title.oligos);
        }
    }
}

/// Keeps the end of what has come.
fn append(text: &mut String, separator: char, more: &str) {
    if !more.is_empty() {
        text.push(separator);
        text.push_str(more);
        let start = (text.len().saturating_sub(MOST_BYTES)..).find(|&start| text.is_char_boundary(start));
        text.drain(..start.unwrap_or_default());
    }
}
