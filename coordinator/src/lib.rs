//! The coordinator: plans jobs, leases their tasks to workers, and stores what comes back.
//!
//! The database is the queue, and the process holds nothing that it cannot lose: kill it, start it
//! again, and running workers carry on. [`Coordinator`] serves, [`Client`] administers one over
//! gRPC, and [`Results`] holds what a job has produced so far.

mod auth;
mod client;
mod database;
mod error;
mod forecast;
mod keeper;
mod results;
mod server;
mod service;
mod spec;
mod status;
mod store;

pub use client::Client;
pub use database::Database;
pub use error::Error;
pub use psibound_proto::{Access, AccessError};
pub use results::Results;
pub use server::{Coordinator, Options};
pub use status::{HeldTask, JobState, JobStatus, TaskCounts, WorkerState, WorkerStatus};
