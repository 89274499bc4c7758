//! `strandpack._native`: what the Python package in `python/` is built on. It is no API of its own.

mod codes;
mod errors;
mod measuring;
mod packing;
mod reads;
mod repairing;
mod simulating;
mod source;
mod unpacking;
mod values;
mod worker;

use std::ffi::OsString;

use pyo3::prelude::*;

use crate::support::option_name::spell_as_keywords;

/// Runs the command, and returns its exit status.
#[pyfunction]
fn run_command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    spell_as_keywords(false);
    let status = py.detach(|| crate::cli::run_with(&arguments));
    spell_as_keywords(true);
    status
}

/// Removes unfinished outputs when the interpreter ends while interrupted work is still winding down.
#[pyfunction]
fn remove_staged_files() {
    crate::io::files::remove_staged_files();
}

#[pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use super::codes::{Code, StrandCode, bounds, phi, phi_inverse, transmit};
    #[pymodule_export]
    use super::measuring::measure;
    #[pymodule_export]
    use super::packing::{pack, pack_files, plan};
    #[pymodule_export]
    use super::repairing::repair;
    #[pymodule_export]
    use super::simulating::{Simulation, simulate_file};
    #[pymodule_export]
    use super::unpacking::{Recovery, Unpacker};
    #[pymodule_export]
    use super::{remove_staged_files, run_command};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_init]
    fn init(_module: &Bound<'_, PyModule>) -> PyResult<()> {
        super::spell_as_keywords(true);
        Ok(())
    }
}
