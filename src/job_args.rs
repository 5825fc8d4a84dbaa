//! The options that describe a job.

use anyhow::Result;
use clap::Args;
use psibound_bounds::{Job, Plan, Point, Ratio};

use crate::args::{size, whole};
use crate::exit::bad_input;

/// What to compute. Defaults are left to [`Job::up_to`].
#[derive(Args)]
#[command(next_help_heading = "Job")]
pub struct JobArgs {
    /// Upper end, read exactly: 1e19, 10^19, 5.12e18 or 1_000_000
    #[arg(long, env = "PSIBOUND_TO", value_name = "X", allow_negative_numbers = true)]
    to: Point,
    /// Lower end [default: 2]
    #[arg(long, env = "PSIBOUND_FROM", value_name = "X", allow_negative_numbers = true)]
    from: Option<Point>,
    /// Analytic rows are [x, L·x] [default: 2]
    #[arg(long, env = "PSIBOUND_RATIO", value_name = "L", allow_negative_numbers = true)]
    ratio: Option<Ratio>,
    /// Below this, rows are decades and are sieved; at least 1e6 [default: 1e10]
    #[arg(long, env = "PSIBOUND_SIEVE_BELOW", value_name = "X", allow_negative_numbers = true)]
    sieve_below: Option<Point>,
    /// How far a bound may be from the true extreme; smaller takes more zeros [default: 0.05]
    #[arg(long, env = "PSIBOUND_TOLERANCE", value_name = "D", allow_negative_numbers = true)]
    tolerance: Option<f64>,
    /// Use no zero above this; a row that needs more gets wider bounds
    #[arg(long, env = "PSIBOUND_HEIGHT", value_name = "T", allow_negative_numbers = true, value_parser = whole)]
    height: Option<u64>,
    /// Memory for one task, as 512M or 8G [default: the least of 1G, 2G, 4G and 8G that will do]
    #[arg(long, env = "PSIBOUND_MEMORY", value_name = "SIZE", value_parser = size)]
    memory: Option<u64>,
}

impl JobArgs {
    /// The job and its plan. Planning is what finds bad input, so every command does it first.
    pub fn plan(self) -> Result<(Job, Plan)> {
        let mut job = Job::up_to(self.to);
        job.from = self.from.unwrap_or(job.from);
        job.ratio = self.ratio.unwrap_or(job.ratio);
        job.sieve_below = self.sieve_below.unwrap_or(job.sieve_below);
        job.tolerance = self.tolerance.unwrap_or(job.tolerance);
        job.height = self.height;
        job.memory = self.memory;
        let plan = Plan::new(&job).map_err(bad_input)?;
        Ok((job, plan))
    }
}
