use std::io::Write;

use super::*;
use crate::Result;
use crate::seqio::read_lines;

fn workbook(csv: &str) -> Vec<u8> {
    let mut writer = WorkbookWriter::new().unwrap();
    csv.as_bytes().chunks(7).for_each(|piece| writer.write_all(piece).unwrap());
    writer.finish().unwrap()
}

fn lines(bytes: &[u8]) -> Result<Vec<String>> {
    let (file, mut lines) = (tempfile::NamedTempFile::new().unwrap(), Vec::new());
    std::fs::write(&file, bytes).unwrap();
    read_lines(file.path(), |_, line| {
        lines.push(String::from_utf8_lossy(line).into_owned());
        Ok(())
    })?;
    Ok(lines)
}

#[test]
fn text_stays_text_and_the_same_table_gives_the_same_bytes() {
    let csv = "Name,Archive,Bytes\n'007,'12e34567,007\n\"a, b\",,1.50\n";
    assert_eq!(lines(&workbook(csv)).unwrap(), ["Name\tArchive\tBytes", "007\t12e34567\t7", "a, b\t\t1.5"]);
    assert_eq!(workbook(csv), workbook(csv));
}

#[test]
fn hidden_sheets_are_passed_over_and_a_far_cell_takes_little_room() {
    let mut book = rust_xlsxwriter::Workbook::new();
    book.add_worksheet().write(2, 1, "near").unwrap().write(9000, 16_000, "far").unwrap();
    book.add_worksheet().set_hidden(true).write(0, 0, "hidden").unwrap();
    let found = lines(&book.save_to_buffer().unwrap()).unwrap();
    assert_eq!((found.len(), found[2].as_str(), found[9000].trim()), (9001, "\tnear", "far"));
}

#[test]
fn a_damaged_workbook_is_refused_or_gives_its_own_cells() {
    let (sound, mut rng) = (workbook("Name,Sequence\nsp_1,ACGTACGTTGCATGCA\n"), fastrand::Rng::with_seed(1));
    let expected = lines(&sound).unwrap();
    for _ in 0..300 {
        let mut bytes = sound.clone();
        bytes[rng.usize(4..sound.len())] ^= rng.u8(1..);
        assert!(lines(&bytes).map_or(true, |found| found == expected));
    }
    assert!(lines(&sound[..sound.len() / 2]).unwrap_err().to_string().contains("damaged workbook"));
}
