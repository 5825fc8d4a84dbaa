//! The two gRPC services, and the signals that spare their callers from polling.
//!
//! Signals are only hints. Every wait has a deadline, after which the store is asked again.

mod admin;
#[cfg(test)]
mod tests;
mod work;

use std::time::Duration;

use psibound_bounds::{Job, Plan};
use psibound_proto::channel::LONGEST_WAIT;
use tokio::sync::Notify;
use tokio::time::{Instant, sleep_until};
use tokio_util::sync::CancellationToken;
use tonic::Status;

use crate::error::StoreError;
use crate::store::{Clock, Store};

pub(crate) struct Service {
    pub store: Store,
    lease: Duration,
    pub renewal: Duration,
    pub work_available: Notify,
    /// Some job has all its outcomes, and waits for the keeper.
    pub job_complete: Notify,
    pub job_ended: Notify,
    pub stopping: CancellationToken,
}

impl Service {
    pub fn new(store: Store, lease: Duration, renewal: Duration) -> Self {
        Self {
            store,
            lease,
            renewal,
            work_available: Notify::new(),
            job_complete: Notify::new(),
            job_ended: Notify::new(),
            stopping: CancellationToken::new(),
        }
    }

    pub fn clock(&self) -> Clock {
        Clock::now(self.lease)
    }

    pub async fn plan_and_queue(&self, job: Job) -> Result<u64, Status> {
        let spec = job.clone();
        let plan = tokio::task::spawn_blocking(move || Plan::new(&spec))
            .await
            .map_err(|panic| Status::internal(format!("planning failed: {panic}")))?
            .map_err(|error| Status::invalid_argument(error.to_string()))?;
        let tasks = plan.tasks().len();
        let id = self.store.submit(job, plan, self.clock()).await?;
        tracing::info!("job {id} is queued, with {tasks} tasks");
        self.work_available.notify_waiters();
        Ok(id)
    }

    /// Calls `look` now and at every `signal`, until its answer is `awaited` or `patience` runs out.
    async fn wait_for<T, F: Future<Output = Result<T, StoreError>>>(
        &self,
        signal: &Notify,
        patience: Duration,
        look: impl Fn() -> F,
        awaited: impl Fn(&T) -> bool,
    ) -> Result<T, Status> {
        let deadline = Instant::now() + patience.min(LONGEST_WAIT);
        loop {
            // Listening starts before looking, so that nothing can happen between the two.
            let signalled = signal.notified();
            let answer = look().await?;
            if awaited(&answer) || Instant::now() >= deadline {
                return Ok(answer);
            }
            tokio::select! {
                () = signalled => {}
                () = sleep_until(deadline) => {}
                () = self.stopping.cancelled() => return Err(Status::unavailable("it is stopping")),
            }
        }
    }
}
