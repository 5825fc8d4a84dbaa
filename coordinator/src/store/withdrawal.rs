//! Takes back outcomes that can no longer be trusted, and has them computed again.
//!
//! Doubt spreads: a job that is done is opened again, and so is any job that reused its outcomes.

use std::collections::BTreeSet;

use psibound_proof::Outcome;

use super::backend::Connection;
use super::{Result, TaskId, jobs, queue};

/// Gives a worker no more tasks, and voids all that it has computed or confirmed.
pub(super) async fn quarantine(db: &mut Connection, worker: u64) -> Result<()> {
    db.run("UPDATE workers SET quarantined = TRUE WHERE id = $1", &[&worker]).await?;
    queue::revoke(db, worker).await?;

    // An audit that it took part in begins afresh, since the order of its claims matters.
    let claimed: Vec<TaskId> =
        db.all("SELECT job_id, position FROM claims WHERE worker_id = $1", &[&worker]).await?;
    for task in claimed {
        let dismiss = "DELETE FROM claims WHERE job_id = $1 AND position = $2 AND worker_id IS NOT NULL";
        db.run(dismiss, &[&task.job, &task.position]).await?;
        db.run("DELETE FROM leases WHERE job_id = $1 AND position = $2", &[&task.job, &task.position])
            .await?;
        queue::requeue(db, task).await?;
    }
    let made = "SELECT job_id, position FROM outcomes WHERE $1 IN (worker_id, auditor_id)";
    let made = db.all(made, &[&worker]).await?;
    withdraw(db, made).await
}

/// Voids the outcomes with this origin that a job and its sources have borrowed.
pub(super) async fn disown(db: &mut Connection, job: u64, origin: Option<&str>) -> Result<()> {
    let find = "WITH RECURSIVE earlier (id) AS (
                    SELECT CAST($1 AS BIGINT) UNION SELECT source_id FROM sources JOIN earlier ON job_id = id)
                SELECT job_id, position, outcome FROM outcomes JOIN earlier ON job_id = id
                WHERE worker_id IS NULL AND auditor_id IS NULL";
    let mut voided = Vec::new();
    for (job, position, json) in db.all::<(i64, i64, Vec<u8>)>(find, &[&job]).await? {
        if serde_json::from_slice::<Outcome>(&json).is_ok_and(|outcome| outcome.origin() == origin) {
            voided.push(TaskId { job: job.cast_unsigned(), position: position as u32 });
        }
    }
    withdraw(db, voided).await
}

/// Puts tasks under audit, and voids what later jobs took from their jobs.
pub(super) async fn put_in_doubt(db: &mut Connection, tasks: &[TaskId]) -> Result<()> {
    put_under_audit(db, tasks).await?;
    withdraw(db, tasks.to_vec()).await
}

/// The outcome that a task has becomes its first claim.
pub(super) async fn put_under_audit(db: &mut Connection, tasks: &[TaskId]) -> Result<()> {
    for &task in BTreeSet::from_iter(tasks) {
        for statement in [
            "UPDATE tasks SET audited = TRUE WHERE job_id = $1 AND position = $2",
            "INSERT INTO claims (job_id, position, worker_id, numerics_version, token, twin, elapsed_ms, checksum,
                                 outcome, provenance)
             SELECT job_id, position, worker_id, numerics_version, coalesce(token, 0), FALSE, coalesce(elapsed_ms, 0),
                    checksum, outcome, provenance
             FROM outcomes WHERE job_id = $1 AND position = $2",
        ] {
            db.run(statement, &[&task.job, &task.position]).await?;
        }
        take_back(db, task).await?;
    }
    reopen(db, tasks.iter().map(|task| task.job).collect()).await
}

/// Deletes the outcomes of these tasks, and those that later jobs took from their jobs.
pub(super) async fn withdraw(db: &mut Connection, mut tasks: Vec<TaskId>) -> Result<()> {
    let mut shaken = BTreeSet::new();
    while let Some(task) = tasks.pop() {
        take_back(db, task).await?;
        if shaken.insert(task.job) {
            let heirs = "SELECT job_id, position FROM sources JOIN outcomes USING (job_id)
                         WHERE source_id = $1 AND worker_id IS NULL AND auditor_id IS NULL";
            tasks.extend(db.all::<TaskId>(heirs, &[&task.job]).await?);
        }
    }
    reopen(db, shaken).await
}

async fn take_back(db: &mut Connection, task: TaskId) -> Result<()> {
    db.run("DELETE FROM outcomes WHERE job_id = $1 AND position = $2", &[&task.job, &task.position]).await?;
    queue::requeue_before_recount(db, task).await
}

async fn reopen(db: &mut Connection, jobs: BTreeSet<u64>) -> Result<()> {
    for job in jobs {
        let reopen = "UPDATE jobs SET revision = revision + 1, rows_done = 0, verdict = NULL,
                                      ended_at = CASE state WHEN 'done' THEN NULL ELSE ended_at END,
                                      state = CASE state WHEN 'done' THEN 'running' ELSE state END
                      WHERE id = $1";
        db.run(reopen, &[&job]).await?;
        jobs::recount(db, job).await?;
    }
    Ok(())
}
