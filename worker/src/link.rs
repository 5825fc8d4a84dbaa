//! The worker's calls to the coordinator. Each may be repeated, so each is, until it is answered.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use psibound_proto::Access;
use psibound_proto::channel::{self, Channel, Dialer, MAX_REPLY_BYTES};
use psibound_proto::v1::work_client::WorkClient;
use psibound_proto::v1::{
    Attempt, JoinRequest, LeaseRequest, LeaseResponse, LeaveRequest, RenewRequest, RenewResponse,
    ReportRequest,
};
use tonic::{Code, Response, Status};
use tracing::{info, warn};

use crate::Error;

const FIRST_PAUSE: Duration = Duration::from_millis(100);
const LONGEST_PAUSE_MS: u64 = 5000;

/// How long a worker whose token has stopped working waits for its access file to be replaced.
const ROTATION_PATIENCE: Duration = Duration::from_secs(300);

pub(crate) struct Link {
    dialer: Dialer,
    introduction: JoinRequest,
    /// When the worker must stop.
    deadline: Option<Instant>,
    joined: AtomicBool,
    answering: AtomicBool,
    /// No longer than between renewals, so as to be back within a restarted coordinator's grace.
    longest_pause_ms: AtomicU64,
}

impl Link {
    pub fn new(access: &Access, introduction: JoinRequest, deadline: Option<Instant>) -> Self {
        Self {
            dialer: Dialer::new(access),
            introduction,
            deadline,
            joined: false.into(),
            answering: true.into(),
            longest_pause_ms: LONGEST_PAUSE_MS.into(),
        }
    }

    /// Asks for a task. Joins whenever the coordinator does not know this worker.
    pub async fn lease(&self) -> Result<LeaseResponse, Error> {
        let call = |mut client: WorkClient<_>| async move {
            let time_left = self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
            let time_left_ms = time_left.map(|left| left.as_millis().try_into().unwrap_or(u64::MAX));
            client.lease(LeaseRequest { key: self.introduction.key, time_left_ms }).await
        };
        loop {
            match self.persist(call).await {
                Ok(response) => {
                    if let Some(assignment) = &response.assignment {
                        self.longest_pause_ms.store(assignment.renew_after_ms.min(LONGEST_PAUSE_MS), Relaxed);
                    }
                    return Ok(response);
                }
                Err(status) if status.code() == Code::NotFound => self.join().await?,
                Err(status) => return Err(refusal(status)),
            }
        }
    }

    async fn join(&self) -> Result<(), Error> {
        let call = |mut client: WorkClient<_>| async move { client.join(self.introduction.clone()).await };
        let worker = self.persist(call).await.map_err(refusal)?.worker_id;
        self.joined.store(true, Relaxed);
        let JoinRequest { threads, memory, .. } = self.introduction;
        info!(coordinator = %self.dialer.address(), worker, threads, memory, "joined");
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
        let request = LeaveRequest { key: self.introduction.key };
        let _ = self.dialer.call(|channel| async move { client(channel).leave(request).await }).await;
    }

    /// Fails if the latest call went unanswered.
    pub fn check_answering(&self) -> Result<(), Error> {
        if self.answering.load(Relaxed) { Ok(()) } else { Err(Error::Unreachable(self.dialer.address())) }
    }

    /// Repeats `call` through an outage. Pauses are jittered so that workers do not return as a herd.
    async fn persist<T, F>(&self, call: impl Fn(WorkClient<Channel>) -> F) -> Result<T, Status>
    where
        F: Future<Output = Result<Response<T>, Status>>,
    {
        let (mut pause, mut refused_since) = (FIRST_PAUSE, None);
        loop {
            let mut awaits_rotation = |status: &Status| {
                status.code() == Code::Unauthenticated
                    && self.joined.load(Relaxed)
                    && refused_since.get_or_insert_with(Instant::now).elapsed() < ROTATION_PATIENCE
            };
            match self.dialer.call(|channel| call(client(channel))).await {
                Err(status) if channel::is_transient(&status) || awaits_rotation(&status) => {
                    if self.answering.swap(false, Relaxed) {
                        warn!("the coordinator is unavailable: {}; retrying", status.message());
                    }
                    tokio::time::sleep(pause.mul_f64(0.5 + fastrand::f64() / 2.0)).await;
                    pause = Duration::from_millis(self.longest_pause_ms.load(Relaxed)).min(2 * pause);
                }
                answer => {
                    if !self.answering.swap(true, Relaxed) {
                        info!(coordinator = %self.dialer.address(), "the coordinator answers again");
                    }
                    return answer;
                }
            }
        }
    }
}

fn client(channel: Channel) -> WorkClient<Channel> {
    WorkClient::new(channel).max_decoding_message_size(MAX_REPLY_BYTES)
}

fn refusal(status: Status) -> Error {
    Error::Refused(status.message().into())
}
