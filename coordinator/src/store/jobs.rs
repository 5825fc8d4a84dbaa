//! A job's life: queued, running, and then done, failed or cancelled, with its outcomes kept.

use psibound_proof::{Job, NUMERICS_VERSION, Plan, Table};

use super::backend::{Connection, Text};
use super::{Clock, Receipt, Result, Store, TaskId, plans, queue};
use crate::Verdict;

/// Which outcomes a job has: while this stays the same, so do they.
#[derive(Clone, Copy, Debug, PartialEq, sqlx::FromRow)]
pub(crate) struct Tally {
    #[sqlx(try_from = "i64")]
    pub id: u64,
    pub revision: i64,
    pub tasks_done: i64,
    pub tasks_total: i64,
}

impl Tally {
    pub fn is_complete(self) -> bool {
        self.tasks_done == self.tasks_total
    }
}

#[derive(sqlx::FromRow)]
struct Earlier {
    #[sqlx(flatten)]
    tally: Tally,
    spec: Text,
    zeros_done: i64,
}

/// What a job's outcomes come to.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Summary {
    pub rows: u64,
    pub verdict: Option<Verdict>,
}

impl Summary {
    pub fn of(table: &Table, is_finished: bool) -> Self {
        Self { rows: table.finished_rows().count() as u64, verdict: Verdict::of(table, is_finished) }
    }
}

impl Store {
    /// All of them. A job whose own row is damaged still has its plan.
    pub async fn job_ids(&self) -> Result<Vec<u64>> {
        let find = "SELECT id FROM jobs UNION SELECT job_id FROM plans ORDER BY 1";
        let jobs: Vec<(i64,)> = self.read().await?.all(find, &[]).await?;
        Ok(jobs.into_iter().map(|(id,)| id.cast_unsigned()).collect())
    }

    /// The jobs that are done or that this release can go on with: done ones first, then the latest.
    /// With each come the zeros that it has finished.
    pub async fn earlier_jobs(&self) -> Result<Vec<(Tally, Job, u64)>> {
        let find = "SELECT * FROM jobs
                    WHERE numerics_version <= $1 AND NOT (state = 'failed' AND tasks_done = tasks_total)
                    ORDER BY state = 'done' DESC, id DESC";
        self.with_options(find).await
    }

    async fn with_options(&self, find: &'static str) -> Result<Vec<(Tally, Job, u64)>> {
        let (mut db, mut jobs) = (self.read().await?, Vec::new());
        for Earlier { tally, spec, zeros_done } in db.all(find, &[&NUMERICS_VERSION]).await? {
            match plans::options(&mut db, tally.id, &spec).await {
                Err(error) if error.is_about_the_job() => {}
                options => jobs.push((tally, options?, zeros_done as u64)),
            }
        }
        Ok(jobs)
    }

    /// The job that is queued or running with these options, if there is one.
    pub async fn unfinished_like(&self, job: &Job) -> Result<Option<u64>> {
        let find = "SELECT * FROM jobs WHERE active AND numerics_version <= $1 ORDER BY id";
        self.first_like(job, self.with_options(find).await?).await
    }

    /// Takes over an earlier job equal to `job` from the `run` that last had it. Returns its id.
    pub async fn resume(&self, job: &Job) -> Result<Option<u64>> {
        let Some(id) = self.first_like(job, self.earlier_jobs().await?).await? else { return Ok(None) };
        self.write(move |db| Box::pin(resume(db, id))).await?;
        Ok(Some(id))
    }

    /// Options are compared as values, since their text changes when a release adds one. The plan has the last word.
    async fn first_like(&self, job: &Job, candidates: Vec<(Tally, Job, u64)>) -> Result<Option<u64>> {
        for (Tally { id, .. }, ..) in candidates.into_iter().filter(|it| it.1 == *job) {
            match self.plan(id).await {
                Err(error) if error.is_about_the_job() => {}
                plan if plan.as_ref().is_ok_and(|plan| &plan.job != job) => {}
                plan => return plan.map(|_| Some(id)),
            }
        }
        Ok(None)
    }

    /// Queues a job again, with its failures forgotten. Whether it was failed or cancelled. In any
    /// case, workers that lacked its files look again.
    pub async fn retry(&self, job: u64) -> Result<bool> {
        self.write(move |db| Box::pin(retry(db, job))).await
    }

    /// Whether the job was still going on.
    pub async fn cancel(&self, job: u64, clock: Clock) -> Result<bool> {
        self.write(move |db| Box::pin(end(db, job, "cancelled", None, clock))).await
    }

    /// Those of the jobs that have not ended.
    pub async fn tallies(&self) -> Result<Vec<Tally>> {
        Ok(self
            .read()
            .await?
            .all("SELECT * FROM jobs WHERE active AND numerics_version <= $1", &[&NUMERICS_VERSION])
            .await?)
    }

