//! The options that several commands share, and the parsers of their values.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Args;
use psibound_bounds::Point;
use psibound_coordinator::{Access, Database};

/// The `--access` option.
#[derive(Args)]
pub struct AccessArg {
    /// A file that the coordinator wrote: worker.toml to work, admin.toml for the rest
    #[arg(long, env = "PSIBOUND_ACCESS", value_name = "FILE")]
    access: PathBuf,
}

impl AccessArg {
    pub fn read(&self) -> Result<Access> {
        Ok(Access::read(&self.access)?)
    }
}

/// The `--db` option. It is parsed late because clap would quote a bad URL, password and all.
#[derive(Args)]
pub struct DatabaseArg {
    /// The database, as sqlite://PATH [default: sqlite://psibound.db]
    #[arg(long, env = "PSIBOUND_DB", value_name = "URL", hide_env_values = true)]
    db: Option<String>,
}

impl DatabaseArg {
    pub fn is_given(&self) -> bool {
        self.db.is_some()
    }

    pub fn parse(&self) -> Result<Database> {
        Ok(self.db.as_deref().unwrap_or("psibound.db").parse()?)
    }
}

/// The `--threads` option.
#[derive(Args)]
pub struct ThreadsArg {
    /// Threads to compute on [default: the cores that this process may use]
    #[arg(long, env = "PSIBOUND_THREADS", value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
}

impl ThreadsArg {
    pub fn get(&self) -> Option<NonZeroUsize> {
        self.threads.and_then(|threads| NonZeroUsize::new(threads.into()))
    }

    pub fn pool(&self) -> Result<rayon::ThreadPool> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads.unwrap_or(0).into());
        pool.build().context("cannot start the threads")
    }
}

/// A whole number, written in any of the ways that x may be.
pub fn whole(text: &str) -> Result<u64> {
    text.parse::<Point>()?.get().try_into().ok().context("the limit is 2^64 − 1")
}

/// A number of bytes. K, M, G and T are powers of 1024.
pub fn size(text: &str) -> Result<u64> {
    let bytes = parse_size::Config::new().with_binary().parse_size(text);
    bytes.ok().filter(|&bytes| bytes > 0).context("expected a size above 0, such as 512M or 8G")
}
