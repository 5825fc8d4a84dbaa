//! Certificates that were read and checked, kept for later calls.
//!
//! Each is known by the digest of its text, so a file that has changed is never taken for what it was.

use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use psibound_proof::{Certificate, CertificateError, Moduli, Point, Question};
use psibound_tasks::vet;
use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use sha2::{Digest, Sha256};

use crate::errors::NotVerified;

const MOST_KEPT: usize = 4;

struct Kept {
    digest: [u8; 32],
    certificate: Arc<Certificate>,
    /// Those whose bounds have been tested, on all rows.
    tested: Moduli,
}

/// The last one used comes first. The lock is never held for long, since the process may fork.
fn kept() -> MutexGuard<'static, Vec<Kept>> {
    static KEPT: Mutex<Vec<Kept>> = Mutex::new(Vec::new());
    KEPT.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn rejection(path: &Path, why: impl std::fmt::Display) -> PyErr {
    NotVerified::new_err(format!("{} is rejected: {why:#}", path.display()))
}

/// Tests the bounds for the moduli of `question`, or else all.
pub fn read(path: &Path, question: Option<&Question>) -> PyResult<Arc<Certificate>> {
    let refusal = |error| match error {
        // From the number, Python picks the subclass, such as `FileNotFoundError`.
        CertificateError::Read(error) => {
            let words = error.to_string().split(" (os error").next().map(String::from);
            PyOSError::new_err((error.raw_os_error(), words, path.as_os_str().to_owned()))
        }
        error => rejection(path, error),
    };
    let text = Certificate::text(path).map_err(refusal)?;
    let digest: [u8; 32] = Sha256::digest(&text).into();
    let known = kept().iter().find(|it| it.digest == digest).map(|it| (it.certificate.clone(), it.tested));
    let (certificate, tested) = match known {
        Some((certificate, tested)) => (certificate, Some(tested)),
        None => (Arc::new(Certificate::from_json(&text).map_err(refusal)?), None),
    };
    drop(text);

    let own = certificate.moduli();
    let asked = question.map_or(own, |it| it.classes.moduli).iter().filter(|&it| own.contains(it));
    let new: Moduli = asked.clone().filter(|&it| tested.is_none_or(|tested| !tested.contains(it))).collect();
    if tested.is_none() || new.iter().next().is_some() {
        let everywhere =
            question.map(|it| Question { classes: new.into(), from: Point::new(0).into(), to: None, ..*it });
        vet(&certificate, everywhere.as_ref()).map_err(|why| rejection(path, why))?;
    }
    let tested = tested.into_iter().flat_map(Moduli::iter).chain(asked).collect();
    let mut kept = kept();
    kept.retain(|it| it.digest != digest);
    kept.insert(0, Kept { digest, certificate: certificate.clone(), tested });
    let end = kept.len().min(MOST_KEPT);
    let _freed_without_the_lock = kept.split_off(end);
    drop(kept);
    let alone = question.filter(|it| it.self_contained).and_then(|_| certificate.self_contained());
    Ok(alone.map_or(certificate, Arc::new))
}
