//! `certificate`: a job's plan, outcomes and table in one file, finished or not.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::Args;
use psibound_bounds::Certificate;
use psibound_coordinator::{JobState, Results};
use tempfile::NamedTempFile;

use crate::args::Source;
use crate::exit::bad_input;
use crate::output::{Format, note, print};

#[derive(Args)]
pub struct Export {
    /// The job
    id: u64,
    /// Write it here, instead of to standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// A certificate is always JSON
    #[arg(long, hide = true)]
    format: Option<Format>,
    #[command(flatten)]
    source: Source,
}

impl Export {
    pub async fn execute(self) -> Result<()> {
        self.output.as_deref().map(check_writable).transpose()?;
        let results = self.source.results(self.id).await?;
        match &self.output {
            Some(path) => write(&results, path),
            None => print(json(&results)?),
        }
    }
}

fn json(results: &Results) -> Result<String> {
    let status = results.status();
    if status.state != JobState::Done {
        note(format_args!(
            "the certificate is partial: {} of {} tasks are done",
            status.tasks.done, status.tasks.total
        ));
    }
    let certificate = Certificate::new(results.plan(), results.outcomes());
    Ok(certificate
        .with_context(|| format!("job {} has no certificate", status.id))?
        .computed_by(status.numerics_version)
        .to_json())
}

fn beside(path: &Path) -> std::io::Result<NamedTempFile> {
    let mut builder = tempfile::Builder::new();
    // The umask decides, as for any other file.
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    builder
        .tempfile_in(path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new(".")))
}

/// Finds a bad path before the work is done rather than after.
pub fn check_writable(path: &Path) -> Result<()> {
    let refuse = |why: &dyn std::fmt::Display| {
        bad_input(format_args!("cannot write a certificate to {}: {why}", path.display()))
    };
    if path.exists() && !path.is_file() {
        return Err(refuse(&"it is not a regular file"));
    }
    beside(path).map(drop).map_err(|error| refuse(&error.kind()))
}

/// Replaces the file in one step, so that a crash leaves the old certificate or the new one.
pub fn write(results: &Results, path: &Path) -> Result<()> {
    let text = json(results)?;
    let written = beside(path).and_then(|mut file| {
        writeln!(file, "{text}")?;
        file.as_file().sync_all()?;
        Ok(file.persist(path)?)
    });
    written.map(drop).with_context(|| format!("cannot write the certificate to {}", path.display()))
}
