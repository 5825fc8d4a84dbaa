//! What becomes of a report: an outcome is accepted or goes to an audit, and a failure is counted.
//!
//! Bands that meet at a height must agree on the number of zeros below it. If an outcome contradicts
//! a neighbour's, nobody knows which is wrong, so both tasks are audited.

use psibound_bounds::NUMERICS_VERSION;
use psibound_proto::PROTOCOL_VERSION;
use psibound_proto::v1::{Attempt, Outcome};

use super::audit::{self, Claim};
use super::backend::{Argument, Connection};
use super::{Clock, Result, Store, TaskId, jobs, leases, withdrawal};
use crate::inspection::Count;

/// A task that fails this often fails its job.
const FAILURE_LIMIT: i64 = 3;

/// An outcome that has passed inspection.
pub(crate) struct Computed {
    pub outcome: Outcome,
    pub counts: Vec<Count>,
    pub elapsed_ms: u64,
}

/// What came of a report.
#[derive(Debug, PartialEq)]
pub(crate) enum Receipt {
    /// The task is done, and was the `last` that its job lacked, or not. Its audit may have
    /// `quarantined` workers.
    Accepted { last: bool, quarantined: Vec<u64> },
    /// The outcome is kept until another computation confirms it. Some may contradict it, as described.
    Claimed { dispute: Option<String> },
    /// This attempt's outcome was stored before.
    Repeated,
    /// The attempt had already ended without an outcome.
    Void,
    /// The task failed as described, and will be tried again.
    Requeued(String),
    /// The job cannot go on, as described.
    JobFailed(String),
}

/// A lease that a report has ended, with what its task is.
#[derive(sqlx::FromRow)]
struct Ended {
    #[sqlx(try_from = "i64")]
    worker_id: u64,
    twin: bool,
    audited: bool,
    cost: f64,
    zeros: i64,
}

impl Store {
    /// An attempt's task as JSON, and whether it is to compute the twin; or why it holds none.
    pub async fn attempted(&self, attempt: Attempt) -> Result<Result<(Vec<u8>, bool), Receipt>> {
        let mut db = self.read().await?;
        let find = "SELECT task, twin FROM leases JOIN tasks USING (job_id, position)
                    WHERE job_id = $1 AND position = $2 AND token = $3";
        match db.first(find, &[&attempt.job_id, &attempt.position, &attempt.token.cast_signed()]).await? {
            Some(task) => Ok(Ok(task)),
            None => why_ended(&mut db, attempt).await.map(Err),
        }
    }

    pub async fn complete(&self, attempt: Attempt, computed: Computed, clock: Clock) -> Result<Receipt> {
        self.write(move |db| Box::pin(complete(db, attempt, computed, clock))).await
    }

    /// Counts a failure against a task.
    pub async fn fail(&self, attempt: Attempt, reason: String, clock: Clock) -> Result<Receipt> {
        self.write(move |db| Box::pin(fail(db, attempt, reason, clock))).await
    }
}

/// The guard of every report.
async fn end_lease(db: &mut Connection, attempt: Attempt) -> Result<Option<Ended>> {
    let end = "DELETE FROM leases WHERE job_id = $1 AND position = $2 AND token = $3
               RETURNING worker_id, twin,
                   (SELECT audited FROM tasks WHERE job_id = $1 AND position = $2) AS audited,
                   (SELECT cost FROM tasks WHERE job_id = $1 AND position = $2) AS cost,
                   (SELECT zeros FROM tasks WHERE job_id = $1 AND position = $2) AS zeros";
    Ok(db.first(end, &[&attempt.job_id, &attempt.position, &attempt.token.cast_signed()]).await?)
}

async fn why_ended(db: &mut Connection, attempt: Attempt) -> Result<Receipt> {
    let stored = "SELECT EXISTS (SELECT 1 FROM claims WHERE job_id = $1 AND position = $2 AND token = $3)
                      OR EXISTS (SELECT 1 FROM outcomes WHERE job_id = $1 AND position = $2
                                                          AND $3 IN (token, auditor_token))";
    let stored =
        db.value(stored, &[&attempt.job_id, &attempt.position, &attempt.token.cast_signed()]).await?;
    Ok(if stored { Receipt::Repeated } else { Receipt::Void })
}

