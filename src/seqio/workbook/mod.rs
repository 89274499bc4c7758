//! Excel workbooks, to and from tables of text.

mod reading;
#[cfg(test)]
mod tests;
mod writing;

pub(super) use reading::as_text;
pub(crate) use writing::{MOST_WORKBOOK_ROWS, WorkbookWriter};
