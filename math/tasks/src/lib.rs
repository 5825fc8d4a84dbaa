//! Computes tasks, and checks outcomes that were computed elsewhere.

mod band;
mod checkpoints;
mod checks;
mod class_sieve;
mod compute;
mod error;
mod evaluation;
mod mobius_sieve;
mod progress;
mod self_test;
mod sieve;
mod unweighted;
mod zeros;

pub use band::{band_cost, band_memory, cost_of_zeros, look};
pub use checkpoints::{Checkpoints, table_of_checkpoints};
pub use checks::{
    Audit, Headline, can_both_hold, check_outcomes, contradiction, headlines, height_recomputed, vet,
};
pub use compute::Compute;
pub use error::TaskError;
pub use evaluation::{Evaluated, Evaluation, evaluate_in};
pub use progress::Progress;
pub use self_test::self_test;
pub use unweighted::{quickest_task, unweighted_cost};
pub use zeros::{count_between, count_of, of_a_zero};
