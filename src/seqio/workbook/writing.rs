//! A workbook of one sheet, from one of our CSV tables.

use std::io::{self, Write};

use rust_xlsxwriter::{DocProperties, ExcelDateTime, Format, Workbook, XlsxError};

/// A sheet's rows, but for that of the titles.
pub(crate) const MOST_WORKBOOK_ROWS: u64 = (1 << 20) - 1;
/// The columns that hold numbers. All others are text, whatever their cells look like.
const NUMERIC_TITLES: [&str; 6] = ["Replication", "Reads", "Strands", "Bytes", "Forward Tm", "Reverse Tm"];
const COLUMN_WIDTH: f64 = 24.0;

/// Takes CSV text. Its rows wait in a scratch file.
pub(crate) struct WorkbookWriter {
    workbook: Workbook,
    text_format: Format,
    unfinished_line: Vec<u8>,
    rows: u32,
    are_numeric: Vec<bool>,
}

impl WorkbookWriter {
    pub(crate) fn new() -> io::Result<Self> {
        let mut workbook = Workbook::new();
        workbook.set_tempdir(std::env::temp_dir()).map_err(failure)?;
        // With a fixed date, the same order gives the same bytes.
        let date = ExcelDateTime::from_ymd(2000, 1, 1).map_err(failure)?;
        workbook.set_properties(&DocProperties::new().set_creation_datetime(&date));
        let text_format = Format::new().set_num_format("@");
        workbook.add_worksheet_with_constant_memory().map_err(failure)?;
        Ok(Self { workbook, text_format, unfinished_line: Vec::new(), rows: 0, are_numeric: Vec::new() })
    }

    pub(crate) fn finish(mut self) -> io::Result<Vec<u8>> {
        self.workbook.save_to_buffer().map_err(failure)
    }

    fn add_row(&mut self, cells: &csv::StringRecord) -> Result<(), XlsxError> {
        let sheet = self.workbook.worksheet_from_index(0)?;
        if self.rows == 0 {
            self.are_numeric = cells.iter().map(|title| NUMERIC_TITLES.contains(&title)).collect();
            sheet.set_column_range_width(0, cells.len() as u16 - 1, COLUMN_WIDTH)?;
        }
        for ((cell, column), &is_numeric) in cells.iter().zip(0..).zip(&self.are_numeric) {
            // In CSV, an apostrophe keeps a cell text.
            let text = cell.strip_prefix('\'').unwrap_or(cell);
            match is_numeric.then(|| cell.parse::<f64>().ok()).flatten() {
                Some(number) => sheet.write_number(self.rows, column, number)?,
                None => sheet.write_string_with_format(self.rows, column, text, &self.text_format)?,
            };
        }
        self.rows += 1;
        Ok(())
    }
}

impl Write for WorkbookWriter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let Some(last_break) = memchr::memrchr(b'\n', bytes) else {
            return self.unfinished_line.write(bytes);
        };
        let mut lines = std::mem::replace(&mut self.unfinished_line, bytes[last_break + 1..].to_vec());
        lines.extend_from_slice(&bytes[..=last_break]);
        for cells in csv::ReaderBuilder::new().has_headers(false).from_reader(&lines[..]).records() {
            self.add_row(&cells?).map_err(failure)?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn failure(error: XlsxError) -> io::Error {
    match error {
        XlsxError::IoError(error) => error,
        XlsxError::RowColumnLimitError => {
            io::Error::other("a workbook has too few rows, so name a .csv file")
        }
        other => io::Error::other(other.to_string()),
    }
}
