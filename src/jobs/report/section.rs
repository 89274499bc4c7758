//! A titled list of labelled values.

use std::fmt;

use crate::support::printable::printable;

/// Labels up to this long line up across sections.
const LABEL_WIDTH: usize = 22;

pub(crate) struct Section {
    pub(super) title: String,
    pub(super) rows: Vec<(String, String)>,
}

impl Section {
    pub(crate) fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), rows: Vec::new() }
    }

    pub(crate) fn row(mut self, label: impl Into<String>, value: impl Into<String>) -> Self {
        self.rows.push((label.into(), value.into()));
        self
    }

    pub(crate) fn rows<L: Into<String>>(self, rows: impl IntoIterator<Item = (L, String)>) -> Self {
        rows.into_iter().fold(self, |section, (label, value)| section.row(label, value))
    }
}

impl fmt::Display for Section {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", printable(&self.title))?;
        for (label, value) in &self.rows {
            writeln!(f, "  {:LABEL_WIDTH$}  {}", printable(label), printable(value))?;
        }
        Ok(())
    }
}
