//! A workbook of one sheet, from one of our CSV tables (ECMA-376, part 1).
//!
//! `rust_xlsxwriter` either holds every cell in memory, or panics when its scratch file cannot be written. So the few
//! parts that a plain table needs are written here, and its rows are compressed as they come.

use std::io::{self, Write};

use crate::io::files::{ZipMember, ZipWriter};

/// A sheet's rows, but for that of the titles.
pub(crate) const MOST_WORKBOOK_ROWS: u64 = (1 << 20) - 1;
/// Excel's limit on a cell, in UTF-16 units.
const LONGEST_CELL: usize = 32_767;
/// The columns that hold numbers. All others are text, whatever their cells look like.
const NUMERIC_TITLES: [&str; 6] = ["Replication", "Reads", "Strands", "Bytes", "Forward Tm", "Reverse Tm"];
const COLUMN_WIDTH: u32 = 24;

const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\" standalone=\"yes\"?>\n";
const SHEET_NAME: &str = "xl/worksheets/sheet1.xml";
/// All parts but the sheet. Style 1 has number format 49, which keeps a cell text when it is edited.
const PARTS: [(&str, &str); 5] = [
    (
        "[Content_Types].xml",
        r#"<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">
<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
<Default Extension="xml" ContentType="application/xml"/>
<Override PartName="/xl/workbook.xml" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml"/>
<Override PartName="/xl/worksheets/sheet1.xml" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"/>
<Override PartName="/xl/styles.xml" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.styles+xml"/>
</Types>"#,
    ),
    (
        "_rels/.rels",
        r#"<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">
<Relationship Id="rId1" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument" Target="xl/workbook.xml"/>
</Relationships>"#,
    ),
    (
        "xl/workbook.xml",
        r#"<workbook xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main" xmlns:r="http://schemas.openxmlformats.org/officeDocument/2006/relationships">
<sheets><sheet name="Sheet1" sheetId="1" r:id="rId1"/></sheets>
</workbook>"#,
    ),
    (
        "xl/_rels/workbook.xml.rels",
        r#"<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">
<Relationship Id="rId1" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet" Target="worksheets/sheet1.xml"/>
<Relationship Id="rId2" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/styles" Target="styles.xml"/>
</Relationships>"#,
    ),
    (
        "xl/styles.xml",
        r#"<styleSheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">
<fonts count="1"><font><sz val="11"/><name val="Calibri"/></font></fonts>
<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>
<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>
<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>
<cellXfs count="2"><xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>
<xf numFmtId="49" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/></cellXfs>
<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>
</styleSheet>"#,
    ),
];

/// Takes CSV text of at most 26 columns.
pub(crate) struct WorkbookWriter {
    sheet: ZipMember<Vec<u8>>,
    /// Text that does not end a row yet, and whether it ends within quotes, where a line break ends none.
    unfinished: Vec<u8>,
    is_quoted: bool,
    rows: u64,
    are_numeric: Vec<bool>,
}

impl WorkbookWriter {
    pub(crate) fn new() -> io::Result<Self> {
        let mut sheet = ZipMember::new(Vec::new());
        write!(
            sheet,
            "{DECLARATION}<worksheet xmlns=\"http://schemas.openxmlformats.org/spreadsheetml/2006/main\">\
             <cols><col min=\"1\" max=\"26\" width=\"{COLUMN_WIDTH}\" customWidth=\"1\"/></cols><sheetData>"
        )?;
        Ok(Self { sheet, unfinished: Vec::new(), is_quoted: false, rows: 0, are_numeric: Vec::new() })
    }

    pub(crate) fn finish(mut self) -> io::Result<Vec<u8>> {
        self.add_rows(self.unfinished.len())?;
        self.sheet.write_all(b"</sheetData></worksheet>")?;
        let mut zip = ZipWriter::new(Vec::new());
        let mut add = |name, member: ZipMember<Vec<u8>>| {
            let (stored, description) = member.finish()?;
            zip.add(name, &stored[..], description)
        };
        for (name, text) in PARTS {
            let mut part = ZipMember::new(Vec::new());
            write!(part, "{DECLARATION}{text}")?;
            add(name, part)?;
        }
        add(SHEET_NAME, self.sheet)?;
        zip.finish()
    }

