//! From lines of text to the cells of a table.

use csv_core::{ReadFieldResult, Reader, ReaderBuilder, Terminator};

use super::cell::{Cell, Content, LONGER_THAN_A_GROUP, letters};
use super::{Table, TakeRow};
use crate::Result;

/// A table with decimal commas has one of the others too, so the comma comes last.
const DELIMITERS: [u8; 4] = *b"\t;|,";
/// Stands for the delimiter of a table that has only spaces between its columns.
const SPACES: u8 = b' ';
/// The most lines of a cell in quotes, and of titles that wait for a row to show the delimiter.
const MOST_HELD_LINES: usize = 64;

/// Takes a table line by line. The delimiter is the one under which a row has whole sequences.
#[derive(Default)]
pub(in crate::io) struct TextTable {
    table: Table,
    /// That of the last row.
    delimiter: Option<u8>,
    /// The number of the last line that ended a row or a cell in quotes.
    last_row_end: u64,
    /// Lines above the first row, with their numbers.
    waiting: Vec<(u64, String)>,
    /// Lines since one that opened a quote.
    quoted: Vec<(u64, String)>,
    /// A parser for each delimiter, as one is dear to build.
    parsers: Vec<(u8, Box<Reader>)>,
}

impl TextTable {
    pub fn delimiter(&self) -> Option<u8> {
        self.delimiter
    }

    pub fn is_in_quotes(&self) -> bool {
        !self.quoted.is_empty()
    }

    /// Whether the line of this number, the last so far, is in a row or may yet be.
    pub fn has_taken(&self, number: u64) -> bool {
        self.is_in_quotes() || self.last_row_end == number
    }

    pub fn push_line(&mut self, number: u64, line: &[u8], take: TakeRow) -> Result<()> {
        let line = String::from_utf8_lossy(line);
        for line in line.trim_start_matches('\u{feff}').trim_end_matches(['\r', '\n']).split('\r') {
            let has_odd_quotes = line.matches('"').count() % 2 == 1;
            if self.quoted.is_empty() && !(has_odd_quotes && opens_quote(line)) {
                self.push_record(number, line, take)?;
                continue;
            }
            self.quoted.push((number, line.to_owned()));
            if has_odd_quotes && self.quoted.len() > 1 {
                self.last_row_end = number;
                let (numbers, lines): (Vec<_>, Vec<_>) = self.quoted.drain(..).unzip();
                self.push_record(numbers[0], &lines.join(" "), take)?;
            } else if self.quoted.len() == MOST_HELD_LINES {
                self.give_up_quote(take)?;
            }
        }
        Ok(())
    }

    pub fn finish(&mut self, take: TakeRow) -> Result<()> {
        self.give_up_quote(take)?;
        let delimiter = DELIMITERS
            .into_iter()
            .find(|&own| self.waiting.iter().any(|(_, line)| line.contains(char::from(own))));
        self.push_waiting(delimiter.unwrap_or(SPACES), take)
    }

    /// A quote that never closes is a stray one, and must not swallow the rows after it.
    fn give_up_quote(&mut self, take: TakeRow) -> Result<()> {
        let lines = std::mem::take(&mut self.quoted);
        lines.iter().try_for_each(|(number, line)| self.push_record(*number, &line.replace('"', ""), take))
    }

    fn push_record(&mut self, number: u64, line: &str, take: TakeRow) -> Result<()> {
        let (delimiter, mut cells) = self.best_split(line);
        let is_row = cells.iter().any(|cell| matches!(cell.content, Content::Sequence(_) | Content::Flawed));
        if is_row || self.waiting.len() == MOST_HELD_LINES {
            if is_row && Self::is_comment(line, delimiter, &cells) {
                return Ok(());
            }
            self.push_waiting(delimiter, take)?;
            self.delimiter = Some(delimiter).filter(|_| is_row);
        } else if let Some(known) = self.delimiter {
            cells = self.split(line, known);
        } else if !matches!(cells[..], [Cell { content: Content::Short(_), .. }]) {
            self.waiting.push((number, line.to_owned()));
            return Ok(());
        }
        self.table.push(number, cells, &mut |row| {
            self.last_row_end = self.last_row_end.max(number);
            take(row)
        })
    }

    /// Whether a line that has a sequence in it is only a remark. `#1` is a row's name if a later cell is meant
    /// as a sequence.
    fn is_comment(line: &str, delimiter: u8, cells: &[Cell]) -> bool {
        let is_of_row = |cell: &Cell| cell.sequence().is_some() || cell.content == Content::Flawed;
        let is_prose = delimiter == SPACES && cells[0].text.len() == 1;
        (line.starts_with('#') || line.starts_with(';') && delimiter != b';')
            && (is_prose || !cells[1..].iter().any(is_of_row))
    }

