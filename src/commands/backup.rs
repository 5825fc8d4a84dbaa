//! `backup` and `restore`: a whole database to a file, and back.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use serde_json::json;

use crate::exit::{stop_signal, unless_stopped};
use crate::options::DatabaseArg;
use crate::output::Output;

#[derive(Args)]
pub struct Backup {
    /// The file to write. An earlier backup there is replaced once the new one is complete
    file: PathBuf,
    #[command(flatten)]
    database: DatabaseArg,
    #[command(flatten)]
    output: Output,
}

impl Backup {
    pub async fn execute(self) -> Result<()> {
        let database = self.database.parse()?;
        let jobs =
            unless_stopped(stop_signal()?, psibound_coordinator::back_up(&database, &self.file)).await??;
        let text = format!("backed up {} of {} to {}", count(jobs), database.absolute(), self.file.display());
        self.output.print(&json!({ "jobs": jobs }), text)
    }
}

#[derive(Args)]
pub struct Restore {
    /// What `backup` wrote
    file: PathBuf,
    #[command(flatten)]
    database: DatabaseArg,
    #[command(flatten)]
    output: Output,
}

impl Restore {
    pub async fn execute(self) -> Result<()> {
        let database = self.database.parse()?;
        let jobs =
            unless_stopped(stop_signal()?, psibound_coordinator::restore(&self.file, &database)).await??;
        self.output
            .print(&json!({ "jobs": jobs }), format!("restored {} to {}", count(jobs), database.absolute()))
    }
}

fn count(jobs: u64) -> String {
    format!("{jobs} job{}", if jobs == 1 { "" } else { "s" })
}
