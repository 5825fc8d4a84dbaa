//! Runs a task on the thread pool, and turns whatever happens there into something to report.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use psibound_bounds::{Progress, Task};
use psibound_proto::MAX_OUTCOME_BYTES;
use psibound_proto::v1::Outcome;
use psibound_proto::v1::report_request::Result as Report;
use rayon::ThreadPool;
use tokio::sync::oneshot;

/// Why a task has no outcome.
#[derive(Debug, thiserror::Error)]
enum Failure {
    #[error("the task or its outcome is not valid JSON: {0}")]
    Json(#[from] serde_json::Error),
    #[error(transparent)]
    Task(#[from] psibound_bounds::TaskError),
    #[error("the outcome takes {0} bytes, and the limit is {MAX_OUTCOME_BYTES}")]
    TooLong(usize),
}

/// Starts the task given as JSON. The answer comes when the pool is free again.
pub(crate) fn start(
    pool: &ThreadPool,
    task: Vec<u8>,
    progress: Arc<Progress>,
) -> impl Future<Output = Report> {
    spawn(pool, move || run(&task, &progress))
}

fn run(task: &[u8], progress: &Progress) -> Result<Outcome, Failure> {
    let task: Task = serde_json::from_slice(task)?;
    tracing::info!("computing {task}");
    let json = serde_json::to_vec(&task.run(progress)?)?;
    if json.len() > MAX_OUTCOME_BYTES {
        return Err(Failure::TooLong(json.len()));
    }
    Ok(Outcome::seal(json))
}

fn spawn(
    pool: &ThreadPool,
    compute: impl FnOnce() -> Result<Outcome, Failure> + Send + 'static,
) -> impl Future<Output = Report> {
    let (sender, receiver) = oneshot::channel();
    pool.spawn(move || {
        let report = match catch_unwind(AssertUnwindSafe(compute)) {
            Ok(Ok(outcome)) => Report::Outcome(outcome),
            Ok(Err(failure)) => Report::Failure(failure.to_string()),
            Err(panic) => Report::Failure(format!("the worker panicked: {}", message(&*panic))),
        };
        // Nobody listens if the worker has stopped meanwhile.
        let _ = sender.send(report);
    });
    async { receiver.await.expect("panics are caught, so the pool always answers") }
}

fn message(panic: &(dyn Any + Send)) -> &str {
    let owned = panic.downcast_ref::<String>().map(String::as_str);
    owned.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn a_panic_is_a_failure_and_the_pool_lives_on() {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
        let report = spawn(&pool, || panic!("attempt to add with overflow")).await;
        assert_eq!(report, Report::Failure("the worker panicked: attempt to add with overflow".into()));

        let report = start(&pool, b"not a task".to_vec(), Arc::default()).await;
        assert!(matches!(report, Report::Failure(reason) if reason.contains("not valid JSON")));
    }
}
