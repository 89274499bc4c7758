//! A lab's own list of primer pairs.

use std::path::Path;

use super::pair::{MAX_PRIMER, Primers};
use super::rows::{Row, read_rows, refusal};
use crate::Result;

/// Far more than any lab has. It stops a file of reads from being taken in whole.
pub(super) const MOST_PRIMERS: usize = 100_000;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Direction {
    Forward,
    Reverse,
}

/// Reads primer pairs from a table or a FASTA file, each primer as it is ordered.
///
/// A row holds a forward and a reverse primer, as a primer sheet's does. Or each row holds one, and they pair
/// up in order, by the `F` and `R` in their names if all have one.
pub fn read_primers(path: impl AsRef<Path>) -> Result<Vec<Primers>> {
    let path = path.as_ref();
    let (mut rows, mut titles) = (Vec::new(), Titles::default());
    read_rows(path, |mut row| {
        if row.sequences.len() < 2 {
            row.check(path)?;
        }
        if row.sequences.is_empty() {
            if rows.is_empty() {
                titles.read(&row);
            }
            return Ok(());
        }
        if titles.is_primer_sheet {
            // A file's name may look like DNA.
            row.sequences.drain(..row.sequences.len().saturating_sub(2));
        }
        if row.sequences.iter().any(|primer| primer.len() > MAX_PRIMER) || rows.len() == MOST_PRIMERS {
            let reason = format!(
                "line {}: this is no list of primers; give at most {MOST_PRIMERS} rows, of primers of at most \
                 {MAX_PRIMER} bases",
                row.line
            );
            return Err(refusal(path, reason));
        }
        rows.push(row);
        Ok(())
    })?;
    let each = rows.iter().map(|row| row.sequences.len()).max().unwrap_or(0);
    let expected = if titles.first_column.is_some() { 2 } else { each.min(2) };
    if let Some(row) = rows.iter().find(|row| row.sequences.len() != expected) {
        let reason = format!(
            "line {}: found {} where a forward and a reverse primer were expected; correct or remove it",
            row.line,
            if row.sequences.len() == 1 { "one sequence" } else { "more than two sequences" }
        );
        return Err(refusal(path, reason));
    }
    let pair = |row: &Row| {
        let forward = usize::from(titles.first_column == Some(Direction::Reverse));
        Primers::new(row.sequences[forward].clone(), row.sequences[1 - forward].clone())
    };
    match each {
        0 => Err(refusal(
            path,
            "it holds no primers; give a CSV or text file with FWD,REV on each line, or FASTA",
        )),
        1 => pair_up(&rows, path),
        _ => Ok(rows.iter().map(pair).collect()),
    }
}

/// What the rows before the first primer say.
#[derive(Default)]
struct Titles {
    /// Of the two primer columns, if both are named.
    first_column: Option<Direction>,
    is_primer_sheet: bool,
}

impl Titles {
    fn read(&mut self, row: &Row) {
        let named: Vec<Direction> = directions(row).collect();
        // A sentence above the table may name both too, and says nothing of the columns.
        let is_prose = row.words(char::is_ascii_alphabetic).any(|word| ["and", "or", "then"].contains(&word));
        if named.contains(&Direction::Forward) && named.contains(&Direction::Reverse) && !is_prose {
            self.first_column = Some(named[0]);
            self.is_primer_sheet = row.words(char::is_ascii_alphabetic).any(|word| word == "archive");
        }
    }
}

fn directions(row: &Row) -> impl Iterator<Item = Direction> {
    row.words(char::is_ascii_alphabetic).filter_map(|word| match word {
        "f" | "fw" | "fwd" | "fp" | "forward" | "left" => Some(Direction::Forward),
        "r" | "rv" | "rev" | "rp" | "reverse" | "right" => Some(Direction::Reverse),
        _ => None,
    })
}

