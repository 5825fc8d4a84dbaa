//! `drain`: tells workers to leave.

use anyhow::Result;
use clap::Args;
use clap::builder::BoolishValueParser;
use psibound_coordinator::WorkerStatus;
use serde_json::json;

use super::Remote;
use crate::exit::bad_input;

#[derive(Args)]
pub struct Drain {
    /// A worker's id or name, or a host for all of its workers
    worker: String,
    #[command(flatten)]
    remote: Remote,
    /// Take its task away, rather than let it finish
    #[arg(long, env = "PSIBOUND_NOW", value_parser = BoolishValueParser::new())]
    now: bool,
}

impl Drain {
    pub async fn execute(self) -> Result<()> {
        let client = self.remote.client()?;
        let is_meant = |worker: &WorkerStatus| match self.worker.parse::<u64>() {
            Ok(id) => worker.id == id,
            Err(_) => worker.name == self.worker || worker.name.split(':').next() == Some(&self.worker),
        };
        let ids: Vec<u64> =
            client.workers().await?.into_iter().filter(is_meant).map(|worker| worker.id).collect();
        if ids.is_empty() {
            return Err(bad_input(format!(
                "there is no worker {}: `psibound workers` lists them",
                self.worker
            )));
        }
        for &id in &ids {
            client.drain(id, self.now).await?;
        }
        let lines: Vec<_> = ids.iter().map(|id| format!("worker {id} is draining")).collect();
        self.remote.output.print(&json!({ "draining": ids }), lines.join("\n"))
    }
}
