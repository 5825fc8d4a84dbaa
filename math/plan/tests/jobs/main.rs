//! Whole jobs, from their plans to their tables and certificates.

mod answers;
mod certificates;
mod classes;
mod coverage;
mod derived;
mod extremes;
mod forms;
mod mobius;
mod mutations;
mod plans;
mod pooling;
mod refutation;
mod thrift;

use std::fmt::Write;

use psibound_plan::Planning;
use psibound_proof::{Job, Outcome, Plan, Table, ZeroFiles};
use psibound_tasks::{Compute, Progress};
use psibound_zeros::{Band, Height};

/// A job that is analytic from 10⁶ on.
fn job(from: &str, to: &str) -> Job {
    let mut job = Job::up_to(to.parse().unwrap());
    (job.from, job.sieve_below) = (from.parse().unwrap(), "1e6".parse().unwrap());
    job
}

fn outcomes(plan: &Plan) -> Vec<Option<Outcome>> {
    plan.tasks.iter().map(|task| Some(task.run(&Progress::default()).unwrap())).collect()
}

fn table(job: &Job) -> Table {
    let plan = Plan::new(job).unwrap();
    Table::new(&plan, &outcomes(&plan)).unwrap()
}

/// Writes a file of this name.
fn first_zeros(name: &str) -> ZeroFiles {
    let mut text = String::new();
    for zeros in Band::new(Height::new(0), Height::new(2100)).unwrap().segments(|segment| segment.zeros) {
        zeros.unwrap().iter().for_each(|zero| writeln!(text, "{:.9}", zero.height()).unwrap());
    }
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    std::fs::write(&path, text).unwrap();
    ZeroFiles::new(path, 1e-8, 0, 2048)
}
