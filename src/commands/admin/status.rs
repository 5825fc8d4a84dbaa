//! `status`: how far a job is, or every unfinished job.

use std::time::Duration;

use anyhow::Result;
use clap::Args;
use clap::builder::BoolishValueParser;
use serde_json::json;

use super::{Remote, ensure_done};
use crate::output::job_status;

#[derive(Args)]
pub struct Status {
    /// The job [default: every unfinished job]
    id: Option<u64>,
    #[command(flatten)]
    remote: Remote,
    /// Follow to the end, and fail unless all is done
    #[arg(long, env = "PSIBOUND_WATCH", value_parser = BoolishValueParser::new())]
    watch: bool,
}

impl Status {
    pub async fn execute(self) -> Result<()> {
        let client = self.remote.client()?;
        let mut jobs = match self.id {
            Some(id) => vec![client.status(id, Duration::ZERO).await?],
            None => client.unfinished_jobs().await?,
        };
        if self.watch {
            for status in &mut jobs {
                *status = job_status::remote_job(&client, status.id).await?;
            }
        }
        match self.id {
            Some(_) => self.remote.print_job(&jobs[0])?,
            None if jobs.is_empty() => {
                self.remote.output.print(&json!({ "jobs": [] }), "no job is unfinished")?
            }
            None => self.remote.print_jobs(&jobs)?,
        }
        if self.watch { jobs.iter().try_for_each(ensure_done) } else { Ok(()) }
    }
}
