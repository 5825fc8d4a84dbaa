//! A new job: its plan, its tasks, and any outcomes that it brings along.
//!
//! The plan is stored, since a later release might plan the job otherwise.

use psibound_bounds::{Job, NUMERICS_VERSION, Outcome, Plan, Provenance, Task};
use psibound_proto::{PROTOCOL_VERSION, v1};

use super::backend::{Argument, BULK, Connection, Value};
use super::{Clock, Result, Store, Tally, jobs};

/// A job made ready for the store.
pub(crate) struct NewJob {
    spec: String,
    plan: Plan,
    packed: Vec<u8>,
    /// Of the plan's first tasks.
    outcomes: Vec<Option<Outcome>>,
    audited: Vec<bool>,
    /// The jobs that its outcomes may come from, as they were then.
    sources: Vec<Tally>,
}

impl NewJob {
    /// `outcomes` go with the plan's first tasks.
    pub fn new(job: &Job, plan: Plan, outcomes: Vec<Option<Outcome>>, sources: Vec<Tally>) -> Result<Self> {
        let mut audited = vec![false; plan.tasks().len()];
        // Finished tasks are drawn too, and apart, in case they are ever computed again.
        for finished in [false, true] {
            let is_in_lot =
                |&position: &usize| outcomes.get(position).is_some_and(Option::is_some) == finished;
            let lot: Vec<_> = (0..audited.len()).filter(is_in_lot).collect();
            let share = (job.audit * lot.len() as f64).ceil() as usize;
            plan.draw(&lot, share, &mut fastrand::Rng::new())
                .into_iter()
                .for_each(|position| audited[position] = true);
        }
        Ok(Self {
            spec: serde_json::to_string(job)?,
            packed: jobs::pack(&plan)?,
            plan,
            outcomes,
            audited,
            sources,
        })
    }

    fn outcome(&self, position: usize) -> Option<&Outcome> {
        self.outcomes.get(position)?.as_ref()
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
    let (rows, total) = (job.plan.rows().len() as u64, job.plan.tasks().len() as u64);
    let id: i64 = db.value(insert, &[&job.spec, &NUMERICS_VERSION, &clock.now, &rows, &total]).await?;
    let id = id.cast_unsigned();
    db.run("INSERT INTO plans (job_id, plan) VALUES ($1, $2)", &[&id, &job.packed]).await?;

    for source in &job.sources {
        let link =
            "INSERT INTO sources (job_id, source_id) SELECT $1, id FROM jobs WHERE id = $2 AND revision = $3";
        if db.run(link, &[&id, &source.id, &source.revision]).await? == 0 {
            // It has had outcomes withdrawn while this job was planned.
            job.outcomes.clear();
        }
    }

    // A few at a time: as JSON, all the tasks would take several times the plan's memory.
    for (tasks, first) in job.plan.tasks().chunks(BULK).zip((0..).step_by(BULK)) {
        insert_tasks(db, id, &job, first, tasks).await?;
    }
    jobs::recount(db, id).await?;
    Ok(id)
}

async fn insert_tasks(
    db: &mut Connection,
    id: u64,
    job: &NewJob,
    first: usize,
    tasks: &[Task],
) -> Result<()> {
    let mut texts = Vec::new();
    for (position, task) in (first..).zip(tasks) {
        let sealed = job.outcome(position).map(serde_json::to_vec).transpose()?.map(v1::Outcome::seal);
        let provenance = job.outcome(position).and_then(Outcome::provenance).map(Provenance::to_json);
        texts.push((serde_json::to_vec(task)?, sealed, provenance));
    }
    let (mut rows, mut outcomes, mut counts) = (Vec::new(), Vec::new(), Vec::new());
    for ((position, task), (json, sealed, provenance)) in (first..).zip(tasks).zip(&texts) {
        let (id, at) = (id.value(), Value::from(position as u64));
        let state = Value::Text(Some(if sealed.is_some() { "done" } else { "pending" }));
        let (cost, memory, zeros) =
            (Value::Real(task.cost()), Value::from(task.memory()), Value::from(task.zeros()));
        let [audited, reads_files] = [job.audited[position], task.zero_files().is_some()].map(Value::Boolean);
        rows.push([id, at, state, cost, memory, zeros, audited, reads_files, json.value()]);
        if let Some((sealed, outcome)) = sealed.as_ref().zip(job.outcome(position)) {
            let numerics = Value::from(u64::from(outcome.numerics_version().unwrap_or(NUMERICS_VERSION)));
            let (protocol, audited) = (PROTOCOL_VERSION.value(), Value::Boolean(outcome.is_audited()));
            outcomes.push([
                id,
                at,
                protocol,
                numerics,
                audited,
                sealed.checksum.value(),
                sealed.json.value(),
                provenance.value(),
            ]);
            let ends = task.counts(outcome).into_iter().flatten();
            counts.extend(ends.map(|(height, zeros)| [id, at, Value::from(height), Value::from(zeros)]));
        }
    }
    let into = "INSERT INTO tasks (job_id, position, state, cost, memory, zeros, audited, reads_files, task)";
    db.insert(into, &rows).await?;
    let into =
        "INSERT INTO outcomes (job_id, position, protocol_version, numerics_version, audited_elsewhere,
                               checksum, outcome, provenance)";
    db.insert(into, &outcomes).await?;
    Ok(db.insert("INSERT INTO counts (job_id, position, height, zeros)", &counts).await?)
}
