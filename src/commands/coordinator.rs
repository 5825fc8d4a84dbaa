//! `coordinator`: the process that serves a cluster's jobs.

use std::net::SocketAddr;
use std::time::Duration;

use anyhow::Result;
use clap::Args;
use psibound_coordinator::Coordinator;

use crate::exit::stop_signal;
use crate::options::DatabaseArg;
use crate::options::access::{self, Reach};
use crate::output::print;

#[derive(Args)]
pub struct Coordinate {
    #[command(flatten)]
    database: DatabaseArg,
    #[command(flatten)]
    reach: Reach,
    /// Also serve the dashboard, /metrics and /healthz here, over plain HTTP. Beyond loopback, the dashboard needs a token
    #[arg(long, env = "PSIBOUND_HTTP", value_name = "ADDR", value_parser = access::address)]
    http: Option<SocketAddr>,
    /// How long a silent worker keeps its task: shorter notices a dead worker sooner, longer forgives a worse network
    #[arg(long, env = "PSIBOUND_LEASE_SECONDS", value_name = "S", default_value_t = 30)]
    #[arg(value_parser = clap::value_parser!(u64).range(1..=3600))]
    lease_seconds: u64,
}

impl Coordinate {
    pub async fn execute(self) -> Result<()> {
        let database = self.database.parse()?;
        let mut stop = std::pin::pin!(stop_signal()?);
        // Each worker takes a descriptor, and the usual soft limit is 1024.
        let _ = rlimit::increase_nofile_limit(1 << 20);
        let mut options = self.reach.options();
        options.http = self.http;
        options.lease = Duration::from_secs(self.lease_seconds);
        let coordinator = tokio::select! {
            coordinator = Coordinator::open(&database, &options) => coordinator?,
            () = &mut stop => return Ok(()),
        };

        let (listen, http) = (coordinator.address(), coordinator.http_address().map(tracing::field::display));
        let file = std::path::absolute(self.reach.worker_file())?;
        tracing::info!(
            database = %database.absolute(),
            access = %file.parent().unwrap_or(&file).display(),
            %listen,
            http,
            advertised = %coordinator.worker_access().address(),
            "serving"
        );
        // Serving matters more than being heard.
        let _ =
            print(format_args!("psibound worker --access {}", shlex::try_quote(&file.to_string_lossy())?));
        coordinator.serve(stop).await?;
        tracing::info!("stopped");
        Ok(())
    }
}
