//! The visible rows of a workbook's visible sheets.

use std::io::Cursor;

use calamine::{Data, DataRef, Reader, SheetType, SheetVisible, Xlsx};

use super::parts::{Failure, Parts};
use crate::Result;
use crate::io::reads::container::{ContainerFormat, HEAD_LENGTH, is_workbook};
use crate::io::reads::limits::{Limit, WORKBOOK, WORKBOOK_EXPANSION};
use crate::io::reads::origin::Origin;
use crate::io::reads::window::Window;
use crate::io::tables::{Cell, Content, Table, TakeRow};

/// What any workbook may expand to, however small it is stored. It is read in a fraction of a second.
const ALWAYS_ALLOWED: usize = 2 << 20;

pub(in crate::io::reads) fn starts(window: &mut Window) -> Result<bool> {
    Ok(ContainerFormat::of(window.require(4)?) == Some(ContainerFormat::Zip)
        && is_workbook(window.require(HEAD_LENGTH)?))
}

/// Each sheet is a table of its own.
pub(in crate::io::reads) fn read_rows(mut window: Window, origin: &Origin, take: TakeRow) -> Result<()> {
    let mut bytes = Vec::new();
    while !window.require(1)?.is_empty() {
        bytes.extend_from_slice(window.data());
        window.consume(window.data().len());
        if bytes.len() > WORKBOOK.max {
            return Err(origin.over_limit(WORKBOOK, "the workbook's size so far", bytes.len() as u64));
        }
    }
    let limit = Limit {
        max: bytes.len().saturating_mul(WORKBOOK_EXPANSION).clamp(ALWAYS_ALLOWED, WORKBOOK.max),
        ..WORKBOOK
    };
    let damaged = |why: Failure| {
        origin.refusal(format!(
            "this is a damaged workbook, or another kind of office document ({why}); save the sheet as .xlsx or CSV"
        ))
    };
    let mut expanded = 0;
    let mut expand = |bytes: usize| {
        expanded += bytes;
        match expanded > limit.max {
            true => Err(origin.over_limit(
                limit,
                "the size in bytes that the workbook's cells expand to",
                expanded as u64,
            )),
            false => Ok(()),
        }
    };
    let parts = Parts::survey(&bytes, limit.max).map_err(damaged)?;
    expand(parts.unpacked_bytes())?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(|why| damaged(why.into()))?;
    let mut sheets = workbook.sheets_metadata().to_vec();
    sheets.retain(|sheet| sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible);
    for (sheet, part) in sheets.iter().zip(parts.of_sheets(&sheets).map_err(damaged)?) {
        let mut reader = workbook.worksheet_cells_reader(&sheet.name).map_err(|why| damaged(why.into()))?;
        let (mut table, mut cells, mut number) = (Table::of_sheet(&sheet.name), Vec::new(), 0);
        while let Some(cell) = reader.next_cell_with_formula_metadata().map_err(|why| damaged(why.into()))? {
            let (row, column) = (u64::from(cell.pos.0) + 1, cell.pos.1 as usize);
            if part.hidden_rows.contains(&row) {
                continue;
            } else if row != number && !cells.is_empty() {
                table.push(number, std::mem::take(&mut cells), take)?;
            }
            number = row;
            if cell.formula.is_some() && cell.value == DataRef::Empty {
                return Err(origin.refusal(format!(
                    "{}: the formula in column {} has no stored value; open the workbook in a spreadsheet program and save it",
                    table.place(row),
                    column + 1
                )));
            }
            let is_placeholder = cell.formula.is_some() && cell.value == DataRef::Float(0.0);
            let text = Data::from(cell.value).to_string();
            expand(text.len())?;
            let cell = Cell::new(column, &text);
            cells.extend(
                cell.map(
                    |cell| if is_placeholder { Cell { content: Content::NoValue, ..cell } } else { cell },
                ),
            );
        }
        table.push(number, cells, take)?;
    }
    Ok(())
}