    /// Records what the outcomes of `tally` come to, or why they make no table, unless some have
    /// been withdrawn since. If they are all, that ends the job. Returns whether it did.
    pub async fn judge(&self, tally: Tally, summary: Result<Summary, String>, clock: Clock) -> Result<bool> {
        self.write(move |db| Box::pin(judge(db, tally, summary, clock))).await
    }

    pub async fn plan(&self, job: u64) -> Result<Plan> {
        Ok(plans::read(&mut self.read().await?, job).await?.0)
    }
}

async fn resume(db: &mut Connection, job: u64) -> Result<()> {
    retry(db, job).await?;
    // One that still lives joins again.
    db.run("UPDATE workers SET present = FALSE WHERE present AND only_job = $1", &[&job]).await?;
    let revoke = "DELETE FROM leases WHERE job_id = $1 AND NOT EXISTS (
                      SELECT 1 FROM workers WHERE id = worker_id AND present AND only_job IS NULL)
                  RETURNING job_id, position";
    for task in db.all(revoke, &[&job]).await? {
        queue::requeue(db, task).await?;
    }
    Ok(())
}

async fn retry(db: &mut Connection, job: u64) -> Result<bool> {
    db.run("DELETE FROM without_files WHERE job_id = $1", &[&job]).await?;
    let reopen = "UPDATE jobs SET state = 'queued', error = NULL, ended_at = NULL, lead = 0
                  WHERE id = $1 AND state IN ('failed', 'cancelled')";
    if db.run(reopen, &[&job]).await? == 0 {
        return Ok(false);
    }
    db.run("UPDATE tasks SET failures = 0, failed_by = NULL WHERE job_id = $1 AND failures > 0", &[&job])
        .await?;
    Ok(true)
}

pub(super) async fn judge(
    db: &mut Connection,
    tally: Tally,
    summary: Result<Summary, String>,
    clock: Clock,
) -> Result<bool> {
    let record =
        "UPDATE jobs SET rows_done = coalesce($3, rows_done), verdict = $4 WHERE id = $1 AND revision = $2";
    let (rows, verdict) = summary.as_ref().ok().map(|it| (it.rows, it.verdict)).unzip();
    let verdict = verdict.flatten().map(|verdict| verdict.to_string());
    let is_current = db.run(record, &[&tally.id, &tally.revision, &rows, &verdict]).await? > 0;
    match summary {
        Ok(_) if is_current && tally.is_complete() => end(db, tally.id, "done", None, clock).await,
        Err(reason) if is_current => end(db, tally.id, "failed", Some(reason), clock).await,
        _ => Ok(false),
    }
}

pub(super) async fn fail(db: &mut Connection, job: u64, reason: String, clock: Clock) -> Result<Receipt> {
    end(db, job, "failed", Some(reason.clone()), clock).await?;
    Ok(Receipt::JobFailed(reason))
}

/// Ends a job and voids its leases. Returns whether it was still going on.
async fn end(
    db: &mut Connection,
    job: u64,
    state: &str,
    error: Option<String>,
    clock: Clock,
) -> Result<bool> {
    let end = "UPDATE jobs SET state = $2, error = $3, ended_at = $4 WHERE id = $1 AND active";
    let ended = db.run(end, &[&job, &state, &error, &clock.now]).await? > 0;
    for task in
        db.all::<TaskId>("DELETE FROM leases WHERE job_id = $1 RETURNING job_id, position", &[&job]).await?
    {
        queue::requeue(db, task).await?;
    }
    Ok(ended)
}

/// Works out a job's running totals from its tasks. One that is audited costs twice. A reused one may be
/// marked for an audit in case it is computed again, and counts as audited only if it has had one here.
pub(super) async fn recount(db: &mut Connection, job: u64) -> Result<()> {
    let recount = concat!(
        "UPDATE jobs SET first_pending = ",
        queue::first_pending!(0),
        ",
            (tasks_done, zeros_done, cost_total, cost_done) = (
                SELECT count(*) FILTER (WHERE done), coalesce(sum(zeros) FILTER (WHERE done), 0),
                       coalesce(sum(cost), 0), coalesce(sum(cost) FILTER (WHERE done), 0)
                FROM (SELECT state = 'done' AS done, zeros, CASE WHEN audited THEN 2 * cost ELSE cost END AS cost
                      FROM tasks WHERE job_id = $1) AS t),
            tasks_audited = (SELECT count(*) FROM tasks LEFT JOIN outcomes USING (job_id, position)
                             WHERE job_id = $1 AND audited
                               AND (state <> 'done' OR coalesce(worker_id, auditor_id) IS NOT NULL)),
            (tasks_reused, cost_reused) = (
                SELECT count(*), coalesce(sum(cost), 0) FROM tasks JOIN outcomes USING (job_id, position)
                WHERE job_id = $1 AND worker_id IS NULL AND auditor_id IS NULL)
        WHERE id = $1"
    );
    db.run(recount, &[&job]).await?;
    Ok(())
}
