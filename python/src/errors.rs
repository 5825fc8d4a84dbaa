//! The exceptions, which `_errors.py` defines.

use std::fmt::Display;

use pyo3::exceptions::PyValueError;
use pyo3::{PyErr, import_exception};

import_exception!(psibound._errors, Error);
import_exception!(psibound._errors, NotCovered);
import_exception!(psibound._errors, NotVerified);

/// The caller's mistake.
pub fn bad_input(cause: impl Display) -> PyErr {
    PyValueError::new_err(format!("{cause:#}"))
}

/// The same, in words that name options, which are arguments here.
pub fn bad_arguments(cause: impl Display) -> PyErr {
    bad_input(with_arguments(cause))
}

pub fn with_arguments(cause: impl Display) -> String {
    let rename = |word: &str| match word.strip_prefix("--") {
        Some("to") => "stop".to_owned(),
        Some(name) => name.replace('-', "_"),
        None => word.to_owned(),
    };
    Vec::from_iter(format!("{cause:#}").split(' ').map(rename)).join(" ")
}

/// The program's or the machine's.
pub fn failure(cause: impl Display) -> PyErr {
    Error::new_err(format!("{cause:#}"))
}
