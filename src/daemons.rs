//! `coordinator` and `worker`: the two long-lived processes of a cluster.

use std::net::{SocketAddr, ToSocketAddrs};
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result};
use clap::Args;
use psibound_coordinator::Coordinator;

use crate::args::{self, AccessArg, DatabaseArg, ThreadsArg};
use crate::exit::stop_signal;
use crate::output::print;

#[derive(Args)]
pub struct Coordinate {
    #[command(flatten)]
    database: DatabaseArg,
    /// Where to serve; port 0 takes any free one. There is no TLS, so leave loopback only for a network you trust
    #[arg(long, env = "PSIBOUND_LISTEN", value_name = "ADDR", default_value = "127.0.0.1:7919", value_parser = address)]
    listen: SocketAddr,
    /// Where to keep worker.toml and admin.toml, which hold the tokens
    #[arg(long, env = "PSIBOUND_ACCESS_DIR", value_name = "DIR", default_value = "psibound-access")]
    access_dir: PathBuf,
    /// How long a silent worker keeps its task: shorter notices a dead worker sooner, longer forgives a worse network
    #[arg(long, env = "PSIBOUND_LEASE_SECONDS", value_name = "S", default_value_t = 30)]
    #[arg(value_parser = clap::value_parser!(u64).range(1..=3600))]
    lease_seconds: u64,
}

impl Coordinate {
    pub async fn execute(self) -> Result<()> {
        let database = self.database.parse()?;
        let stop = stop_signal()?;
        let mut options = psibound_coordinator::Options::default();
        options.listen = self.listen;
        options.access_dir = Some(self.access_dir.clone());
        options.lease = Duration::from_secs(self.lease_seconds);
        let coordinator = Coordinator::open(&database, &options).await?;

        tracing::info!("serving {database} at {}", coordinator.worker_access().address());
        let file = std::path::absolute(self.access_dir.join("worker.toml"))?;
        // Serving matters more than being heard.
        let _ =
            print(format_args!("psibound worker --access {}", shlex::try_quote(&file.to_string_lossy())?));
        Ok(coordinator.serve(stop).await?)
    }
}

fn address(text: &str) -> Result<SocketAddr> {
    text.to_socket_addrs()
        .ok()
        .and_then(|mut found| found.next())
        .context("expected HOST:PORT, such as 127.0.0.1:7919")
}

#[derive(Args)]
pub struct Work {
    #[command(flatten)]
    access: AccessArg,
    #[command(flatten)]
    threads: ThreadsArg,
    /// Take no task that needs more, as 512M or 8G [default: the machine's memory, or its container's]
    #[arg(long, env = "PSIBOUND_MEMORY", value_name = "SIZE", value_parser = args::size)]
    memory: Option<u64>,
    /// Stop after this long, as 90m or 4h, and hand back the task in hand
    #[arg(long, env = "PSIBOUND_TIME_LIMIT", value_name = "TIME", value_parser = humantime::parse_duration)]
    time_limit: Option<Duration>,
    /// Stop after this long without a task, as 30s or 10m
    #[arg(long, env = "PSIBOUND_IDLE_TIMEOUT", value_name = "TIME", value_parser = humantime::parse_duration)]
    idle_timeout: Option<Duration>,
}

impl Work {
    pub async fn execute(self) -> Result<()> {
        let mut options = psibound_worker::Options::default();
        options.threads = self.threads.get();
        options.memory = self.memory;
        options.time_limit = self.time_limit;
        options.idle_timeout = self.idle_timeout;
        Ok(psibound_worker::work(&self.access.read()?, &options, stop_signal()?).await?)
    }
}
