//! `strandpack._native`: what the Python package in `python/` is built on. It is no API of its own.

mod codes;
mod errors;
mod measuring;
mod packing;
mod reads;
mod repairing;
mod simulating;
mod unpacking;
mod worker;

use std::ffi::OsString;

use pyo3::prelude::*;

/// Runs the command, and returns its exit status.
#[pyfunction]
fn run_command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| crate::cli::run_with(&arguments))
}

/// For an interpreter that ends while interrupted work is still winding down.
#[pyfunction]
fn remove_staged_files() {
    crate::io::files::remove_staged_files();
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::codes::{Code, StrandCode, bounds, phi, phi_inverse, transmit};
    #[pymodule_export]
    use super::measuring::{measure_bytes, measure_paths, measure_reads};
    #[pymodule_export]
    use super::packing::{pack_bytes, pack_files, pack_paths, plan};
    #[pymodule_export]
    use super::repairing::{repair_bytes, repair_paths, repair_reads};
    #[pymodule_export]
    use super::simulating::{Simulation, simulate_file};
    #[pymodule_export]
    use super::unpacking::{Recovery, Unpacker};
    #[pymodule_export]
    use super::{remove_staged_files, run_command};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
