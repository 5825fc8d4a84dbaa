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

/// The program's or the machine's.
pub fn failure(cause: impl Display) -> PyErr {
    Error::new_err(format!("{cause:#}"))
}
