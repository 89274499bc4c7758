//! The rows of an order, each with its name and a number.

use std::fmt::{self, Write as _};
use std::io::{self, BufWriter, Write};

use crate::jobs::pack::cell;

/// The number is that of a row's design until the run is counted, and then its reads.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Strands {
    names: String,
    /// Where each row's name ends, and its number if that is known.
    rows: Vec<(usize, Option<u32>)>,
}

impl Strands {
    pub(super) fn push(&mut self, name: impl fmt::Display, design: Option<u32>) {
        write!(self.names, "{name}").expect("a string takes any text");
        self.rows.push((self.names.len(), design));
    }

    pub(super) fn counted(mut self, reads_of: impl Fn(u32) -> Option<u32>) -> Self {
        self.rows.iter_mut().for_each(|(_, number)| *number = number.and_then(&reads_of));
        self
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (&str, Option<u32>)> {
        self.rows
            .iter()
            .scan(0, |start, &(end, number)| Some((&self.names[std::mem::replace(start, end)..end], number)))
    }

    pub(super) fn write_csv(&self, output: impl Write) -> io::Result<()> {
        let mut output = BufWriter::new(output);
        writeln!(output, "Name,Reads")?;
        for (name, reads) in self.iter() {
            // A workbook's cell may have line breaks, which would split the row.
            let name = cell(&name.replace(char::is_control, " "));
            writeln!(output, "{name},{}", reads.map(|reads| reads.to_string()).unwrap_or_default())?;
        }
        output.flush()
    }
}

impl fmt::Debug for Strands {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} rows", self.rows.len())
    }
}
