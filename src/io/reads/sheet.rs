//! Strand lists and order sheets.

use std::ops::RangeInclusive;
use std::path::Path;

use serde::Serialize;

use crate::{Error, OptionName};

/// How a list of strands is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
#[derive(strum::Display, strum::EnumString, strum::IntoStaticStr, strum::VariantNames)]
#[strum(serialize_all = "lowercase", ascii_case_insensitive, parse_err_ty = Error, parse_err_fn = Format::unknown)]
#[non_exhaustive]
pub enum Format {
    /// FASTA, with each strand on one line.
    #[default]
    Fasta,
    /// One strand a line, and nothing else.
    Txt,
    /// A table with the columns `Name,Sequence`.
    Csv,
    /// An IDT oPools order: `Pool name,Sequence`. It is cut into pools of at most 20,000 oligos.
    Idt,
    /// An Agilent order: `SequenceName,Sequence,Replication`.
    Agilent,
}

impl Format {
    fn unknown(_: &str) -> Error {
        Error::unknown_name::<Self>(OptionName::Format)
    }

    /// [`Txt`](Self::Txt) for `.txt` and [`Csv`](Self::Csv) for `.csv`, in either case; otherwise FASTA.
    pub fn from_extension(path: &Path) -> Self {
        let extension = path.extension().unwrap_or_default();
        [Self::Txt, Self::Csv]
            .into_iter()
            .find(|format| extension.eq_ignore_ascii_case(format.to_string()))
            .unwrap_or_default()
    }

    pub(crate) fn is_order_sheet(self) -> bool {
        matches!(self, Self::Csv | Self::Idt | Self::Agilent)
    }

    /// The most oligos that the vendor makes as one pool, where that is known.
    pub(crate) fn largest_pool(self) -> Option<u64> {
        (self == Self::Idt).then_some(20_000)
    }

    /// Agilent takes a sheet only under a few extensions, of which these are two.
    pub(crate) fn extension(self) -> &'static str {
        if self.is_order_sheet() { Self::Csv } else { self }.into()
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
                 {} nt; change {}, or ask the vendor before you order",
                lengths.start(),
                lengths.end(), OptionName::Length
            )
        })
    }
}

/// What a row of an order is called.
#[derive(Clone, Copy)]
pub(crate) struct RowName<'a> {
    /// From [`name_of_archive`].
    pub(crate) archive: &'a str,
    pub(crate) number: u64,
    /// In an `idt` sheet, rows with the same name are made as one pool.
    pub(crate) pool: &'a str,
}

/// The prefix keeps an id such as `12e34567` from becoming a number in a spreadsheet.
pub(crate) fn name_of_archive(id: &str) -> String {
    format!("sp_{id}")
}

/// Writing strands.
impl Format {
    /// What precedes the first strand.
    pub(crate) fn titles(self) -> &'static [u8] {
        match self {
            Self::Fasta | Self::Txt => b"",
            Self::Csv => b"Name,Sequence\n",
            Self::Idt => b"Pool name,Sequence\n",
            Self::Agilent => b"SequenceName,Sequence,Replication\n",
        }
    }

    #[inline(always)]
    pub(crate) fn push_row(self, name: RowName, oligo: &[u8], out: &mut Vec<u8>) {
        if self == Self::Idt {
            out.extend_from_slice(name.pool.as_bytes());
            out.push(b',');
        } else if self != Self::Txt {
            out.extend((self == Self::Fasta).then_some(b'>'));
            out.extend_from_slice(name.archive.as_bytes());
            out.push(b'_');
            out.extend_from_slice(itoa::Buffer::new().format(name.number).as_bytes());
            out.push(if self == Self::Fasta { b'\n' } else { b',' });
        }
        out.extend_from_slice(oligo);
        if self == Self::Agilent {
            out.extend_from_slice(b",1");
        }
        out.push(b'\n');
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const ALL: [Format; 5] = [Format::Fasta, Format::Txt, Format::Csv, Format::Idt, Format::Agilent];

    #[test]
    fn each_format_has_its_layout() {
        let expected = [
            ">sp_12e45678_1007\nACGT\n",
            "ACGT\n",
            "Name,Sequence\nsp_12e45678_1007,ACGT\n",
            "Pool name,Sequence\nthe pool,ACGT\n",
            "SequenceName,Sequence,Replication\nsp_12e45678_1007,ACGT,1\n",
        ];
        for (format, expected) in ALL.into_iter().zip(expected) {
            let (mut out, archive) = (format.titles().to_vec(), &name_of_archive("12e45678"));
            format.push_row(RowName { archive, number: 1007, pool: "the pool" }, b"ACGT", &mut out);
            assert_eq!(String::from_utf8(out).unwrap(), expected);
        }
    }

    #[test]
    fn formats_are_known_by_name_and_extension() {
        for format in ALL {
            assert_eq!(format.to_string().parse::<Format>().unwrap(), format);
            assert_eq!(serde_json::to_value(format).unwrap(), format.to_string());
        }
        assert!(
            "xlsx".parse::<Format>().unwrap_err().to_string().contains("fasta, txt, csv, idt or agilent")
        );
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
