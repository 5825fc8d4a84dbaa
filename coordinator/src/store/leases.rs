//! A task's life: pending, running under a lease, and done, or pending again.
//!
//! Every lease has a fresh token, and only a running task's own token can renew, complete or fail
//! it. A lease that runs out or is handed back is nobody's fault, and is not counted as a failure.

use psibound_bounds::NUMERICS_VERSION;
use psibound_proto::PROTOCOL_VERSION;
use psibound_proto::v1::{Attempt, JoinRequest, Outcome};
use sqlx::{SqliteConnection, query, query_as, query_scalar};

use super::{Clock, Result, Store, int, jobs};
use crate::error::StoreError;

/// A task that fails this often fails its job.
const FAILURE_LIMIT: u32 = 3;

/// What came of a report.
#[derive(Debug, PartialEq)]
pub(crate) enum Receipt {
    /// The outcome is stored, and was the `last` that its job lacked, or not.
    Stored { last: bool },
    /// This attempt's outcome was stored before.
    Repeated,
    /// The attempt had already ended without an outcome.
    Void,
    /// The task failed as described, and will be tried again.
    Requeued(String),
    /// The task failed as described, once too often.
    JobFailed(String),
}

impl Store {
    /// Records a worker, and returns its id: the same one whenever it joins with the same key.
    pub async fn join(&self, worker: JoinRequest, clock: Clock) -> Result<u64> {
        let join = query_scalar(
            "INSERT INTO workers (key, name, protocol_version, numerics_version, threads, memory, only_job, seen_at)
             VALUES (?, ?, ?, ?, ?, ?, ?, ?)
             ON CONFLICT (key) DO UPDATE SET present = TRUE, seen_at = excluded.seen_at,
                 protocol_version = excluded.protocol_version, numerics_version = excluded.numerics_version
             RETURNING id",
        )
        .bind(worker.key.cast_signed())
        .bind(worker.name)
        .bind(worker.protocol_version)
        .bind(worker.numerics_version)
        .bind(worker.threads)
        .bind(int(worker.memory))
        .bind(worker.only_job.map(int))
        .bind(clock.now);
        self.write(|db| Box::pin(async { Ok(join.fetch_one(db).await?) })).await
    }

    /// Dismisses a worker and frees its task. Returns its id, if it was present.
    pub async fn leave(&self, key: u64) -> Result<Option<u64>> {
        self.write(move |db| Box::pin(leave(db, key))).await
    }

    /// Leases to a worker the first task of the oldest job that fits it. Returns it as JSON.
    pub async fn lease(&self, key: u64, clock: Clock) -> Result<Option<(Attempt, Vec<u8>)>> {
        self.write(move |db| Box::pin(lease(db, key, clock))).await
    }

    /// Whether the attempt still holds its task.
    pub async fn renew(&self, attempt: Attempt, progress: f64, clock: Clock) -> Result<bool> {
        self.write(move |db| Box::pin(renew(db, attempt, progress, clock))).await
    }

    /// The task of an attempt, as JSON.
    pub async fn task(&self, attempt: Attempt) -> Result<Option<Vec<u8>>> {
        let task = query_scalar("SELECT task FROM tasks WHERE job_id = ? AND position = ?");
        Ok(task.bind(int(attempt.job_id)).bind(attempt.position).fetch_optional(&self.readers).await?)
    }

    /// Stores an outcome that has been checked.
    pub async fn complete(
        &self,
        attempt: Attempt,
        outcome: Outcome,
        elapsed_ms: u64,
        clock: Clock,
    ) -> Result<Receipt> {
        self.write(move |db| Box::pin(complete(db, attempt, outcome, elapsed_ms, clock))).await
    }

    /// Counts a failure against a task.
    pub async fn fail(&self, attempt: Attempt, reason: String, clock: Clock) -> Result<Receipt> {
        self.write(move |db| Box::pin(fail(db, attempt, reason, clock))).await
    }

