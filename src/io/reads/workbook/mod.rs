//! Excel workbooks, to and from tables.

mod parts;
mod reading;
#[cfg(test)]
mod tests;
mod writing;

pub(super) use reading::{read_rows, starts};
pub(crate) use writing::{MOST_WORKBOOK_ROWS, WorkbookWriter};
