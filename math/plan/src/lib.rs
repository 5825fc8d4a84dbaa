//! Cuts a job into tasks, at the least predicted cost. No bound rests on this crate: a poor plan gives a wide table.
//!
//! ```
//! use psibound_plan::Planning;
//! use psibound_proof::{Job, Plan, Table};
//! use psibound_tasks::{Compute, Progress};
//!
//! let plan = Plan::new(&Job::up_to("1e4".parse()?))?;
//! let outcomes: Vec<_> = plan.tasks.iter().map(|task| task.run(&Progress::default()).ok()).collect();
//! let table = Table::new(&plan, &outcomes)?;
//! assert_eq!(table.rows[2].lead.rounded(2).upper, 0.81);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod audit_sample;
mod bands;
mod calibration;
mod error;
mod heights;
mod higher;
mod logan;
mod merge;
mod overshoot;
mod passed_over;
mod planning;
mod point;
mod reuse;
mod scout;
mod shared_pass;
mod statistics;
mod thrift;

pub use audit_sample::draw;
pub use calibration::calibrated_costs;
pub use merge::{MergeError, merge};
pub use passed_over::{PassedOver, passed_over};
pub use planning::Planning;
pub use point::{evaluation, plan_at};
pub use reuse::{may_draw_on, may_reuse, obstacle};