/// For rows of one primer each.
fn pair_up(rows: &[Row], path: &Path) -> Result<Vec<Primers>> {
    let named: Option<Vec<Direction>> = rows.iter().map(|row| directions(row).last()).collect();
    let in_turn = || [Direction::Forward, Direction::Reverse].into_iter().cycle().take(rows.len()).collect();
    let directions = named.unwrap_or_else(in_turn);
    let all = |wanted| -> Vec<Vec<u8>> {
        let rows = rows.iter().zip(&directions).filter(|&(_, &direction)| direction == wanted);
        rows.map(|(row, _)| row.sequences[0].clone()).collect()
    };
    let (forward, reverse) = (all(Direction::Forward), all(Direction::Reverse));
    if forward.len() != reverse.len() {
        let reason = format!(
            "its primers do not pair up: {} forward and {} reverse; give each pair on one line, as FWD,REV",
            forward.len(),
            reverse.len()
        );
        return Err(refusal(path, reason));
    }
    Ok(forward.into_iter().zip(reverse).map(|(forward, reverse)| Primers::new(forward, reverse)).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    const PRIMERS: [&str; 4] =
        ["ACACGACGCTCTTCCGATCT", "AGACGTGTGCTCTTCCGATCT", "GTAAAACGACGGCCAGT", "CAGGAAACAGCTATGAC"];

    /// `{1}` to `{4}` stand for the primers.
    fn spelled(template: &str) -> String {
        (1..).zip(PRIMERS).fold(template.to_owned(), |text, (number, primer)| {
            text.replace(&format!("{{{number}}}"), primer)
        })
    }

    fn read(bytes: impl AsRef<[u8]>) -> Result<Vec<Primers>> {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, bytes).unwrap();
        read_primers(&file)
    }

    #[test]
    fn every_usual_form_gives_the_same_pairs() {
        let expected = ["{1},{2}", "{3},{4}"].map(|pair| spelled(pair).parse::<Primers>().unwrap());
        for template in [
            "{1},{2}\n{3},{4}",
            "\u{feff}Plate 7\r\n\r\nName;Forward;Reverse\r\n\"a\";\"{1}\";\"{2}\"\r\n;;\r\nb;{3};{4};\r\n",
            "# ours\rA {1} {2}\rcat {3} {4}\r",
            "Rev primer\tFwd primer\n{2}\t{1}\n{4}\t{3}\n",
            "Reverse and forward primers\n{1},{2}\n{3},{4}\n",
            "5'-{1}-3',5′-{2}-3′\nGTA AAA CGA CGG CCA GT,cagga\u{a0}aacag\u{a0}cuaug\u{a0}ac\n",
            ">a\nACACGACGCT\nCTTCCGATCT\n>b\n{2}\n\n>c\n{3}\n>d\n{4}",
            "Name,Sequence,Scale\np1_F,{1},25nm\np2_F,{3},25nm\np1_R,{2},25nm\np2_R,{4},25nm\n",
            "{1}\n{2}\n{3}\n{4}\n",
            "Name,Archive,Forward,Reverse\nGATTACAGATTACA,acacacac,{1},{2}\nACGTACGTACGTACGT.txt,1a,{3},{4}\n",
        ] {
            assert_eq!(read(spelled(template)).unwrap(), expected, "{template}");
        }
        let utf16 = spelled("\u{feff}{1}\t{2}\r\n{3}\t{4}\r\n");
        assert_eq!(
            read(utf16.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()).unwrap(),
            expected
        );
    }

    #[test]
    fn a_doubtful_row_is_refused_by_its_line() {
        for (template, expected) in [
            ("{1},{2}\r\n{3},GTGYCAGCMGCCGCGGTAA\r\n", "line 2: \"GTGYCAGCMGCCGCGGTAA\""),
            ("{1},{2}\n{3},CAG GAA ACA GCT ATX ACG\n", "line 2: \"CAGGAAACAGCTATXACG\""),
            ("{1},{2}\n\nACGTACGTAC,ACGTACGTTT\n", "line 3: \"ACGTACGTAC\""),
            ("/5Phos/{1},{2}\n", "line 1: \"/5Phos/"),
            ("{1},{2}\n{3},\n", "line 2: found one sequence"),
            ("Forward,Reverse\n{1},\n{3},\n", "line 2: found one sequence"),
            ("{1},{2},{3}\n", "line 1: found more than two"),
            (">a\n{1}\n>b\n>c\n{2}\n", "line 3"),
            ("{1}\n{2}\n{3}\n", "2 forward and 1 reverse"),
            ("Name,Forward,Reverse\n", "no primers"),
        ] {
            let message = read(spelled(template)).unwrap_err().to_string();
            assert!(message.contains(expected), "{message}");
        }
    }
}
