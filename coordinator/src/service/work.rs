//! The service that workers call. `work.proto` says what each call promises.

use psibound_bounds::{NUMERICS_VERSION, Task};
use psibound_proto::PROTOCOL_VERSION;
use psibound_proto::v1::report_request::Result as Report;
use psibound_proto::v1::work_server::Work;
use psibound_proto::v1::*;
use tonic::{Request, Response, Status};
use tracing::{error, info, warn};

use super::Service;
use crate::store::Receipt;

/// The most characters kept of a worker's name or of its reason for a failure.
const LONGEST_TEXT: usize = 500;

#[tonic::async_trait]
impl Work for Service {
    async fn join(&self, request: Request<JoinRequest>) -> Result<Response<JoinResponse>, Status> {
        let mut worker = request.into_inner();
        same_version("protocol", worker.protocol_version, PROTOCOL_VERSION)?;
        same_version("numerics", worker.numerics_version, NUMERICS_VERSION)?;
        if worker.threads == 0 {
            return Err(Status::invalid_argument("a worker needs at least one thread"));
        }
        worker.name = printable(&worker.name);
        let worker_id = self.store.join(worker.clone(), self.clock()).await?;
        info!("worker {worker_id} joined: {}, with {} threads", worker.name, worker.threads);
        Ok(Response::new(JoinResponse { worker_id }))
    }

    async fn lease(&self, request: Request<LeaseRequest>) -> Result<Response<LeaseResponse>, Status> {
        let key = request.into_inner().key;
        let look = || self.store.lease(key, self.clock());
        // Each look is a sign of life, and an idle worker must give one well within a lease.
        let leased = self.wait_for(&self.work_available, self.lease / 3, look, Option::is_some).await?;
        let renew_after_ms = self.renew_after_ms();
        let assignment =
            leased.map(|(attempt, task)| Assignment { attempt: Some(attempt), task, renew_after_ms });
        Ok(Response::new(LeaseResponse { assignment }))
    }

    async fn renew(&self, request: Request<RenewRequest>) -> Result<Response<RenewResponse>, Status> {
        let RenewRequest { attempt, progress } = request.into_inner();
        let progress = if progress.is_nan() { 0.0 } else { progress.clamp(0.0, 1.0) };
        let held = self.store.renew(attempt.unwrap_or_default(), progress, self.clock()).await?;
        Ok(Response::new(RenewResponse { held, renew_after_ms: self.renew_after_ms() }))
    }

    async fn report(&self, request: Request<ReportRequest>) -> Result<Response<ReportResponse>, Status> {
        let ReportRequest { attempt, elapsed_ms, result } = request.into_inner();
        let attempt = attempt.unwrap_or_default();
        let result = match result.ok_or_else(|| Status::invalid_argument("a report needs a result"))? {
            Report::Failure(reason) => Err(reason),
            Report::Outcome(outcome) => match self.store.task(attempt).await? {
                Some(task) => check(&task, &outcome).map(|()| outcome).map_err(|flaw| flaw.to_string()),
                None => return Ok(Response::new(ReportResponse { accepted: false })),
            },
        };
        let receipt = match result {
            Ok(outcome) => self.store.complete(attempt, outcome, elapsed_ms, self.clock()).await?,
            Err(reason) => self.store.fail(attempt, printable(&reason), self.clock()).await?,
        };
        self.announce(attempt.job_id, &receipt);
        Ok(Response::new(ReportResponse {
            accepted: matches!(receipt, Receipt::Stored { .. } | Receipt::Repeated),
        }))
    }

    async fn leave(&self, request: Request<LeaveRequest>) -> Result<Response<LeaveResponse>, Status> {
        if let Some(worker) = self.store.leave(request.into_inner().key).await? {
            info!("worker {worker} left");
            self.work_available.notify_waiters();
        }
        Ok(Response::new(LeaveResponse {}))
    }
}

impl Service {
    fn renew_after_ms(&self) -> u64 {
        self.renewal.as_millis() as u64
    }

    /// Wakes whoever waits for what a report brought about.
    fn announce(&self, job: u64, receipt: &Receipt) {
        match receipt {
            Receipt::Stored { last: true } => self.job_complete.notify_one(),
            Receipt::Requeued(reason) => {
                warn!("job {job}: {reason}");
                self.work_available.notify_waiters();
            }
            Receipt::JobFailed(reason) => {
                error!("job {job} failed: {reason}");
                self.job_ended.notify_waiters();
            }
            Receipt::Stored { last: false } | Receipt::Repeated | Receipt::Void => {}
        }
    }
}

fn same_version(kind: &str, worker: u32, coordinator: u32) -> Result<(), Status> {
    if worker == coordinator {
        return Ok(());
    }
    Err(Status::failed_precondition(format!(
        "the worker has {kind} version {worker} and the coordinator {coordinator}: run the same release on both"
    )))
}

/// Why an outcome is turned down.
#[derive(Debug, thiserror::Error)]
enum Flaw {
    #[error("its outcome does not match its checksum")]
    Checksum,
    #[error("its outcome cannot be read: {0}")]
    Json(#[from] serde_json::Error),
    #[error("its outcome does not fit it: {0}")]
    Shape(String),
}

fn check(task: &[u8], outcome: &Outcome) -> Result<(), Flaw> {
    let task: Task = serde_json::from_slice(task)?;
    let outcome = serde_json::from_slice(outcome.unseal().ok_or(Flaw::Checksum)?)?;
    task.check(&outcome).map_err(|error| Flaw::Shape(error.to_string()))
}

/// A worker's words, made fit for a log line and a terminal.
fn printable(text: &str) -> String {
    text.chars().take(LONGEST_TEXT).map(|c| if c.is_control() { ' ' } else { c }).collect()
}
