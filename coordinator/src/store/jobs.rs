//! A job's life: queued, running, and then done, failed or cancelled, with its outcomes kept.

use std::io::{BufWriter, Read};

use flate2::Compression;
use flate2::bufread::GzDecoder;
use flate2::write::GzEncoder;
use psibound_bounds::{Job, NUMERICS_VERSION, Plan};
use psibound_proto::v1::{FinishedTask, Outcome};

use super::backend::Connection;
use super::{Clock, PAGE, Receipt, Result, Store, TaskId, leases};
use crate::error::StoreError;
use crate::record::record;

/// A page of outcomes ends with the one that takes it past this size.
const PAGE_BYTES: u32 = 4 << 20;

record! {
    /// Which outcomes a job has: while this stays the same, so do they.
    #[derive(Clone, Copy, Debug, PartialEq)]
    pub(crate) struct Tally {
        pub id: u64,
        pub revision: i64,
        pub tasks_done: i64,
        pub tasks_total: i64,
    }
}

impl Tally {
    pub fn is_complete(self) -> bool {
        self.tasks_done == self.tasks_total
    }
}

record! {
    struct Earlier {
        tally: Tally,
        spec: String,
        zeros_done: i64,
    }
}

record! {
    struct Stored {
        position: i64,
        outcome: Vec<u8>,
        checksum: Vec<u8>,
        numerics_version: i64,
        auditor_id: Option<i64>,
        /// A database that is only being read may predate these columns.
        audited_elsewhere: bool = false,
        provenance: Option<String> = None,
    }
}

impl Store {
    /// The jobs that are done or that this release can go on with: done ones first, then the latest.
    /// With each come the zeros that it has finished.
    pub async fn earlier_jobs(&self) -> Result<Vec<(Tally, Job, u64)>> {
        let find = "SELECT * FROM jobs
                    WHERE numerics_version <= $1 AND NOT (state = 'failed' AND tasks_done = tasks_total)
                    ORDER BY state = 'done' DESC, id DESC";
        let jobs: Vec<Earlier> = self.read().await?.all(find, &[&NUMERICS_VERSION]).await?;
        Ok(jobs
            .into_iter()
            .filter_map(|job| Some((job.tally, serde_json::from_str(&job.spec).ok()?, job.zeros_done as u64)))
            .collect())
    }

    /// Takes over an earlier job equal to `job` from the `run` that last had it. Returns its id.
    pub async fn resume(&self, job: &Job) -> Result<Option<u64>> {
        // Compared as values: the text changes when a release adds an option.
        let earlier = self.earlier_jobs().await?.into_iter().find(|(_, earlier, _)| earlier == job);
        let Some((Tally { id, .. }, ..)) = earlier else { return Ok(None) };
        self.write(move |db| Box::pin(resume(db, id))).await?;
        Ok(Some(id))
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
        Ok(self.read().await?.all("SELECT * FROM jobs WHERE active", &[]).await?)
    }

    /// Records how many rows the outcomes of `tally` make, or why they make no table, unless some have
    /// been withdrawn since. If they are all, that ends the job. Returns whether it did.
    pub async fn judge(&self, tally: Tally, rows: Result<u64, String>, clock: Clock) -> Result<bool> {
        self.write(move |db| Box::pin(judge(db, tally, rows, clock))).await
    }

    /// A job's plan, as JSON.
    pub async fn plan(&self, job: u64) -> Result<Vec<u8>> {
        let plan = self.read().await?.first("SELECT plan FROM plans WHERE job_id = $1", &[&job]).await?;
        let (plan,): (Vec<u8>,) = plan.ok_or(StoreError::NoJob(job))?;
        let mut json = Vec::new();
        // An earlier release's plan is plain. So is a damaged one taken to be, which its reader then reports.
        Ok(if GzDecoder::new(&plan[..]).read_to_end(&mut json).is_ok() { json } else { plan })
    }

    /// A page of a job's outcomes, from position `from` on.
    pub async fn outcomes(&self, job: u64, from: u32) -> Result<Vec<FinishedTask>> {
        let page = "
            WITH sizes AS (SELECT position, length(outcome) AS size FROM outcomes
                           WHERE job_id = $1 AND position >= $2 ORDER BY position LIMIT $3),
                 starts AS (SELECT position, sum(size) OVER (ORDER BY position) - size AS start FROM sizes)
            SELECT * FROM outcomes
            WHERE job_id = $1 AND position BETWEEN $2 AND (SELECT max(position) FROM starts WHERE start < $4)
            ORDER BY position";
        let rows = self.read().await?.all(page, &[&job, &from, &PAGE, &PAGE_BYTES]).await?;
        let task = |row: Stored| FinishedTask {
            position: row.position as u32,
            outcome: Some(Outcome { json: row.outcome, checksum: row.checksum }),
            numerics_version: row.numerics_version as u32,
            audited: row.auditor_id.is_some() || row.audited_elsewhere,
            provenance: row.provenance.unwrap_or_default(),
        };
        Ok(rows.into_iter().map(task).collect())
    }
}

/// A plan as it is stored. Every thread of the database's library would keep a plain one's size in memory.
pub(super) fn pack(plan: &Plan) -> Result<Vec<u8>> {
    let mut packed = Vec::new();
    serde_json::to_writer(BufWriter::new(GzEncoder::new(&mut packed, Compression::fast())), plan)?;
    Ok(packed)
}

async fn resume(db: &mut Connection, job: u64) -> Result<()> {
    retry(db, job).await?;
    // One that still lives joins again.
    let dismiss = "UPDATE workers SET present = FALSE WHERE present AND only_job = $1 RETURNING id";
    for (worker,) in db.all::<(i64,)>(dismiss, &[&job]).await? {
        leases::revoke(db, worker.cast_unsigned()).await?;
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

async fn judge(db: &mut Connection, tally: Tally, rows: Result<u64, String>, clock: Clock) -> Result<bool> {
    let record = "UPDATE jobs SET rows_done = coalesce($3, rows_done) WHERE id = $1 AND revision = $2";
    let is_current = db.run(record, &[&tally.id, &tally.revision, &rows.as_ref().ok().copied()]).await? > 0;
    match rows {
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
        leases::requeue(db, task).await?;
    }
    Ok(ended)
}

/// Works out a job's running totals from its tasks. One that is audited costs twice. A reused one may be
/// marked for an audit, but has had none here.
pub(super) async fn recount(db: &mut Connection, job: u64) -> Result<()> {
    let recount = "
        UPDATE jobs SET
            (tasks_done, zeros_done, cost_total, cost_done) = (
                SELECT count(*) FILTER (WHERE done), coalesce(sum(zeros) FILTER (WHERE done), 0),
                       coalesce(sum(cost), 0), coalesce(sum(cost) FILTER (WHERE done), 0)
                FROM (SELECT state = 'done' AS done, zeros, CASE WHEN audited THEN 2 * cost ELSE cost END AS cost
                      FROM tasks WHERE job_id = $1) AS t),
            tasks_audited = (SELECT count(*) FROM tasks LEFT JOIN outcomes USING (job_id, position)
                             WHERE job_id = $1 AND audited AND (state <> 'done' OR worker_id IS NOT NULL)),
            (tasks_reused, cost_reused) = (
                SELECT count(*), coalesce(sum(cost), 0) FROM tasks JOIN outcomes USING (job_id, position)
                WHERE job_id = $1 AND worker_id IS NULL)
        WHERE id = $1";
    db.run(recount, &[&job]).await?;
    Ok(())
}
