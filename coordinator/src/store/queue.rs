//! Returns tasks to the queue, and keeps track of where a job's queue starts.
//!
//! Postgres keeps the tasks that were taken in its index of pending ones until it next vacuums. A search from the
//! start of the job would wade through them all, so it starts at the job's `first_pending`.

use super::backend::Connection;
use super::{Result, TaskId};

/// The place of a job's first pending task from some place on, or else its number of tasks.
macro_rules! first_pending {
    ($from:literal) => {
        concat!(
            "coalesce((SELECT position FROM tasks WHERE job_id = jobs.id AND state = 'pending' AND position >= ",
            $from,
            " ORDER BY position LIMIT 1), tasks_total)"
        )
    };
}
pub(super) use first_pending;

/// Finds the start of every queue afresh, so that damage to it cannot hide tasks for long.
pub(super) async fn find_starts(db: &mut Connection) -> Result<()> {
    let find = concat!(
        "UPDATE jobs SET first_pending = ",
        first_pending!(0),
        " WHERE active AND first_pending <> ",
        first_pending!(0)
    );
    Ok(db.run(find, &[]).await.map(drop)?)
}

/// Ends a worker's lease, if it has one, and returns its task to the queue.
pub(super) async fn revoke(db: &mut Connection, worker: u64) -> Result<Option<TaskId>> {
    let task: Option<TaskId> =
        db.first("DELETE FROM leases WHERE worker_id = $1 RETURNING job_id, position", &[&worker]).await?;
    if let Some(task) = task {
        requeue(db, task).await?;
    }
    Ok(task)
}

/// Makes a task pending, whatever it was. Its lease and its outcome must be gone.
pub(super) async fn requeue(db: &mut Connection, task: TaskId) -> Result<()> {
    let start = "UPDATE jobs SET first_pending = $2 WHERE id = $1 AND first_pending > $2";
    db.run(start, &[&task.job, &task.position]).await?;
    requeue_before_recount(db, task).await
}

/// The same for one of many tasks, whose job is then recounted. Postgres slows down with each update of a row in one
/// transaction.
pub(super) async fn requeue_before_recount(db: &mut Connection, task: TaskId) -> Result<()> {
    let requeue = "UPDATE tasks SET state = 'pending',
                       claims = (SELECT count(*) FROM claims WHERE job_id = $1 AND position = $2)
                   WHERE job_id = $1 AND position = $2";
    db.run(requeue, &[&task.job, &task.position]).await?;
    Ok(())
}
