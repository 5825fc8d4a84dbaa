//! From a plan and its outcomes to the rows that they prove.

use serde::Serialize;

use crate::task::Proved;
use crate::{Bracket, Outcome, OutcomeError, Plan, Point};

/// Decimals in a table's numbers.
const DIGITS: usize = 9;

/// The finished rows of a job.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Table {
    format: u32,
    /// In order of x.
    pub rows: Vec<TableRow>,
}

/// How a row was bounded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Method {
    /// From the primes.
    Sieve,
    /// From the zeros.
    Analytic,
}

/// What is proved on one row.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TableRow {
    /// The lower end.
    pub from: Point,
    /// The upper end.
    pub to: Point,
    /// How it was bounded.
    pub method: Method,
    /// The bounds on (x − ψ(x))/√x, rounded safely to nine decimals.
    pub psi: Bracket,
    /// Whether both bounds are within the job's tolerance of their witnesses.
    pub within_tolerance: bool,
}

/// Outcomes that prove nothing, because they do not fit the plan or each other.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it")]
pub enum TableError {
    #[error("the plan has {tasks} tasks, but there are places for {outcomes} outcomes")]
    Count { tasks: usize, outcomes: usize },
    #[error("task {task}: {source}")]
    Outcome { task: usize, source: OutcomeError },
}

impl Table {
    /// The rows whose tasks are all done. `outcomes` has a place for each of the plan's tasks.
    pub fn new(plan: &Plan, outcomes: &[Option<Outcome>]) -> Result<Self, TableError> {
        if outcomes.len() != plan.tasks().len() {
            return Err(TableError::Count { tasks: plan.tasks().len(), outcomes: outcomes.len() });
        }
        let mut rows = Vec::new();
        for (index, ((row, task), outcome)) in plan.rows().iter().zip(plan.tasks()).zip(outcomes).enumerate()
        {
            let Some(outcome) = outcome else { continue };
            task.check(outcome).map_err(|source| TableError::Outcome { task: index, source })?;
            let Proved::Sieve(bracket) = &outcome.0;
            let psi = bracket.rounded(DIGITS);
            let within_tolerance = psi.overshoot() <= plan.job().tolerance;
            rows.push(TableRow { from: row.from, to: row.to, method: Method::Sieve, psi, within_tolerance });
        }
        Ok(Self { format: 1, rows })
    }
}
