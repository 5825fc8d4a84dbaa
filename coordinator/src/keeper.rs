//! The work that no call asks for: ending leases that ran out, and jobs whose tasks are all done.
//!
//! A worker's silence counts only while the coordinator was there to hear it. So after a start, a
//! stall, a failure of the database or a jump of the clock, every lease begins afresh.

use std::convert::Infallible;

use tracing::{error, info, warn};

use crate::service::Service;
use crate::store::{Clock, Store};
use crate::{Error, Results};

pub(crate) async fn keep(service: &Service) -> Infallible {
    let mut previous = None;
    loop {
        let clock = service.clock();
        match round(service, previous, clock).await {
            Ok(()) => previous = Some(clock),
            Err(error) => error!("{error}"),
        }
        let _ = tokio::time::timeout(service.renewal, service.job_complete.notified()).await;
    }
}

async fn round(service: &Service, previous: Option<Clock>, clock: Clock) -> Result<(), Error> {
    if expire(&service.store, previous, clock).await? {
        service.work_available.notify_waiters();
    }
    for job in service.store.complete_jobs().await? {
        conclude(service, job).await?;
    }
    Ok(())
}

/// Whether any task went back to the queue. `previous` is the time of the last good round.
pub(crate) async fn expire(store: &Store, previous: Option<Clock>, clock: Clock) -> Result<bool, Error> {
    let attentive =
        previous.is_some_and(|previous| (0..=clock.lease / 2).contains(&(clock.now - previous.now)));
    if !attentive {
        store.grant_grace(clock).await?;
    }
    let expired = store.expire(clock).await?;
    for (job, position, worker) in &expired {
        warn!("worker {worker} is silent: task {position} of job {job} returns to the queue");
    }
    Ok(!expired.is_empty())
}

/// A job is done only if its outcomes make a table.
async fn conclude(service: &Service, job: u64) -> Result<(), Error> {
    let failure = match Results::load(&service.store, job, service.clock()).await {
        Ok(results) => match tokio::task::spawn_blocking(move || results.table()).await {
            Ok(table) => table.err().map(|error| error.to_string()),
            Err(panic) => Some(panic.to_string()),
        },
        Err(error @ Error::Damaged(_)) => Some(error.to_string()),
        Err(error) => return Err(error),
    };
    match &failure {
        Some(reason) => error!("job {job} failed: {reason}"),
        None => info!("job {job} is done"),
    }
    service.store.conclude(job, failure, service.clock()).await?;
    service.job_ended.notify_waiters();
    Ok(())
}
