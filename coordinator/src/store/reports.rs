//! What becomes of a report: an outcome is accepted or goes to an audit, and a failure is counted.
//!
//! Bands that meet at a height must agree on the number of zeros below it. If an outcome contradicts
//! a neighbour's, nobody knows which is wrong, so both tasks are audited.

use psibound_bounds::Provenance;
use psibound_proto::PROTOCOL_VERSION;
use psibound_proto::v1::{Attempt, Outcome};

use super::audit::{self, Claim};
use super::backend::{Argument, Connection, Statement};
use super::{Clock, Result, Store, TaskId, jobs, leases, withdrawal};
use crate::inspection::{Attempted, Count};

/// A task that fails this often fails its job.
const FAILURE_LIMIT: i64 = 3;

/// An outcome that has passed inspection.
pub(crate) struct Computed {
    pub outcome: Outcome,
    pub counts: Vec<Count>,
    pub elapsed_ms: u64,
    pub provenance: Option<Provenance>,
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
    threads: i64,
    #[sqlx(try_from = "i64")]
    numerics_version: u32,
    /// Whether a finished task has another count at one of its ends.
    contradicted: bool,
}

/// What a report adds to the records of its worker and its job, whatever becomes of its outcome.
#[derive(Default)]
pub(super) struct Credit {
    worker: Option<u64>,
    now: i64,
    cost: f64,
    core_seconds: f64,
    zeros: i64,
    band_ms: u64,
}

const CREDIT_WORKER: &str = "UPDATE workers SET tasks_done = tasks_done + 1, seen_at = $2,
                                                band_zeros = band_zeros + $3, band_ms = band_ms + $4 WHERE id = $1";

/// Also counts the task $2 as done, unless that is null.
const CREDIT_JOB: &str = "
    UPDATE jobs SET spent_cost = spent_cost + $3, spent_seconds = spent_seconds + $4, spent_zeros = spent_zeros + $5,
        (tasks_done, cost_done, zeros_done) = (
            SELECT tasks_done + count(*), cost_done + coalesce(sum(CASE WHEN audited THEN 2 * cost ELSE cost END), 0),
                   zeros_done + coalesce(max(zeros), 0)
            FROM tasks WHERE job_id = $1 AND position = $2)
    WHERE id = $1 RETURNING tasks_done = tasks_total";

