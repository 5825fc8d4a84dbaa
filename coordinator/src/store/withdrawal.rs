//! Takes back outcomes that can no longer be trusted, and has them computed again.
//!
//! Doubt spreads: a job that is done is opened again, and so is any job that reused its outcomes.

use std::collections::BTreeSet;

use super::backend::Connection;
use super::{Result, TaskId, jobs, leases};

/// Gives a worker no more tasks, and voids all that it has computed or confirmed.
pub(super) async fn quarantine(db: &mut Connection, worker: u64) -> Result<()> {
    db.run("UPDATE workers SET quarantined = TRUE WHERE id = $1", &[&worker]).await?;
    leases::revoke(db, worker).await?;

    // An audit that it took part in begins afresh, since the order of its claims matters.
    let claimed: Vec<TaskId> =
        db.all("SELECT job_id, position FROM claims WHERE worker_id = $1", &[&worker]).await?;
    for task in claimed {
        db.run("DELETE FROM claims WHERE job_id = $1 AND position = $2", &[&task.job, &task.position])
            .await?;
        db.run("DELETE FROM leases WHERE job_id = $1 AND position = $2", &[&task.job, &task.position])
            .await?;
        leases::requeue(db, task).await?;
    }
    let made = "SELECT job_id, position FROM outcomes WHERE $1 IN (worker_id, auditor_id)";
    let made = db.all(made, &[&worker]).await?;
    withdraw(db, made).await
}

/// Puts tasks under audit. The outcome that a worker gave one of them stays as its first claim.
pub(super) async fn put_in_doubt(db: &mut Connection, tasks: &[TaskId]) -> Result<()> {
    for TaskId { job, position } in BTreeSet::from_iter(tasks) {
        for statement in [
            "UPDATE tasks SET audited = TRUE WHERE job_id = $1 AND position = $2",
            "INSERT INTO claims (job_id, position, worker_id, token, twin, elapsed_ms, checksum, outcome, provenance)
             SELECT job_id, position, worker_id, token, FALSE, elapsed_ms, checksum, outcome, provenance FROM outcomes
             WHERE job_id = $1 AND position = $2 AND worker_id IS NOT NULL",
        ] {
            db.run(statement, &[job, position]).await?;
        }
    }
    withdraw(db, tasks.to_vec()).await
}

/// Deletes the outcomes of these tasks, and those that later jobs took from their jobs.
async fn withdraw(db: &mut Connection, mut tasks: Vec<TaskId>) -> Result<()> {
    let mut shaken = BTreeSet::new();
    while let Some(task) = tasks.pop() {
        db.run("DELETE FROM outcomes WHERE job_id = $1 AND position = $2", &[&task.job, &task.position])
            .await?;
        leases::requeue(db, task).await?;
        if shaken.insert(task.job) {
            let heirs = "SELECT job_id, position FROM sources JOIN outcomes USING (job_id)
                         WHERE source_id = $1 AND worker_id IS NULL";
            tasks.extend(db.all::<TaskId>(heirs, &[&task.job]).await?);
        }
    }
    for job in shaken {
        let reopen = "UPDATE jobs SET revision = revision + 1, rows_done = 0,
                                      ended_at = CASE state WHEN 'done' THEN NULL ELSE ended_at END,
                                      state = CASE state WHEN 'done' THEN 'running' ELSE state END
                      WHERE id = $1";
        db.run(reopen, &[&job]).await?;
        jobs::recount(db, job).await?;
    }
    Ok(())
}
