//! The code of single strands, and the paper's codes and bounds.

use std::sync::Arc;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use super::reads::{OwnedRead, PyRead};
use super::values::fields;
use super::worker::{run, run_request};
use crate::code::{self, BigUint, Bounds, Channel, SidonSet};
use crate::jobs::order_files::OrderForm;
use crate::jobs::request::Request;
use crate::{DecodedStrand, Effort, Format};

#[pyclass(frozen, module = "strandpack._native")]
pub(super) struct StrandCode(Arc<crate::StrandCode>);

/// The fields of [`DecodedStrand`], in their order.
type DecodedFields = (u64, Vec<u8>, String, f64);

#[pymethods]
impl StrandCode {
    #[new]
    fn new(py: Python<'_>, strands: u64, rates: [f64; 3], request: Request) -> PyResult<Self> {
        let code = run_request(py, request, move |request| {
            crate::StrandCode::new(&request.pack_options(OrderForm::plain(Format::Txt))?.0, strands)?
                .with_error_rates(rates[0], rates[1], rates[2])
        })?;
        Ok(Self(Arc::new(code)))
    }

    fn payload_bytes(&self) -> usize {
        self.0.payload_bytes()
    }

    fn guards(&self) -> usize {
        self.0.guards()
    }

    fn encode(&self, index: u64, payload: &[u8]) -> PyResult<String> {
        Ok(self.0.encode(index, payload)?)
    }

    fn decode(&self, reads: &Bound<'_, PyAny>, effort: &str) -> PyResult<Option<DecodedFields>> {
        let (code, effort, mut owned) = (Arc::clone(&self.0), effort.parse::<Effort>()?, Vec::new());
        for item in reads.try_iter()? {
            owned.extend(PyRead::new(&item?)?.map(|read| read.to_owned()));
        }
        let decoded = run(reads.py(), move || {
            code.decode(&owned.iter().map(OwnedRead::raw).collect::<Vec<_>>(), effort)
        })?;
        Ok(decoded
            .map(|DecodedStrand { index, payload, strand, confidence }| (index, payload, strand, confidence)))
    }
}

/// Big numbers come and go as bytes, the lowest first.
#[pyclass(frozen, module = "strandpack._native")]
pub(super) struct Code(Arc<code::Code>);

#[pymethods]
impl Code {
    /// `kind` names a constructor of [`code::Code`].
    #[new]
    fn new(
        py: Python<'_>,
        kind: String,
        sizes: [usize; 4],
        weight: Option<usize>,
        longest_run: Option<usize>,
    ) -> PyResult<Self> {
        let [q, n, t, k] = sizes;
        let build = move || {
            Ok(Some(match (kind.as_str(), weight) {
                ("embedded", _) => code::Code::embedded_with(q, n, t, k, weight, longest_run)?,
                ("embedded_union", _) => code::Code::embedded_union(q, n, t, k)?,
                ("literal", Some(weight)) => {
                    code::Code::literal(q, n, k, &SidonSet::bose_chowla(weight, t)?)?
                }
                ("literal_union", _) => code::Code::literal_union(q, n, t, k)?,
                ("irreducible", _) => code::Code::irreducible(q, n, k)?,
                _ => return Ok(None),
            }))
        };
        run(py, build)?
            .map(|code| Self(Arc::new(code)))
            .ok_or_else(|| PyValueError::new_err("there is no such code"))
    }

    fn size(&self) -> Vec<u8> {
        self.0.size().to_bytes_le()
    }

    fn size_log2(&self) -> f64 {
        self.0.size_log2()
    }

    fn weights(&self) -> Vec<(usize, Vec<u8>)> {
        self.0.weights().map(|(weight, words)| (weight, words.to_bytes_le())).collect()
    }

    fn encode(&self, py: Python<'_>, message: Vec<u8>) -> PyResult<Vec<u8>> {
        let code = Arc::clone(&self.0);
        run(py, move || code.encode(&BigUint::from_bytes_le(&message)))
    }

    fn decode(&self, py: Python<'_>, word: Vec<u8>) -> PyResult<Vec<u8>> {
        let code = Arc::clone(&self.0);
        run(py, move || Ok(code.decode(&word)?.to_bytes_le()))
    }
}

#[pyfunction]
pub(super) fn bounds(py: Python<'_>, q: usize, n: usize, t: usize, k: usize) -> PyResult<Bound<'_, PyAny>> {
    fields(py, &run(py, move || Bounds::new(q, n, t, k))?)
}

#[pyfunction]
pub(super) fn phi(word: Vec<u8>, q: usize, k: usize) -> PyResult<Vec<u8>> {
    Ok(code::phi(&word, q, k)?)
}

#[pyfunction]
pub(super) fn phi_inverse(image: Vec<u8>, q: usize, k: usize) -> PyResult<Vec<u8>> {
    Ok(code::phi_inverse(&image, q, k)?)
}

#[pyfunction]
pub(super) fn transmit(
    word: Vec<u8>,
    k: usize,
    duplications: usize,
    removals: usize,
    seed: u64,
) -> PyResult<Vec<u8>> {
    Ok(Channel::duplication(k)?.transmit(&word, duplications, removals, seed)?)
}
