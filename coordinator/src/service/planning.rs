//! How jobs come in: planned, with what earlier jobs have finished, or imported with their outcomes.
//!
//! Both take seconds and much memory, so they take turns, away from the threads that serve calls.

use psibound_bounds::{Job, Plan};
use psibound_proto::v1::ImportRequest;
use tokio::sync::OwnedSemaphorePermit;
use tonic::{Status, Streaming};

use super::Service;
use crate::error::failed_database;
use crate::store::NewJob;
use crate::{Error, earlier, import};

impl Service {
    pub async fn plan_and_queue(&self, job: Job) -> Result<u64, Status> {
        let turn = self.turn().await;
        let loaded = earlier::load(&self.store, &job, self.clock()).await;
        let (sources, earlier) = loaded.map_err(|error| match error {
            Error::Database(cause) => failed_database(&cause),
            error => Status::unavailable(error.to_string()),
        })?;
        self.queue(turn, move || {
            let (plan, outcomes) =
                Plan::reusing(&job, &earlier).map_err(|error| Status::invalid_argument(error.to_string()))?;
            Ok(NewJob::new(&job, plan, outcomes, sources)?)
        })
        .await
    }

    pub(super) async fn receive_import(&self, mut pieces: Streaming<ImportRequest>) -> Result<u64, Status> {
        let turn = self.turn().await;
        let mut json = Vec::new();
        while let Some(ImportRequest { piece }) = pieces.message().await? {
            import::check_size(json.len() + piece.len())?;
            json.extend(piece);
        }
        self.queue(turn, move || import::read(&json)).await
    }

    async fn turn(&self) -> OwnedSemaphorePermit {
        self.planners.clone().acquire_owned().await.expect("the semaphore is never closed")
    }

    async fn queue(
        &self,
        turn: OwnedSemaphorePermit,
        prepare: impl FnOnce() -> Result<NewJob, Status> + Send + 'static,
    ) -> Result<u64, Status> {
        // The turn goes with the work, which runs on even if its caller hangs up.
        let prepared = tokio::task::spawn_blocking(move || (prepare(), turn)).await;
        let (job, _turn) =
            prepared.map_err(|panic| Status::invalid_argument(format!("planning failed: {panic}")))?;
        let id = self.store.submit(job?, self.clock()).await?;
        tracing::info!(job = id, "a job is queued");
        self.work_available.notify_waiters();
        self.job_complete.notify_one();
        Ok(id)
    }
}
