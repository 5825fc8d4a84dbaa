//! The whole program, as real processes on loopback.
//!
//! Tests wait for conditions and never for a fixed time, so a slow machine only makes them slow.

mod access;
mod backup;
mod bad_input;
mod bound;
mod classes;
mod cluster;
mod damage;
mod dashboard;
mod faults;
mod forgeries;
mod forms;
mod harness;
mod limits;
mod manual;
mod merging;
mod mobius;
mod monitoring;
mod outputs;
mod pasting;
mod plot;
mod published;
mod record;
mod refusals;
mod results;
mod reuse;
mod rows;
mod run;
mod silence;
mod slips;
mod storm;
mod terminal;
mod tls;
mod truthfulness;
mod unwritable;
mod upgrades;
mod zero_files;
mod zeros;

use std::sync::LazyLock;

use harness::Sandbox;
use serde_json::Value;

/// The job that is interrupted in every way. Some rows must finish early, and after them some task
/// must take a second or more on one thread.
const JOB: &str = "--from 5e8 --to 1.6e10 --sieve-below 1e9 --memory 128M";

/// A sieve task, and several band tasks of under a second.
const MIXED_JOB: &str = "--from 5e5 --to 1e9 --sieve-below 1e6 --memory 36M --height 4e6";

/// A job that takes no time.
const SMALL_JOB: &str = "--to 1e4";

/// A job with rows that finish at once, and one that no test waits for.
const ENDLESS_JOB: &str = "--to 1e12 --sieve-below 1e12";

/// The table of [`JOB`] from a run that nothing disturbed.
static CLEAN_TABLE: LazyLock<Value> = LazyLock::new(|| Sandbox::new().json(&format!("run {JOB}")));
