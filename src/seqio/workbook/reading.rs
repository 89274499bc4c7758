//! The visible sheets of a workbook as tab-separated text, which is then read like any other table.

use std::error::Error as AnyError;
use std::io::{self, Cursor, Read};

use calamine::{Data, Reader, SheetType, SheetVisible, Xlsx};
use rawzip::{CompressionMethod, ZipArchive};

use crate::Result;
use crate::seqio::container::{ContainerFormat, HEAD_LENGTH, is_workbook};
use crate::seqio::limits::WORKBOOK;
use crate::seqio::origin::Origin;
use crate::seqio::window::{Source, Window};

/// Any other input is returned as it is.
pub(in crate::seqio) fn as_text<'a>(mut window: Window<'a>, origin: &Origin) -> Result<Window<'a>> {
    if ContainerFormat::of(window.require(4)?) != Some(ContainerFormat::Zip)
        || !is_workbook(window.require(HEAD_LENGTH)?)
    {
        return Ok(window);
    }
    let mut bytes = Vec::new();
    while bytes.len() <= WORKBOOK.max && !window.require(1)?.is_empty() {
        bytes.extend_from_slice(window.data());
        window.consume(window.data().len());
    }
    let unreadable = |why: Box<dyn AnyError>| {
        origin.refusal(format!(
            "this is a damaged workbook, or another kind of office document ({why}); save the sheet as .xlsx or CSV"
        ))
    };
    let size = if bytes.len() > WORKBOOK.max { Ok(bytes.len() as u64) } else { checked_size(&bytes) };
    match size.map_err(unreadable)? {
        size if size > WORKBOOK.max as u64 => {
            Err(origin.over_limit(WORKBOOK, "the workbook's unpacked size", size))
        }
        _ => Ok(Window::over_source(Cursor::new(cells(bytes).map_err(unreadable)?))),
    }
}

impl Source for Cursor<Vec<u8>> {
    fn read(&mut self, out: &mut [u8]) -> Result<usize> {
        Ok(Read::read(self, out).unwrap_or(0))
    }
}

/// The bytes of all parts, as far as the limit. A sheet's parser stops before its checksum, and would take a changed base.
fn checked_size(bytes: &[u8]) -> Result<u64, Box<dyn AnyError>> {
    let (archive, mut size) = (ZipArchive::from_slice(bytes)?, 0);
    let mut entries = archive.entries();
    while let Some(entry) = entries.next_entry()?.filter(|_| size <= WORKBOOK.max as u64) {
        let part = archive.get_entry(entry.wayfinder())?;
        let content: Box<dyn Read> = match entry.compression_method() == CompressionMethod::DEFLATE {
            true => Box::new(flate2::bufread::DeflateDecoder::new(part.data())),
            false => Box::new(part.data()),
        };
        size += io::copy(&mut part.verifying_reader(content).take(WORKBOOK.max as u64 + 1), &mut io::sink())?;
    }
    Ok(size)
}

/// A row of the first sheet is the line of that number, so that messages can name it.
fn cells(bytes: Vec<u8>) -> Result<Vec<u8>, Box<dyn AnyError>> {
    let (mut workbook, mut text) = (Xlsx::new(Cursor::new(bytes))?, Vec::new());
    let sheets = workbook.sheets_metadata().to_vec();
    for sheet in sheets
        .iter()
        .filter(|sheet| sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible)
    {
        let (mut cells, mut last) = (workbook.worksheet_cells_reader(&sheet.name)?, (0u32, 0u32));
        while let Some(cell) = cells.next_cell()? {
            let ((row, column), value) =
                (cell.get_position(), Data::from(cell.get_value().clone()).to_string());
            if value.is_empty() {
                continue;
            }
            let [breaks, tabs] =
                [row.saturating_sub(last.0), column.saturating_sub(if row == last.0 { last.1 } else { 0 })];
            if text.len() + breaks as usize + tabs as usize > WORKBOOK.max {
                return Err("it has too many cells".into());
            }
            text.extend(
                std::iter::repeat_n(b'\n', breaks as usize).chain(std::iter::repeat_n(b'\t', tabs as usize)),
            );
            text.extend(
                value.bytes().map(|byte| if byte.is_ascii_control() || byte == b'"' { b' ' } else { byte }),
            );
            last = (row, column);
        }
        text.push(b'\n');
    }
    Ok(text)
}
