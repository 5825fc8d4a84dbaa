//! A new job: its plan, its tasks, and any outcomes that it brings along.
//!
//! The plan is stored, since a later release might plan the job otherwise.

use psibound_bounds::{Job, NUMERICS_VERSION, Outcome, Plan};
use psibound_proto::{PROTOCOL_VERSION, v1};

use super::backend::{Argument, Connection, Value};
use super::{Clock, Result, Store, Tally, jobs};
use crate::inspection::{self, Count};

/// A job made ready for the store, so that its transaction has only to insert it.
pub(crate) struct NewJob {
    spec: String,
    plan: Vec<u8>,
    rows: u64,
    tasks: Vec<NewTask>,
    /// The jobs that its outcomes may come from, as they were then.
    sources: Vec<Tally>,
}

struct NewTask {
    position: u32,
    cost: f64,
    memory: u64,
    zeros: u64,
    audited: bool,
    reads_files: bool,
    json: Vec<u8>,
    finished: Option<(v1::Outcome, Vec<Count>)>,
}

impl NewJob {
    /// `outcomes` go with the plan's first tasks. Those to audit are drawn from the rest.
    pub fn new(job: &Job, plan: &Plan, outcomes: &[Option<Outcome>], sources: Vec<Tally>) -> Result<Self> {
        let mut tasks = Vec::new();
        for (position, task) in (0..).zip(plan.tasks()) {
            let finished = match outcomes.get(position as usize).and_then(Option::as_ref) {
                Some(outcome) => {
                    Some((v1::Outcome::seal(serde_json::to_vec(outcome)?), inspection::counts(task, outcome)))
                }
                None => None,
            };
            let (cost, memory, zeros, json) =
                (task.cost(), task.memory(), task.zeros(), serde_json::to_vec(task)?);
            let reads_files = task.zero_files().is_some();
            tasks.push(NewTask {
                position,
                cost,
                memory,
                zeros,
                audited: false,
                reads_files,
                json,
                finished,
            });
        }
        // Finished tasks are drawn too, and apart, in case they are ever computed again.
        for finished in [false, true] {
            let mut lot: Vec<_> =
                tasks.iter_mut().filter(|task| task.finished.is_some() == finished).collect();
            fastrand::shuffle(&mut lot);
            let share = (job.audit * lot.len() as f64).ceil() as usize;
            lot.into_iter().take(share).for_each(|task| task.audited = true);
        }
        let (spec, rows) = (serde_json::to_string(job)?, plan.rows().len() as u64);
        Ok(Self { spec, plan: jobs::pack(plan)?, rows, tasks, sources })
    }
}

impl Store {
    /// Returns the job's id.
    pub async fn submit(&self, job: NewJob, clock: Clock) -> Result<u64> {
        self.write(move |db| Box::pin(insert(db, job, clock))).await
    }
}

async fn insert(db: &mut Connection, mut job: NewJob, clock: Clock) -> Result<u64> {
    let insert = "INSERT INTO jobs (spec, numerics_version, submitted_at, rows_total, tasks_total)
                  VALUES ($1, $2, $3, $4, $5) RETURNING id";
    let total = job.tasks.len() as u64;
    let id: i64 = db.value(insert, &[&job.spec, &NUMERICS_VERSION, &clock.now, &job.rows, &total]).await?;
    let id = id.cast_unsigned();
    db.run("INSERT INTO plans (job_id, plan) VALUES ($1, $2)", &[&id, &job.plan]).await?;

    for source in &job.sources {
        let link =
            "INSERT INTO sources (job_id, source_id) SELECT $1, id FROM jobs WHERE id = $2 AND revision = $3";
        if db.run(link, &[&id, &source.id, &source.revision]).await? == 0 {
            // It has had outcomes withdrawn while this job was planned.
            job.tasks.iter_mut().for_each(|task| task.finished = None);
        }
    }

    let (mut tasks, mut outcomes, mut counts) = (Vec::new(), Vec::new(), Vec::new());
    for NewTask { position, cost, memory, zeros, audited, reads_files, json, finished } in &job.tasks {
        let state = Value::Text(Some(if finished.is_some() { "done" } else { "pending" }));
        let (job, at) = (id.value(), position.value());
        tasks.push([
            job,
            at,
            state,
            cost.value(),
            memory.value(),
            zeros.value(),
            audited.value(),
            reads_files.value(),
            json.value(),
        ]);
        if let Some((outcome, its_counts)) = finished {
            let (protocol, numerics) = (PROTOCOL_VERSION.value(), NUMERICS_VERSION.value());
            outcomes.push([job, at, protocol, numerics, outcome.checksum.value(), outcome.json.value()]);
            counts
                .extend(its_counts.iter().map(|count| [job, at, count.height.value(), count.zeros.value()]));
        }
    }
    db.insert(
        "INSERT INTO tasks (job_id, position, state, cost, memory, zeros, audited, reads_files, task)",
        &tasks,
    )
    .await?;
    let into =
        "INSERT INTO outcomes (job_id, position, protocol_version, numerics_version, checksum, outcome)";
    db.insert(into, &outcomes).await?;
    db.insert("INSERT INTO counts (job_id, position, height, zeros)", &counts).await?;
    jobs::recount(db, id).await?;
    Ok(id)
}