async fn complete(
    db: &mut Connection,
    attempt: Attempt,
    computed: Computed,
    clock: Clock,
) -> Result<Receipt> {
    let Some(lease) = end_lease(db, attempt).await? else { return why_ended(db, attempt).await };
    let task = TaskId { job: attempt.job_id, position: attempt.position };
    let Computed { outcome: Outcome { json, checksum }, counts, elapsed_ms } = computed;

    let credit = "UPDATE workers SET tasks_done = tasks_done + 1, seen_at = $2,
                                     band_zeros = band_zeros + $3, band_ms = band_ms + $4
                  WHERE id = $1 RETURNING threads";
    let band_ms = if lease.zeros > 0 { elapsed_ms } else { 0 };
    let threads: i64 = db.value(credit, &[&lease.worker_id, &clock.now, &lease.zeros, &band_ms]).await?;
    db.run(
        "UPDATE jobs SET spent_cost = spent_cost + $2, spent_seconds = spent_seconds + $3,
                         spent_zeros = spent_zeros + $4 WHERE id = $1",
        &[&task.job, &lease.cost, &(threads as f64 * elapsed_ms as f64 / 1e3), &lease.zeros],
    )
    .await?;

    let (worker_id, token, twin) = (lease.worker_id, attempt.token.cast_signed(), lease.twin);
    let claim = Claim { worker_id, token, twin, elapsed_ms, checksum, outcome: json };
    if lease.audited {
        return audit::hear(db, task, claim, clock).await;
    }
    let rivals = rivals(db, task, &counts).await?;
    if let Some(rival) = rivals.first() {
        let dispute = format!("tasks {} and {} disagree on a count of zeros", rival.position, task.position);
        audit::file(db, task, &claim).await?;
        withdrawal::put_in_doubt(db, &[&rivals[..], &[task]].concat()).await?;
        return Ok(Receipt::Claimed { dispute: Some(dispute) });
    }
    let last = accept(db, task, &claim, None, &counts).await?;
    Ok(Receipt::Accepted { last, quarantined: Vec::new() })
}

/// The finished tasks of the same job that have another count at one of these heights.
pub(super) async fn rivals(db: &mut Connection, task: TaskId, counts: &[Count]) -> Result<Vec<TaskId>> {
    let mut rivals = Vec::new();
    for count in counts {
        let find = "SELECT job_id, position FROM counts WHERE job_id = $1 AND height = $2 AND zeros <> $3";
        rivals.extend(db.all::<TaskId>(find, &[&task.job, &count.height, &count.zeros]).await?);
    }
    Ok(rivals)
}

/// Makes a claim the task's outcome. Returns whether the job now has them all.
pub(super) async fn accept(
    db: &mut Connection,
    task: TaskId,
    claim: &Claim,
    auditor: Option<&Claim>,
    counts: &[Count],
) -> Result<bool> {
    let TaskId { job, position } = task;
    let Claim { worker_id, token, elapsed_ms, checksum, outcome, .. } = claim;
    let (auditor_id, auditor_token) = auditor.map(|claim| (claim.worker_id, claim.token)).unzip();
    db.run(
        "INSERT INTO outcomes (job_id, position, worker_id, token, auditor_id, auditor_token,
                               protocol_version, numerics_version, elapsed_ms, checksum, outcome)
         VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11)",
        &[
            &job,
            &position,
            worker_id,
            token,
            &auditor_id,
            &auditor_token,
            &PROTOCOL_VERSION,
            &NUMERICS_VERSION,
            elapsed_ms,
            checksum,
            outcome,
        ],
    )
    .await?;
    record_counts(db, job, counts.iter().map(|&count| (position, count)).collect()).await?;

    let finish = "UPDATE tasks SET state = 'done', claims = 0 WHERE job_id = $1 AND position = $2
                  RETURNING CASE WHEN audited THEN 2 * cost ELSE cost END, zeros";
    let (cost, zeros): (f64, i64) =
        db.first(finish, &[&job, &position]).await?.ok_or(sqlx::Error::RowNotFound)?;
    let total = "UPDATE jobs SET tasks_done = tasks_done + 1, cost_done = cost_done + $2, zeros_done = zeros_done + $3
                 WHERE id = $1 RETURNING tasks_done = tasks_total";
    Ok(db.value(total, &[&job, &cost, &zeros]).await?)
}

/// Records counts, each with the position of the outcome that has it.
pub(super) async fn record_counts(db: &mut Connection, job: u64, counts: Vec<(u32, Count)>) -> Result<()> {
    let rows: Vec<_> = counts
        .iter()
        .map(|(position, count)| [job.value(), position.value(), count.height.value(), count.zeros.value()])
        .collect();
    Ok(db.insert("INSERT INTO counts (job_id, position, height, zeros)", &rows).await?)
}

async fn fail(db: &mut Connection, attempt: Attempt, reason: String, clock: Clock) -> Result<Receipt> {
    let Some(Ended { worker_id: worker, .. }) = end_lease(db, attempt).await? else {
        return Ok(Receipt::Void);
    };
    let Attempt { job_id: job, position, .. } = attempt;
    leases::requeue(db, TaskId { job, position }).await?;
    let count = "UPDATE tasks SET failures = failures + 1, failed_by = $3, failed_at = $4
                 WHERE job_id = $1 AND position = $2 RETURNING failures";
    let failures: i64 = db.value(count, &[&job, &position, &worker, &clock.now]).await?;
    let blame = "UPDATE workers SET tasks_failed = tasks_failed + 1, latest_failure = $2 WHERE id = $1";
    db.run(blame, &[&worker, &reason]).await?;
    let account =
        format!("task {position} failed on worker {worker} (try {failures} of {FAILURE_LIMIT}): {reason}");
    if failures < FAILURE_LIMIT {
        return Ok(Receipt::Requeued(account));
    }
    jobs::fail(db, job, account, clock).await
}
