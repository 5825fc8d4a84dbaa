//! `psibound._native`, which the Python package wraps. Results cross as JSON, or as bytes for NumPy.

mod answers;
mod background;
mod certificates;
mod errors;
mod files;
mod number;
mod zeros;

use std::ffi::OsString;
use std::io::Write;

use pyo3::prelude::*;

/// Runs the command line, and returns its exit code.
#[pyfunction]
fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| {
        let code = psibound::run(arguments);
        // Only a Rust program does this by itself when it ends.
        let _ = std::io::stdout().flush();
        code
    })
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::answers::{answers, latex_table, pointwise};
    #[pymodule_export]
    use super::certificates::{copy, published, results, table, verify};
    #[pymodule_export]
    use super::main;
    #[pymodule_export]
    use super::zeros::{count_zeros, zeros};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
