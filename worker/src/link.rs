//! The worker's calls to the coordinator. Each may be repeated, so each is, until it is answered.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use psibound_proto::Access;
use psibound_proto::channel::{self, Channel, MAX_REPLY_BYTES};
use psibound_proto::v1::work_client::WorkClient;
use psibound_proto::v1::{
    Assignment, Attempt, JoinRequest, LeaseRequest, LeaseResponse, LeaveRequest, RenewRequest, RenewResponse,
    ReportRequest,
};
use tonic::{Code, Response, Status};

use crate::Error;

const FIRST_PAUSE: Duration = Duration::from_millis(100);
const LONGEST_PAUSE_MS: u64 = 5000;

pub(crate) struct Link {
    client: WorkClient<Channel>,
    address: String,
    introduction: JoinRequest,
    answering: AtomicBool,
    /// No longer than between renewals, so as to be back within a restarted coordinator's grace.
    longest_pause_ms: AtomicU64,
}

impl Link {
    pub fn new(access: &Access, introduction: JoinRequest) -> Self {
        let client = WorkClient::new(channel::open(access)).max_decoding_message_size(MAX_REPLY_BYTES);
        Self {
            client,
            address: access.address(),
            introduction,
            answering: true.into(),
            longest_pause_ms: LONGEST_PAUSE_MS.into(),
        }
    }

    /// Waits for a task. Joins whenever the coordinator does not know this worker.
    pub async fn lease(&self) -> Result<Assignment, Error> {
        let request = LeaseRequest { key: self.introduction.key };
        loop {
            match self.persist(|mut client| async move { client.lease(request).await }).await {
                Ok(LeaseResponse { assignment: Some(assignment) }) => {
                    self.longest_pause_ms.store(assignment.renew_after_ms.min(LONGEST_PAUSE_MS), Relaxed);
                    return Ok(assignment);
                }
                Ok(_) => {}
                Err(status) if status.code() == Code::NotFound => self.join().await?,
                Err(status) => return Err(refusal(status)),
            }
        }
    }

    async fn join(&self) -> Result<(), Error> {
        let call = |mut client: WorkClient<_>| async move { client.join(self.introduction.clone()).await };
        let id = self.persist(call).await.map_err(refusal)?.worker_id;
        tracing::info!("joined {} as worker {id}, with {} threads", self.address, self.introduction.threads);
        Ok(())
    }

    pub async fn renew(&self, attempt: Option<Attempt>, progress: f64) -> Result<RenewResponse, Error> {
        let request = RenewRequest { attempt, progress };
        self.persist(|mut client| async move { client.renew(request).await }).await.map_err(refusal)
    }

    /// Whether the coordinator stored the outcome.
    pub async fn report(&self, request: &ReportRequest) -> Result<bool, Error> {
        let call = |mut client: WorkClient<_>| async move { client.report(request.clone()).await };
        Ok(self.persist(call).await.map_err(refusal)?.accepted)
    }

    /// Tried only once: if it is not heard, the lease runs out by itself.
    pub async fn leave(&self) {
        let _ = self.client.clone().leave(LeaveRequest { key: self.introduction.key }).await;
    }

    /// Fails if the latest call went unanswered.
    pub fn check_answering(&self) -> Result<(), Error> {
        if self.answering.load(Relaxed) { Ok(()) } else { Err(Error::Unreachable(self.address.clone())) }
    }

    /// Repeats `call` through an outage. Pauses are jittered so that workers do not return as a herd.
    async fn persist<T, F>(&self, call: impl Fn(WorkClient<Channel>) -> F) -> Result<T, Status>
    where
        F: Future<Output = Result<Response<T>, Status>>,
    {
        let mut pause = FIRST_PAUSE;
        loop {
            match call(self.client.clone()).await {
                Err(status) if channel::is_transient(&status) => {
                    if self.answering.swap(false, Relaxed) {
                        let reason = channel::reason(&status);
                        tracing::warn!(
                            "the coordinator at {} is unavailable: {reason}; retrying",
                            self.address
                        );
                    }
                    tokio::time::sleep(pause.mul_f64(0.5 + fastrand::f64() / 2.0)).await;
                    pause = Duration::from_millis(self.longest_pause_ms.load(Relaxed)).min(2 * pause);
                }
                answer => {
                    if !self.answering.swap(true, Relaxed) {
                        tracing::info!("the coordinator answers again");
                    }
                    return answer.map(Response::into_inner);
                }
            }
        }
    }
}

fn refusal(status: Status) -> Error {
    Error::Refused(channel::reason(&status))
}
