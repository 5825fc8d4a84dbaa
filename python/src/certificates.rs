//! Tables, statements and verdicts, each as the command line's JSON, and the files that they come from.

use std::path::PathBuf;

use psibound::verification::{Verdict, choose, recompute};
use psibound_report::classes::part_of_any;
use pyo3::prelude::*;

use crate::answers::{Chosen, moduli};
use crate::background::compute;
use crate::errors::{bad_arguments, bad_input, failure};
use crate::files::{read, rejection};

/// The text of the published certificate.
#[pyfunction]
pub fn published() -> &'static [u8] {
    include_bytes!("../../results/certificate.json")
}

#[pyfunction]
pub fn copy(py: Python<'_>, from: PathBuf, to: PathBuf, force: bool) -> PyResult<()> {
    compute(py, None, move |_| psibound::copy_certificate(&from, &to, force).map_err(bad_arguments))
}

/// The named statements of a certificate, or the published ones.
#[pyfunction]
pub fn results(py: Python<'_>, path: Option<PathBuf>) -> PyResult<String> {
    compute(py, None, move |_| {
        Ok(match path {
            Some(path) => psibound::results::of_table(read(&path, None)?.table()).to_string(),
            None => psibound::results::published().to_string(),
        })
    })
}

/// With what was wrong in the file's own table, if anything was.
#[pyfunction]
pub fn table(py: Python<'_>, path: PathBuf, chosen: Chosen) -> PyResult<(String, Option<String>)> {
    let moduli = moduli(chosen.0)?;
    compute(py, None, move |_| {
        let certificate = read(&path, None)?;
        let classes = part_of_any(&certificate, moduli, chosen.1).map_err(bad_arguments)?;
        let json = serde_json::to_string(&certificate.table_of(classes)).map_err(failure)?;
        Ok((json, certificate.erratum().map(String::from)))
    })
}

#[pyfunction]
pub fn verify(
    py: Python<'_>,
    path: PathBuf,
    drawn: usize,
    named: Vec<usize>,
    threads: Option<usize>,
) -> PyResult<String> {
    compute(py, threads, move |progress| {
        let certificate = read(&path, None)?;
        if let Some(erratum) = certificate.erratum() {
            return Err(rejection(&path, erratum));
        }
        let chosen = choose(&certificate, &named, drawn).map_err(|index| {
            bad_input(format_args!("tasks has {index}, and the certificate has no finished task there"))
        })?;
        for &index in &chosen {
            recompute(&certificate, index, progress)
                .map_err(failure)?
                .map_err(|why| rejection(&path, why))?;
        }
        serde_json::to_string(&Verdict::new(&certificate, &chosen)).map_err(failure)
    })
}
