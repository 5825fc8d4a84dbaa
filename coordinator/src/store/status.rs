//! How far each job is, why it waits, and what each worker does. Nothing here writes.

use psibound_bounds::NUMERICS_VERSION;
use psibound_proto::v1::{HeldTask, JobState, JobStatus, WorkerStatus};
use sqlx::{SqliteConnection, query_as, query_scalar};

use super::{Clock, PAGE, Result, Store, int};
use crate::error::StoreError;
use crate::forecast::Effort;
use crate::spec;

/// A worker that is silent for this long is no longer listed.
const FORGOTTEN_MS: i64 = 3_600_000;

#[derive(sqlx::FromRow)]
struct JobRow {
    id: u64,
    spec: String,
    numerics_version: u32,
    state: String,
    active: bool,
    error: Option<String>,
    tasks_total: u32,
    tasks_done: u32,
    cost_total: f64,
    cost_done: f64,
    core_seconds: f64,
}

#[derive(sqlx::FromRow)]
struct WorkerRow {
    id: u64,
    name: String,
    threads: u32,
    memory: u64,
    tasks_done: u64,
    seen_at: i64,
    job_id: Option<u64>,
    position: Option<u32>,
    progress: Option<f64>,
}

/// The live workers that may take a job's tasks.
#[derive(sqlx::FromRow)]
struct Crew {
    /// Of those that are on this job.
    threads: u32,
    /// Of the one with the most. `None` if there are no workers.
    memory: Option<u64>,
    /// Whether any is on another job.
    elsewhere: bool,
}

impl Store {
    pub async fn job_status(&self, job: u64, clock: Clock) -> Result<JobStatus> {
        let mut db = self.readers.acquire().await?;
        let row = query_as("SELECT * FROM jobs WHERE id = ?").bind(int(job)).fetch_optional(&mut *db).await?;
        describe(&mut db, row.ok_or(StoreError::NoJob(job))?, clock).await
    }

    /// A page of jobs, from id `from` on.
    pub async fn job_statuses(
        &self,
        from: u64,
        unfinished_only: bool,
        clock: Clock,
    ) -> Result<Vec<JobStatus>> {
        let mut db = self.readers.acquire().await?;
        let rows = query_as("SELECT * FROM jobs WHERE id >= ? AND (active OR NOT ?) ORDER BY id LIMIT ?")
            .bind(int(from))
            .bind(unfinished_only)
            .bind(PAGE)
            .fetch_all(&mut *db)
            .await?;
        let mut page = Vec::new();
        for row in rows {
            page.push(describe(&mut db, row, clock).await?);
        }
        Ok(page)
    }

    /// A page of workers, from id `from` on.
    pub async fn worker_statuses(&self, from: u64, clock: Clock) -> Result<Vec<WorkerStatus>> {
        let rows: Vec<WorkerRow> = query_as(
            "SELECT id, name, threads, workers.memory, tasks_done, seen_at, job_id, position, progress
             FROM workers LEFT JOIN tasks ON worker_id = id AND state = 'running'
             WHERE id >= ? AND present AND seen_at >= ? ORDER BY id LIMIT ?",
        )
        .bind(int(from))
        .bind(clock.now - FORGOTTEN_MS)
        .bind(PAGE)
        .fetch_all(&self.readers)
        .await?;
        let status = |row: WorkerRow| WorkerStatus {
            id: row.id,
            name: row.name,
            threads: row.threads,
            memory: row.memory,
            lost: row.seen_at < clock.horizon(),
            silent_ms: (clock.now - row.seen_at).try_into().unwrap_or(0),
            tasks_done: row.tasks_done,
            task: row.job_id.map(|job_id| HeldTask {
                job_id,
                position: row.position.unwrap_or_default(),
                progress: row.progress.unwrap_or_default(),
            }),
        };
        Ok(rows.into_iter().map(status).collect())
    }
}

async fn describe(db: &mut SqliteConnection, job: JobRow, clock: Clock) -> Result<JobStatus> {
    let running = query_as(
        "SELECT cost, progress, max(renewed_at - leased_at, 0) / 1e3 AS seconds, threads
         FROM tasks INDEXED BY running_tasks JOIN workers ON id = worker_id
         WHERE job_id = ? AND state = 'running'",
    )
    .bind(int(job.id))
    .fetch_all(&mut *db)
    .await?;
    let crew: Crew = query_as(
        "SELECT coalesce(sum(threads) FILTER (WHERE latest_job = ?1), 0) AS threads, max(memory) AS memory,
                coalesce(max(latest_job != ?1), FALSE) AS elsewhere
         FROM workers WHERE present AND seen_at >= ?2 AND coalesce(only_job, ?1) = ?1",
    )
    .bind(int(job.id))
    .bind(clock.horizon())
    .fetch_one(&mut *db)
    .await?;

    let JobRow { cost_total, cost_done, core_seconds, .. } = job;
    let effort = Effort { cost_total, cost_done, core_seconds, running, threads: crew.threads };
    let state =
        JobState::from_str_name(&format!("JOB_STATE_{}", job.state.to_uppercase())).unwrap_or_default();
    let (progress, eta_seconds, waiting) = match state {
        JobState::Done => (1.0, Some(0.0), None),
        _ if job.active => (effort.progress(), effort.eta_seconds(), waiting(db, &job, &crew).await?),
        _ => (effort.progress(), None, None),
    };
    Ok(JobStatus {
        id: job.id,
        job: Some(spec::encode(&serde_json::from_str(&job.spec)?)),
        state: state.into(),
        tasks_total: job.tasks_total,
        tasks_done: job.tasks_done,
        tasks_running: effort.running.len() as u32,
        progress,
        eta_seconds,
        waiting,
        error: job.error,
    })
}

/// What, other than the work itself, stands between an active job and its end.
async fn waiting(db: &mut SqliteConnection, job: &JobRow, crew: &Crew) -> Result<Option<String>> {
    if job.numerics_version != NUMERICS_VERSION {
        let planned = job.numerics_version;
        return Ok(Some(format!(
            "it needs numerics version {planned}, and this release has {NUMERICS_VERSION}"
        )));
    }
    let Some(offered) = crew.memory else { return Ok(Some("no worker is connected".into())) };
    let needed: Option<u64> = query_scalar(
        "SELECT max(memory) FROM tasks INDEXED BY pending_tasks WHERE job_id = ? AND state = 'pending'",
    )
    .bind(int(job.id))
    .fetch_one(db)
    .await?;
    Ok(match needed {
        Some(needed) if needed > offered => {
            let (needed, offered) = (needed.div_ceil(1 << 20), offered >> 20);
            Some(format!("a task needs {needed}M of memory, and no worker offers more than {offered}M"))
        }
        Some(_) if crew.threads == 0 && crew.elsewhere => Some("the workers are busy with other jobs".into()),
        _ => None,
    })
}
