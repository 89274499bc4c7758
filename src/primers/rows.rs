//! The sequences in a table or a FASTA file.
//!
//! As with order sheets, they are found by their letters, so the dialect, the code page and the columns
//! need no guess.

use std::path::Path;

use super::pair::text;
use crate::printable::{printable, shown};
use crate::seqio::read_lines;
use crate::strand::bases::LETTERS;
use crate::{Error, Result};

/// A shorter word of bases could be a name.
const SHORTEST: usize = 12;
/// Words of this length are whole sequences. Shorter ones in one cell may be the groups of one.
const LONGER_THAN_A_GROUP: usize = 15;

/// A line of a table, or a FASTA record.
#[derive(Default)]
pub(super) struct Row {
    pub(super) line: u64,
    /// In upper case.
    pub(super) sequences: Vec<Vec<u8>>,
    /// What was surely meant as a sequence, and is none.
    pub(super) flawed: Option<String>,
    /// All else, in lower case.
    pub(super) label: String,
    /// The line as it is written, or the record's name.
    pub(super) text: Vec<u8>,
    pub(super) is_record: bool,
}

pub(super) fn read_rows(path: &Path, mut take: impl FnMut(Row) -> Result<()>) -> Result<()> {
    let mut record: Option<Record> = None;
    read_lines(path, |number, line| {
        match (line.trim_ascii(), &mut record) {
            ([], _) | ([b'#' | b';', ..], Some(_)) => {}
            ([b'#', ..], None) => take(Row { line: number, text: line.to_vec(), ..Row::default() })?,
            ([b'>', name @ ..], _) => {
                let next = Record { line: number, name: name.to_vec(), letters: Vec::new() };
                record.replace(next).map_or(Ok(()), |record| take(record.into_row()))?;
            }
            (line, Some(record)) => record.letters.extend(line.iter().filter(|byte| byte.is_ascii_graphic())),
            (_, None) => take(Row { text: line.to_vec(), ..Row::of_table(number, line) })?,
        }
        Ok(())
    })?;
    record.map_or(Ok(()), |record| take(record.into_row()))
}

pub(super) fn refusal(path: &Path, reason: impl Into<String>) -> Error {
    Error::Input { path: shown(path), reason: reason.into() }
}

struct Record {
    line: u64,
    name: Vec<u8>,
    letters: Vec<u8>,
}

impl Record {
    fn into_row(self) -> Row {
        let mut row = Row { line: self.line, text: self.name.clone(), is_record: true, ..Row::default() };
        row.add_word(&self.letters);
        row.label = printable(&self.name).to_lowercase();
        if row.sequences.is_empty() {
            row.flawed = Some(printable(&self.letters));
        }
        row
    }
}

impl Row {
    pub(super) fn of_table(line: u64, bytes: &[u8]) -> Self {
        let mut row = Self { line, ..Self::default() };
        for cell in bytes.split(|byte| b",;\t|\"'".contains(byte)) {
            // Bytes beyond ASCII are typographic spaces and primes, in one code page or another.
            let mut words: Vec<Vec<u8>> = Vec::new();
            for word in cell.split(|byte| !byte.is_ascii_graphic()).filter(|word| !word.is_empty()) {
                let is_group = |word: &[u8]| word.len() < LONGER_THAN_A_GROUP && is_mostly_bases(word);
                match words.last_mut() {
                    Some(last) if is_group(word) && last.len() >= 3 && is_mostly_bases(last) => {
                        last.extend(word)
                    }
                    _ => words.push(word.to_vec()),
                }
            }
            words.iter().for_each(|word| row.add_word(word));
        }
        row
    }

    fn add_word(&mut self, word: &[u8]) {
        let letters = bare(word);
        let is_base = |letter: &u8| LETTERS.contains(letter);
        let longest_run = letters.split(|letter| !is_base(letter)).map(<[u8]>::len).max().unwrap_or(0);
        if longest_run == letters.len() && longest_run >= SHORTEST {
            return self.sequences.push(letters);
        }
        if longest_run >= 9 || (letters.len() >= LONGER_THAN_A_GROUP && is_mostly_bases(word)) {
            self.flawed.get_or_insert_with(|| printable(word));
        }
        self.label.extend([text(word).to_ascii_lowercase().as_str(), " "]);
    }

    /// Fails if a sequence was meant and cannot be used.
    pub(super) fn check(&self, path: &Path) -> Result<()> {
        let Some(word) = &self.flawed else { return Ok(()) };
        let word: String = word.chars().take(60).collect();
        let reason = format!(
            "line {}: \"{word}\" is no usable sequence; give at least {SHORTEST} bases, with only A, C, G and T",
            self.line
        );
        Err(refusal(path, reason))
    }

    /// The words of the label, where any of `is_part` belongs to a word.
    pub(super) fn words(&self, is_part: fn(&char) -> bool) -> impl Iterator<Item = &str> {
        self.label.split(move |character| !is_part(&character)).filter(|word| !word.is_empty())
    }
}

/// In upper case, with T for U, and without the marks of `5'-ACG-TAC-3'`.
fn bare(word: &[u8]) -> Vec<u8> {
    let word = word.strip_prefix(b"5").unwrap_or(word);
    let letters = word.strip_suffix(b"3").unwrap_or(word).iter().filter(|&&byte| byte != b'-');
    letters.map(u8::to_ascii_uppercase).map(|letter| if letter == b'U' { b'T' } else { letter }).collect()
}

/// Two in three, so that a mistyped group still counts as one.
fn is_mostly_bases(word: &[u8]) -> bool {
    let letters = bare(word);
    !letters.is_empty()
        && 3 * letters.iter().filter(|letter| LETTERS.contains(letter)).count() >= 2 * letters.len()
}
