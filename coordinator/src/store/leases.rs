//! Who gets which task, and for how long.
//!
//! Every lease has a fresh token, and only that token can renew it or report on it. A lease that
//! runs out or is handed back is nobody's fault, and is not counted as a failure.
//!
//! Jobs share the workers by cost. Each has a *lead*, the cost that it was given beyond the job that
//! is furthest behind; a worker serves the job with the least lead that has a task to suit it.

use psibound_proof::NUMERICS_VERSION;
use psibound_proto::PROTOCOL_VERSION;
use psibound_proto::v1::{Attempt, Standing};

use super::backend::{Argument, Connection, Statement};
use super::plans::{Condition, StoredTask};
use super::{Clock, Result, Store, TaskId, jobs, queue, repair, workers};
use crate::api::forecast;
use crate::error::StoreError;

/// For this many leases, a task that failed is kept for another worker, if there is one.
const SHUNNED_LEASES: i64 = 20;

/// A worker's request for a task.
#[derive(Clone, Copy)]
pub(crate) struct Ask {
    pub key: u64,
    pub time_left_ms: Option<u64>,
    /// Whether it may audit its own work, as the only worker that there will ever be.
    pub solo: bool,
}

#[derive(Debug, PartialEq)]
pub(crate) enum Answer {
    /// A task as JSON, to be computed as it is or as its `twin`.
    Task {
        attempt: Attempt,
        task: Vec<u8>,
        twin: bool,
    },
    Nothing(Standing),
}

#[derive(sqlx::FromRow)]
struct Asker {
    id: i64,
    threads: i64,
    memory: i64,
    only_job: Option<i64>,
    latest_job: Option<i64>,
    draining: bool,
    quarantined: bool,
    holds_a_task: bool,
}

impl Store {
    pub async fn lease(&self, ask: Ask, clock: Clock) -> Result<Answer> {
        self.write(move |db| Box::pin(lease(db, ask, clock))).await?.ok_or(StoreError::NoWorker)
    }

    /// Whether the attempt still holds its task.
    pub async fn renew(&self, attempt: Attempt, progress: f64, clock: Clock) -> Result<bool> {
        self.write(move |db| Box::pin(renew(db, attempt, progress, clock))).await
    }

    /// Frees the tasks whose leases ran out. Returns each with its worker.
    pub async fn expire(&self, clock: Clock) -> Result<Vec<(TaskId, u64)>> {
        self.write(move |db| Box::pin(expire(db, clock))).await
    }

    /// Lets every lease begin afresh.
    pub async fn grant_grace(&self, clock: Clock) -> Result<u64> {
        let extend = "UPDATE leases SET expires_at = $1 + duration";
        self.write(move |db| Box::pin(async move { Ok(db.run(extend, &[&clock.now]).await?) })).await
    }
}

/// `None` if the worker must join first.
async fn lease(db: &mut Connection, ask: Ask, clock: Clock) -> Result<Option<Answer>> {
    let ends_at = ask.time_left_ms.map(|left| clock.now.saturating_add_unsigned(left));
    // A worker that joined an earlier release of the coordinator must join again, and be judged again.
    let worker: Option<Asker> = db
        .first(
            "UPDATE workers SET seen_at = $1, ends_at = $2
             WHERE key = $3 AND present AND protocol_version = $4 AND numerics_version = $5
             RETURNING id, threads, memory, only_job, latest_job, draining, quarantined,
                       EXISTS (SELECT 1 FROM leases WHERE worker_id = id) AS holds_a_task",
            &[&clock.now, &ends_at, &ask.key.cast_signed(), &PROTOCOL_VERSION, &NUMERICS_VERSION],
        )
        .await?;
    let Some(worker) = worker else { return Ok(None) };

    let standing = workers::standing(worker.draining, worker.quarantined);
    let mut answer = if worker.holds_a_task { held(db, &worker, clock).await? } else { None };
    if answer.is_none() && standing == Standing::Good {
        answer = choose(db, &worker, ask, clock).await?;
    }
    let job = match &answer {
        Some(Answer::Task { attempt, .. }) => Some(attempt.job_id.cast_signed()),
        _ => None,
    };
    if job != worker.latest_job {
        db.run("UPDATE workers SET latest_job = $1 WHERE id = $2", &[&job, &worker.id]).await?;
    }
    Ok(answer.or(Some(Answer::Nothing(standing))))
}

