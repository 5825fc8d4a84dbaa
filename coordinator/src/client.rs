//! The administrator's end of the gRPC API.

use std::time::Duration;

use psibound_bounds::Job;
use psibound_proto::channel::{self, Channel, MAX_REPLY_BYTES};
use psibound_proto::v1::admin_client::AdminClient;
use psibound_proto::{Access, v1};
use tonic::{Response, Status};

use crate::error::failed_call;
use crate::{Error, JobStatus, Results, WorkerStatus, spec};

/// Submits, follows and cancels jobs. Each call is tried once.
#[derive(Clone)]
pub struct Client {
    channel: Channel,
    address: String,
}

impl Client {
    /// Connects when it is first used. Must be called within a tokio runtime.
    pub fn new(access: &Access) -> Self {
        Self { channel: channel::open(access), address: access.address() }
    }

    /// Queues a job, and returns its id.
    pub async fn submit(&self, job: &Job) -> Result<u64, Error> {
        let request = v1::SubmitRequest { job: Some(spec::encode(job)) };
        Ok(self.answer(self.admin().submit(request).await)?.job_id)
    }

    /// A job's status as soon as it has ended, and otherwise after `wait` (at most 20 s).
    pub async fn status(&self, job: u64, wait: Duration) -> Result<JobStatus, Error> {
        let request =
            v1::GetJobRequest { job_id: job, wait_ms: wait.as_millis().try_into().unwrap_or(u64::MAX) };
        JobStatus::decode(self.answer(self.admin().get_job(request).await)?.status.unwrap_or_default())
    }

    /// Every job, oldest first.
    pub async fn jobs(&self) -> Result<Vec<JobStatus>, Error> {
        self.list_jobs(false).await
    }

    /// The jobs that have not ended, oldest first.
    pub async fn unfinished_jobs(&self) -> Result<Vec<JobStatus>, Error> {
        self.list_jobs(true).await
    }

    async fn list_jobs(&self, unfinished_only: bool) -> Result<Vec<JobStatus>, Error> {
        let mut jobs = Vec::<v1::JobStatus>::new();
        loop {
            let request =
                v1::ListJobsRequest { from_id: jobs.last().map_or(0, |job| job.id + 1), unfinished_only };
            let page = self.answer(self.admin().list_jobs(request).await)?.jobs;
            if page.is_empty() {
                return jobs.into_iter().map(JobStatus::decode).collect();
            }
            jobs.extend(page);
        }
    }

    /// The workers that have not left and were heard from in the last hour.
    pub async fn workers(&self) -> Result<Vec<WorkerStatus>, Error> {
        let mut workers = Vec::<WorkerStatus>::new();
        loop {
            let request =
                v1::ListWorkersRequest { from_id: workers.last().map_or(0, |worker| worker.id + 1) };
            let page = self.answer(self.admin().list_workers(request).await)?.workers;
            if page.is_empty() {
                return Ok(workers);
            }
            workers.extend(page.into_iter().map(WorkerStatus::decode));
        }
    }

    /// Stops a job and keeps its outcomes. A job that has ended stays as it is.
    pub async fn cancel(&self, job: u64) -> Result<JobStatus, Error> {
        let response = self.answer(self.admin().cancel(v1::CancelRequest { job_id: job }).await)?;
        JobStatus::decode(response.status.unwrap_or_default())
    }

    /// What a job has produced so far.
    pub async fn results(&self, job: u64) -> Result<Results, Error> {
        let status = self.status(job, Duration::ZERO).await?;
        let plan = self.answer(self.admin().get_plan(v1::GetPlanRequest { job_id: job }).await)?.plan;
        let mut results = Results::new(status, &plan)?;
        let mut next = Some(0);
        while let Some(from_position) = next {
            let request = v1::ListOutcomesRequest { job_id: job, from_position };
            next = results.add(self.answer(self.admin().list_outcomes(request).await)?.tasks)?;
        }
        Ok(results)
    }

    fn admin(&self) -> AdminClient<Channel> {
        AdminClient::new(self.channel.clone()).max_decoding_message_size(MAX_REPLY_BYTES)
    }

    fn answer<T>(&self, response: Result<Response<T>, Status>) -> Result<T, Error> {
        response.map(Response::into_inner).map_err(|status| match failed_call(status) {
            Error::Unavailable(reason) => Error::Unavailable(format!("{}: {reason}", self.address)),
            error => error,
        })
    }
}
