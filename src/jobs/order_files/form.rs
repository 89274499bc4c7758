//! How the name of an order asks for it to be written.

use std::path::Path;

use super::names::without_compression;
use crate::Format;
use crate::jobs::output::has_extension;

/// A format, and whether its text goes into a workbook or a zip file.
#[derive(Clone, Copy)]
pub(crate) struct OrderForm {
    pub(crate) format: Format,
    pub(crate) workbook: bool,
    pub(crate) zip: bool,
}

impl OrderForm {
    pub(crate) fn plain(format: Format) -> Self {
        Self { format, workbook: false, zip: false }
    }

    /// Agilent is the vendor that asks for a zip file, so one has its sheet unless the name says otherwise.
    pub(crate) fn named_by(path: &Path) -> Self {
        let (inner, workbook, zip) =
            (without_compression(path), has_extension(path, &["xlsx"]), has_extension(path, &["zip"]));
        let format = match (workbook, zip) {
            (true, _) => Format::Csv,
            (_, true) if !has_extension(&inner, &["txt", "fasta", "fa"]) => Format::Agilent,
            _ => Format::from_extension(&inner),
        };
        Self { format, workbook, zip }
    }

    /// A line for the summary, if the vendor will not take an order as it was written.
    pub(crate) fn note_on(format: Format, zip: bool) -> Option<String> {
        let note = "Agilent takes the sheet only inside a zip file: for one, give the output a name that ends in .zip.";
        (format == Format::Agilent && !zip).then(|| note.to_owned())
    }
}
