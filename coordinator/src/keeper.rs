//! The work that no call asks for: ending leases that ran out, and making outcomes into tables.
//!
//! A worker's silence counts only while the coordinator was there to hear it. So after a start, a
//! stall, a failure of the database or a jump of the clock, every lease begins afresh.

use std::collections::HashMap;
use std::convert::Infallible;
use std::time::Instant;

use tracing::{error, info, warn};

use crate::service::Service;
use crate::store::{Clock, Store, Tally};
use crate::{Error, Results};

/// After tabulating an unfinished job, it is left alone for this many times as long.
const REST: u32 = 50;

pub(crate) async fn keep_leases(service: &Service) -> Infallible {
    let mut previous = None;
    loop {
        let round = async {
            service.store.synchronise().await?;
            let clock = service.clock();
            let heard_since = previous.filter(|_| service.store.trouble().is_none());
            expire(&service.store, heard_since, clock).await.map(|freed| (clock, freed))
        };
        match round.await {
            Ok((clock, freed)) => {
                previous = Some(clock);
                service.metrics.expired_leases.inc_by(freed);
                if freed > 0 {
                    service.work_available.notify_waiters();
                }
                service.set_healthy(service.store.trouble().is_none()).await;
            }
            Err(error) => {
                if previous.take().is_some() {
                    error!("{error}");
                }
                service.set_healthy(false).await;
            }
        }
        tokio::time::sleep(service.renewal).await;
    }
}

/// How many tasks went back to the queue. `previous` is the time of the last good round.
pub(crate) async fn expire(store: &Store, previous: Option<Clock>, clock: Clock) -> Result<u64, Error> {
    let attentive =
        previous.is_some_and(|previous| (0..=clock.lease / 2).contains(&(clock.now - previous.now)));
    if !attentive {
        store.grant_grace(clock).await?;
    }
    let expired = store.expire(clock).await?;
    for (task, worker) in &expired {
        warn!(
            worker,
            job = task.job,
            task = task.position,
            "a worker is silent, and its task returns to the queue"
        );
    }
    Ok(expired.len() as u64)
}

/// Counts each job's finished rows. A job is done only if its outcomes make a table.
pub(crate) async fn keep_tables(service: &Service) -> Infallible {
    let mut seen = HashMap::<u64, (Tally, Instant)>::new();
    loop {
        // The keeper of the leases reports a database that does not answer.
        let tallies = service.store.tallies().await.unwrap_or_default();
        seen.retain(|job, _| tallies.iter().any(|tally| tally.id == *job));
        for tally in tallies {
            let is_due = |&(last, due): &(Tally, Instant)| last != tally && due <= Instant::now();
            if tally.is_complete() || (tally.tasks_done > 0 && seen.get(&tally.id).is_none_or(is_due)) {
                let start = Instant::now();
                if tabulate(service, tally).await.is_ok() {
                    seen.insert(tally.id, (tally, Instant::now() + REST * start.elapsed()));
                }
            }
        }
        let _ = tokio::time::timeout(service.renewal, service.job_complete.notified()).await;
    }
}

async fn tabulate(service: &Service, tally: Tally) -> Result<(), Error> {
    let rows = match Results::load(&service.store, tally.id, service.clock()).await {
        Ok(results) => match tokio::task::spawn_blocking(move || results.table()).await {
            Ok(table) => table.map(|table| table.rows.len() as u64).map_err(|error| error.to_string()),
            Err(panic) => Err(panic.to_string()),
        },
        Err(error @ Error::Damaged(_)) => Err(error.to_string()),
        Err(error) => return Err(error),
    };
    if service.store.judge(tally, rows.clone(), service.clock()).await? {
        match rows {
            Ok(rows) => info!(job = tally.id, rows, "a job is done"),
            Err(reason) => error!(job = tally.id, "a job failed: {reason}"),
        }
        service.job_ended.notify_waiters();
    }
    Ok(())
}
