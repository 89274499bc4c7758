use std::io::Write;

use rust_xlsxwriter::{Formula, Workbook};

use super::*;
use crate::Error;
use crate::io::reads::read_rows;
use crate::io::tables::tests::oligos_of;

const OLIGO: &str = "ACGTTGCAAGGCTTAACCGGATATCGCGTA";

fn workbook(csv: &str) -> Vec<u8> {
    let mut writer = WorkbookWriter::new().unwrap();
    csv.as_bytes().chunks(7).for_each(|piece| writer.write_all(piece).unwrap());
    writer.finish().unwrap()
}

#[test]
fn text_stays_text_and_the_same_table_gives_the_same_bytes() {
    let csv = format!("Name,Archive,Bytes,Forward\n'007,'12e34567,007,{OLIGO}\n\"a, b\",,1.50,{OLIGO}\n");
    let (file, mut texts) = (tempfile::NamedTempFile::new().unwrap(), Vec::new());
    std::fs::write(&file, workbook(&csv)).unwrap();
    read_rows(file.path(), |row, _| {
        texts.extend(row.cells.into_iter().map(|cell| cell.text));
        Ok(())
    })
    .unwrap();
    assert_eq!(texts, ["007", "12e34567", "7", OLIGO, "a, b", "1.5", OLIGO]);
    assert_eq!(workbook(&csv), workbook(&csv));
}

#[test]
fn what_is_hidden_is_left_out_and_each_sheet_has_its_own_titles() {
    let (mut book, other) = (Workbook::new(), OLIGO.repeat(2));
    let rows = [["Name", "Sequence", "Context"], ["a", OLIGO, &other], ["hidden", OLIGO, &other]];
    book.add_worksheet().write_row_matrix(0, 0, rows).unwrap().set_row_hidden(2).unwrap();
    book.add_worksheet().set_hidden(true).write(0, 0, OLIGO).unwrap();
    book.add_worksheet().write_row(9000, 16_000, ["far", "", OLIGO]).unwrap();
    assert_eq!(
        oligos_of(book.save_to_buffer().unwrap()).unwrap(),
        ["a", "far"].map(|name| format!("{name}={OLIGO}"))
    );
}

#[test]
fn a_formula_needs_its_stored_value() {
    let with_result = |result: Option<&str>| {
        let mut book = Workbook::new();
        let sheet =
            book.add_worksheet().write_row_matrix(0, 0, [["Name", "Sequence"], ["a", OLIGO]]).unwrap();
        sheet.write(2, 0, "b").unwrap().write(2, 1, Formula::new("B2")).unwrap();
        result.into_iter().for_each(|value| _ = sheet.set_formula_result(2, 1, value));
        oligos_of(book.save_to_buffer().unwrap()).map_err(|error| error.to_string())
    };
    assert_eq!(with_result(Some(OLIGO)).unwrap()[1], format!("b={OLIGO}"));
    // With no result given, the writer stores a 0.
    for result in [None, Some("#REF!")] {
        assert!(with_result(result).unwrap_err().contains("sheet \"Sheet1\", row 3"), "{result:?}");
    }
}

#[test]
fn a_small_workbook_that_expands_to_gigabytes_is_refused() {
    let (mut book, long) = (Workbook::new(), "words ".repeat(5000));
    book.add_worksheet().write_column(0, 0, std::iter::repeat_n(&long, 1000)).unwrap();
    assert!(matches!(oligos_of(book.save_to_buffer().unwrap()), Err(Error::Limit { .. })));
}

#[test]
fn a_damaged_workbook_is_refused_or_gives_its_own_cells() {
    let (sound, mut rng) = (workbook("Name,Sequence\nsp_1,ACGTACGTTGCATGCA\n"), fastrand::Rng::with_seed(1));
    for _ in 0..300 {
        let mut bytes = sound.clone();
        bytes[rng.usize(4..sound.len())] ^= rng.u8(1..);
        assert!(
            oligos_of(&bytes).map_or(true, |found| found.is_empty() || found == ["sp_1=ACGTACGTTGCATGCA"])
        );
    }
    assert!(oligos_of(&sound[..sound.len() / 2]).unwrap_err().to_string().contains("damaged workbook"));
}
