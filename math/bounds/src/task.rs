//! Units of work and their results. Both are opaque, and travel through `serde`.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::band::{BandOutcome, BandTask};
use crate::sieve::{self, SieveTask};
use crate::{Bracket, Progress};

/// Work that needs nothing but its own description.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Task(pub(crate) Work);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Work {
    Sieve(SieveTask),
    Band(BandTask),
}

/// What a task proved. It is the same to the bit on every machine and any number of threads.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Outcome(pub(crate) Proved);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Proved {
    Sieve(Bracket),
    Band(BandOutcome),
}

/// Why a task has no outcome.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum TaskError {
    /// [`Progress::cancel`] was called.
    #[error("the task was cancelled")]
    Cancelled,
    /// The zeros could not be certified.
    #[error(transparent)]
    Zeros(#[from] psibound_zeta::ZetaError),
    /// The system refused the memory.
    #[error("cannot allocate the FFT's grid: {0}")]
    Memory(std::io::Error),
    /// No planner makes such a task.
    #[error("the task is malformed")]
    Malformed,
}

/// An outcome cannot belong to its task.
#[derive(Debug, thiserror::Error)]
#[error("the outcome does not fit its task: {0}")]
pub struct OutcomeError(pub(crate) &'static str);

impl Task {
    /// The predicted core-seconds.
    pub fn cost(&self) -> f64 {
        match &self.0 {
            Work::Sieve(task) => task.cost(),
            Work::Band(task) => task.cost(),
        }
    }

    /// The bytes that it needs.
    pub fn memory(&self) -> u64 {
        match &self.0 {
            Work::Sieve(_) => sieve::MEMORY,
            Work::Band(task) => task.memory,
        }
    }

    /// About how many zeros it finds.
    pub fn zeros(&self) -> u64 {
        match &self.0 {
            Work::Sieve(_) => 0,
            Work::Band(task) => task.zeros(),
        }
    }

    /// Does the work, on the current `rayon` pool.
    pub fn run(&self, progress: &Progress) -> Result<Outcome, TaskError> {
        Ok(Outcome(match &self.0 {
            Work::Sieve(task) => Proved::Sieve(task.run(progress)?),
            Work::Band(task) => Proved::Band(task.run(progress)?),
        }))
    }

    /// Checks that an outcome has this task's shape and finite numbers. It does not recompute.
    pub fn check(&self, outcome: &Outcome) -> Result<(), OutcomeError> {
        match (&self.0, &outcome.0) {
            (Work::Sieve(_), Proved::Sieve(bracket)) if bracket.is_consistent() => Ok(()),
            (Work::Sieve(_), Proved::Sieve(_)) => Err(OutcomeError("its bounds contradict each other")),
            (Work::Band(task), Proved::Band(outcome)) => task.check(outcome),
            _ => Err(OutcomeError("it is of another kind")),
        }
    }
}

impl fmt::Display for Task {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Work::Sieve(task) => write!(f, "sieve [{}, {}]", task.from, task.to),
            Work::Band(task) => write!(f, "zeros ({}, {}] for {} rows", task.from, task.to, task.rows.len()),
        }
    }
}
