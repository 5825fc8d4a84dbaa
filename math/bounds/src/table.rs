//! From a plan and its outcomes to the rows that they prove.

use std::collections::HashMap;

use serde::Serialize;

use crate::aggregate::{Contribution, aggregate};
use crate::task::{Proved, Work};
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
    #[error("two bands count {first} and {second} zeros below the height {height}")]
    Chain { height: u64, first: u64, second: u64 },
    #[error("the bounds on the row from {0} contradict its witnesses")]
    Contradiction(Point),
}

impl Table {
    /// The rows whose tasks are all done. `outcomes` has a place for each of the plan's tasks.
    pub fn new(plan: &Plan, outcomes: &[Option<Outcome>]) -> Result<Self, TableError> {
        if outcomes.len() != plan.tasks().len() {
            return Err(TableError::Count { tasks: plan.tasks().len(), outcomes: outcomes.len() });
        }
        let (mut sieved, mut shares) = (HashMap::new(), HashMap::<_, Vec<_>>::new());
        for (index, (task, outcome)) in plan.tasks().iter().zip(outcomes).enumerate() {
            if let Some(outcome) = outcome {
                task.check(outcome).map_err(|source| TableError::Outcome { task: index, source })?;
            }
            match (&task.0, outcome.as_ref().map(|outcome| &outcome.0)) {
                (Work::Sieve(task), Some(Proved::Sieve(bracket))) => {
                    sieved.insert((task.from.into(), task.to.into()), *bracket);
                }
                (Work::Band(task), Some(Proved::Band(outcome))) => {
                    for (row, sides) in task.rows.iter().zip(&outcome.rows) {
                        shares.entry(*row).or_default().push(Contribution { task, outcome, sides });
                    }
                }
                _ => {}
            }
        }
        let mut rows = Vec::new();
        for row in plan.rows() {
            let (method, bracket) = match row.analytic() {
                Some(row) => {
                    (Method::Analytic, aggregate(&row, shares.get(&row).map_or(&[], Vec::as_slice))?)
                }
                None => (Method::Sieve, sieved.get(&(row.from.get(), row.to.get())).copied()),
            };
            if let Some(psi) = bracket.map(|bracket| bracket.rounded(DIGITS)) {
                let within_tolerance = psi.overshoot() <= plan.job().tolerance;
                rows.push(TableRow { from: row.from, to: row.to, method, psi, within_tolerance });
            }
        }
        Ok(Self { format: 1, rows })
    }
}
