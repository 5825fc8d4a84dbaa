//! From a job to its rows and tasks.

mod bands;
mod heights;
mod overshoot;

use serde::{Deserialize, Serialize};

use crate::band::AnalyticRow;
use crate::sieve::SieveTask;
use crate::task::Work;
use crate::{Job, JobError, Point, Task};
use heights::Heights;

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
    /// Whether it is predicted to miss the tolerance, which only a job with a limit on the height allows.
    pub limited: bool,
}

impl Row {
    pub(crate) fn analytic(&self) -> Option<AnalyticRow> {
        Some(AnalyticRow { from: self.from, to: self.to, height: self.height? })
    }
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
        let (sieved, analytic) = ends.split_at(ends.partition_point(|row| row.0 < job.sieve_below));
        let mut plan = Self { job: job.clone(), rows: Vec::new(), tasks: Vec::new() };
        for &(from, to) in sieved {
            plan.rows.push(Row { from, to, height: None, limited: false });
            plan.tasks.push(Task(Work::Sieve(SieveTask { from: from.get() as u64, to: to.get() as u64 })));
        }
        if !analytic.is_empty() {
            let Heights { bands, choices } = Heights::new(job, analytic)?;
            plan.rows.extend(analytic.iter().zip(choices).map(|(&(from, to), choice)| Row {
                from,
                to,
                height: Some(choice.height),
                limited: choice.overshoot > job.tolerance,
            }));
            let rows: Vec<AnalyticRow> = plan.rows.iter().filter_map(Row::analytic).collect();
            plan.tasks.extend(bands.tasks(&rows)?.into_iter().map(|task| Task(Work::Band(task))));
        }
        Ok(plan)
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
