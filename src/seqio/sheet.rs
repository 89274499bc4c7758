//! Strand lists and order sheets.

use std::fmt;
use std::ops::RangeInclusive;
use std::path::Path;
use std::str::FromStr;

use serde::Serialize;

use crate::Error;

/// How a list of strands is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Format {
    /// FASTA, with each strand on one line.
    #[default]
    Fasta,
    /// One strand a line, and nothing else.
    Txt,
    /// A table with the columns `Name,Sequence`.
    Csv,
    /// An IDT oPools order: `Pool name,Sequence`.
    Idt,
    /// An Agilent order: `SequenceName,Sequence,Replication`.
    Agilent,
}

impl Format {
    const ALL: [Self; 5] = [Self::Fasta, Self::Txt, Self::Csv, Self::Idt, Self::Agilent];

    /// [`Txt`](Self::Txt) for `.txt` and [`Csv`](Self::Csv) for `.csv`, in either case; otherwise FASTA.
    pub fn from_extension(path: &Path) -> Self {
        let extension = path.extension().unwrap_or_default();
        [Self::Txt, Self::Csv]
            .into_iter()
            .find(|format| extension.eq_ignore_ascii_case(format.name()))
            .unwrap_or_default()
    }

    pub(crate) fn is_order_sheet(self) -> bool {
        matches!(self, Self::Csv | Self::Idt | Self::Agilent)
    }

    /// A warning if the vendor does not make oligos of this length, primers included.
    pub(crate) fn length_warning(self, oligo_length: usize) -> Option<String> {
        let (vendor, lengths): (_, RangeInclusive<usize>) = match self {
            Self::Idt => ("IDT oPools", 40..=350),
            Self::Agilent => ("Agilent", 30..=230),
            Self::Fasta | Self::Txt | Self::Csv => return None,
        };
        (!lengths.contains(&oligo_length)).then(|| {
            format!(
                "the oligos are {oligo_length} nt long, primers included, and the limit for {vendor} is {} to \
                 {} nt; change --length, or ask the vendor before you order",
                lengths.start(),
                lengths.end()
            )
        })
    }

    fn name(self) -> &'static str {
        match self {
            Self::Fasta => "fasta",
            Self::Txt => "txt",
            Self::Csv => "csv",
            Self::Idt => "idt",
            Self::Agilent => "agilent",
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::ALL.into_iter().find(|format| name.eq_ignore_ascii_case(format.name())).ok_or_else(|| {
            let known = Self::ALL.map(Self::name).join(", ");
            Error::parameter("format", format!("{name:?} is unknown; choose one of {known}"))
        })
    }
}

/// Writes strands in one [`Format`].
///
/// The pool is named `sp_ID` and a strand `sp_ID_NUMBER`. The prefix keeps an id such as `12e34567` from
/// becoming a number in a spreadsheet.
#[derive(Clone, Debug)]
pub(crate) struct SheetWriter {
    format: Format,
    /// What every record starts with.
    prefix: Vec<u8>,
    has_titles: bool,
}

impl SheetWriter {
    pub(crate) fn new(format: Format, archive_id: &str) -> Self {
        let id: String = archive_id.chars().filter(char::is_ascii_alphanumeric).collect();
        let prefix = match format {
            Format::Fasta => format!(">sp_{id}_"),
            Format::Txt => String::new(),
            Format::Csv | Format::Agilent => format!("sp_{id}_"),
            // Rows with the same name are made as one pool.
            Format::Idt => format!("sp_{id},"),
        };
        Self { format, prefix: prefix.into_bytes(), has_titles: true }
    }

    /// For a further archive in the order that began with the archive `first_id`, which names the pool.
    pub(crate) fn continuing(format: Format, archive_id: &str, first_id: &str) -> Self {
        Self {
            has_titles: false,
            ..Self::new(format, if format == Format::Idt { first_id } else { archive_id })
        }
    }

    /// Appends what precedes the first strand.
    pub(crate) fn preamble(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(match self.format {
            _ if !self.has_titles => b"",
            Format::Fasta | Format::Txt => b"",
            Format::Csv => b"Name,Sequence\n",
            Format::Idt => b"Pool name,Sequence\n",
            Format::Agilent => b"SequenceName,Sequence,Replication\n",
        });
    }

    /// Writes strands numbered from `first` on.
    pub(crate) fn records(&self, first: u64) -> Records {
        Records { sheet: self.clone(), number: first }
    }
}

/// Writes consecutive strands.
pub(crate) struct Records {
    sheet: SheetWriter,
    number: u64,
}

impl Records {
    #[inline(always)]
    pub(crate) fn push(&mut self, bases: &[u8], out: &mut Vec<u8>) {
        let SheetWriter { format, prefix, .. } = &self.sheet;
        out.extend_from_slice(prefix);
        if !matches!(format, Format::Txt | Format::Idt) {
            out.extend_from_slice(itoa::Buffer::new().format(self.number).as_bytes());
            out.push(if *format == Format::Fasta { b'\n' } else { b',' });
        }
        out.extend_from_slice(bases);
        if *format == Format::Agilent {
            out.extend_from_slice(b",1");
        }
        out.push(b'\n');
        self.number += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_count_across_powers_of_ten() {
        let (mut records, mut out) = (SheetWriter::new(Format::Fasta, "a").records(8), Vec::new());
        (8..=1001).for_each(|_| records.push(b"A", &mut out));
        let expected: String = (8..=1001).map(|number| format!(">sp_a_{number}\nA\n")).collect();
        assert_eq!(String::from_utf8(out).unwrap(), expected);
    }

    #[test]
    fn each_format_has_its_layout() {
        let expected = [
            ">sp_12e45678_7\nACGT\n",
            "ACGT\n",
            "Name,Sequence\nsp_12e45678_7,ACGT\n",
            "Pool name,Sequence\nsp_12e45678,ACGT\n",
            "SequenceName,Sequence,Replication\nsp_12e45678_7,ACGT,1\n",
        ];
        for (format, expected) in Format::ALL.into_iter().zip(expected) {
            let (writer, mut out) = (SheetWriter::new(format, "12e45678"), Vec::new());
            writer.preamble(&mut out);
            writer.records(7).push(b"ACGT", &mut out);
            assert_eq!(String::from_utf8(out).unwrap(), expected);
        }
    }

    #[test]
    fn formats_are_known_by_name_and_extension() {
        for format in Format::ALL {
            assert_eq!(format.to_string().parse::<Format>().unwrap(), format);
            assert_eq!(serde_json::to_value(format).unwrap(), format.to_string());
        }
        assert!("xlsx".parse::<Format>().unwrap_err().to_string().contains("fasta, txt, csv, idt, agilent"));
        for (path, format) in
            [("a.TXT", Format::Txt), ("a.b.csv", Format::Csv), ("a.idt", Format::Fasta), ("-", Format::Fasta)]
        {
            assert_eq!(Format::from_extension(Path::new(path)), format);
        }
    }

    #[test]
    fn lengths_past_a_vendors_limit_get_a_warning() {
        assert_eq!(Format::Agilent.length_warning(230), None);
        assert!(Format::Agilent.length_warning(231).unwrap().contains("30 to 230"));
        assert_eq!(Format::Idt.length_warning(350), None);
        assert!(Format::Idt.length_warning(351).unwrap().contains("40 to 350"));
        assert_eq!(Format::Csv.length_warning(2000), None);
    }
}