impl Credit {
    /// Records it together with other changes. Returns whether the job now has all its outcomes.
    async fn record(
        &self,
        db: &mut Connection,
        job: u64,
        done: Option<u64>,
        changes: &[Statement<'_>],
    ) -> Result<bool> {
        let Self { worker, now, cost, core_seconds, zeros, band_ms } = self;
        let of_worker: Statement = (CREDIT_WORKER, &[worker, now, zeros, band_ms]);
        let of_job: Statement = (CREDIT_JOB, &[&job, &done, cost, core_seconds, zeros]);
        let (is_last,) = db.together(&[changes, &[of_worker]].concat(), of_job).await?;
        Ok(is_last)
    }
}

impl Store {
    /// What an attempt is to compute, or why it holds no task.
    pub async fn attempted(&self, attempt: Attempt) -> Result<Result<Attempted, Receipt>> {
        let mut db = self.read().await?;
        let find = "SELECT task, twin, numerics_version
                    FROM leases JOIN tasks USING (job_id, position) JOIN workers ON id = worker_id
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
async fn end_lease(db: &mut Connection, attempt: Attempt, counts: &[Count]) -> Result<Option<Ended>> {
    let end = "DELETE FROM leases WHERE job_id = $1 AND position = $2 AND token = $3
               RETURNING worker_id, twin,
                   (SELECT audited FROM tasks WHERE job_id = $1 AND position = $2) AS audited,
                   (SELECT cost FROM tasks WHERE job_id = $1 AND position = $2) AS cost,
                   (SELECT zeros FROM tasks WHERE job_id = $1 AND position = $2) AS zeros,
                   (SELECT threads FROM workers WHERE id = worker_id) AS threads,
                   (SELECT numerics_version FROM workers WHERE id = worker_id) AS numerics_version,
                   EXISTS (SELECT 1 FROM counts WHERE job_id = $1 AND height = $4 AND zeros <> $5) OR
                   EXISTS (SELECT 1 FROM counts WHERE job_id = $1 AND height = $6 AND zeros <> $7) AS contradicted";
    let [(from, below), (to, through)] =
        [counts.first(), counts.last()].map(|count| count.map(|count| (count.height, count.zeros)).unzip());
    let Attempt { job_id, position, token } = attempt;
    Ok(db.first(end, &[&job_id, &position, &token.cast_signed(), &from, &below, &to, &through]).await?)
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
    let Computed { outcome: Outcome { json, checksum }, counts, elapsed_ms, provenance } = computed;
    let Some(lease) = end_lease(db, attempt, &counts).await? else { return why_ended(db, attempt).await };
    let Ended { worker_id, twin, cost, zeros, numerics_version, .. } = lease;
    let task = TaskId { job: attempt.job_id, position: attempt.position };
    let (core_seconds, band_ms) =
        (lease.threads as f64 * elapsed_ms as f64 / 1e3, if zeros > 0 { elapsed_ms } else { 0 });
    let credit = Credit { worker: Some(worker_id), now: clock.now, cost, core_seconds, zeros, band_ms };
    let token = attempt.token.cast_signed();
    let provenance = provenance.as_ref().map(Provenance::to_json);
    let claim =
        Claim { worker_id, numerics_version, token, twin, elapsed_ms, checksum, outcome: json, provenance };
    if !(lease.audited || lease.contradicted) {
        let last = accept(db, task, &claim, None, &counts, credit).await?;
        return Ok(Receipt::Accepted { last, quarantined: Vec::new() });
    }

    credit.record(db, task.job, None, &[]).await?;
    if lease.audited {
        return audit::hear(db, task, claim, clock).await;
    }
    let rivals = rivals(db, task, &counts).await?;
    let dispute = rivals
        .first()
        .map(|rival| format!("tasks {} and {} disagree on a count of zeros", rival.position, task.position));
    audit::file(db, task, &claim).await?;
    withdrawal::put_in_doubt(db, &[&rivals[..], &[task]].concat()).await?;
    Ok(Receipt::Claimed { dispute })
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
    credit: Credit,
) -> Result<bool> {
    let TaskId { job, position } = task;
    let Claim { worker_id, numerics_version, token, elapsed_ms, checksum, outcome, .. } = claim;
    let (auditor_id, auditor_token) = auditor.map(|claim| (claim.worker_id, claim.token)).unzip();
    let provenance = claim.provenance().map(|mut own| {
        own.audit_cpu_seconds = auditor.and_then(Claim::provenance).map(|audit| audit.cpu_seconds);
        own.to_json()
    });
    let store: Statement = (
        "INSERT INTO outcomes (job_id, position, worker_id, token, auditor_id, auditor_token,
                               protocol_version, numerics_version, elapsed_ms, checksum, outcome, provenance)
         VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12)",
        &[
            &job,
            &position,
            worker_id,
            token,
            &auditor_id,
            &auditor_token,
            &PROTOCOL_VERSION,
            numerics_version,
            elapsed_ms,
            checksum,
            outcome,
            &provenance,
        ],
    );
    let finish: Statement = (
        "UPDATE tasks SET state = 'done', claims = 0 WHERE job_id = $1 AND position = $2",
        &[&job, &position],
    );
    let counts: Vec<[&dyn Argument; 4]> =
        counts.iter().map(|count| [&job as &dyn Argument, &position, &count.height, &count.zeros]).collect();
    let mut changes = vec![store, finish];
    let count = "INSERT INTO counts (job_id, position, height, zeros) VALUES ($1, $2, $3, $4)";
    changes.extend(counts.iter().map(|values| (count, &values[..])));
    credit.record(db, job, Some(position.into()), &changes).await
}

async fn fail(db: &mut Connection, attempt: Attempt, reason: String, clock: Clock) -> Result<Receipt> {
    let Some(Ended { worker_id: worker, .. }) = end_lease(db, attempt, &[]).await? else {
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
