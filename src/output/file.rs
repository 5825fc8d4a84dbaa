//! Writes a result to a file, whole or not at all. `what` names it in errors.

use std::io::Write;
use std::path::Path;

use anyhow::{Context, Result};
use tempfile::NamedTempFile;

use crate::exit::bad_input;

fn beside(path: &Path) -> std::io::Result<NamedTempFile> {
    let mut builder = tempfile::Builder::new();
    // The umask decides, as for any other file.
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    builder
        .tempfile_in(path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new(".")))
}

/// Finds a bad path before the work is done rather than after.
pub fn check_writable(what: &str, path: &Path) -> Result<()> {
    let refuse = |why: &dyn std::fmt::Display| {
        bad_input(format_args!("cannot write a {what} to {}: {why}", path.display()))
    };
    if path.exists() && !path.is_file() {
        return Err(refuse(&"it is not a regular file"));
    }
    beside(path).map(drop).map_err(|error| refuse(&error.kind()))
}

/// Replaces the file in one step, so that a crash leaves the old one or the new one.
pub fn write(what: &str, path: &Path, text: &str) -> Result<()> {
    let written = beside(path).and_then(|mut file| {
        writeln!(file, "{text}")?;
        file.as_file().sync_all()?;
        Ok(file.persist(path)?)
    });
    written.map(drop).with_context(|| format!("cannot write the {what} to {}", path.display()))
}
