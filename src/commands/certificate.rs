//! `certificate`: a job's plan, outcomes and table in one file, finished or not.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

use crate::certificate_file::{check_writable, json, write};
use crate::options::Source;
use crate::output::{Format, print};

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
