//! Python's reads, in all their forms, as bytes.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::PyString;
use pyo3::{Bound, intern};

use crate::RawRead;

/// What a read with no qualities gets in FASTQ. The reader takes the two alike.
const GOOD_QUALITY: u8 = b'I';

/// One read, borrowed from Python.
pub(super) struct PyRead {
    name: Option<PyBackedStr>,
    bases: PyBackedStr,
    /// The qualities as Phred+33 text.
    qualities: Option<PyBackedStr>,
}

/// One read that no longer needs Python.
pub(super) struct OwnedRead {
    name: Vec<u8>,
    bases: Vec<u8>,
    phred: Vec<u8>,
}

impl PyRead {
    /// The read in an `item`; `None` for a record that repeats another, as a secondary alignment does. Strings are taken
    /// here, since millions may come, and all else is left to the package.
    pub(super) fn new(item: &Bound<'_, PyAny>) -> PyResult<Option<Self>> {
        let py = item.py();
        let (name, bases, qualities) = if item.is_exact_instance_of::<PyString>() {
            (None, item.extract()?, None)
        } else if item.is_instance_of::<PyString>()
            && let Some(qualities) = item.getattr_opt(intern!(py, "quality"))?
        {
            let name = item.getattr_opt(intern!(py, "name"))?;
            (name.map(|name| name.extract()).transpose()?.flatten(), item.extract()?, qualities.extract()?)
        } else {
            let parts = py
                .import(intern!(py, "strandpack._reads"))?
                .call_method1(intern!(py, "parts_of"), (item,))?;
            let Some(parts) = parts.extract()? else { return Ok(None) };
            parts
        };
        let read = Self { name, bases, qualities };
        match read.qualities().filter(|qualities| qualities.len() != read.bases().len()) {
            Some(qualities) => Err(PyValueError::new_err(format!(
                "a read has {} bases and {} qualities; give one for each base, or none",
                read.bases().len(),
                qualities.len()
            ))),
            None => Ok(Some(read)),
        }
    }

    /// The first word of the name, as only that pairs mates.
    fn name(&self) -> &[u8] {
        self.name
            .as_deref()
            .and_then(|name| name.split_ascii_whitespace().next())
            .unwrap_or_default()
            .as_bytes()
    }

    fn bases(&self) -> &[u8] {
        self.bases.as_bytes().trim_ascii()
    }

    fn qualities(&self) -> Option<&[u8]> {
        self.qualities.as_ref().map(|qualities| qualities.as_bytes().trim_ascii())
    }

    pub(super) fn write_fastq(&self, text: &mut Vec<u8>) {
        for part in [b"@", self.name(), b"\n", self.bases(), b"\n+\n"] {
            text.extend_from_slice(part);
        }
        match self.qualities() {
            Some(qualities) => text.extend_from_slice(qualities),
            None => text.resize(text.len() + self.bases().len(), GOOD_QUALITY),
        }
        text.push(b'\n');
    }

    pub(super) fn to_owned(&self) -> OwnedRead {
        let phred =
            self.qualities().unwrap_or_default().iter().map(|quality| quality.saturating_sub(b'!')).collect();
        OwnedRead { name: self.name().to_vec(), bases: self.bases().to_vec(), phred }
    }
}

impl OwnedRead {
    pub(super) fn raw(&self) -> RawRead<'_> {
        RawRead::new(&self.bases).with_qualities(&self.phred).with_name(&self.name)
    }
}
