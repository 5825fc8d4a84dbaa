//! What a job has produced so far, put together the same way from a database or over the wire.

use std::time::Duration;

use psibound_bounds::{Outcome, Plan, Provenance, Table, TableError};
use psibound_proto::v1::FinishedTask;

use crate::store::{Clock, Store};
use crate::{Database, Error, JobStatus};

/// A job's plan and the outcomes of its finished tasks, with their checksums verified.
#[derive(Debug)]
pub struct Results {
    status: JobStatus,
    plan: Plan,
    outcomes: Vec<Option<Outcome>>,
}

impl Results {
    /// Reads a job straight from a database, which a coordinator may be serving meanwhile.
    pub async fn read(database: &Database, job: u64) -> Result<Self, Error> {
        let store = Store::open_read_only(database).await?;
        let results = Self::load(&store, job, store.clock(Duration::ZERO)).await;
        store.close().await;
        results
    }

    pub(crate) async fn load(store: &Store, job: u64, clock: Clock) -> Result<Self, Error> {
        let status = JobStatus::decode(store.job_status(job, clock).await?)?;
        let mut results = Self::new(status, &store.plan(job).await?)?;
        let mut next = Some(0);
        while let Some(from) = next {
            next = results.add(store.outcomes(job, from).await?)?;
        }
        Ok(results)
    }

    /// `status` is read before the outcomes, so that a job said to be done has them all.
    pub(crate) fn new(status: JobStatus, plan: &[u8]) -> Result<Self, Error> {
        let plan: Plan = serde_json::from_slice(plan).map_err(|error| {
            Error::Damaged(format!("the plan of job {} cannot be read: {error}", status.id))
        })?;
        let outcomes = plan.tasks().iter().map(|_| None).collect();
        Ok(Self { status, plan, outcomes })
    }

    /// Takes in a page of outcomes, and returns where the next begins. An empty page is the last.
    pub(crate) fn add(&mut self, page: Vec<FinishedTask>) -> Result<Option<u32>, Error> {
        let mut next = None;
        for FinishedTask { position, outcome, numerics_version, audited, provenance } in page {
            let job = self.status.id;
            let damaged =
                |how: &str| Error::Damaged(format!("the outcome of task {position} of job {job} {how}"));
            let sealed = outcome.unwrap_or_default();
            let json = sealed.unseal().ok_or_else(|| damaged("does not match its checksum"))?;
            let slot =
                self.outcomes.get_mut(position as usize).ok_or_else(|| damaged("is outside the plan"))?;
            let outcome: Outcome =
                serde_json::from_slice(json).map_err(|error| damaged(&format!("is unreadable: {error}")))?;
            // A coordinator that names no version keeps each job to one.
            let version = if numerics_version == 0 { self.status.numerics_version } else { numerics_version };
            *slot = Some(
                outcome.with_origin(version, audited).with_provenance(Provenance::from_json(&provenance)),
            );
            next = Some(position + 1);
        }
        Ok(next)
    }

    pub(crate) fn into_parts(self) -> (Plan, Vec<Option<Outcome>>) {
        (self.plan, self.outcomes)
    }

    /// The job's status when it was read.
    pub fn status(&self) -> &JobStatus {
        &self.status
    }

    /// The plan that was made when the job was submitted.
    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// For each task of the plan, its outcome if it is finished.
    pub fn outcomes(&self) -> &[Option<Outcome>] {
        &self.outcomes
    }

    /// The rows that have bounds so far.
    pub fn table(&self) -> Result<Table, TableError> {
        Table::new(&self.plan, &self.outcomes)
    }
}
