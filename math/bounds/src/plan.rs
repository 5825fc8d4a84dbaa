//! From a job to its rows and tasks.

use serde::{Deserialize, Serialize};

use crate::sieve::SieveTask;
use crate::task::Work;
use crate::{Job, JobError, Point, Task};

/// A closed interval of x, with the left limits of R at all its points.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Row {
    /// The lower end.
    pub from: Point,
    /// The upper end.
    pub to: Point,
    /// The height T of the zeros that bound it, or `None` if it is sieved.
    pub height: Option<u64>,
    /// Whether the job's limit on the height is predicted to keep it from the tolerance.
    pub limited: bool,
}

/// A job, cut into tasks. Store it with their outcomes: another release may cut the job otherwise.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Plan {
    job: Job,
    rows: Vec<Row>,
    tasks: Vec<Task>,
}

impl Plan {
    /// Plans a job, or says which limit it passes.
    pub fn new(job: &Job) -> Result<Self, JobError> {
        job.validate()?;
        let ends = job.rows()?;
        if job.to > job.sieve_below {
            return Err(JobError::To(job.to));
        }
        let rows = ends.iter().map(|&(from, to)| Row { from, to, height: None, limited: false }).collect();
        let sieve = |row: &(Point, Point)| SieveTask { from: row.0.get() as u64, to: row.1.get() as u64 };
        Ok(Self {
            job: job.clone(),
            rows,
            tasks: ends.iter().map(|row| Task(Work::Sieve(sieve(row)))).collect(),
        })
    }

    /// The job.
    pub fn job(&self) -> &Job {
        &self.job
    }

    /// The rows, in order of x.
    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// The tasks, in the order in which to hand them out.
    pub fn tasks(&self) -> &[Task] {
        &self.tasks
    }
}