    /// Takes the rows in the first `length` bytes of the unfinished text.
    fn add_rows(&mut self, length: usize) -> io::Result<()> {
        let (text, mut markup): (Vec<u8>, _) = (self.unfinished.drain(..length).collect(), Vec::new());
        for cells in csv::ReaderBuilder::new().has_headers(false).from_reader(&text[..]).records() {
            self.add_row(&cells?, &mut markup)?;
        }
        self.sheet.write_all(&markup)
    }

    fn add_row(&mut self, cells: &csv::StringRecord, markup: &mut Vec<u8>) -> io::Result<()> {
        if self.rows == 0 {
            self.are_numeric = cells.iter().map(|title| NUMERIC_TITLES.contains(&title)).collect();
        }
        let is_too_long =
            |cell: &str| cell.len() > LONGEST_CELL && cell.encode_utf16().count() > LONGEST_CELL;
        if self.rows > MOST_WORKBOOK_ROWS || cells.iter().any(is_too_long) {
            return Err(io::Error::other(
                "a workbook has too few rows or too small cells, so name a .csv file",
            ));
        }
        self.rows += 1;
        write!(markup, "<row r=\"{}\">", self.rows)?;
        for ((cell, column), &is_numeric) in cells.iter().zip('A'..='Z').zip(&self.are_numeric) {
            write!(markup, "<c r=\"{column}{}\"", self.rows)?;
            match is_numeric.then(|| cell.parse::<f64>().ok()).flatten().filter(|number| number.is_finite()) {
                Some(number) => write!(markup, "><v>{number}</v></c>")?,
                None if cell.is_empty() => write!(markup, " s=\"1\"/>")?,
                None => {
                    write!(markup, " s=\"1\" t=\"inlineStr\"><is><t xml:space=\"preserve\">")?;
                    // In CSV, an apostrophe keeps a cell text.
                    write_escaped(cell.strip_prefix('\'').unwrap_or(cell), markup)?;
                    write!(markup, "</t></is></c>")?;
                }
            }
        }
        write!(markup, "</row>")
    }
}

/// What XML cannot hold becomes `_xHHHH_`, and so does the underscore of text that looks like that.
fn write_escaped(text: &str, markup: &mut Vec<u8>) -> io::Result<()> {
    let is_forbidden = |letter: char| {
        letter < ' ' && letter != '\t' && letter != '\n' || letter > '\u{fffd}' && letter <= '\u{ffff}'
    };
    let mut done = 0;
    for (place, special) in
        text.match_indices(|letter| matches!(letter, '&' | '<' | '>' | '_') || is_forbidden(letter))
    {
        markup.extend_from_slice(&text.as_bytes()[done..place]);
        done = place + special.len();
        match special {
            "&" => write!(markup, "&amp;"),
            "<" => write!(markup, "&lt;"),
            ">" => write!(markup, "&gt;"),
            "_" if !text[done..].starts_with('x') || text.as_bytes().get(done + 5) != Some(&b'_') => {
                write!(markup, "_")
            }
            _ => special.encode_utf16().try_for_each(|unit| write!(markup, "_x{unit:04X}_")),
        }?;
    }
    markup.write_all(&text.as_bytes()[done..])
}

impl Write for WorkbookWriter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut finished = 0;
        for place in memchr::memchr2_iter(b'"', b'\n', bytes) {
            self.is_quoted ^= bytes[place] == b'"';
            if bytes[place] == b'\n' && !self.is_quoted {
                finished = self.unfinished.len() + place + 1;
            }
        }
        self.unfinished.extend_from_slice(bytes);
        if finished > 0 {
            self.add_rows(finished)?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use calamine::{Reader, Xlsx};

    use super::*;

    #[test]
    fn any_name_comes_back_as_it_was() {
        let names = ["a<b>&amp;c", " two\nlines ", "\"quoted\"", "_x0041_", "sp_1_2", "bell\u{7}", "é漢"];
        let mut table =
            csv::WriterBuilder::new().buffer_capacity(5).from_writer(WorkbookWriter::new().unwrap());
        names.iter().for_each(|name| table.write_record([name]).unwrap());
        let bytes = table.into_inner().ok().unwrap().finish().unwrap();
        let sheet = Xlsx::new(io::Cursor::new(bytes)).unwrap().worksheet_range("Sheet1").unwrap();
        assert_eq!(sheet.rows().map(|row| row[0].to_string()).collect::<Vec<_>>(), names);
    }
}
