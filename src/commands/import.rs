//! `import`: a certificate, complete or not, becomes a job that can be resumed and extended.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use psibound_coordinator::Client;
use serde_json::json;

use crate::certificate_file;
use crate::options::{Place, Source};
use crate::output::{Output, note};

#[derive(Args)]
pub struct Import {
    /// What `certificate` or `run --certificate` wrote
    certificate: PathBuf,
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    output: Output,
}

impl Import {
    pub async fn execute(self) -> Result<()> {
        let certificate = certificate_file::read(&self.certificate)?;
        let id = match self.source.place()? {
            Place::Coordinator(access) => Client::new(&access).import(&certificate).await?,
            Place::Database(database) => psibound_coordinator::import(&database, &certificate).await?,
        };
        let outcomes = certificate.outcomes();
        note(format_args!("imported {} of {} tasks", outcomes.iter().flatten().count(), outcomes.len()));
        self.output.print(&json!({ "id": id }), id)
    }
}
