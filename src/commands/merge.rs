//! `merge`: several certificates become one, in which each task keeps its origin.

use std::path::PathBuf;

use anyhow::{Result, anyhow};
use clap::Args;
use psibound_bounds::{Certificate, MergeError};

use crate::certificate_file;
use crate::exit::bad_input;
use crate::output::file;
use crate::output::{note, print};

#[derive(Args)]
pub struct Merge {
    /// Two or more, complete or partial
    #[arg(required = true, num_args = 2.., value_name = "CERTIFICATE")]
    certificates: Vec<PathBuf>,
    /// Write it here, instead of to standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Merge {
    pub fn execute(self) -> Result<()> {
        self.output.as_deref().map(certificate_file::check_writable).transpose()?;
        let read = |path: &PathBuf| {
            // A folder's name is not for publishing.
            let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
            Ok((name, certificate_file::read(path)?))
        };
        let named = self.certificates.iter().map(read).collect::<Result<Vec<_>>>()?;
        let merged = Certificate::merge(&named).map_err(|error| match error {
            MergeError::Options { .. } | MergeError::Job(_) => bad_input(error),
            _ => anyhow!(error),
        })?;
        let done = |certificate: &Certificate| certificate.outcomes().iter().flatten().count();
        note(format_args!(
            "{} of its {} tasks are done; the certificates had {}, and those that repeat others or serve no row are left out",
            done(&merged),
            merged.outcomes().len(),
            named.iter().map(|(_, certificate)| done(certificate)).sum::<usize>()
        ));
        match &self.output {
            Some(path) => file::write("certificate", path, &merged.to_json()),
            None => print(merged.to_json()),
        }
    }
}