    fn push_waiting(&mut self, delimiter: u8, take: TakeRow) -> Result<()> {
        for (number, line) in std::mem::take(&mut self.waiting) {
            let cells = self.split(&line, delimiter);
            self.table.push(number, cells, take)?;
        }
        Ok(())
    }

    fn best_split(&mut self, line: &str) -> (u8, Vec<Cell>) {
        let known = self.delimiter.filter(|&known| known != SPACES);
        let present =
            DELIMITERS.into_iter().filter(|&own| Some(own) != known && line.contains(char::from(own)));
        let mut first = None;
        for delimiter in known.into_iter().chain(present) {
            let cells = self.split(line, delimiter);
            if cells.iter().any(|cell| cell.sequence().is_some()) {
                return (delimiter, cells);
            }
            first.get_or_insert((delimiter, cells));
        }
        first.unwrap_or_else(|| (SPACES, split_at_spaces(line)))
    }

    fn split(&mut self, line: &str, delimiter: u8) -> Vec<Cell> {
        if delimiter == SPACES {
            return split_at_spaces(line);
        }
        let known = self.parsers.iter().position(|(own, _)| *own == delimiter).unwrap_or_else(|| {
            let parser = ReaderBuilder::new().delimiter(delimiter).terminator(Terminator::Any(b'\n')).build();
            self.parsers.push((delimiter, Box::new(parser)));
            self.parsers.len() - 1
        });
        let parser = &mut self.parsers[known].1;
        parser.reset();
        let (mut rest, mut field, mut length) = (line.as_bytes(), vec![0; line.len() + 1], 0);
        let (mut cells, mut column) = (Vec::new(), 0);
        loop {
            let (result, read, written) = parser.read_field(rest, &mut field[length..]);
            (rest, length) = (&rest[read..], length + written);
            match result {
                ReadFieldResult::InputEmpty => {}
                ReadFieldResult::Field { .. } => {
                    cells.extend(Cell::new(column, &String::from_utf8_lossy(&field[..length])));
                    (column, length) = (column + 1, 0);
                }
                ReadFieldResult::OutputFull | ReadFieldResult::End => return cells,
            }
        }
    }
}

/// Whether the line's last quote starts a cell.
fn opens_quote(line: &str) -> bool {
    let before = line.replace("\"\"", "");
    let before = before.rsplit_once('"').map_or("", |(before, _)| before);
    before.bytes().last().is_none_or(|last| DELIMITERS.contains(&last))
}

/// Each word is a cell, up to one that may be a group of bases. That and the rest of the line are one cell, so that
/// no sequence is ever taken in part.
fn split_at_spaces(line: &str) -> Vec<Cell> {
    let words: Vec<&str> = line.split_whitespace().collect();
    let is_whole = |word: &&str| word.len() >= LONGER_THAN_A_GROUP && Content::of(word) != Content::Words;
    let first_whole = words.iter().position(is_whole);
    // Beside a whole sequence, only plain bases may be part of it. A line's first letter names a plate's row.
    let is_group = |at: usize| match (letters(words[at]), first_whole) {
        (Some(_), Some(_)) if at == 0 && words[0].len() == 1 => false,
        (Some(own), Some(_)) => {
            !is_whole(&words[at]) && !own.is_empty() && own.iter().all(|base| b"ACGTN".contains(base))
        }
        (Some(own), None) => !own.is_empty() && (own.len() > 1 || at > 0),
        (None, _) => words[at].starts_with(['/', '[']) && !is_whole(&words[at]),
    };
    let start = (0..words.len()).find(|&at| is_group(at)).map(|at| at.min(first_whole.unwrap_or(at)));
    let rest = start.and_then(|start| Cell::new(start, &words[start..].join(" ")));
    let rest =
        rest.filter(|rest| matches!(rest.content, Content::Sequence(_) | Content::Flawed)).map(|mut rest| {
            // In `CAT ACGTACGTACGTACGT`, the first word is a gene's name or a tail of the primer.
            if rest.column == 0 && first_whole == Some(1) {
                rest.content = Content::Flawed;
            }
            rest
        });
    let alone = &words[..rest.as_ref().map_or(words.len(), |rest| rest.column)];
    alone.iter().enumerate().filter_map(|(column, word)| Cell::new(column, word)).chain(rest).collect()
}
