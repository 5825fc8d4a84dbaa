//! What becomes of a report: an outcome is accepted or goes to an audit, and a failure is counted.
//!
//! Bands that meet at a height must agree on the number of zeros below it. If an outcome contradicts
//! a neighbour's, nobody knows which is wrong, so both tasks are audited.

use psibound_proof::Count;
use psibound_proof::Provenance;
use psibound_proto::v1::{Attempt, Outcome};

use super::backend::Connection;
use super::outcomes::{Claim, Credit, accept, conflicting_tasks};
use super::{Clock, Receipt, Result, Store, TaskId, audit, jobs, queue, withdrawal};
use crate::integrity::inspection::{Attempted, Inspected};

/// A task that fails this often fails its job.
const FAILURE_LIMIT: i64 = 3;

/// An outcome that has passed inspection.
pub(crate) struct Computed {
    pub inspected: Inspected,
    pub elapsed_ms: u64,
    pub provenance: Option<Provenance>,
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
    /// Whether a finished task has another count at an end of its first band.
    contradicted: bool,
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
                   EXISTS (SELECT 1 FROM counts WHERE label = $8 AND height = $4 AND zeros <> $5) OR
                   EXISTS (SELECT 1 FROM counts WHERE label = $8 AND height = $6 AND zeros <> $7) AS contradicted";
    let [(from, below), (to, through)] =
        [counts.first(), counts.get(1)].map(|count| count.map(|count| (count.height, count.zeros)).unzip());
    let (Attempt { job_id, position, token }, label) =
        (attempt, counts.first().map(|it| it.character.to_string()));
    Ok(db
        .first(end, &[&job_id, &position, &token.cast_signed(), &from, &below, &to, &through, &label])
        .await?)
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
    let Computed { inspected, elapsed_ms, provenance } = computed;
    let Inspected { task: digest, outcome: Outcome { json, checksum }, counts } = inspected;
    let Some(lease) = end_lease(db, attempt, &counts).await? else { return why_ended(db, attempt).await };
    let Ended { worker_id, twin, cost, zeros, numerics_version, .. } = lease;
    let task = TaskId { job: attempt.job_id, position: attempt.position };
    let (core_seconds, band_ms) =
        (lease.threads as f64 * elapsed_ms as f64 / 1e3, if zeros > 0 { elapsed_ms } else { 0 });
    let credit = Credit { worker: Some(worker_id), now: clock.now, cost, core_seconds, zeros, band_ms };
    let token = attempt.token.cast_signed();
    let provenance = provenance.as_ref().map(Provenance::to_json);
    let (worker_id, elapsed_ms) = (Some(worker_id.cast_signed()), elapsed_ms.cast_signed());
    let claim =
        Claim { worker_id, numerics_version, token, twin, elapsed_ms, checksum, outcome: json, provenance };
    if twin && !lease.audited {
        // A task with a claim is under audit, or else it would get the other engine for ever.
        let mend = "UPDATE tasks SET audited = TRUE WHERE job_id = $1 AND position = $2
                    AND EXISTS (SELECT 1 FROM claims WHERE job_id = $1 AND position = $2)";
        db.run(mend, &[&task.job, &task.position]).await?;
        queue::requeue(db, task).await?;
        return Ok(Receipt::Requeued("a damaged record had the task computed with the other engine".into()));
    }
    // Ending the lease has compared only the first two counts, which are of one character.
    let is_contradicted =
        lease.contradicted || (counts.len() > 2 && !conflicting_tasks(db, &counts).await?.is_empty());
    if !(lease.audited || is_contradicted) {
        let last = accept(db, (task, &digest), &claim, None, &counts, credit).await?;
        return Ok(Receipt::Accepted { last, quarantined: Vec::new() });
    }

    credit.record(db, task.job, None, &[]).await?;
    if lease.audited {
        return audit::add_claim_and_decide(db, (task, &digest), claim, clock).await;
    }
    let conflicts = conflicting_tasks(db, &counts).await?;
    let dispute =
        conflicts.first().map(|conflict| format!("{} disagree on a count of zeros", task.beside(*conflict)));
    audit::store_claim(db, task, &claim).await?;
    withdrawal::put_in_doubt(db, &[&conflicts[..], &[task]].concat()).await?;
    Ok(Receipt::Claimed { dispute })
}

async fn fail(db: &mut Connection, attempt: Attempt, reason: String, clock: Clock) -> Result<Receipt> {
    let Some(Ended { worker_id: worker, .. }) = end_lease(db, attempt, &[]).await? else {
        return Ok(Receipt::Void);
    };
    let Attempt { job_id: job, position, .. } = attempt;
    queue::requeue(db, TaskId { job, position }).await?;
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