/// A worker that asks while it holds a task never received it.
async fn held(db: &mut Connection, worker: &Asker, clock: Clock) -> Result<Option<Answer>> {
    let extend =
        "UPDATE leases SET expires_at = $1 WHERE worker_id = $2 RETURNING job_id, position, token, twin";
    let lease: Option<(i64, i64, i64, bool)> = db.first(extend, &[&clock.expiry(), &worker.id]).await?;
    let Some((job, position, token, twin)) = lease else { return Ok(None) };
    let row: Option<StoredTask> =
        db.first("SELECT * FROM tasks WHERE job_id = $1 AND position = $2", &[&job, &position]).await?;
    let Some(StoredTask { task, .. }) = row.filter(|row| row.condition() == Condition::Sealed) else {
        queue::revoke(db, worker.id.cast_unsigned()).await?;
        return Ok(None);
    };
    Ok(Some(Answer::Task { attempt: attempt(job, position, token), task, twin }))
}

/// The first task that fits the worker's memory and time, and that it may take:
///
/// - The first three computations of an audited task go to three workers. A fourth, with the other
///   engine, may go to either that has not used it.
/// - A task that it has just failed is left to another, even one that is silent for now: after an outage
///   a broken worker may be the first to return, and must not use up the task's tries.
/// - A worker that lacks the job's files gets no task that reads them.
///
/// The search starts at $7. A worker that is too small or too hurried for every task is spared it.
/// `+ 0` keeps the planner from the indexes on memory and cost, with which it would sort every pending task.
const TAKE: &str = "
    UPDATE tasks SET state = 'running' WHERE job_id = $1 AND position = (
        SELECT position FROM tasks t
        WHERE job_id = $1 AND state = 'pending' AND memory + 0 <= $3 AND cost + 0 <= $4
          AND position BETWEEN $7 AND CASE
                WHEN (SELECT memory <= $3 AND cost <= $4 FROM tasks WHERE job_id = $1 AND position = $7)
                  OR ((SELECT min(memory) FROM tasks WHERE job_id = $1 AND state = 'pending') <= $3 AND
                      (SELECT min(cost) FROM tasks WHERE job_id = $1 AND state = 'pending') <= $4)
                THEN 2147483647 ELSE -1 END
          AND NOT (reads_files AND EXISTS (SELECT 1 FROM without_files WHERE job_id = $1 AND worker_id = $2))
          AND (claims = 0 OR $5 OR NOT EXISTS (
                SELECT 1 FROM claims c WHERE c.job_id = $1 AND c.position = t.position
                                         AND c.worker_id = $2 AND (c.twin OR t.claims < 3)))
          AND (failed_by IS NULL OR failed_by <> $2 OR failed_at < $6 OR $5 OR NOT EXISTS (
                SELECT 1 FROM workers w WHERE w.present AND w.id <> $2 AND w.seen_at >= $6
                                          AND w.memory >= t.memory AND NOT (w.draining OR w.quarantined)))
        ORDER BY position LIMIT 1)
    RETURNING *";

#[derive(sqlx::FromRow)]
struct Taken {
    #[sqlx(flatten)]
    row: StoredTask,
    claims: i64,
}

/// Runs [`TAKE`]. A task is handed out only as it was sealed, so one that is not has its job mended first.
async fn take(
    db: &mut Connection,
    job: u64,
    values: &[&dyn Argument],
    clock: Clock,
) -> Result<Option<Taken>> {
    let is_sound =
        |taken: &Option<Taken>| taken.as_ref().is_none_or(|it| it.row.condition() == Condition::Sealed);
    let taken = db.first(TAKE, values).await?;
    if is_sound(&taken) {
        return Ok(taken);
    } else if repair::repair(db, job).await? {
        let taken = db.first(TAKE, values).await?;
        if is_sound(&taken) {
            return Ok(taken);
        }
    }
    jobs::fail(db, job, "its tasks and its plan are both damaged".into(), clock).await?;
    Ok(None)
}

