//! A job's life: queued, running, and then done, failed or cancelled. Its outcomes are never deleted.

use psibound_bounds::{Job, NUMERICS_VERSION, Plan, Task};
use psibound_proto::v1::{FinishedTask, Outcome};
use sqlx::{SqliteConnection, query, query_as, query_scalar};

use super::{Clock, PAGE, Result, Store, int};
use crate::error::StoreError;

/// A page of outcomes ends with the one that takes it past this size.
const PAGE_BYTES: u32 = 4 << 20;

impl Store {
    /// Stores a job with its plan, since a later release might plan it otherwise. Returns its id.
    pub async fn submit(&self, job: Job, plan: Plan, clock: Clock) -> Result<u64> {
        self.write(move |db| Box::pin(async move { insert(db, &job, &plan, clock).await })).await
    }

    /// Frees the tasks of the latest job equal to `job` that is done or can go on. Returns its id.
    pub async fn resume(&self, job: &Job) -> Result<Option<u64>> {
        let candidates: Vec<(u64, String)> = query_as(
            "SELECT id, spec FROM jobs
             WHERE numerics_version = ? AND NOT (state = 'failed' AND tasks_done = tasks_total)
             ORDER BY state = 'done' DESC, id DESC",
        )
        .bind(NUMERICS_VERSION)
        .fetch_all(&self.readers)
        .await?;
        // Compared as values: the text changes when a release adds an option.
        let is_same = |spec: &str| serde_json::from_str::<Job>(spec).is_ok_and(|stored| stored == *job);
        let Some(&(id, _)) = candidates.iter().find(|(_, spec)| is_same(spec)) else { return Ok(None) };
        self.write(move |db| Box::pin(reopen(db, id))).await?;
        Ok(Some(id))
    }

    /// Whether the job was still going on.
    pub async fn cancel(&self, job: u64, clock: Clock) -> Result<bool> {
        self.write(move |db| Box::pin(end(db, job, "cancelled", None, clock))).await
    }

    /// The jobs that have all their outcomes, and wait to be concluded.
    pub async fn complete_jobs(&self) -> Result<Vec<u64>> {
        let jobs = query_scalar("SELECT id FROM jobs WHERE active AND tasks_done = tasks_total");
        Ok(jobs.fetch_all(&self.readers).await?)
    }

    /// Ends a job as done, or with its `failure`.
    pub async fn conclude(&self, job: u64, failure: Option<String>, clock: Clock) -> Result<bool> {
        let state = if failure.is_some() { "failed" } else { "done" };
        self.write(move |db| Box::pin(end(db, job, state, failure, clock))).await
    }

    /// A job's plan, as JSON.
    pub async fn plan(&self, job: u64) -> Result<Vec<u8>> {
        let plan = query_scalar("SELECT plan FROM plans WHERE job_id = ?").bind(int(job));
        plan.fetch_optional(&self.readers).await?.ok_or(StoreError::NoJob(job))
    }

    /// A page of a job's outcomes, from position `from` on.
    pub async fn outcomes(&self, job: u64, from: u32) -> Result<Vec<FinishedTask>> {
        let rows: Vec<(u32, Vec<u8>, Vec<u8>)> = query_as(
            "WITH sizes AS (SELECT position, length(outcome) AS size FROM outcomes
                            WHERE job_id = ?1 AND position >= ?2 ORDER BY position LIMIT ?3),
                  starts AS (SELECT position, sum(size) OVER (ORDER BY position) - size AS start FROM sizes)
             SELECT position, outcome, checksum FROM starts CROSS JOIN outcomes USING (position)
             WHERE job_id = ?1 AND start < ?4 ORDER BY position",
        )
        .bind(int(job))
        .bind(from)
        .bind(PAGE)
        .bind(PAGE_BYTES)
        .fetch_all(&self.readers)
        .await?;
        let task =
            |(position, json, checksum)| FinishedTask { position, outcome: Some(Outcome { json, checksum }) };
        Ok(rows.into_iter().map(task).collect())
    }
}

async fn insert(db: &mut SqliteConnection, job: &Job, plan: &Plan, clock: Clock) -> Result<u64> {
    let id: u64 = query_scalar(
        "INSERT INTO jobs (spec, numerics_version, submitted_at, tasks_total, cost_total)
         VALUES (?, ?, ?, ?, ?) RETURNING id",
    )
    .bind(serde_json::to_string(job)?)
    .bind(NUMERICS_VERSION)
    .bind(clock.now)
    .bind(plan.tasks().len() as i64)
    .bind(plan.tasks().iter().map(Task::cost).sum::<f64>())
    .fetch_one(&mut *db)
    .await?;
    query("INSERT INTO plans (job_id, plan) VALUES (?, ?)")
        .bind(int(id))
        .bind(serde_json::to_vec(plan)?)
        .execute(&mut *db)
        .await?;
    for (position, task) in plan.tasks().iter().enumerate() {
        query("INSERT INTO tasks (job_id, position, cost, memory, task) VALUES (?, ?, ?, ?, ?)")
            .bind(int(id))
            .bind(position as i64)
            .bind(task.cost())
            .bind(int(task.memory()))
            .bind(serde_json::to_vec(task)?)
            .execute(&mut *db)
            .await?;
    }
    Ok(id)
}

async fn reopen(db: &mut SqliteConnection, job: u64) -> Result<()> {
    for statement in [
        "UPDATE jobs SET state = 'queued', error = NULL, ended_at = NULL
         WHERE id = ? AND state IN ('failed', 'cancelled')",
        "UPDATE tasks SET state = 'pending', failures = 0 WHERE job_id = ? AND state != 'done'",
        // Or their threads would count in the forecast. One that still lives joins again.
        "UPDATE workers SET present = FALSE WHERE present AND latest_job = ?",
    ] {
        query(statement).bind(int(job)).execute(&mut *db).await?;
    }
    Ok(())
}

/// Ends a job and voids its leases. Returns whether it was still going on.
pub(super) async fn end(
    db: &mut SqliteConnection,
    job: u64,
    state: &'static str,
    error: Option<String>,
    clock: Clock,
) -> Result<bool> {
    let ended = query("UPDATE jobs SET state = ?, error = ?, ended_at = ? WHERE id = ? AND active")
        .bind(state)
        .bind(error)
        .bind(clock.now)
        .bind(int(job))
        .execute(&mut *db)
        .await?;
    query("UPDATE tasks SET state = 'pending' WHERE job_id = ? AND state = 'running'")
        .bind(int(job))
        .execute(db)
        .await?;
    Ok(ended.rows_affected() > 0)
}
