//! How a worker's claim becomes a task's outcome.

use psibound_bounds::{Outcome, Provenance};
use psibound_proto::{PROTOCOL_VERSION, v1};

use super::backend::{Argument, Connection, Statement};
use super::{Result, TaskId};
use crate::inspection::Count;
use crate::record::record;

record! {
    /// What one worker says of a task.
    pub(super) struct Claim {
        pub worker_id: u64,
        pub numerics_version: u32,
        pub token: i64,
        pub twin: bool,
        pub elapsed_ms: u64,
        pub checksum: Vec<u8>,
        pub outcome: Vec<u8>,
        pub provenance: Option<String>,
    }
}

impl Claim {
    pub fn provenance(&self) -> Option<Provenance> {
        Provenance::from_json(self.provenance.as_ref()?)
    }

    pub fn read(&self) -> Option<Outcome> {
        let sealed = v1::Outcome { json: self.outcome.clone(), checksum: self.checksum.clone() };
        serde_json::from_slice(sealed.unseal()?).ok()
    }
}

/// What a report adds to the records of its worker and its job, whatever becomes of its outcome.
#[derive(Default)]
pub(super) struct Credit {
    pub worker: Option<u64>,
    pub now: i64,
    pub cost: f64,
    pub core_seconds: f64,
    pub zeros: i64,
    pub band_ms: u64,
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
    pub async fn record(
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

/// The finished tasks of the same job that have another count at one of these heights.
pub(super) async fn conflicting_tasks(
    db: &mut Connection,
    task: TaskId,
    counts: &[Count],
) -> Result<Vec<TaskId>> {
    let mut conflicts = Vec::new();
    for count in counts {
        let find = "SELECT job_id, position FROM counts WHERE job_id = $1 AND height = $2 AND zeros <> $3";
        conflicts.extend(db.all::<TaskId>(find, &[&task.job, &count.height, &count.zeros]).await?);
    }
    Ok(conflicts)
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