async fn choose(db: &mut Connection, worker: &Asker, ask: Ask, clock: Clock) -> Result<Option<Answer>> {
    let jobs: Vec<(i64, i64, f64, f64, f64)> = db
        .all(
            "SELECT id, first_pending, lead, spent_cost, spent_seconds FROM jobs
             WHERE active AND numerics_version <= $1 AND id = coalesce($2, id) AND first_pending < tasks_total
             ORDER BY lead, id",
            &[&NUMERICS_VERSION, &worker.only_job],
        )
        .await?;
    let core_seconds = ask.time_left_ms.map(|left| left as f64 / 1e3 * worker.threads as f64);
    let shunned_since = clock.now - SHUNNED_LEASES * clock.lease;
    for (job, first, lead, spent_cost, spent_seconds) in jobs {
        let most_cost =
            core_seconds.map_or(f64::MAX, |left| forecast::affordable(left, spent_cost, spent_seconds));
        let values: [&dyn Argument; 7] =
            [&job, &worker.id, &worker.memory, &most_cost, &ask.solo, &shunned_since, &first];
        let Some(Taken { row, claims }) = take(db, job.cast_unsigned(), &values, clock).await? else {
            continue;
        };
        let StoredTask { position, cost, task, .. } = row;

        let (token, twin) = (fastrand::i64(..), claims % 2 == 1);
        let grant: Statement = (
            "INSERT INTO leases (worker_id, job_id, position, token, twin, duration, leased_at, renewed_at, expires_at)
             VALUES ($1, $2, $3, $4, $5, $6, $7, $7, $8) RETURNING token",
            &[&worker.id, &job, &position, &token, &twin, &clock.lease, &clock.now, &clock.expiry()],
        );
        // A job that was passed over saves up no claim on the future.
        let share: Statement = (
            concat!(
                "UPDATE jobs SET state = CASE id WHEN $1 THEN 'running' ELSE state END,
                     lead = CASE WHEN id = $1 THEN $2 WHEN lead > $3 THEN lead - $3 ELSE 0 END, first_pending = ",
                queue::first_pending!("first_pending"),
                " WHERE active AND (id = $1 OR (lead > 0 AND $3 > 0))"
            ),
            &[&job, &cost, &lead],
        );
        let (token,) = db.together(&[share], grant).await?;
        return Ok(Some(Answer::Task { attempt: attempt(job, position, token), task, twin }));
    }
    Ok(None)
}

fn attempt(job: i64, position: i64, token: i64) -> Attempt {
    Attempt { job_id: job.cast_unsigned(), position: position as u32, token: token.cast_unsigned() }
}

async fn renew(db: &mut Connection, attempt: Attempt, progress: f64, clock: Clock) -> Result<bool> {
    let Attempt { job_id, position, token } = attempt;
    // A renewal that a stalled coordinator has held back must not undo a later one, made through another.
    let worker: Option<(i64,)> = db
        .first(
            "UPDATE leases SET progress = $4, duration = $5, renewed_at = $6,
                               expires_at = CASE WHEN renewed_at > $6 THEN expires_at ELSE $7 END
             WHERE job_id = $1 AND position = $2 AND token = $3 RETURNING worker_id",
            &[&job_id, &position, &token.cast_signed(), &progress, &clock.lease, &clock.now, &clock.expiry()],
        )
        .await?;
    let Some((worker,)) = worker else { return Ok(false) };
    db.run("UPDATE workers SET seen_at = $1 WHERE id = $2", &[&clock.now, &worker]).await?;
    Ok(true)
}

async fn expire(db: &mut Connection, clock: Clock) -> Result<Vec<(TaskId, u64)>> {
    let silent: Vec<(i64,)> =
        db.all("SELECT worker_id FROM leases WHERE expires_at < $1", &[&clock.now]).await?;
    let mut freed = Vec::new();
    for worker in silent.into_iter().map(|(worker,)| worker.cast_unsigned()) {
        freed.extend(queue::revoke(db, worker).await?.map(|task| (task, worker)));
    }
    queue::find_starts(db).await?;
    Ok(freed)
}
