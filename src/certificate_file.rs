//! Certificates as the commands read and write them.

use std::path::Path;

use anyhow::{Context, Result, anyhow};
use psibound_bounds::{Certificate, CertificateError};
use psibound_coordinator::{JobState, Results};

use crate::exit::bad_input;
use crate::output::{file, note};

pub fn json(results: &Results) -> Result<String> {
    let status = results.status();
    if status.state != JobState::Done {
        note(format_args!(
            "the certificate is partial: {} of {} tasks are done",
            status.tasks.done, status.tasks.total
        ));
    }
    let certificate = Certificate::new(results.plan(), results.outcomes());
    Ok(certificate.with_context(|| format!("job {} has no certificate", status.id))?.to_json())
}

/// A file that cannot be opened is bad usage; one that does not hold up is a failure.
pub fn read(path: &Path) -> Result<Certificate> {
    let certificate = Certificate::read(path).map_err(|error| match error {
        CertificateError::Read(_) => bad_input(format_args!("{}: {error}", path.display())),
        _ => anyhow!("{} is rejected: {error}", path.display()),
    })?;
    if let Some(erratum) = certificate.erratum() {
        note(format_args!("{} has an error, which is corrected here: {erratum}", path.display()));
    }
    Ok(certificate)
}

/// Finds a bad path before the work is done rather than after.
pub fn check_writable(path: &Path) -> Result<()> {
    file::check_writable("certificate", path)
}

pub fn write(results: &Results, path: &Path) -> Result<()> {
    file::write("certificate", path, &json(results)?)
}