    /// Frees the tasks whose leases ran out. Returns the job, position and worker of each.
    pub async fn expire(&self, clock: Clock) -> Result<Vec<(u64, u32, u64)>> {
        let expire = query_as(
            "UPDATE tasks SET state = 'pending' WHERE state = 'running' AND expires_at < ?
             RETURNING job_id, position, worker_id",
        );
        self.write(move |db| Box::pin(async move { Ok(expire.bind(clock.now).fetch_all(db).await?) })).await
    }

    /// Lets every lease begin afresh.
    pub async fn grant_grace(&self, clock: Clock) -> Result<()> {
        let extend = query("UPDATE tasks SET expires_at = ? WHERE state = 'running'").bind(clock.expiry());
        self.write(|db| Box::pin(async { Ok(extend.execute(db).await.map(drop)?) })).await
    }
}

async fn leave(db: &mut SqliteConnection, key: u64) -> Result<Option<u64>> {
    let worker: Option<u64> =
        query_scalar("UPDATE workers SET present = FALSE WHERE key = ? AND present RETURNING id")
            .bind(key.cast_signed())
            .fetch_optional(&mut *db)
            .await?;
    query("UPDATE tasks SET state = 'pending' WHERE worker_id = ? AND state = 'running'")
        .bind(worker.map(int))
        .execute(db)
        .await?;
    Ok(worker)
}

async fn lease(db: &mut SqliteConnection, key: u64, clock: Clock) -> Result<Option<(Attempt, Vec<u8>)>> {
    // A worker that joined an earlier release of the coordinator must join again, and be judged again.
    let (worker, memory, only_job): (i64, i64, Option<i64>) = query_as(
        "UPDATE workers SET seen_at = ? WHERE key = ? AND present AND protocol_version = ? AND numerics_version = ?
         RETURNING id, memory, only_job",
    )
    .bind(clock.now)
    .bind(key.cast_signed())
    .bind(PROTOCOL_VERSION)
    .bind(NUMERICS_VERSION)
    .fetch_optional(&mut *db)
    .await?
    .ok_or(StoreError::NoWorker)?;

    // A worker that asks while it holds a task never received it.
    let mut leased: Option<(u64, u32, i64, Vec<u8>)> = query_as(
        "UPDATE tasks SET expires_at = ? WHERE worker_id = ? AND state = 'running'
         RETURNING job_id, position, token, task",
    )
    .bind(clock.expiry())
    .bind(worker)
    .fetch_optional(&mut *db)
    .await?;
    if leased.is_none() {
        leased = query_as(
            "UPDATE tasks SET state = 'running', token = random(), worker_id = ?1, progress = 0,
                              leased_at = ?2, renewed_at = ?2, expires_at = ?3
             WHERE rowid = (SELECT tasks.rowid FROM jobs CROSS JOIN tasks ON job_id = jobs.id
                            WHERE active AND numerics_version = ?4 AND jobs.id = coalesce(?5, jobs.id)
                              AND tasks.state = 'pending' AND memory <= ?6
                            ORDER BY jobs.id, position LIMIT 1)
             RETURNING job_id, position, token, task",
        )
        .bind(worker)
        .bind(clock.now)
        .bind(clock.expiry())
        .bind(NUMERICS_VERSION)
        .bind(only_job)
        .bind(memory)
        .fetch_optional(&mut *db)
        .await?;
    }

    let job = leased.as_ref().map(|&(job, ..)| int(job));
    query("UPDATE jobs SET state = 'running' WHERE id = ? AND state = 'queued'")
        .bind(job)
        .execute(&mut *db)
        .await?;
    query("UPDATE workers SET latest_job = ? WHERE id = ?").bind(job).bind(worker).execute(db).await?;
    Ok(leased.map(|(job_id, position, token, task)| {
        (Attempt { job_id, position, token: token.cast_unsigned() }, task)
    }))
}

/// The task that an attempt is the latest at.
#[derive(sqlx::FromRow)]
struct Attempted {
    row: i64,
    state: String,
    cost: f64,
    failures: u32,
    worker_id: i64,
}

/// The guard of every call that names an attempt: its task if it holds it, and otherwise why not.
async fn held(
    db: &mut SqliteConnection,
    attempt: Attempt,
    clock: Clock,
) -> Result<Result<Attempted, Receipt>> {
    let task: Option<Attempted> = query_as(
        "SELECT rowid AS row, state, cost, failures, worker_id FROM tasks
         WHERE job_id = ? AND position = ? AND token = ?",
    )
    .bind(int(attempt.job_id))
    .bind(attempt.position)
    .bind(attempt.token.cast_signed())
    .fetch_optional(&mut *db)
    .await?;
    Ok(match task {
        Some(task) if task.state == "running" => {
            query("UPDATE workers SET seen_at = ? WHERE id = ?")
                .bind(clock.now)
                .bind(task.worker_id)
                .execute(db)
                .await?;
            Ok(task)
        }
        Some(task) if task.state == "done" => Err(Receipt::Repeated),
        _ => Err(Receipt::Void),
    })
}

async fn renew(db: &mut SqliteConnection, attempt: Attempt, progress: f64, clock: Clock) -> Result<bool> {
    let Ok(task) = held(db, attempt, clock).await? else { return Ok(false) };
    query("UPDATE tasks SET progress = ?, renewed_at = ?, expires_at = ? WHERE rowid = ?")
        .bind(progress)
        .bind(clock.now)
        .bind(clock.expiry())
        .bind(task.row)
        .execute(db)
        .await?;
    Ok(true)
}

async fn complete(
    db: &mut SqliteConnection,
    attempt: Attempt,
    outcome: Outcome,
    elapsed_ms: u64,
    clock: Clock,
) -> Result<Receipt> {
    let task = match held(db, attempt, clock).await? {
        Ok(task) => task,
        Err(receipt) => return Ok(receipt),
    };
    query("UPDATE tasks SET state = 'done' WHERE rowid = ?").bind(task.row).execute(&mut *db).await?;
    query(
        "INSERT INTO outcomes
             (job_id, position, worker_id, protocol_version, numerics_version, elapsed_ms, checksum, outcome)
         SELECT ?, ?, id, protocol_version, numerics_version, ?, ?, ? FROM workers WHERE id = ?",
    )
    .bind(int(attempt.job_id))
    .bind(attempt.position)
    .bind(int(elapsed_ms))
    .bind(outcome.checksum)
    .bind(outcome.json)
    .bind(task.worker_id)
    .execute(&mut *db)
    .await?;
    let threads: u32 =
        query_scalar("UPDATE workers SET tasks_done = tasks_done + 1 WHERE id = ? RETURNING threads")
            .bind(task.worker_id)
            .fetch_one(&mut *db)
            .await?;
    let last = query_scalar(
        "UPDATE jobs SET tasks_done = tasks_done + 1, cost_done = cost_done + ?, core_seconds = core_seconds + ?
         WHERE id = ? RETURNING tasks_done = tasks_total",
    )
    .bind(task.cost)
    .bind(f64::from(threads) * elapsed_ms as f64 / 1e3)
    .bind(int(attempt.job_id))
    .fetch_one(db)
    .await?;
    Ok(Receipt::Stored { last })
}

async fn fail(db: &mut SqliteConnection, attempt: Attempt, reason: String, clock: Clock) -> Result<Receipt> {
    let Ok(task) = held(db, attempt, clock).await? else { return Ok(Receipt::Void) };
    let failures = task.failures + 1;
    query("UPDATE tasks SET state = 'pending', failures = ? WHERE rowid = ?")
        .bind(failures)
        .bind(task.row)
        .execute(&mut *db)
        .await?;
    let (position, worker) = (attempt.position, task.worker_id);
    let account =
        format!("task {position} failed on worker {worker} (try {failures} of {FAILURE_LIMIT}): {reason}");
    if failures < FAILURE_LIMIT {
        return Ok(Receipt::Requeued(account));
    }
    jobs::end(db, attempt.job_id, "failed", Some(account.clone()), clock).await?;
    Ok(Receipt::JobFailed(account))
}
